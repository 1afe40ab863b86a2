"""Predict phrase breaks where there is no punctuation, and the commas that make none."""

from collections.abc import Collection, Sequence

import numpy as np

from ttsprosody.core.units import Floats
from ttsprosody.linguistics.word_classes import WordClass, classify, lookup_form
from ttsprosody.models.words.predictor import WordPredictor, WrittenWord

PAUSE_THRESHOLD = 0.65  # the chance that earns a pause; a wrong pause is worse than none
# Lengths are in letters, of which a syllable has about three.
MIN_PHRASE_LETTERS, EASY_PHRASE_LETTERS = 12, 100
EXCESS_SCALE = 20  # a longer phrase costs (excess letters / this) squared, in log odds
# Words that open a clause which the main clause follows, and the words that may open the main clause.
CLAUSE_OPENERS = {
    "after",
    "although",
    "as",
    "because",
    "before",
    "if",
    "once",
    "since",
    "though",
    "unless",
    "until",
    "when",
    "whenever",
    "while",
}
NOUN_PHRASE_STARTS = {WordClass.DETERMINER, WordClass.POSSESSIVE}
INDEFINITE_SUBJECTS = {"nobody", "everybody", "everyone", "somebody", "someone", "nothing", "everything"}
LIKELY_CLAUSE_END = 0.3  # the least chance of a pause at which such a place is taken for the clause's end
CLEAR_LEAD = 1.5  # times the chance at the next best place; a closer call is left to the predictor

UNLIKELY_PAUSE = 0.3  # the chance below which a comma is weak
LONG_SENTENCE, LONGEST_LIST_ITEM = 12, 3  # words
RELATIVE_PRONOUNS = {"who", "whom", "whose", "which"}


def find_phrase_breaks(
    words: Sequence[WrittenWord], predictor: WordPredictor, forbidden: Collection[int] = ()
) -> list[int]:
    """Return the indices of the words to pause after, none of them in `forbidden`.

    They are the likeliest places that leave no phrase too long to say in one breath.
    """
    letters = np.cumsum([0, *(len(word.text) for word in words)])
    stops = [i for i, word in enumerate(words, 1) if word.punctuation or i == len(words)]
    clauses = [
        (start, stop)
        for start, stop in zip([0, *stops], stops, strict=False)
        if letters[stop] - letters[start] >= 2 * MIN_PHRASE_LETTERS
    ]
    if not clauses:
        return []
    chances = np.clip(predictor.predict(words).pause, 1e-4, 1 - 1e-4)
    if (end := opening_clause_end(words, chances)) is not None:
        # A pause inside the clause and none after it would mislead.
        chances[:end] /= 2
        chances[end] = max(chances[end], 0.9)
    costs = np.log((1 - chances) / chances) - np.log((1 - PAUSE_THRESHOLD) / PAUSE_THRESHOLD)
    costs[list(forbidden)] = np.inf
    return [
        start + i
        for start, stop in clauses
        for i in _cheapest_breaks(letters[start : stop + 1], costs[start:stop])
    ]


def opening_clause_end(words: Sequence[WrittenWord], chances: Floats) -> int | None:
    """Find the last word of an opening clause that has no comma, as in "When he came the rest had left".

    It is the likeliest place for a pause that a subject could follow.
    """
    stop = next((i for i, word in enumerate(words) if word.punctuation), len(words) - 1)
    comma_or_question = set(words[stop].punctuation) & set(",—?")
    if lookup_form(words[0].text) not in CLAUSE_OPENERS or comma_or_question:
        return None
    texts = [lookup_form(word.text) for word in words[: stop + 1]]
    classes = [classify(text, "en", stressed=True) for text in texts]

    def opens_subject(i: int) -> bool:
        """In "give the dog the bone he will…", "the bone" does not, since the true subject follows it."""
        if classes[i] is WordClass.SUBJECT or texts[i] in INDEFINITE_SUBJECTS:
            return True
        return classes[i] in NOUN_PHRASE_STARTS and WordClass.SUBJECT not in classes[i + 2 : i + 3]

    places = sorted((i for i in range(2, stop - 1) if opens_subject(i + 1)), key=lambda i: -chances[i])
    if not places or chances[places[0]] < LIKELY_CLAUSE_END:
        return None
    return None if places[1:] and chances[places[0]] < CLEAR_LEAD * chances[places[1]] else places[0]


def weak_commas(words: Sequence[WrittenWord], chances: Sequence[float]) -> list[int]:
    """Return the indices of a sentence's words at whose comma a reader would hardly pause.

    The chances were learned from long sentences, so a short one keeps all its pauses. So do a list, a
    relative clause that adds a remark, and a voice that predicts no chances.
    """
    commas = [i for i, word in enumerate(words[:-1]) if word.punctuation == ","]
    runs = np.split(commas, np.flatnonzero(np.diff(commas) > LONGEST_LIST_ITEM) + 1) if commas else []
    listed = {
        i
        for run in runs
        if len(run) > 2 or (len(run) == 2 and lookup_form(words[run[-1] + 1].text) in ("and", "or"))
        for i in run.tolist()
    }
    return [
        i
        for i in commas
        if len(words) >= LONG_SENTENCE
        and 0 < chances[i] < UNLIKELY_PAUSE
        and i not in listed
        and lookup_form(words[i + 1].text) not in RELATIVE_PRONOUNS
    ]


def _cheapest_breaks(letters: np.ndarray, costs: np.ndarray) -> list[int]:
    """Choose one clause's breaks by dynamic programming.

    `letters[i]` is the number of letters before word `i`, and `costs[i]` is the cost of a pause after it.
    """
    best, previous = np.zeros(len(letters)), np.zeros(len(letters), int)
    for stop in range(1, len(letters)):
        lengths = letters[stop] - letters[:stop]
        totals = best[:stop] + (np.maximum(lengths - EASY_PHRASE_LETTERS, 0) / EXCESS_SCALE) ** 2
        totals[lengths < MIN_PHRASE_LETTERS] = np.inf
        previous[stop] = totals.argmin()
        best[stop] = totals.min() + (costs[stop - 1] if stop < len(costs) else 0)
    cuts, stop = [], int(previous[-1])
    while stop:
        cuts.append(stop - 1)
        stop = int(previous[stop])
    return cuts[::-1]

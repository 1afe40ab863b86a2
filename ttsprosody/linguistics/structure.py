"""Build an utterance from timed words, by the same rules for every engine and file format."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import dropwhile, pairwise

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Seconds
from ttsprosody.linguistics.lexicon import (
    ACCENTABLE,
    WordClass,
    base_language,
    classify,
    revised_since,
    spelling,
)
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import Boundary, Phone, Phrase, SentenceType, Syllable, Utterance, Word

PHRASE_PAUSE: Seconds = 0.1  # a silence this long ends a phrase even with no punctuation
SHORTEST_PHONE: Seconds = 0.002
BREATH = "‖"  # the punctuation of a predicted pause, which only the engine is shown
LONGEST_REPORTING = 8  # words

_REPORTING_VERBS = [
    "said",
    "says",
    "asked",
    "asks",
    "cried",
    "shouted",
    "whispered",
    "replied",
    "answered",
    "exclaimed",
    "demanded",
]
_PUNCTUATION = {
    Boundary.SENTENCE: ".?!…。？！؟।",
    Boundary.MAJOR: ";:—–-()；：",
    Boundary.MINOR: BREATH + ",，、،",
}
_LEAD_INS = (WordClass.COORDINATOR, WordClass.PREPOSITION, WordClass.ADVERB)
_VERBS = (WordClass.AUXILIARY, WordClass.MODAL, WordClass.NEGATION)


def syllabify(phones: Sequence[Phone]) -> tuple[Syllable, ...]:
    """One syllable a vowel. Each takes the longest onset that rises in sonority."""
    vowels = [i for i, phone in enumerate(phones) if phone.kind is PhoneClass.VOWEL]
    cuts = [0]
    for before, vowel in pairwise(vowels):
        cut = max(vowel - 1, before + 1)
        while cut - 1 > before and phones[cut - 1].kind < PhoneClass.NASAL < phones[cut].kind:
            cut -= 1
        cuts.append(cut)
    return tuple(Syllable(tuple(phones[a:b])) for a, b in pairwise([*cuts, len(phones)]))


def make_word(
    text: str,
    phones: Sequence[Phone],
    language: str,
    *,
    punctuation: str = "",
    token: int = 0,
    pos: str = "",
    syntax: tuple[str, ...] = (),
) -> Word:
    """`phones` is not empty. `punctuation` leaves out the dot of an abbreviation."""
    word_class = classify(text, language, stressed=_has_stress(phones))
    accented = word_class in ACCENTABLE
    return Word(text, syllabify(phones), word_class, accented, punctuation, token, pos, syntax)


def boundary_of(punctuation: str) -> Boundary | None:
    return next((kind for kind, marks in _PUNCTUATION.items() if set(marks) & set(punctuation)), None)


def make_utterance(
    words: Sequence[Word],
    duration: Seconds,
    language: str,
    *,
    breaks: Mapping[int, Boundary | None] | None = None,
    target: Contour | None = None,
) -> Utterance:
    """Group words into phrases and sentences at punctuation and pauses.

    `breaks` overrules both after the words that it indexes; `None` there forbids a break.
    """
    phrases: list[Phrase] = []
    sentence: list[Phrase] = []
    first = 0
    for i, word in enumerate(words):
        if i == len(words) - 1:
            boundary: Boundary | None = Boundary.SENTENCE
        else:
            paused = Boundary.MINOR if words[i + 1].start - word.end >= PHRASE_PAUSE else None
            boundary = (breaks or {}).get(i, boundary_of(word.punctuation) or paused)
        if boundary:
            sentence.append(Phrase(_with_an_accent(words[first : i + 1]), boundary))
            first = i + 1
        if boundary is Boundary.SENTENCE:
            kind = _sentence_type(sentence, language)
            phrases += [replace(phrase, sentence_type=kind) for phrase in sentence]
            sentence = []
    utterance = Utterance(tuple(phrases), max(duration, words[-1].end if words else 0), language)
    return replace(_without_empty_phones(utterance), target=target)


def in_edition(utterance: Utterance, edition: int) -> Utterance:
    """The utterance as an earlier edition of the word lists classes it, with the accents that follow."""
    language = utterance.language
    if not revised_since(edition, language):
        return utterance
    phrases: list[Phrase] = []
    for sentence in utterance.sentences():
        reclassed = [_phrase_in_edition(phrase, language, edition) for phrase in sentence]
        # Word classes also tell a wh-question from a yes-or-no one. A type set in another way stays.
        if sentence[-1].sentence_type is _sentence_type(sentence, language):
            kind = _sentence_type(reclassed, language)
            reclassed = [replace(phrase, sentence_type=kind) for phrase in reclassed]
        phrases += reclassed
    return replace(utterance, phrases=tuple(phrases))


def _phrase_in_edition(phrase: Phrase, language: str, edition: int) -> Phrase:
    words = [_word_in_edition(word, language, edition) for word in phrase.words]
    if tuple(words) == phrase.words:
        return phrase
    if not any(word.accented for word in phrase.words[:-1]):  # the last may owe its accent to that alone
        words[-1] = replace(words[-1], accented=words[-1].word_class in ACCENTABLE)
    return replace(phrase, words=_with_an_accent(words))


def _word_in_edition(word: Word, language: str, edition: int) -> Word:
    stressed = _has_stress(word.phones)
    newest = classify(word.text, language, stressed=stressed)
    earlier = classify(word.text, language, stressed=stressed, edition=edition)
    if earlier is newest or word.word_class is not newest:  # a class that a label file gave stays
        return word
    return replace(word, word_class=earlier, accented=earlier in ACCENTABLE)


def _has_stress(phones: Sequence[Phone]) -> bool:
    return any(phone.stress == 1 for phone in phones)


def with_accents(utterance: Utterance, words: Sequence[Word]) -> Utterance:
    """A copy with these words, whose accents have changed, and still an accent in every phrase."""
    phrases = utterance.with_words(words).phrases
    return replace(utterance, phrases=tuple(replace(p, words=_with_an_accent(p.words)) for p in phrases))


def is_reporting_clause(phrase: Phrase, before: Word) -> bool:
    """As "she asked" is after a quoted question or cry: it has a verb of saying, or no capital."""
    quoted = bool(set(before.punctuation) & set("?!"))
    short = len(phrase.words) <= LONGEST_REPORTING
    reports = any(spelling(word.text) in _REPORTING_VERBS for word in phrase.words[:3])
    return quoted and short and (reports or phrase.words[0].text[:1].islower())


def _with_an_accent(words: Sequence[Word]) -> tuple[Word, ...]:
    """If none has one, the most prominent gets it, or else the last."""
    if any(word.accented for word in words):
        return tuple(words)
    best = max(reversed(words), key=lambda word: word.prominence + word.focus)
    return tuple(replace(word, accented=True) if word is best else word for word in words)


def _without_empty_phones(utterance: Utterance) -> Utterance:
    """Labels may give a phone no time, and models divide by its length."""
    spans = utterance.spans.copy()
    if (spans[:, 1] - spans[:, 0] >= SHORTEST_PHONE).all():
        return utterance
    clock = 0.0
    for span in spans:
        span[0] = max(span[0], clock)
        span[1] = clock = max(span[1], span[0] + SHORTEST_PHONE)
    return utterance.retimed(spans, max(utterance.duration, float(clock)))


def _sentence_type(phrases: Sequence[Phrase], language: str) -> SentenceType:
    ending = phrases[-1].words[-1].punctuation
    if set(ending) & set("?？؟"):
        return SentenceType.WH_QUESTION if _asks_wh(phrases, language) else SentenceType.QUESTION
    if set(ending) & set("!！"):
        return SentenceType.EXCLAMATION
    if "…" in ending or ".." in ending or boundary_of(ending) is Boundary.MINOR:
        return SentenceType.UNFINISHED
    return SentenceType.STATEMENT


def _asks_wh(phrases: Sequence[Phrase], language: str) -> bool:
    """The last clause that opens as a question decides."""
    clauses: list[list[WordClass]] = [[]]
    for word in (word for phrase in phrases for word in phrase.words):
        clauses[-1] += [] if word.word_class in _LEAD_INS else [word.word_class]
        clauses += [[]] if word.punctuation else []
    clauses = [clause for clause in clauses if clause]
    if clauses[:1] == [[WordClass.WH]] and len(clauses) != 2:  # "Why?" and "Why, then, go?", not "Who, me?"
        return True
    for clause in reversed(clauses):
        if clause[0] in _VERBS and clause[1:]:
            return False
        # One or two words may come first, as in "Exactly how much".
        opening = list(dropwhile(lambda kind: kind in (WordClass.CONTENT, WordClass.FUNCTION), clause))
        if opening[:1] == [WordClass.WH] and len(clause) - len(opening) <= 2:
            # English puts a verb before the subject of a question: "when it rains" asks nothing.
            embedded = base_language(language) == "en" and opening[1:2] == [WordClass.SUBJECT]
            if not embedded and (opening[1:] or clause is clauses[-1]):
                return True
    return False

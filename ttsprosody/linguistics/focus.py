"""Set each word's focus from its context: a given word loses its accent, and a contrasted one gains one."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.linguistics.reporting_clauses import is_reporting_clause
from ttsprosody.linguistics.utterance import Utterance, Word
from ttsprosody.linguistics.utterance_builder import with_accents
from ttsprosody.linguistics.word_classes import ACCENTABLE, WordClass, classify, lookup_form

# `Word.focus`, in standard deviations, of a contrasted word, a given one, and one in a reporting clause.
CONTRASTED, GIVEN, REPORTING = 2.2, -0.9, -0.9
BESIDE_CONTRAST = -0.5  # the other words of its phrase, which keep their accents
PITCH_PER_FOCUS = 0.6  # how far `Word.pitch` moves on the stressed vowel
RECENT_WORDS = 24  # a word said longer ago is as good as new
_PRO_FORMS = {"en": ("one", "ones")}  # they stand for a noun that is already known
_INFLECTIONS = {"en": ("'s", "s")}


def assign_focus(utterance: Utterance, emphasised: Collection[int] = ()) -> Utterance:
    """Return the utterance with each word's focus and accent set from the words before it.

    The tokens in `emphasised` have explicit markup, which wins over anything inferred here.
    """
    language, discourse = base_language(utterance.language), utterance.discourse
    history = [text for before in discourse.before for text in (*before, "")]
    words: list[Word] = []
    sentences = list(utterance.sentences())
    for number, phrases in enumerate(sentences):
        for phrase in phrases:
            focus = _phrase_focus(phrase.words, history, language)
            if number and phrase is phrases[0] and is_reporting_clause(phrase, words[-1]):
                focus = [REPORTING] * len(focus)
            has_emphasis = any(word.token in emphasised for word in phrase.words)
            for word, value in zip(phrase.words, focus, strict=True):
                if word.token in emphasised:
                    words.append(_with_emphasis(word))
                else:  # no inferred contrast may compete with the markup
                    words.append(_with_focus(word, min(value, 0) if has_emphasis else value))
            history += [*(word.text for word in phrase.words), ""]
    return with_accents(utterance, words)


def _phrase_focus(words: Sequence[Word], history: Sequence[str], language: str) -> list[float]:
    """Return the focus of each word of a phrase. In `history`, an empty word ends an earlier phrase."""
    stems = [_stem(text, language) for text in (*history[-RECENT_WORDS:], *(word.text for word in words))]
    first = len(stems) - len(words)
    focus = [0.0] * len(words)
    for i, word in enumerate(words):
        stem, earlier = stems[first + i], stems[: first + i]
        if i and words[i - 1].token == word.token:  # such as a number, which is read as several words
            focus[i] = min(focus[i - 1], 0)
            continue
        pro_form = stem in _PRO_FORMS.get(language, ()) and _follows_modifier(words, i)
        repeated = word.word_class is WordClass.CONTENT and stem.isalpha() and stem in earlier
        if pro_form or (repeated and len(stem) > 1 and stem != earlier[-1]):
            focus[i] = GIVEN
            # "A red car", then "a blue car": the same word had another before it.
            earlier_neighbours = {before for before, same in pairwise(earlier) if same == stem}
            modified = i and not focus[i - 1] and _is_modifier(words[i - 1].word_class)
            if modified and (pro_form or _contrasts(earlier[-1], earlier_neighbours, language)):
                focus[i - 1] = CONTRASTED
        elif i == len(words) - 1 and i and focus[i - 1] == GIVEN and word.word_class is WordClass.CONTENT:
            # "A red car", then "a red bike": the same word had another after it.
            earlier_neighbours = {after for same, after in pairwise(earlier) if same == earlier[-1]}
            if _contrasts(stem, earlier_neighbours, language):
                focus[i] = CONTRASTED
    if max(focus) > 0:
        # A new last word keeps its accent, as "ten" does in "The BUS leaves at ten".
        last = focus[-1] or (0.0 if words[-1].word_class in ACCENTABLE else BESIDE_CONTRAST)
        return [*(value or BESIDE_CONTRAST for value in focus[:-1]), last]
    # A phrase that only repeats, such as an echo question, has nothing new for its accent to move to.
    has_news = any(
        word.word_class in ACCENTABLE and value >= 0 for word, value in zip(words, focus, strict=True)
    )
    return focus if has_news else [0.0] * len(words)


def _contrasts(stem: str, earlier_neighbours: Collection[str], language: str) -> bool:
    """Tell whether `stem` stands where a different modifier or content word stood before."""
    classes = (classify(rival, language, stressed=True) for rival in earlier_neighbours if rival)
    return stem not in earlier_neighbours and any(map(_is_modifier, classes))


def _is_modifier(word_class: WordClass) -> bool:
    """Tell whether a word of this class can modify a noun."""
    return word_class in (WordClass.CONTENT, WordClass.QUANTIFIER, WordClass.POSSESSIVE)


def _follows_modifier(words: Sequence[Word], i: int) -> bool:
    """Tell whether word `i` stands as "one" does in "the late one", and not as in "chapter one"."""
    opens = (WordClass.DETERMINER, WordClass.DEMONSTRATIVE, WordClass.POSSESSIVE)
    closes = i + 1 == len(words) or words[i + 1].word_class is not WordClass.CONTENT
    return (
        i > 1 and closes and words[i - 1].word_class is WordClass.CONTENT and words[i - 2].word_class in opens
    )


def _stem(text: str, language: str) -> str:
    """Return the word without a plural or possessive ending, so that its forms compare equal."""
    stem = lookup_form(text)
    for ending in _INFLECTIONS.get(language, ()):
        stem = stem.removesuffix(ending) if len(stem) > 3 else stem
    return stem


def _with_focus(word: Word, focus: float) -> Word:
    """Return the word with this focus, and with the accent and the predicted pitch that follow from it."""
    if not focus:
        return word
    pitch = word.pitch
    if pitch:  # it was predicted without the context
        start, stress_start, stress_end, end = pitch
        pitch = (start, stress_start + PITCH_PER_FOCUS * focus, stress_end + PITCH_PER_FOCUS * focus, end)
    return replace(word, focus=focus, pitch=pitch, accented=focus > 0 or (word.accented and focus > GIVEN))


def _with_emphasis(word: Word) -> Word:
    """Return a word that has emphasis markup, accented if it is a content word."""
    return replace(word, accented=word.accented or word.word_class is WordClass.CONTENT)

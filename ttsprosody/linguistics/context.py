"""What the words around it do to a word's accent: one just said loses it, and a contrast gains one."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from ttsprosody.linguistics.lexicon import ACCENTABLE, WordClass, base_language, classify, spelling
from ttsprosody.linguistics.reporting import is_reporting_clause
from ttsprosody.linguistics.structure import with_accents
from ttsprosody.linguistics.utterance import Utterance, Word

# `Word.focus` of each kind of word.
CONTRASTED, GIVEN, REPORTING = 2.2, -0.9, -0.9
BESIDE_CONTRAST = -0.5  # the other words of its phrase, which keep their accents
RECENT = 24  # words; one said longer ago is as good as new
_PRO_FORMS = {"en": ("one", "ones")}  # they stand for a noun that is already known
_INFLECTIONS = {"en": ("'s", "s")}


def in_context(utterance: Utterance, emphasised: Collection[int] = ()) -> Utterance:
    """The tokens in `emphasised` have explicit markup, which wins over anything inferred here."""
    language, discourse = base_language(utterance.language), utterance.discourse
    said = [text for before in discourse.before for text in (*before, "")]
    words: list[Word] = []
    sentences = list(utterance.sentences())
    for number, phrases in enumerate(sentences):
        for phrase in phrases:
            focus = _focus(phrase.words, said, language)
            if number and phrase is phrases[0] and is_reporting_clause(phrase, words[-1]):
                focus = [REPORTING] * len(focus)
            marked = any(word.token in emphasised for word in phrase.words)
            words += [
                _marked(word) if word.token in emphasised else _focused(word, min(f, 0) if marked else f)
                for word, f in zip(phrase.words, focus, strict=True)
            ]
            said += [*(word.text for word in phrase.words), ""]
    return with_accents(utterance, words)


def _focus(words: Sequence[Word], said: Sequence[str], language: str) -> list[float]:
    """For the words of one phrase. In `said`, an empty word ends a phrase."""
    stems = [_stem(text, language) for text in (*said[-RECENT:], *(word.text for word in words))]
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
            rivals = {before for before, same in pairwise(earlier) if same == stem}
            modified = i and not focus[i - 1] and _is_modifier(words[i - 1].word_class)
            if modified and (pro_form or _contrasts(earlier[-1], rivals, language)):
                focus[i - 1] = CONTRASTED
        elif i == len(words) - 1 and i and focus[i - 1] == GIVEN and word.word_class is WordClass.CONTENT:
            # "A red car", then "a red bike": the same word had another after it.
            rivals = {after for same, after in pairwise(earlier) if same == earlier[-1]}
            focus[i] = CONTRASTED * _contrasts(stem, rivals, language)
    if max(focus) > 0:
        # A new last word keeps its accent, as "ten" does in "The BUS leaves at ten".
        last = focus[-1] or BESIDE_CONTRAST * (words[-1].word_class not in ACCENTABLE)
        return [*(f or BESIDE_CONTRAST for f in focus[:-1]), last]
    # A phrase that only repeats, such as an echo question, has nothing new for its accent to move to.
    has_news = any(word.word_class in ACCENTABLE and f >= 0 for word, f in zip(words, focus, strict=True))
    return focus if has_news else [0.0] * len(words)


def _contrasts(stem: str, rivals: Collection[str], language: str) -> bool:
    """`rivals` stood in its place before."""
    kinds = (classify(rival, language, stressed=True) for rival in rivals if rival)
    return stem not in rivals and any(map(_is_modifier, kinds))


def _is_modifier(kind: WordClass) -> bool:
    return kind in (WordClass.CONTENT, WordClass.QUANTIFIER, WordClass.POSSESSIVE)


def _follows_modifier(words: Sequence[Word], i: int) -> bool:
    """As "one" does in "the late one", and does not in "I had one" or "chapter one"."""
    opens = (WordClass.DETERMINER, WordClass.DEMONSTRATIVE, WordClass.POSSESSIVE)
    closes = i + 1 == len(words) or words[i + 1].word_class is not WordClass.CONTENT
    return (
        i > 1 and closes and words[i - 1].word_class is WordClass.CONTENT and words[i - 2].word_class in opens
    )


def _stem(text: str, language: str) -> str:
    stem = spelling(text)
    for ending in _INFLECTIONS.get(language, ()):
        stem = stem.removesuffix(ending) if len(stem) > 3 else stem
    return stem


def _focused(word: Word, focus: float) -> Word:
    return (
        replace(word, focus=focus, accented=focus > 0 or (word.accented and focus > GIVEN)) if focus else word
    )


def _marked(word: Word) -> Word:
    return replace(word, accented=word.accented or word.word_class is WordClass.CONTENT)

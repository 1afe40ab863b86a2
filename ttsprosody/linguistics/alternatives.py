"""Tell an either/or question, which falls at its end, from a yes/no question."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ttsprosody.linguistics.lexicon import WordClass, base_language, spelling
from ttsprosody.linguistics.utterance import Phrase, SentenceType, Word

_WORDS_FOR_OR = {"en": "or", "de": "oder", "nl": "of", "es": "o u", "fr": "ou", "it": "o oppure"}
# Where the "or" offers no choice. Each pattern is sought in the question, whose last "or" is written OR.
_NO_CHOICE_PATTERNS = {
    "en": (
        "(any|anything|anyone|anybody|ever|whether|either) .*OR",  # "Have you any brothers or sisters?"
        "OR (so|whatever|anything)",
        "OR (something|someone)( like that)?$",
        r"an? \S+ OR two",
        r"one OR two \S+",
        "more OR less",
        "sooner OR later",
    ),
    "de": ("(jemals|ob|entweder) .*OR", "OR (so|etwas)", "mehr OR weniger"),
    # After a verb of knowing or asking, "of" means "whether".
    "nl": ("(ooit|weet|weten|vragen|gevraagd|zeggen) .*OR", "OR (zo|iets)", "min OR meer"),
    "es": ("más OR menos",),
    "fr": ("plus OR moins",),
    "it": ("più OR meno",),
}
_QUESTION_TAGS = ("okay", "ok", "right")
_AUXILIARIES = (WordClass.AUXILIARY, WordClass.MODAL)


def first_alternative(phrases: Sequence[Phrase], language: str) -> Phrase | None:
    """Return the phrase that leads up to the last "or" of an either/or question, cut short there.

    For any other sentence, return `None`.
    """
    if phrases[-1].sentence_type is not SentenceType.QUESTION:
        return None
    language = base_language(language)
    words = [word for phrase in phrases for word in phrase.words]
    words_for_or = _WORDS_FOR_OR.get(language, "").split()
    or_index = max(
        (i for i in range(1, len(words) - 1) if spelling(words[i].text) in words_for_or), default=0
    )
    if (
        not or_index
        or _offers_no_choice(words, or_index, language)
        or _comes_before_the_question(words, or_index)
    ):
        return None
    phrase = next(phrase for phrase in phrases if words[or_index - 1] in phrase.words)
    *lead, last = phrase.words[: phrase.words.index(words[or_index - 1]) + 1]
    accented = last.accented or not any(word.accented for word in lead)
    return replace(phrase, words=(*lead, replace(last, accented=accented)))


def _offers_no_choice(words: Sequence[Word], or_index: int, language: str) -> bool:
    """Tell whether the "or" is part of a vague expression, such as "a day or two"."""
    # A new clause, as in "…, or shall I go?", always offers a choice.
    if words[or_index - 1].punctuation and words[or_index + 1].word_class in _AUXILIARIES:
        return False
    text = " ".join("OR" if i == or_index else spelling(word.text) for i, word in enumerate(words))
    return any(re.search(rf"\b{pattern}\b", text) for pattern in _NO_CHOICE_PATTERNS[language])


def _comes_before_the_question(words: Sequence[Word], or_index: int) -> bool:
    """Tell whether the "or" lies in a clause before the question itself.

    It does in "If it rains or snows, will you come?" and "Take it or leave it, okay?".
    """
    later = [words[i + 1] for i in range(or_index, len(words) - 1) if words[i].punctuation]
    asks_later = any(
        word.word_class in _AUXILIARIES or spelling(word.text) in _QUESTION_TAGS for word in later
    )
    return asks_later and words[0].word_class not in _AUXILIARIES

"""Tell a question that offers a choice, which falls at its end, from one that wants a yes or a no."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ttsprosody.linguistics.lexicon import WordClass, base_language, spelling
from ttsprosody.linguistics.utterance import Phrase, SentenceType, Word

_OR = {"en": "or", "de": "oder", "nl": "of", "es": "o u", "fr": "ou", "it": "o oppure"}
# Where the "or" offers no choice. Each pattern is sought in the question, whose last "or" is written OR.
_VAGUE = {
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
_TAGS = ("okay", "ok", "right")
_VERBS = (WordClass.AUXILIARY, WordClass.MODAL)


def first_alternative(phrases: Sequence[Phrase], language: str) -> Phrase | None:
    """In a question that offers a choice, the words of the phrase that lead up to its last "or"."""
    if phrases[-1].sentence_type is not SentenceType.QUESTION:
        return None
    language = base_language(language)
    words = [word for phrase in phrases for word in phrase.words]
    ors = _OR.get(language, "").split()
    at = max((i for i in range(1, len(words) - 1) if spelling(words[i].text) in ors), default=0)
    if not at or _is_vague(words, at, language) or _comes_before_the_question(words, at):
        return None
    phrase = next(phrase for phrase in phrases if words[at - 1] in phrase.words)
    *lead, last = phrase.words[: phrase.words.index(words[at - 1]) + 1]
    accented = last.accented or not any(word.accented for word in lead)
    return replace(phrase, words=(*lead, replace(last, accented=accented)))


def _is_vague(words: Sequence[Word], at: int, language: str) -> bool:
    if words[at - 1].punctuation and words[at + 1].word_class in _VERBS:  # "…, or shall I go?"
        return False
    text = " ".join("OR" if i == at else spelling(word.text) for i, word in enumerate(words))
    return any(re.search(rf"\b{pattern}\b", text) for pattern in _VAGUE[language])


def _comes_before_the_question(words: Sequence[Word], at: int) -> bool:
    """As the "or" does in "If it rains or snows, will you come?" and "Take it or leave it, okay?"."""
    later = [words[i + 1] for i in range(at, len(words) - 1) if words[i].punctuation]
    asks_later = any(word.word_class in _VERBS or spelling(word.text) in _TAGS for word in later)
    return asks_later and words[0].word_class not in _VERBS

"""Tell a question that offers a choice, which falls at its end, from one that wants a yes or a no."""

from collections.abc import Sequence
from dataclasses import replace

from ttsprosody.linguistics.lexicon import base_language, spelling
from ttsprosody.linguistics.utterance import Phrase, SentenceType

_OR = {"en": "or", "de": "oder", "nl": "of", "es": "o u", "fr": "ou", "it": "o oppure"}
# The "or" is vague before one of these, as in "an hour or so",
_AFTER = {"en": "so two less something anything someone whatever", "de": "so etwas", "nl": "zo iets"}
# and in a question that has had one of these, as in "Have you any brothers or sisters?"
_BEFORE = {"en": "any anything anyone anybody ever", "de": "jemals", "nl": "ooit"}


def first_alternative(phrases: Sequence[Phrase], language: str) -> Phrase | None:
    """In a question that offers a choice, the words of the phrase that lead up to its last "or"."""
    if phrases[-1].sentence_type is not SentenceType.QUESTION:
        return None
    language = base_language(language)
    words = [word for phrase in phrases for word in phrase.words]
    texts = [spelling(word.text) for word in words]
    at = max((i for i in range(1, len(words) - 1) if texts[i] in _OR.get(language, "").split()), default=0)
    vague_after, vague_before = (_AFTER.get(language, "").split(), _BEFORE.get(language, "").split())
    if not at or texts[at + 1] in vague_after or set(texts[:at]) & set(vague_before):
        return None
    phrase = next(phrase for phrase in phrases if words[at - 1] in phrase.words)
    *lead, last = phrase.words[: phrase.words.index(words[at - 1]) + 1]
    return replace(phrase, words=(*lead, replace(last, accented=True)))

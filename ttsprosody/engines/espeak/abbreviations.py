"""Rejoin sentences that were split at an abbreviation's dot, using eSpeak's dictionary for each language."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Sentence, Speaker, Token
from ttsprosody.core.units import Seconds
from ttsprosody.engines.espeak.input_text import strip_commands
from ttsprosody.engines.espeak.library import PHONEME, shared_session
from ttsprosody.text import limits

_LONGEST_ABBREVIATION = 8  # characters
_SENTENCE_PAUSE: Seconds = 0.2  # eSpeak pauses for 0.3 s after a sentence, and 0.01 s after an abbreviation
_PROBE_F0 = 500  # Hz; eSpeak's time goes on harmonics, and a high voice has few


def rejoin_abbreviations(
    script: Iterable[Sentence], language_of: Callable[[Speaker], str]
) -> Iterator[Sentence]:
    """Yield the script, joining two sentences wherever eSpeak reads the dot between as an abbreviation's."""
    pending: Sentence | None = None
    for sentence in script:
        if pending and _continues(pending, sentence, language_of):
            sentence = _join_sentences(pending, sentence)
        elif pending:
            yield pending
        pending = sentence if _may_end_in_abbreviation(sentence) else None
        if not pending:
            yield sentence
    if pending:
        yield pending


def _may_end_in_abbreviation(sentence: Sentence) -> bool:
    """Return whether the sentence ends in a short word whose dot may not be a full stop."""
    last = sentence.items[-1] if sentence.items else None
    if not isinstance(last, Token) or not last.around or not last.around.doubtful:
        return False
    return len(last.text) <= _LONGEST_ABBREVIATION


def _continues(first: Sentence, second: Sentence, language_of: Callable[[Speaker], str]) -> bool:
    """Return whether eSpeak reads from one sentence into the next without a pause."""
    if not second.tokens or len(first.tokens) + len(second.tokens) > 2 * limits.SENTENCE_TOKENS:
        return False
    ending = " ".join(token.text for token in first.tokens[-2:])
    language = language_of(first.tokens[-1].style.speaker)
    return not _has_sentence_pause(language, strip_commands(f"{ending}. {second.tokens[0].text}"))


@lru_cache(maxsize=1024)
def _has_sentence_pause(language: str, text: str) -> bool:
    """Return whether eSpeak makes a sentence-final pause anywhere inside `text`."""
    try:
        with shared_session(language) as espeak:
            events = [e for e in espeak.synthesise(text, monotone=_PROBE_F0)[1] if e.type == PHONEME]
    except InputError:  # another engine's language
        return True
    sounds = [(a.time, b.time) for a, b in pairwise(events) if a.name and not a.name.startswith("(")]
    return len(sounds) < 2 or any(start - end > _SENTENCE_PAUSE for (_, end), (start, _) in pairwise(sounds))


def _join_sentences(first: Sentence, second: Sentence) -> Sentence:
    """Join two sentences into one, dropping the full stop between them."""
    last = first.tokens[-1]
    last = replace(last, punctuation="", around=last.around and replace(last.around, punctuation=""))
    return replace(
        second, items=(*first.items[:-1], last, *second.items), starts_paragraph=first.starts_paragraph
    )

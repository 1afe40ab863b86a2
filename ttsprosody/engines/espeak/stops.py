"""Ask eSpeak which dots are no full stops. Its dictionaries know each language's abbreviations."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Sentence, Speaker, Token
from ttsprosody.core.units import Seconds
from ttsprosody.engines.espeak.library import PHONEME, session
from ttsprosody.engines.espeak.writing import without_commands
from ttsprosody.text import limits

_LONGEST_ABBREVIATION = 8  # characters
_SHORTEST_STOP: Seconds = 0.2  # eSpeak pauses for 0.3 s after a sentence, and 0.01 s after an abbreviation


def rejoined(script: Iterable[Sentence], language_of: Callable[[Speaker], str]) -> Iterator[Sentence]:
    """The script with no sentence ending at a dot where eSpeak would go on."""
    held: Sentence | None = None
    for sentence in script:
        if held and _goes_on(held, sentence, language_of):
            sentence = _joined(held, sentence)
        elif held:
            yield held
        held = sentence if _is_doubtful(sentence) else None
        if not held:
            yield sentence
    if held:
        yield held


def _is_doubtful(sentence: Sentence) -> bool:
    last = sentence.items[-1] if sentence.items else None
    if not isinstance(last, Token) or not last.around or not last.around.doubtful:
        return False
    return len(last.text) <= _LONGEST_ABBREVIATION


def _goes_on(first: Sentence, second: Sentence, language_of: Callable[[Speaker], str]) -> bool:
    if not second.tokens or len(first.tokens) + len(second.tokens) > 2 * limits.SENTENCE_TOKENS:
        return False
    ending = " ".join(token.text for token in first.tokens[-2:])
    language = language_of(first.tokens[-1].style.speaker)
    return not _pauses(language, without_commands(f"{ending}. {second.tokens[0].text}"))


@lru_cache(maxsize=1024)
def _pauses(language: str, text: str) -> bool:
    """Whether eSpeak stops between any two of its sounds."""
    try:
        with session(language, quick=True) as espeak:
            events = [event for event in espeak.synthesise(text)[1] if event.type == PHONEME]
    except InputError:  # another engine's language
        return True
    sounds = [(a.time, b.time) for a, b in pairwise(events) if a.name and not a.name.startswith("(")]
    return len(sounds) < 2 or any(start - end > _SHORTEST_STOP for (_, end), (start, _) in pairwise(sounds))


def _joined(first: Sentence, second: Sentence) -> Sentence:
    last = first.tokens[-1]
    last = replace(last, punctuation="", around=last.around and replace(last.around, punctuation=""))
    return replace(
        second, items=(*first.items[:-1], last, *second.items), starts_paragraph=first.starts_paragraph
    )

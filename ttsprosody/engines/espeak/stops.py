"""Ask eSpeak which dots are no full stops. Its dictionaries know each language's abbreviations."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Sentence, Speaker, Token
from ttsprosody.core.units import Seconds
from ttsprosody.engines.espeak.library import PHONEME, WORD, session
from ttsprosody.engines.espeak.writing import without_commands
from ttsprosody.text import limits

_LONGEST_ABBREVIATION = 8  # characters
_SHORTEST_STOP: Seconds = 0.15  # eSpeak pauses for 0.3 s after a sentence, and 0.01 s after an abbreviation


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
    ending = "".join(map(_typed, first.tokens[-2:]))
    return not _stops(language_of(first.tokens[-1].style.speaker), ending, _typed(second.tokens[0]))


def _typed(token: Token) -> str:
    around = token.around
    return without_commands(around.before + token.text + around.after if around else f"{token.text} ")


@lru_cache(maxsize=1024)
def _stops(language: str, ending: str, beginning: str) -> bool:
    try:
        with session(language) as espeak:
            events = espeak.synthesise(ending + beginning)[1]
    except InputError:  # another engine's language
        return True
    first = next((i for i, e in enumerate(events) if e.type == WORD and e.position >= len(ending)), None)
    if first is None:
        return True
    sounds = [i for i, e in enumerate(events) if e.type == PHONEME and e.name and e.name[0] != "("]
    before, after = next(((a, b) for a, b in pairwise(sounds) if b > first), (first, first))
    pause = next((e.time for e in events[before + 1 : after] if e.type == PHONEME), events[after].time)
    return before >= first or events[after].time - pause > _SHORTEST_STOP


def _joined(first: Sentence, second: Sentence) -> Sentence:
    last = first.tokens[-1]
    last = replace(last, punctuation="", around=last.around and replace(last.around, punctuation=""))
    return replace(
        second, items=(*first.items[:-1], last, *second.items), starts_paragraph=first.starts_paragraph
    )

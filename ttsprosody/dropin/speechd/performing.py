"""A message as the server plays it: pieces of sound, and the index marks between them."""

from collections.abc import Iterator
from functools import lru_cache
from os.path import isfile
from typing import TypeAlias

import numpy as np

from ttsprosody.audio.sound import pcm, read_sound, resample
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.script import Sentence
from ttsprosody.core.units import Floats
from ttsprosody.dropin.capitals import CLICK_MARK, with_clicks
from ttsprosody.dropin.speechd.configuration import Configuration
from ttsprosody.dropin.speechd.messages import Message
from ttsprosody.engines.espeak.library import RATE
from ttsprosody.shaping.timing import LEAD_IN
from ttsprosody.synthesis.speech import Speech
from ttsprosody.synthesis.synthesiser import Synthesiser

PIECE = 2048  # samples; the server plays nothing of a piece until it has read it all
SERVER_MARK = "__spd_"  # and a number: it puts one after each sentence, pauses only at one, and resumes there

Cue: TypeAlias = bytes | str  # 16-bit samples, or the name of a mark


def perform(message: Message, configuration: Configuration) -> Iterator[Cue]:
    icon = configuration.sound_icons / message.text
    if message.kind == "SOUND_ICON" and "/" not in message.text and isfile(icon):  # noqa: PTH113
        yield from _pieces(resample(*read_sound(icon), RATE) * min(message.controls.amplitude / 100, 1))
    elif message.kind in ("CHAR", "KEY") and len(message.text) < 30:
        yield from _echo(message, configuration)
    else:
        yield from _spoken(message, configuration)


@lru_cache(maxsize=200)
def _echo(message: Message, configuration: Configuration) -> tuple[Cue, ...]:
    """Typing repeats a few keys, so their sound is kept."""
    return tuple(_spoken(message, configuration))


@lru_cache(maxsize=16)
def _synthesiser(voice: str, configuration: Configuration) -> Synthesiser:
    return Synthesiser(rhythm="engine", engine_voice=voice, **configuration.choices)


def _spoken(message: Message, configuration: Configuration) -> Iterator[Cue]:
    synthesiser = _synthesiser(message.voice, configuration)
    script = message.controls.apply(_script(message, synthesiser.language))
    resume_at = f"{SERVER_MARK}-1"  # the beginning
    for count, speech in enumerate(synthesiser.perform(script)):
        samples = with_clicks(speech, message.controls.volume)
        done = 0 if count else _lead_in(samples)
        for at, name in _places(speech):
            yield from _pieces(samples[done:at])
            done = max(done, at)
            resume_at = name if name and name.startswith(SERVER_MARK) else resume_at
            # Repeating the server's last mark before each word lets it pause there, not a sentence later.
            yield resume_at if name is None else name
        yield from _pieces(samples[done:])


def _script(message: Message, language: str) -> Iterator[Sentence]:
    try:
        return message.source.script(message.markup, message.voice, language, message.controls)
    except InputError as error:
        log.warning(f"{error}; the message is spoken without its markup")
        return message.source.script(message.bare_markup, message.voice, language, message.controls)


def _lead_in(samples: Floats) -> int:
    """The silence that our speech begins with, for which nobody should wait."""
    return int(np.append(samples[: round(LEAD_IN * RATE)], 1).nonzero()[0][0])


def _places(speech: Speech) -> list[tuple[int, str | None]]:
    """In order, the sample of each mark with its name, and of each word but the first with none."""
    marks = [(time, name) for name, time in speech.marks if name != CLICK_MARK.name]
    places = sorted([*marks, *((word.start, None) for word in speech.words[1:])], key=lambda place: place[0])
    return [(round(time * RATE), name) for time, name in places]


def _pieces(samples: Floats) -> Iterator[bytes]:
    return (pcm(samples[start : start + PIECE]) for start in range(0, len(samples), PIECE))

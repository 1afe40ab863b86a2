"""Synthesise a message as blocks of audio, with the index marks between them."""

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

BLOCK_SIZE = 2048  # samples; the server plays nothing of a block until it has read it all
# The prefix of the server's own marks. It puts one after each sentence, and pauses and resumes only at those.
SERVER_MARK = "__spd_"

Cue: TypeAlias = bytes | str  # 16-bit samples, or the name of a mark


def render_message(message: Message, configuration: Configuration) -> Iterator[Cue]:
    """Yield a message's blocks of audio and index marks, in the order that the server plays them."""
    icon = configuration.sound_icons / message.text
    if message.kind == "SOUND_ICON" and "/" not in message.text and isfile(icon):  # noqa: PTH113
        yield from _pcm_blocks(resample(*read_sound(icon), RATE) * min(message.controls.amplitude / 100, 1))
    elif message.kind in ("CHAR", "KEY") and len(message.text) < 30:
        yield from _cached_key_echo(message, configuration)
    else:
        yield from _synthesise(message, configuration)


@lru_cache(maxsize=200)
def _cached_key_echo(message: Message, configuration: Configuration) -> tuple[Cue, ...]:
    """Synthesise a character or a key and cache the result, since typing repeats a few keys."""
    return tuple(_synthesise(message, configuration))


@lru_cache(maxsize=16)
def _synthesiser(voice: str, configuration: Configuration) -> Synthesiser:
    """Return the cached synthesiser for an eSpeak voice."""
    return Synthesiser(rhythm="engine", engine_voice=voice, **configuration.choices)


def _synthesise(message: Message, configuration: Configuration) -> Iterator[Cue]:
    """Synthesise a message, and yield its audio split at each mark and word."""
    synthesiser = _synthesiser(message.voice, configuration)
    script = message.controls.apply(_parse_message(message, synthesiser.language))
    resume_at = f"{SERVER_MARK}-1"  # the beginning
    for count, speech in enumerate(synthesiser.perform(script)):
        samples = with_clicks(speech, message.controls.volume)
        done = 0 if count else _lead_in(samples)
        for at, name in _mark_positions(speech):
            yield from _pcm_blocks(samples[done:at])
            done = max(done, at)
            resume_at = name if name and name.startswith(SERVER_MARK) else resume_at
            # Repeating the server's last mark before each word lets it pause there, not a sentence later.
            yield resume_at if name is None else name
        yield from _pcm_blocks(samples[done:])


def _parse_message(message: Message, language: str) -> Iterator[Sentence]:
    """Parse a message, falling back to its bare words if the markup is bad."""
    try:
        return message.source.script(message.markup, message.voice, language, message.controls)
    except InputError as error:
        log.warning(f"{error}; the message is spoken without its markup")
        return message.source.script(message.bare_markup, message.voice, language, message.controls)


def _lead_in(samples: Floats) -> int:
    """Count the silent samples that our speech begins with, which are skipped to cut latency."""
    return int(np.append(samples[: round(LEAD_IN * RATE)], 1).nonzero()[0][0])


def _mark_positions(speech: Speech) -> list[tuple[int, str | None]]:
    """List in order the sample and name of each mark, and of each word but the first, named None."""
    marks = [(time, name) for name, time in speech.marks if name != CLICK_MARK.name]
    places = sorted([*marks, *((word.start, None) for word in speech.words[1:])], key=lambda place: place[0])
    return [(round(time * RATE), name) for time, name in places]


def _pcm_blocks(samples: Floats) -> Iterator[bytes]:
    """Split samples into blocks of 16-bit PCM."""
    return (pcm(samples[start : start + BLOCK_SIZE]) for start in range(0, len(samples), BLOCK_SIZE))

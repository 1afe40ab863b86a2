"""Turn a message into blocks of audio, with the index marks between them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from os.path import isfile
from typing import TypeAlias

import numpy as np

from ttsprosody.audio.sound import pcm, read_sound, resample
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.script import Sentence, Token
from ttsprosody.core.units import Floats
from ttsprosody.dropin.capitals import CLICK_MARK, with_clicks
from ttsprosody.dropin.speechd.configuration import Configuration
from ttsprosody.dropin.speechd.messages import Message
from ttsprosody.engines import ENGINES
from ttsprosody.engines.catalogue import engine_for
from ttsprosody.engines.espeak.library import RATE
from ttsprosody.linguistics.utterance_builder import boundary_of
from ttsprosody.shaping.timing import LEAD_IN
from ttsprosody.synthesis.speech import Speech
from ttsprosody.synthesis.synthesiser import Synthesiser

SHORT_MESSAGE = 60  # characters, with the markup; about that of a button's name
SHORTEST_CLAUSE = 3  # words
BLOCK_SIZE = 2048  # samples; the server plays nothing of a block until it has read it all
# The prefix of the server's own marks. It puts one after each sentence, and pauses and resumes only at those.
SERVER_MARK = "__spd_"
BEGINNING = f"{SERVER_MARK}-1"  # the mark at which it resumes a message from its start

Cue: TypeAlias = bytes | str  # 16-bit samples, or the name of a mark


def render_message(message: Message, configuration: Configuration) -> Iterator[Sequence[Cue]]:
    """Yield a message's blocks of audio and index marks in the order of playing, a sentence at a time."""
    icon = configuration.sound_icons / message.text
    if message.kind == "SOUND_ICON" and "/" not in message.text and isfile(icon):  # noqa: PTH113
        yield list(_pcm_blocks(resample(*read_sound(icon), RATE) * min(message.controls.amplitude / 100, 1)))
    elif (message.kind in ("CHAR", "KEY") or message.neural_voice) and len(message.text) < SHORT_MESSAGE:
        yield _cached_cues(message, configuration)
    else:
        yield from _synthesise(message, configuration)


@lru_cache(maxsize=200)
def _cached_cues(message: Message, configuration: Configuration) -> tuple[Cue, ...]:
    """Synthesise a short message and cache the result, since keys and the names of controls come again."""
    return tuple(cue for cues in _synthesise(message, configuration) for cue in cues)


@lru_cache(maxsize=16)
def _synthesiser(voice: str, configuration: Configuration) -> Synthesiser:
    """Return the cached synthesiser for an engine voice."""
    engine = ENGINES[engine_for(voice) or "espeak"]
    return Synthesiser(rhythm="engine", engine_voice=voice, **configuration.choices_for(engine))


def _synthesise(message: Message, configuration: Configuration) -> Iterator[list[Cue]]:
    """Synthesise a message, and yield each sentence's audio split at each mark and word."""
    synthesiser = _synthesiser(message.neural_voice or message.voice, configuration)
    script = _parse_message(message, synthesiser.language)
    if message.neural_voice:
        script = _with_first_clause_apart(script)
    resume_at = BEGINNING
    for count, speech in enumerate(synthesiser.perform(message.controls.apply(script))):
        if speech.sample_rate != RATE:
            speech = replace(
                speech, samples=resample(speech.samples, speech.sample_rate, RATE), sample_rate=RATE
            )
        samples = with_clicks(speech, message.controls.volume)
        done = 0 if count else _lead_in(samples)
        cues: list[Cue] = []
        for at, name in _mark_positions(speech):
            cues += _pcm_blocks(samples[done:at])
            done = max(done, at)
            resume_at = name if name and name.startswith(SERVER_MARK) else resume_at
            # Repeating the server's last mark before each word lets it pause there, not a sentence later.
            cues.append(resume_at if name is None else name)
        yield [*cues, *_pcm_blocks(samples[done:])]


def _parse_message(message: Message, language: str) -> Iterator[Sentence]:
    """Parse a message, falling back to its bare words if the markup is bad."""
    try:
        return message.source.script(message.markup, message.voice, language, message.controls)
    except InputError as error:
        log.warning(f"{error}; the message is spoken without its markup")
        return message.source.script(message.bare_markup, message.voice, language, message.controls)


def _with_first_clause_apart(script: Iterator[Sentence]) -> Iterator[Sentence]:
    """Split the first sentence after its first clause, which can then sound before the rest is made."""
    if (first := next(script, None)) is None:
        return
    tokens = [(i, item) for i, item in enumerate(first.items) if isinstance(item, Token)]
    inner = tokens[SHORTEST_CLAUSE - 1 : -SHORTEST_CLAUSE]
    if cut := next((i + 1 for i, token in inner if boundary_of(token.punctuation)), None):
        yield replace(first, items=first.items[:cut], continues=True)
        first = replace(first, items=first.items[cut:], starts_paragraph=False)
    yield first
    yield from script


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

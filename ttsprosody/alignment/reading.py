"""A transcript as eSpeak reads it: the same words, stress and punctuation that a voice is later given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from ttsprosody.alignment.frames import STATES, STEP, features
from ttsprosody.audio.cepstra import mel_cepstra
from ttsprosody.core.script import Sentence, Speaker
from ttsprosody.core.units import Floats
from ttsprosody.engines.espeak.engine import Espeak
from ttsprosody.engines.tokens import as_spoken
from ttsprosody.linguistics.structure import make_utterance
from ttsprosody.linguistics.utterance import Utterance, Word
from ttsprosody.text.reader import read_script


@dataclass(frozen=True, eq=False)
class Reading:
    utterance: Utterance  # with the synthesiser's timing
    cepstra: Floats  # of its sound

    @cached_property
    def template(self) -> Floats:
        """The features of each third of each phone, shape (3 × phones, features)."""
        frames = features(self.cepstra)
        starts, ends = self.utterance.spans.T[:, :, None]
        middles = starts + (ends - starts) * (np.arange(STATES) + 0.5) / STATES
        return frames[np.minimum(np.round(middles.ravel() / STEP).astype(int), len(frames) - 1)]


@cache
def reader(language: str) -> Espeak:
    """Raises InputError if eSpeak does not speak the language."""
    return Espeak(Speaker(language=language))


def sentences_of(text: str, language: str) -> list[Sentence]:
    return [sentence for sentence in read_script(text, language=language, markup=False) if sentence.tokens]


def read_aloud(text: str, language: str) -> Reading | None:
    """`None` if there is nothing in `text` to say."""
    readings = [read_sentence(sentence, language) for sentence in sentences_of(text, language)]
    return join_readings(spoken) if (spoken := [reading for reading in readings if reading]) else None


def read_sentence(sentence: Sentence, language: str) -> Reading | None:
    engine = reader(language)
    take = engine.speak(as_spoken(sentence.tokens, language))
    if not take.utterance.words:
        return None
    utterance = make_utterance(take.utterance.words, take.utterance.duration, language)
    return Reading(utterance, mel_cepstra(take.carrier.samples, engine.sample_rate))


def join_readings(readings: Sequence[Reading]) -> Reading:
    if len(readings) == 1:
        return readings[0]
    words: list[Word] = []
    clock = 0.0
    for reading in readings:
        tokens = words[-1].token + 1 if words else 0
        words += [replace(word, token=word.token + tokens) for word in reading.utterance.shifted(clock).words]
        clock += len(reading.cepstra) * STEP
    utterance = make_utterance(words, clock, readings[0].utterance.language)
    return Reading(utterance, np.concatenate([reading.cepstra for reading in readings]))

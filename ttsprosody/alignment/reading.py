"""A transcript as eSpeak reads it: the same words, stress and punctuation that a voice is later given."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ttsprosody.alignment.frames import STATES, STEP, features
from ttsprosody.audio.cepstra import mel_cepstra
from ttsprosody.core.script import Speaker
from ttsprosody.core.units import Floats
from ttsprosody.engines.espeak.engine import Espeak
from ttsprosody.linguistics.structure import make_utterance
from ttsprosody.linguistics.utterance import Utterance, Word
from ttsprosody.text.reader import read_script


@dataclass(frozen=True, eq=False)
class Reading:
    utterance: Utterance  # with eSpeak's timing
    template: Floats  # the features of each third of each phone, shape (3 × phones, features)


@cache
def reader(language: str) -> Espeak:
    """Raises InputError if eSpeak does not speak the language."""
    return Espeak(Speaker(language=language))


def read_aloud(text: str, language: str) -> Reading | None:
    """`None` if there is nothing in `text` to say."""
    engine = reader(language)
    words: list[Word] = []
    sounds = []
    clock, tokens = 0.0, 0
    for sentence in read_script(text, language=language, markup=False):
        if sentence.tokens:
            take = engine.speak(sentence.tokens)
            words += [replace(w, token=w.token + tokens) for w in take.utterance.shifted(clock).words]
            sounds.append(take.carrier.samples)
            clock += len(sounds[-1]) / engine.sample_rate
            tokens += len(sentence.tokens)
    if not words:
        return None
    utterance = make_utterance(words, clock, language)
    frames = features(mel_cepstra(np.concatenate(sounds), engine.sample_rate))
    starts, ends = utterance.spans.T[:, :, None]
    middles = starts + (ends - starts) * (np.arange(STATES) + 0.5) / STATES
    return Reading(
        utterance, frames[np.minimum(np.round(middles.ravel() / STEP).astype(int), len(frames) - 1)]
    )

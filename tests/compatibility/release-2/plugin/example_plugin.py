"""A model and an engine from outside ttsprosody. After `pip install .` here:

ttsprosody build CORPUS --models steps -o my-voice
ttsprosody say "One. Two. Three." --voice my-voice --engine hum -o out.wav
"""

from dataclasses import dataclass

import numpy as np

from ttsprosody import Contour, Engine, Model


@dataclass(frozen=True, eq=False)
class Steps(Model):
    """Each sentence on one note, a semitone lower for each recent sentence before it."""

    top: np.ndarray  # Hz

    @classmethod
    def train(cls, examples, median, options):
        return cls(np.array(max(example.pitch.median for example in examples)))

    def predict(self, utterance, request):
        note = self.top * 2 ** (-len(utterance.discourse.before) / 12)
        return [Contour([phrase.start, phrase.end], [note, note]) for phrase in utterance.phrases]


class Hum(Engine):
    """Hums one syllable for each token."""

    def __init__(self, speaker, voice, options):
        self.sample_rate, self.language, self.register = 16000, "en", 125.0

    def speak(self, tokens, *, own_tune=False):
        length = 0.3
        cycles = self.register * np.arange(length * len(tokens) * self.sample_rate) / self.sample_rate
        samples = sum(0.2 * np.sin(2 * np.pi * k * cycles) / k for k in range(1, 12))
        return self.take(
            tokens, [[("ˈɑ", i * length, (i + 1) * length)] for i in range(len(tokens))], samples
        )

"""A speaker's phone lengths."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ttsprosody.core.units import Floats, Seconds
from ttsprosody.linguistics.features import matrix, names_of, phone_features
from ttsprosody.linguistics.phones import PhoneClass, articulation
from ttsprosody.linguistics.utterance import Phone, Utterance
from ttsprosody.models.base import Example, Stored
from ttsprosody.numerics.trees import Forest

SHORTEST: Seconds = 0.025
LONGEST: Seconds = 0.4  # more than this is a pause that the labels missed
GLUED_CONSONANT: Seconds = 0.05


@dataclass(frozen=True, eq=False)
class Rhythm(Stored):
    forest: Forest  # of the square root of the length, whose errors are nearly normal
    inputs: np.ndarray  # the names of the forest's features

    @classmethod
    def train(cls, examples: Sequence[Example]) -> Self:
        inputs = names_of(phone_features(examples[0].utterance))
        return cls(Forest.boost(*_rows(examples, inputs), trees=150, depth=6, rate=0.1), inputs)

    def adapted(self, examples: Sequence[Example]) -> Self:
        """A few more trees mend what these miss of another speaker."""
        rows, targets = _rows(examples, self.inputs)
        mending = Forest.boost(rows, targets - self.forest.predict(rows)[:, 0], trees=40, depth=4, rate=0.1)
        return replace(self, forest=self.forest + mending)

    def retime(self, utterance: Utterance) -> Utterance:
        """The speaker's lengths for the phones. Pauses between phrases stay, and other gaps close."""
        rows = matrix(phone_features(utterance), self.inputs)
        lengths = np.maximum(self.forest.predict(rows)[:, 0] ** 2, SHORTEST)
        lengths += [_glued(phone) for phone in utterance.phones]
        starts, ends = utterance.spans.T
        opens = [phone is phrase.phones[0] for phrase in utterance.phrases for phone in phrase.phones]
        pauses = (starts - np.concatenate([[0], ends[:-1]])) * opens
        edges = np.cumsum(np.column_stack([pauses, lengths])).reshape(-1, 2)
        return utterance.retimed(edges, float(edges[-1, 1] + utterance.duration - ends[-1]))

    def arrays(self) -> dict[str, np.ndarray]:
        return self.forest.arrays("forest") | {"inputs": self.inputs}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        return cls(Forest.from_arrays(arrays, "forest"), arrays["inputs"])


def _rows(examples: Sequence[Example], inputs: np.ndarray) -> tuple[Floats, Floats]:
    rows = np.vstack([matrix(phone_features(e.utterance), inputs) for e in examples])
    lengths = [phone.duration - _glued(phone) for e in examples for phone in e.utterance.phones]
    return rows, np.sqrt(np.clip(lengths, SHORTEST / 2, LONGEST))


def _glued(phone: Phone) -> Seconds:
    """Extra time for "ɑːɹ" or "əl", which eSpeak writes as one phone and other sources as two."""
    vowel = phone.kind is PhoneClass.VOWEL
    return GLUED_CONSONANT * (vowel and articulation(phone.symbol[-1]).kind is PhoneClass.LIQUID)

"""The duration model: boosted trees that predict a speaker's phone durations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ttsprosody.core.units import Floats, Seconds
from ttsprosody.linguistics.features import column_names, feature_matrix, phone_features
from ttsprosody.linguistics.phones import PhoneClass, articulation
from ttsprosody.linguistics.utterance import Phone, Utterance
from ttsprosody.models.base import Example, Stored
from ttsprosody.models.words.phrase_breaks import weak_commas
from ttsprosody.models.words.predictor import WrittenWord
from ttsprosody.numerics.trees import Forest

MIN_DURATION: Seconds = 0.025
MAX_DURATION: Seconds = 0.4  # more than this is a pause that the labels missed
ATTACHED_LIQUID: Seconds = 0.05
WEAK_COMMA: Seconds = 0.04


@dataclass(frozen=True, eq=False)
class Rhythm(Stored):
    """A speaker's phone duration model."""

    forest: Forest  # of the square root of the length, whose errors are nearly normal
    inputs: np.ndarray  # the names of the forest's features

    @classmethod
    def train(cls, examples: Sequence[Example]) -> Self:
        """Fit boosted trees to the durations of the examples' phones."""
        inputs = column_names(phone_features(examples[0].utterance))
        return cls(Forest.boost(*_training_data(examples, inputs), trees=150, depth=6, rate=0.1), inputs)

    def adapted(self, examples: Sequence[Example]) -> Self:
        """Adapt to another speaker by adding a few trees fitted to the residuals."""
        rows, targets = _training_data(examples, self.inputs)
        correction = Forest.boost(
            rows, targets - self.forest.predict(rows)[:, 0], trees=40, depth=4, rate=0.1
        )
        return replace(self, forest=self.forest + correction)

    def retime(self, utterance: Utterance) -> Utterance:
        """Give the phones the speaker's durations. Pauses between phrases stay, and other gaps close.

        A comma at which a reader would hardly pause, as in "May 5, 1990", keeps only a trace of its pause.
        """
        rows = feature_matrix(phone_features(utterance), self.inputs)
        lengths = np.maximum(self.forest.predict(rows)[:, 0] ** 2, MIN_DURATION)
        lengths += [_attached_liquid_duration(phone) for phone in utterance.phones]
        starts, ends = utterance.spans.T
        pauses = np.minimum(starts - np.concatenate([[0], ends[:-1]]), _longest_pauses(utterance))
        edges = np.cumsum(np.column_stack([pauses, lengths])).reshape(-1, 2)
        return utterance.retimed(edges, float(edges[-1, 1] + utterance.duration - ends[-1]))

    def arrays(self) -> dict[str, np.ndarray]:
        """Return the arrays to save in a voice."""
        return self.forest.arrays("forest") | {"inputs": self.inputs}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        """Rebuild the model from what `arrays` returned."""
        return cls(Forest.from_arrays(arrays, "forest"), arrays["inputs"])


def _training_data(examples: Sequence[Example], inputs: np.ndarray) -> tuple[Floats, Floats]:
    """Return each phone's features, and the square root of its duration."""
    rows = np.vstack([feature_matrix(phone_features(e.utterance), inputs) for e in examples])
    lengths = [
        phone.duration - _attached_liquid_duration(phone) for e in examples for phone in e.utterance.phones
    ]
    return rows, np.sqrt(np.clip(lengths, MIN_DURATION / 2, MAX_DURATION))


def _longest_pauses(utterance: Utterance) -> Floats:
    """Return the longest pause that may come before each phone."""
    longest = [np.inf]
    for phrases in utterance.sentences():
        words = [word for phrase in phrases for word in phrase.words]
        written = [WrittenWord(word.text, word.punctuation) for word in words]
        weak = {id(words[i]) for i in weak_commas(written, [word.pause_chance for word in words])}
        for phrase in phrases:
            after = WEAK_COMMA if id(phrase.words[-1]) in weak else np.inf
            longest += [0.0] * (len(phrase.phones) - 1) + [after]
    return np.array(longest[:-1])


def _attached_liquid_duration(phone: Phone) -> Seconds:
    """Return the extra time for "ɑːɹ" or "əl", which eSpeak writes as one phone and others as two."""
    if phone.kind is PhoneClass.VOWEL and articulation(phone.symbol[-1]).kind is PhoneClass.LIQUID:
        return ATTACHED_LIQUID
    return 0.0

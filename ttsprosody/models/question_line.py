"""Learn the question line: the typical F0 contour of a speaker's recorded yes/no questions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ttsprosody.core.units import Floats, Hertz, to_semitones
from ttsprosody.linguistics.utterance import Phrase, SentenceType
from ttsprosody.models.base import Example, Stored
from ttsprosody.numerics.smoothing import running_mean

ENOUGH_QUESTIONS = 10
# Normalised time: a sentence starts at 0, its last accented vowel starts at 1, and its last vowel ends at 2.
POSITIONS = np.linspace(0, 2, 17)


@dataclass(frozen=True, eq=False)
class QuestionLine(Stored):
    """The median F0 contour of a speaker's yes/no questions, in normalised time."""

    semitones: Floats  # about the speaker's median, at each of `POSITIONS`

    @classmethod
    def learn(cls, examples: Sequence[Example], median: Hertz) -> Self | None:
        """Learn the line from the questions among `examples`, or return `None` if they are too few."""
        contours = [
            to_semitones(np.maximum(example.melody.at(_position_times(phrases)), 1), median)
            for example in examples
            for phrases in example.utterance.sentences()
            if phrases[-1].sentence_type is SentenceType.QUESTION
        ]
        if len(contours) < ENOUGH_QUESTIONS:
            return None
        return cls(running_mean(np.median(contours, axis=0), 3))

    def at(self, times: Floats, phrases: Sequence[Phrase]) -> Floats:
        """Return the line's semitones at `times`, stretched over the question that `phrases` make."""
        return np.interp(times, _position_times(phrases), self.semitones)


def _position_times(phrases: Sequence[Phrase]) -> Floats:
    """Return the time of each of `POSITIONS` in a sentence."""
    last = phrases[-1]
    anchors = [phrases[0].start, last.nuclear_vowel.start, last.syllables[-1].nucleus.end]
    return np.interp(POSITIONS, [0, 1, 2], anchors)

"""The course of a speaker's recorded yes/no questions, from their start to their end."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ttsprosody.core.units import Floats, Hertz, to_semitones
from ttsprosody.linguistics.utterance import Phrase, SentenceType
from ttsprosody.models.base import Example, Stored
from ttsprosody.numerics.smoothing import running_mean

ENOUGH_QUESTIONS = 10
# Places in a sentence: it starts at 0, the vowel of its last accent at 1, and its last vowel ends at 2.
PLACES = np.linspace(0, 2, 17)


@dataclass(frozen=True, eq=False)
class QuestionLine(Stored):
    semitones: Floats  # about the speaker's median, at each of `PLACES`

    @classmethod
    def learn(cls, examples: Sequence[Example], median: Hertz) -> Self | None:
        """`None` if there are too few questions to learn from."""
        tunes = [
            to_semitones(np.maximum(example.melody.at(_times(phrases)), 1), median)
            for example in examples
            for phrases in example.utterance.sentences()
            if phrases[-1].sentence_type is SentenceType.QUESTION
        ]
        return cls(running_mean(np.median(tunes, axis=0), 3)) if len(tunes) >= ENOUGH_QUESTIONS else None

    def at(self, times: Floats, phrases: Sequence[Phrase]) -> Floats:
        return np.interp(times, _times(phrases), self.semitones)


def _times(phrases: Sequence[Phrase]) -> Floats:
    accent = next(word for word in reversed(phrases[-1].words) if word.accented)
    nucleus = accent.syllables[accent.stressed_index].nucleus.start
    return np.interp(PLACES, [0, 1, 2], [phrases[0].start, nucleus, phrases[-1].syllables[-1].nucleus.end])

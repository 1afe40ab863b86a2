"""The baseline that every model should beat: one straight line over each sentence."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ttsprosody.core.contour import Contour, span_times
from ttsprosody.core.options import NoOptions
from ttsprosody.core.units import Floats, Hertz, to_hertz, to_semitones
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.base import Example, Model, Request


@dataclass(frozen=True, eq=False)
class Line(Model):
    """A declination line that is the same for every sentence."""

    ends: Floats  # semitones at the start and end of a sentence

    @classmethod
    def train(cls, examples: Sequence[Example], median: Hertz, options: NoOptions) -> Self:
        """Fit one line to F0 in semitones against position in the sentence."""
        positions, heights = [], []
        for example in examples:
            for phrases in example.utterance.sentences():
                start, end = phrases[0].start, phrases[-1].end
                pitch = example.pitch.between(start, end)
                positions.append((pitch.times[pitch.voiced] - start) / (end - start))
                heights.append(to_semitones(pitch.f0[pitch.voiced], median))
        return cls(np.polyval(np.polyfit(np.concatenate(positions), np.concatenate(heights), 1), [0.0, 1.0]))

    def predict(self, utterance: Utterance, request: Request) -> list[Contour]:
        """Stretch the line over each sentence."""
        spans = [span_times(phrases[0].start, phrases[-1].end) for phrases in utterance.sentences()]
        return [Contour(t, to_hertz(np.interp(t, t[[0, -1]], self.ends), request.median)) for t in spans]

"""Measure a corpus's drift between recording sessions, and the F0 spread that smoothing loses."""

from collections.abc import Sequence

import numpy as np

from ttsprosody.core.units import Floats, Hertz, to_semitones
from ttsprosody.models.base import Example
from ttsprosody.numerics.smoothing import running_mean

SESSION_LENGTH = 21  # consecutive recordings


def session_levels(examples: Sequence[Example], median: Hertz) -> Floats:
    """Return the speaker's F0 level around each recording, in semitones from the corpus's mean.

    Training subtracts this drift between recording sessions, which no text can predict.
    """
    means = np.array([to_semitones(e.pitch.f0[e.pitch.voiced], median).mean() for e in examples])
    return (
        running_mean(np.pad(means, SESSION_LENGTH, "reflect"), SESSION_LENGTH)[SESSION_LENGTH:-SESSION_LENGTH]
        - means.mean()
    )


def smoothing_compensation(examples: Sequence[Example]) -> float:
    """Return the gain that widens the smoothed contours back to the speaker's measured F0 spread."""
    pairs = [np.log([e.pitch.f0[e.pitch.voiced], e.melody.f0[e.pitch.voiced]]) for e in examples]
    measured, smoothed = np.concatenate(pairs, axis=1).std(axis=1)
    return float(measured / max(smoothed, 1e-6))

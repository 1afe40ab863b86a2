"""Take out the drift between recording sessions, which no text can predict."""

from collections.abc import Sequence

import numpy as np

from ttsprosody.core.units import Floats, Hertz, to_semitones
from ttsprosody.models.base import Example
from ttsprosody.numerics.smoothing import running_mean

SESSION = 21  # consecutive recordings


def session_levels(examples: Sequence[Example], median: Hertz) -> Floats:
    """How high the speaker was around each recording, in semitones from the corpus's average."""
    means = np.array([to_semitones(e.pitch.f0[e.pitch.voiced], median).mean() for e in examples])
    return running_mean(np.pad(means, SESSION, "reflect"), SESSION)[SESSION:-SESSION] - means.mean()

"""The quadratic rise or fall of the rise/fall/connection model."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray


def movement(start: ArrayLike, amplitude: ArrayLike, progress: ArrayLike) -> NDArray[np.float64]:
    """Move from `start` by the signed `amplitude` as `progress` goes from 0 to 1.

    Two parabolas meet half way, so the curve is level at both ends, and it stays level beyond
    them. The arguments broadcast against each other.
    """
    done = np.clip(np.asarray(progress, dtype=np.float64), 0.0, 1.0)
    share = np.where(done < 0.5, 2 * done**2, 1 - 2 * (1 - done) ** 2)
    return np.asarray(start, dtype=np.float64) + np.asarray(amplitude, dtype=np.float64) * share

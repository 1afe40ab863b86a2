"""The subcosts that have an equation. Each works on whole arrays of candidates."""

import numpy as np

from ttsprosody.core.units import Floats, Hertz
from ttsprosody.models.chatr.segments import POINTS

F0_THRESHOLD: Hertz = 20.0
_OFFSETS = np.linspace(-0.5, 0.5, POINTS, dtype=np.float32)


def slope(points: Floats, lengths: Floats) -> Floats:
    """Return the F0 slope in semitones per second, by linear regression on each row of `points`.

    >>> slope(np.array([[0.0, 1, 2, 3, 4]]), np.array([0.5])).tolist()
    [8.0]
    """
    return (points * _OFFSETS).sum(axis=-1) / (_OFFSETS**2).sum() / lengths


def threshold_cost(target: Floats, unit: Floats) -> Floats:
    """Return 1 where a unit's F0 in Hz is too far from the target's, and else 0 (equations 5 and 6).

    The paper's constant is this subcost's weight.
    """
    return (np.abs(target - unit) > F0_THRESHOLD).astype(np.float32)


def difference_cost(unit_before: Floats, unit: Floats, target_before: Floats, target: Floats) -> Floats:
    """Return how far the F0 step between two units is from the target's step (equations 7 and 8)."""
    wanted = unit_before + (target - target_before)
    return np.abs(wanted - unit)


def cepstral_distance(ends: Floats, starts: Floats) -> Floats:
    """Return the Euclidean distance from each row of `ends` to each row of `starts`."""
    squares = np.einsum("ij,ij->i", ends, ends)[:, None] + np.einsum("ij,ij->i", starts, starts)
    return np.sqrt(np.maximum(squares - 2 * ends @ starts.T, 0))

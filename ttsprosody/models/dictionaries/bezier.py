"""Bézier functions of time: evenly spaced control points, each a pitch."""

from functools import cache
from math import comb

import numpy as np

from ttsprosody.core.units import Floats

PROGRESS = np.linspace(0, 1, 64)  # where a unit's pitch is sampled
MAX_POINTS = 16  # beyond this, control points are too large to store accurately


def bernstein(progress: Floats, points: int) -> Floats:
    """Return the weight of each control point (columns) at each `progress` from 0 to 1 (rows)."""
    k, t = np.arange(points), progress[:, None]
    return np.array([comb(points - 1, i) for i in range(points)]) * t**k * (1 - t) ** k[::-1]


def fit(pitch: Floats, points: int) -> Floats:
    """Fit control points by least squares to each row of `pitch`, which is sampled at `PROGRESS`."""
    return pitch @ np.linalg.pinv(bernstein(PROGRESS, points)).T


@cache
def metric(points: int) -> Floats:
    """Return the matrix that maps control points to a space where distance is their curves' RMS gap."""
    return np.linalg.qr(bernstein(PROGRESS, points) / np.sqrt(len(PROGRESS)))[1].T

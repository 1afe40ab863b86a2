"""Filters for pitch tracks, in NumPy alone because importing scipy.signal takes over a second."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ttsprosody.core.median import median
from ttsprosody.core.units import Bools, Floats


def running_median(values: Floats, width: int) -> Floats:
    """`width` is odd. The ends are held."""
    return median(sliding_window_view(np.pad(values, width // 2, "edge"), width))


def running_mean(values: Floats, width: int) -> Floats:
    """Under a Hann window of odd `width`. The ends are held."""
    held = values.take(np.arange(-(width // 2), len(values) + width // 2), mode="clip")
    return np.convolve(held, _window(width), "valid")


@lru_cache(maxsize=32)
def _window(width: int) -> Floats:
    window = np.hanning(width + 2)[1:-1]
    return window / window.sum()


def runs(mask: Bools) -> list[tuple[int, int]]:
    """Start and stop of each stretch of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))

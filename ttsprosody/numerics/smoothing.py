"""Filters for pitch tracks, in NumPy alone because importing scipy.signal takes over a second."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ttsprosody.core.units import Bools, Floats, median


def running_median(values: Floats, width: int) -> Floats:
    """Apply a median filter of odd `width`, repeating the end values as padding."""
    return median(sliding_window_view(np.pad(values, width // 2, "edge"), width))


def running_mean(values: Floats, width: int) -> Floats:
    """Smooth with a Hann window of odd `width`, repeating the end values as padding."""
    padded = values.take(np.arange(-(width // 2), len(values) + width // 2), mode="clip")
    return np.convolve(padded, _hann_window(width), "valid")


@lru_cache(maxsize=32)
def _hann_window(width: int) -> Floats:
    """Return a Hann window that sums to 1 and has no zeros at its ends."""
    window = np.hanning(width + 2)[1:-1]
    return window / window.sum()


def runs(mask: Bools) -> list[tuple[int, int]]:
    """Find the (start, stop) of each run of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))

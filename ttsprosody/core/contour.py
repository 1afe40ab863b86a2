"""Pitch over time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ttsprosody.core.median import median
from ttsprosody.core.units import Bools, Floats, Hertz, Seconds

FRAME: Seconds = 0.005


def frame_times(start: Seconds, end: Seconds) -> Floats:
    """The multiples of `FRAME` from `start` to `end`, both included."""
    return np.arange(np.ceil(start / FRAME - 1e-6), np.floor(end / FRAME + 1e-6) + 1).astype(int) * FRAME


def span_times(start: Seconds, end: Seconds) -> Floats:
    """`start`, `end` and the frames between them, so that neighbouring spans meet exactly."""
    return np.concatenate([[start], frame_times(start + 1e-5, end - 1e-5), [end]])


def within(times: Floats, spans: ArrayLike) -> Bools:
    """Whether each time lies in one of the (start, end) `spans`, which are in order."""
    return np.searchsorted(np.ravel(spans), times, "right") % 2 == 1


@dataclass(frozen=True, eq=False)
class Contour:
    """F0 in Hz at rising times in seconds. Zero means unvoiced.

    >>> Contour(np.array([0.0, 0.1, 0.2]), np.array([100.0, 0.0, 120.0])).at(0.1).item()
    110.0
    """

    times: Floats
    f0: Floats

    def __post_init__(self) -> None:
        for name in ("times", "f0"):
            values = np.array(getattr(self, name), float)
            values.flags.writeable = False
            object.__setattr__(self, name, values)
        if self.times.ndim != 1 or self.times.shape != self.f0.shape:
            raise ValueError("a contour needs one F0 value for each time")

    def __len__(self) -> int:
        return len(self.times)

    @property
    def voiced(self) -> Bools:
        return self.f0 > 0

    @property
    def median(self) -> Hertz:
        """Of the voiced points; zero if there are none."""
        return float(median(self.f0[self.voiced])) if self.voiced.any() else 0.0

    def at(self, times: ArrayLike) -> Floats:
        """F0 at any times: gaps are bridged by straight lines, and the ends are held."""
        times, voiced = np.asarray(times, float), self.voiced
        if not voiced.any():
            return np.zeros_like(times)
        return np.interp(times, self.times[voiced], self.f0[voiced])

    def between(self, start: Seconds, end: Seconds) -> Contour:
        inside = slice(np.searchsorted(self.times, start), np.searchsorted(self.times, end, "right"))
        return Contour(self.times[inside], self.f0[inside])

    def scaled(self, ratio: float | Floats) -> Contour:
        return Contour(self.times, self.f0 * ratio)

    def shifted(self, offset: Seconds) -> Contour:
        return Contour(self.times + offset, self.f0)

"""The F0 contour, and the grid of frames on which it is sampled."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ttsprosody.core.units import Bools, Floats, Hertz, Seconds, median

FRAME: Seconds = 0.005  # the frame shift of every F0 track


def frame_times(start: Seconds, end: Seconds) -> Floats:
    """Return the multiples of `FRAME` from `start` to `end`, both included."""
    return np.arange(np.ceil(start / FRAME - 1e-6), np.floor(end / FRAME + 1e-6) + 1).astype(int) * FRAME


def span_times(start: Seconds, end: Seconds) -> Floats:
    """Return `start`, `end` and the frame times between them, so that neighbouring spans meet exactly."""
    return np.concatenate([[start], frame_times(start + 1e-5, end - 1e-5), [end]])


def within_spans(times: Floats, spans: ArrayLike) -> Bools:
    """Tell for each time whether it lies in one of the (start, end) `spans`, which are in order."""
    return np.searchsorted(np.ravel(spans), times, "right") % 2 == 1


@dataclass(frozen=True, eq=False)
class Contour:
    """An F0 contour: pitch at a series of times.

    >>> Contour(np.array([0.0, 0.1, 0.2]), np.array([100.0, 0.0, 120.0])).at(0.1).item()
    110.0

    Attributes:
        times: The time of each point in seconds, in rising order.
        f0: The F0 of each point in Hz. Zero means unvoiced.
    """

    times: Floats
    f0: Floats

    def __post_init__(self) -> None:
        """Store read-only copies of the arrays, and check that their lengths agree."""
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
        """Whether each point is voiced."""
        return self.f0 > 0

    @property
    def median(self) -> Hertz:
        """The median F0 of the voiced points in Hz, or zero if there are none."""
        return float(median(self.f0[self.voiced])) if self.voiced.any() else 0.0

    def at(self, times: ArrayLike) -> Floats:
        """Interpolate F0 in Hz. Unvoiced gaps are bridged by straight lines, and the ends are held.

        Args:
            times: One time or an array of them, in seconds.
        """
        times, voiced = np.asarray(times, float), self.voiced
        if not voiced.any():
            return np.zeros_like(times)
        return np.interp(times, self.times[voiced], self.f0[voiced])

    def between(self, start: Seconds, end: Seconds) -> Contour:
        """Return the part of the contour in a span of time.

        Args:
            start: The earliest time to keep, in seconds.
            end: The latest time to keep, in seconds.
        """
        inside = slice(np.searchsorted(self.times, start), np.searchsorted(self.times, end, "right"))
        return Contour(self.times[inside], self.f0[inside])

    def scaled(self, ratio: float | Floats) -> Contour:
        """Return the contour with its F0 multiplied.

        Args:
            ratio: One factor, or one for each point. 2 is an octave up.
        """
        return Contour(self.times, self.f0 * ratio)

    def shifted(self, offset: Seconds) -> Contour:
        """Return the contour moved in time.

        Args:
            offset: The seconds to add to every time.
        """
        return Contour(self.times + offset, self.f0)

"""The rise/fall/connection (RFC) model: its quadratic curve, and an event made of two of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ttsprosody.core.units import Floats, Hertz, Seconds

PHRASE_START, PHRASE_END = "phrase_start", "phrase_end"


def movement(start: ArrayLike, amplitude: ArrayLike, progress: ArrayLike) -> NDArray[np.float64]:
    """Move from `start` by the signed `amplitude` as `progress` goes from 0 to 1.

    Two parabolas meet half way, so the curve is level at both ends, and it stays level beyond
    them. The arguments broadcast against each other.

    >>> movement(100, 20, [0, 0.25, 0.5, 1]).tolist()
    [100.0, 102.5, 110.0, 120.0]
    """
    done = np.clip(np.asarray(progress, dtype=np.float64), 0.0, 1.0)
    share = np.where(done < 0.5, 2 * done**2, 1 - 2 * (1 - done) ** 2)
    return np.asarray(start, dtype=np.float64) + np.asarray(amplitude, dtype=np.float64) * share


class Event(NamedTuple):
    """A pitch event: a rise to a peak, then a fall.

    Either may be missing, and the event that marks a phrase's edge has neither.

    >>> event = Event("a", 1.0, 200.0, rise=30, rise_duration=0.15, fall=-10, fall_duration=0.05)
    >>> event.amplitude, event.duration, round(event.tilt, 3)
    (40, 0.2, 0.5)
    """

    label: str
    time: Seconds  # of the peak
    f0: Hertz  # at the peak
    rise: Hertz = 0.0
    rise_duration: Seconds = 0.0
    fall: Hertz = 0.0  # negative
    fall_duration: Seconds = 0.0

    @classmethod
    def from_tilt(
        cls, label: str, time: Seconds, f0: Hertz, amplitude: Hertz, duration: Seconds, tilt: float
    ) -> Event:
        """Make an event from its Tilt parameters: amplitude, duration and tilt."""
        rise_share, fall_share = (1 + tilt) / 2, (1 - tilt) / 2
        return cls(
            label,
            time,
            f0,
            amplitude * rise_share,
            duration * rise_share,
            -amplitude * fall_share,
            duration * fall_share,
        )

    @property
    def amplitude(self) -> Hertz:
        """The sizes of the rise and the fall, added together."""
        return abs(self.rise) + abs(self.fall)

    @property
    def duration(self) -> Seconds:
        """The lengths of the rise and the fall, added together."""
        return self.rise_duration + self.fall_duration

    @property
    def tilt(self) -> float:
        """The event's shape, from -1 for a pure fall to 1 for a pure rise."""
        duration_tilt = (self.rise_duration - self.fall_duration) / self.duration if self.duration else 0.0
        amplitude_tilt = (
            (abs(self.rise) - abs(self.fall)) / self.amplitude if self.amplitude else duration_tilt
        )
        return (amplitude_tilt + duration_tilt) / 2

    @property
    def start(self) -> Seconds:
        """The time at which the rise starts."""
        return self.time - self.rise_duration

    @property
    def end(self) -> Seconds:
        """The time at which the fall ends."""
        return self.time + self.fall_duration

    @property
    def is_edge(self) -> bool:
        """Whether this only marks the start or end of a phrase."""
        return self.label in (PHRASE_START, PHRASE_END)

    def as_tilt(self) -> Event:
        """Reduce the event to its Tilt parameters, so that rise and fall share time as they share size."""
        return Event.from_tilt(self.label, self.time, self.f0, self.amplitude, self.duration, self.tilt)

    def at(self, times: Floats) -> Floats:
        """Return the event's F0 in Hz at `times`. It is level before and after the event."""
        before = movement(self.f0, -self.rise, (self.time - times) / max(self.rise_duration, 1e-9))
        return movement(before, self.fall, (times - self.time) / max(self.fall_duration, 1e-9))

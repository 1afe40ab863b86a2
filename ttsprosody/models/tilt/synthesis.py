"""From events to pitch."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ttsprosody.core.contour import Contour, frame_times
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.numerics.curves import PHRASE_END, Event


def synthesise(events: Sequence[Event]) -> Contour:
    """Synthesise F0 every 5 ms from time zero. It is unvoiced between phrases."""
    times = frame_times(0, max(event.end for event in events) + 1e-3)
    return Contour(times, pitch_at(events, times))


def pitch_at(events: Sequence[Event], times: Floats) -> Floats:
    """Return the events' F0 at `times`, with straight connections between them.

    Where events overlap the higher wins, as in Speech Tools.
    """

    def between(start: Seconds, end: Seconds) -> slice:
        return slice(*np.searchsorted(times, [start - 1e-6, end + 1e-6]))

    f0 = np.zeros(len(times))
    for event in events:
        if not event.is_edge:
            inside = between(event.start, event.end)
            f0[inside] = np.maximum(f0[inside], event.at(times[inside]))
    for a, b in pairwise(events):
        if a.label != PHRASE_END and a.end < b.start:
            inside = between(a.end, b.start)
            f0[inside] = np.interp(times[inside], [a.end, b.start], [a.f0 + a.fall, b.f0 - b.rise])
    return f0

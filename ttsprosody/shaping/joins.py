"""Join correction (Campillo et al., equations 1 to 4): each piece gains a straight line, in Hz."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ttsprosody.core.contour import Contour, frame_times
from ttsprosody.core.units import Hertz, Seconds


@dataclass(frozen=True)
class Join:
    time: Seconds
    before: Hertz  # where the earlier piece ended, uncorrected
    after: Hertz  # where the later one began


def correction_line(start: Seconds, end: Seconds, initial: Hertz, final: Hertz) -> tuple[float, float]:
    """Slope and intercept of the line through the two edge errors (equations 2 and 3).

    >>> correction_line(1.5, 2.5, -4, 15)
    (19.0, -32.5)
    """
    slope = (final - initial) / (end - start)
    return slope, initial - slope * start


def move_edges(piece: Contour, start: Hertz, end: Hertz) -> Contour:
    """The piece with its edges at the desired values (equations 1 and 4)."""
    slope, intercept = correction_line(
        piece.times[0], piece.times[-1], start - piece.f0[0], end - piece.f0[-1]
    )
    return Contour(piece.times, piece.f0 + slope * piece.times + intercept)


def find_joins(pieces: Sequence[Contour]) -> list[Join]:
    return [Join(b.times[0], a.f0[-1], b.f0[0]) for a, b in pairwise(pieces) if _touch(a, b)]


def correct_joins(pieces: Sequence[Contour]) -> list[Contour]:
    """Make touching pieces meet. A reset across a pause is no fault, and stays."""
    edges = [[piece.f0[0], piece.f0[-1]] for piece in pieces]
    for i, (a, b) in enumerate(pairwise(pieces)):
        if _touch(a, b):
            # Sharing the step by length gives both lines the same slope.
            length_a, length_b = np.ptp(a.times), np.ptp(b.times)
            edges[i][1] = edges[i + 1][0] = (a.f0[-1] * length_b + b.f0[0] * length_a) / (length_a + length_b)
    return [move_edges(piece, *edge) for piece, edge in zip(pieces, edges, strict=True)]


def assemble(pieces: Sequence[Contour], duration: Seconds) -> Contour:
    """One value every 5 ms from zero to `duration`, bridging the pauses."""
    times = frame_times(0, duration)
    known = np.concatenate([piece.times for piece in pieces])
    return Contour(times, np.interp(times, known, np.concatenate([piece.f0 for piece in pieces])))


def _touch(a: Contour, b: Contour) -> bool:
    return bool(abs(b.times[0] - a.times[-1]) < 1e-6)

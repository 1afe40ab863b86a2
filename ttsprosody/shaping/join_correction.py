"""Remove the F0 steps between pieces of contour by adding a straight line, in Hz, to each piece.

This is the join correction of Campillo et al., equations 1 to 4.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ttsprosody.core.contour import Contour, frame_times
from ttsprosody.core.units import Hertz, Seconds, Semitones, to_semitones


@dataclass(frozen=True)
class Join:
    """A point where two pieces of contour touch, with the F0 on each side before correction."""

    time: Seconds
    before: Hertz  # where the earlier piece ended, uncorrected
    after: Hertz  # where the later one began

    @property
    def step(self) -> Semitones:
        """The jump in F0, which is positive upwards."""
        return float(to_semitones(self.after, self.before))


def correction_line(start: Seconds, end: Seconds, initial: Hertz, final: Hertz) -> tuple[float, float]:
    """Return the slope and intercept of the line through the two edge errors (equations 2 and 3).

    >>> correction_line(1.5, 2.5, -4, 15)
    (19.0, -32.5)
    """
    slope = (final - initial) / (end - start)
    return slope, initial - slope * start


def move_edges(piece: Contour, start: Hertz, end: Hertz) -> Contour:
    """Add the line that makes the piece begin at `start` and finish at `end` (equations 1 and 4)."""
    slope, intercept = correction_line(
        piece.times[0], piece.times[-1], start - piece.f0[0], end - piece.f0[-1]
    )
    return Contour(piece.times, piece.f0 + slope * piece.times + intercept)


def find_joins(pieces: Sequence[Contour]) -> list[Join]:
    """List the points where one piece touches the next."""
    return [
        Join(right.times[0], left.f0[-1], right.f0[0])
        for left, right in pairwise(pieces)
        if _touch(left, right)
    ]


def correct_joins(pieces: Sequence[Contour]) -> list[Contour]:
    """Make touching pieces meet at one F0. A pitch reset across a pause is natural, and stays."""
    edges = [[piece.f0[0], piece.f0[-1]] for piece in pieces]
    for i, (left, right) in enumerate(pairwise(pieces)):
        if _touch(left, right):
            # Each piece takes a share of the step in proportion to its length, so both lines have one slope.
            left_length, right_length = np.ptp(left.times), np.ptp(right.times)
            meeting = (left.f0[-1] * right_length + right.f0[0] * left_length) / (left_length + right_length)
            edges[i][1] = edges[i + 1][0] = meeting
    return [move_edges(piece, *edge) for piece, edge in zip(pieces, edges, strict=True)]


def concatenate_pieces(pieces: Sequence[Contour], duration: Seconds) -> Contour:
    """Join the pieces into one contour, every 5 ms from zero to `duration`, bridging the pauses."""
    times = frame_times(0, duration)
    known = np.concatenate([piece.times for piece in pieces])
    return Contour(times, np.interp(times, known, np.concatenate([piece.f0 for piece in pieces])))


def _touch(left: Contour, right: Contour) -> bool:
    """Tell whether `right` begins where `left` ends, with no pause between."""
    return bool(abs(right.times[0] - left.times[-1]) < 1e-6)

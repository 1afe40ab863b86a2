"""A word's four control parameters, and the contour that they give (equations 9 and 10).

The columns are tilt, two gradients and start. Tilt places the bend, from -1 (the word's start) to 1 (its
end). Gradients are in semitones per word length, so that tempo does not change the size of a movement.
"""

import numpy as np

from ttsprosody.core.units import Floats
from ttsprosody.numerics.curves import movement

TILT, FIRST, SECOND, START = range(4)
PROGRESS = np.linspace(0, 1, 32)  # where a word's pitch is sampled
BENDS = np.linspace(0.2, 0.8, 7)


def bends(controls: Floats) -> Floats:
    return (1 + controls[:, TILT]) / 2


def amplitudes(controls: Floats) -> Floats:
    """Of the two movements: gradient times duration."""
    return controls[:, [FIRST, SECOND]] * np.c_[bends(controls), 1 - bends(controls)]


def to_knots(controls: Floats) -> Floats:
    """The pitch at each word's start, bend and end."""
    return np.cumsum(np.c_[controls[:, START], amplitudes(controls)], axis=1)


def from_knots(knots: Floats, bend: Floats) -> Floats:
    return np.c_[2 * bend - 1, np.diff(knots) / np.c_[bend, 1 - bend], knots[:, 0]]


def mean(controls: Floats) -> Floats:
    """Taken over knots, because a product of mean gradient and mean duration is not the mean movement."""
    return from_knots(to_knots(controls).mean(axis=0, keepdims=True), bends(controls).mean(keepdims=True))[0]


def curve(knots: Floats, bend: float, progress: Floats) -> Floats:
    start, middle, end = knots
    turned = movement(start, middle - start, progress / bend)
    return movement(turned, end - middle, (progress - bend) / (1 - bend))


def fit_controls(pitch: Floats) -> Floats:
    """The least-squares parameters for each row of `pitch`, which is sampled at `PROGRESS`."""
    bases = [np.array([curve(knots, bend, PROGRESS) for knots in np.eye(3)]) for bend in BENDS]
    knots = np.array([pitch @ np.linalg.pinv(basis) for basis in bases])
    errors = [np.sum((k @ basis - pitch) ** 2, axis=1) for k, basis in zip(knots, bases, strict=True)]
    best = np.argmin(errors, axis=0)
    return from_knots(knots[best, np.arange(len(pitch))], BENDS[best])


def chain(controls: Floats, pauses: str, *, anchoring: float, limits: Floats) -> Floats:
    """Knots at which each word starts where the last one ended, unless a pause comes between.

    Errors would add up along a sentence. So a word makes up the share `anchoring` of the distance to its
    own level, and turns or ends within `limits`.
    """
    knots = to_knots(controls)
    for i, bend in enumerate(bends(controls)):
        if pauses[i] == ".":
            knots[i] += (knots[i - 1, 2] - knots[i, 0]) * (1 - anchoring * np.array([0, bend, 1]))
        knots[i] = np.clip(knots[i], *limits)
    return knots

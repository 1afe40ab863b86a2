"""A word's pitch shape: its control parameters (equations 9 and 10) and automatic labels (Table 1)."""

from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np

from ttsprosody.core.units import Bools, Floats, Ints, Seconds, Semitones
from ttsprosody.linguistics.utterance import Word
from ttsprosody.linguistics.utterance_builder import PHRASE_PAUSE
from ttsprosody.numerics.rise_fall import movement

# The columns are tilt, two gradients and start. Tilt places the bend, from -1 (the word's start) to 1 (its
# end). Gradients are in semitones per word length, so that tempo does not change the size of a movement.
TILT, FIRST, SECOND, START = range(4)
PROGRESS = np.linspace(0, 1, 32)  # where a word's pitch is sampled
BENDS = np.linspace(0.2, 0.8, 7)


def bends(controls: Floats) -> Floats:
    """Return where each word's two movements meet, from 0 (its start) to 1 (its end)."""
    return (1 + controls[:, TILT]) / 2


def amplitudes(controls: Floats) -> Floats:
    """Return the size of each word's two movements in semitones: gradient times duration."""
    return controls[:, [FIRST, SECOND]] * np.c_[bends(controls), 1 - bends(controls)]


def to_knots(controls: Floats) -> Floats:
    """Convert control parameters to knots: the pitch at each word's start, bend and end."""
    return np.cumsum(np.c_[controls[:, START], amplitudes(controls)], axis=1)


def from_knots(knots: Floats, bend: Floats) -> Floats:
    """Convert knots and the places of the bends to control parameters."""
    return np.c_[2 * bend - 1, np.diff(knots) / np.c_[bend, 1 - bend], knots[:, 0]]


def mean_controls(controls: Floats) -> Floats:
    """Average control parameters by way of their knots.

    The product of the mean gradient and the mean duration would not be the mean movement.
    """
    return from_knots(to_knots(controls).mean(axis=0, keepdims=True), bends(controls).mean(keepdims=True))[0]


def word_curve(knots: Floats, bend: float, progress: Floats) -> Floats:
    """Return one word's pitch in semitones at each `progress` from 0 to 1."""
    start, middle, end = knots
    turned = movement(start, middle - start, progress / bend)
    return movement(turned, end - middle, (progress - bend) / (1 - bend))


def fit_controls(pitch: Floats) -> Floats:
    """Fit control parameters by least squares to each row of `pitch`, sampled at `PROGRESS`."""
    bases = [np.array([word_curve(knots, bend, PROGRESS) for knots in np.eye(3)]) for bend in BENDS]
    knots = np.array([pitch @ np.linalg.pinv(basis) for basis in bases])
    errors = [np.sum((k @ basis - pitch) ** 2, axis=1) for k, basis in zip(knots, bases, strict=True)]
    best = np.argmin(errors, axis=0)
    return from_knots(knots[best, np.arange(len(pitch))], BENDS[best])


def chain_words(controls: Floats, pauses: str, *, anchoring: float, limits: Floats) -> Floats:
    """Return knots in which each word starts where the last ended, unless a pause comes between.

    Errors would add up along a sentence. So a word makes up the share `anchoring` of the distance to its
    own level, and turns or ends within `limits`.
    """
    knots = to_knots(controls)
    for i, bend in enumerate(bends(controls)):
        if pauses[i] == ".":
            knots[i] += (knots[i - 1, 2] - knots[i, 0]) * (1 - anchoring * np.array([0, bend, 1]))
        knots[i] = np.clip(knots[i], *limits)
    return knots


SHAPES = "rsfgpvc"  # rise, continued rise, fall, continued fall, peak, valley, and level
PAUSES = "./%#"  # none, minor, major, and the start or end of the sentence
MAJOR_PAUSE: Seconds = 0.25
LABELS = ["".join(triple) for triple in product(PAUSES, SHAPES, PAUSES)]
BEFORE, SHAPE, AFTER = np.array([list(label) for label in LABELS]).T


def pause_labels(words: Sequence[Word]) -> str:
    """Label the pause before each word of a sentence, and after the last."""
    pauses = ""
    for word, following in pairwise(words):
        gap = following.start - word.end
        if gap < PHRASE_PAUSE:
            pauses += "."
        elif gap < MAJOR_PAUSE:
            pauses += "/"
        else:
            pauses += "%"
    return f"#{pauses}#"


def shape_labels(controls: Floats, pauses: str, least: Semitones) -> str:
    """Label each word's shape. A movement counts if it is at least `least` semitones."""
    shapes = ""
    for (first, second), pause in zip(amplitudes(controls).tolist(), pauses, strict=False):
        last = shapes[-1] if pause == "." else "c"
        if first * second < 0 and min(abs(first), abs(second)) >= least:
            shapes += "p" if first > 0 else "v"
        elif first + second >= least:
            shapes += "s" if last in "rs" else "r"
        elif first + second <= -least:
            shapes += "g" if last in "fg" else "f"
        else:
            shapes += "c"
    return shapes


def label_words(words: Sequence[Word], controls: Floats, least: Semitones) -> Ints:
    """Label a sentence's words with triples of pause, shape and pause, as indices of `LABELS`."""
    pauses = pause_labels(words)
    shapes = shape_labels(controls, pauses, least)
    return np.array([LABELS.index(pauses[i] + shape + pauses[i + 1]) for i, shape in enumerate(shapes)])


def may_follow() -> Bools:
    """Tell which label (columns) may follow which (rows, with a last one for the sentence's start).

    Neighbours must agree on the pause between them, and `s` and `g` must continue a rise or a fall.
    """
    after, shape = np.append(AFTER, "#")[:, None], np.append(SHAPE, "c")[:, None]
    rising, falling = (np.isin(shape, list(pair)) & (after == ".") for pair in ("rs", "fg"))
    barred = np.select([s == SHAPE for s in "rsfg"], [rising, ~rising, falling, ~falling], False)
    return (after == BEFORE) & ~barred

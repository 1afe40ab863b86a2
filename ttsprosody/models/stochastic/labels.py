"""Automatic shape and pause labels (Table 1), and the 112 triples that they form."""

from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np

from ttsprosody.core.units import Bools, Floats, Ints, Seconds, Semitones
from ttsprosody.linguistics.structure import PHRASE_PAUSE
from ttsprosody.linguistics.utterance import Word
from ttsprosody.models.stochastic.controls import amplitudes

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

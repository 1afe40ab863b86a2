"""Detect noise and reverberation, which spoil alignment and pitch tracking, from the level of speech."""

from collections.abc import Iterable, Iterator

import numpy as np

from ttsprosody.alignment.acoustic_model import frame_levels
from ttsprosody.alignment.mismatch_detection import LOUD_LEVEL
from ttsprosody.core.units import Decibels, Floats
from ttsprosody.numerics.smoothing import running_mean

WINDOW = 1000  # frames; a longer recording is measured in pieces
MIN_LOUD_FRAMES = 50  # in a piece; fewer are too little to judge
DIGITAL_SILENCE: Decibels = -89.0  # padding, which says nothing of the room
FALL_FRAMES = 8
# The limits for the median of many pieces, and for a few, which vary more. The medians of eleven clean
# corpora have a floor 31 dB or more under the speech, and falls of 14 dB or more. A reverberation time of
# 0.6 s leaves falls of 10 dB.
MANY_PIECES = 5
NOISE_MARGIN, FEW_NOISE_MARGIN = 25.0, 20.0
FALL, FEW_FALL = 12.5, 10.5

CURE = "record nearer the microphone, in a quiet and furnished room"


def describe_poor_sound(recordings: Iterable[Floats]) -> str | None:
    """Name the noise or reverberation that is typical of these recordings' cepstra; `None` if they are clean.

    Noise shows as a floor near the speech. Reverberation shows as a level that never falls fast, as it
    would before a stop or a pause.
    """
    pieces = [measures for cepstra in recordings for measures in _margins_and_falls(cepstra)]
    if not pieces:
        return None
    margin, fall = np.median(pieces, axis=0)
    min_margin, min_fall = (
        (NOISE_MARGIN, FALL) if len(pieces) >= MANY_PIECES else (FEW_NOISE_MARGIN, FEW_FALL)
    )
    if fall < min(min_fall, margin / 2):  # noise cuts falls short too, but only near its floor
        return "strong reverberation"
    return f"noise only {margin:.0f} dB under the speech" if margin < min_margin else None


def _margins_and_falls(cepstra: Floats) -> Iterator[tuple[Decibels, Decibels]]:
    """Yield each piece's height of speech above the floor, and its steepest falls from loud frames."""
    cepstra = cepstra[cepstra[:, 0] > DIGITAL_SILENCE]
    if len(cepstra) < MIN_LOUD_FRAMES:
        return
    for levels in np.array_split(frame_levels(cepstra), max(len(cepstra) // WINDOW, 1)):
        smooth = running_mean(levels, 3)
        before, after = smooth[:-FALL_FRAMES], smooth[FALL_FRAMES:]
        if len(falls := (before - after)[before > LOUD_LEVEL]) >= MIN_LOUD_FRAMES:
            yield -float(np.percentile(levels, 2)), float(np.percentile(falls, 97))

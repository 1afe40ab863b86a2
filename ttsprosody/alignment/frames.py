"""The acoustic features that the aligner works on."""

import numpy as np

from ttsprosody.audio.cepstra import HOP, RATE
from ttsprosody.core.units import Decibels, Floats, Seconds
from ttsprosody.numerics.smoothing import running_median

STEP: Seconds = HOP / RATE
STATES = 3  # HMM states in each phone
DEPTH: Decibels = 50.0  # levels are clipped this far below the loud frames
SPEECH: Decibels = -28.0  # a frame above this level counts as speech
MARGIN = 30  # frames kept on each side of the speech
CLICK = 9  # frames; a sound under half as long is not speech


def level(cepstra: Floats) -> Floats:
    """Power in dB against the recording's loud frames, however much silence it has."""
    power = cepstra[:, 0]
    audible = power[power > running_median(power, CLICK).max() - 20]
    return np.maximum(power - np.percentile(audible, 80), -DEPTH)


def features(cepstra: Floats) -> Floats:
    """Level and cepstra, with their first and second differences."""
    static = np.column_stack([level(cepstra), cepstra[:, 1:]])
    slope = _slope(static)
    return np.hstack([static, slope, _slope(slope)]).astype(np.float32)


def _slope(values: Floats) -> Floats:
    padded = np.pad(values, ((1, 1), (0, 0)), "edge")
    return (padded[2:] - padded[:-2]) / 2


def spoken_part(cepstra: Floats) -> slice:
    """The frames that are left when long silences are cut from the ends."""
    levels = running_median(level(cepstra), CLICK)
    noise = float(np.percentile(levels, 5))
    loud = np.flatnonzero(levels >= min(max(SPEECH, noise + 6), SPEECH / 2))
    return slice(max(int(loud[0]) - MARGIN, 0), min(int(loud[-1]) + 1 + MARGIN, len(cepstra)))

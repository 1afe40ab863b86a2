"""The aligner's acoustic features: level and mel cepstra, with their deltas."""

import numpy as np

from ttsprosody.audio.cepstra import HOP, RATE
from ttsprosody.core.units import Decibels, Floats, Seconds
from ttsprosody.numerics.smoothing import running_median

FRAME_STEP: Seconds = HOP / RATE
STATES_PER_PHONE = 3  # HMM states: one for each third of a phone
DYNAMIC_RANGE: Decibels = 50.0  # levels are clipped this far below the loud frames
SPEECH_LEVEL: Decibels = -28.0  # a frame above this level counts as speech
SPEECH_MARGIN = 30  # frames kept on each side of the speech
CLICK_FILTER = 9  # frames in a median filter; a sound under half as long is a click


def frame_levels(cepstra: Floats) -> Floats:
    """Return each frame's power in dB relative to the recording's loud frames.

    The reference level does not depend on how much silence the recording has.
    """
    power = cepstra[:, 0]
    audible = power[power > running_median(power, CLICK_FILTER).max() - 20]
    return np.maximum(power - np.percentile(audible, 80), -DYNAMIC_RANGE)


def frame_features(cepstra: Floats) -> Floats:
    """Return each frame's level and cepstra, followed by their deltas and delta-deltas."""
    static = np.column_stack([frame_levels(cepstra), cepstra[:, 1:]])
    delta = _delta(static)
    return np.hstack([static, delta, _delta(delta)]).astype(np.float32)


def _delta(values: Floats) -> Floats:
    """Return the central difference of each column over time."""
    padded = np.pad(values, ((1, 1), (0, 0)), "edge")
    return (padded[2:] - padded[:-2]) / 2


def speech_span(cepstra: Floats) -> slice:
    """Return the frames that are left when long silences are cut from both ends."""
    levels = running_median(frame_levels(cepstra), CLICK_FILTER)
    noise = float(np.percentile(levels, 5))
    loud = np.flatnonzero(levels >= min(max(SPEECH_LEVEL, noise + 6), SPEECH_LEVEL / 2))
    return slice(max(int(loud[0]) - SPEECH_MARGIN, 0), min(int(loud[-1]) + 1 + SPEECH_MARGIN, len(cepstra)))

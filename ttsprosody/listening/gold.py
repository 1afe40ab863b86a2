"""Degrade a clip so plainly that a trial with it has a known answer."""

import numpy as np

from ttsprosody.audio.sound import resample
from ttsprosody.core.units import Floats, Hertz

WOBBLE_RATE: Hertz = 5.0  # faster than any intonation
WOBBLE_DEPTH = 0.3  # of the speed: the pitch swings from 6 semitones below to 4.5 above
OVERSAMPLING = 4  # so that linear interpolation loses no high frequencies


def spoil(samples: Floats, rate: int) -> Floats:
    """Degrade a clip by wobbling its playback speed, as a slipping tape does.

    The clip keeps its length and its peak, and no pitch tracker is needed.
    """
    times, angular_rate = np.arange(len(samples)) / rate, 2 * np.pi * WOBBLE_RATE
    oversampled = resample(samples, rate, OVERSAMPLING * rate)
    read_times = times + WOBBLE_DEPTH / angular_rate * np.sin(angular_rate * times)
    wobbled = np.interp(read_times * OVERSAMPLING * rate, np.arange(len(oversampled)), oversampled)
    return wobbled * np.abs(samples).max() / np.abs(wobbled).max()

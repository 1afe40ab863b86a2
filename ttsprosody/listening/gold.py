"""A version of any clip that is plainly worse, so that a trial with it has a known answer."""

import numpy as np

from ttsprosody.audio.sound import resample
from ttsprosody.core.units import Floats, Hertz

WOBBLE: Hertz = 5.0  # faster than any intonation
DEPTH = 0.3  # of the speed: the pitch swings from 6 semitones below to 4.5 above
OVERSAMPLING = 4  # so that straight lines between samples dull nothing


def spoilt(samples: Floats, rate: int) -> Floats:
    """Played as by a slipping tape. It keeps its length and peak, and needs no pitch tracker."""
    times, turn = np.arange(len(samples)) / rate, 2 * np.pi * WOBBLE
    fine = resample(samples, rate, OVERSAMPLING * rate)
    read_at = times + DEPTH / turn * np.sin(turn * times)
    played = np.interp(read_at * OVERSAMPLING * rate, np.arange(len(fine)), fine)
    return played * np.abs(samples).max() / np.abs(played).max()

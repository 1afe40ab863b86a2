"""The pitch of what Piper said. Its voices bring their rooms with them, whose hum is no part of the tune."""

import numpy as np

from ttsprosody.audio.pitch import PitchRange, periodicity, track
from ttsprosody.audio.sound import resample
from ttsprosody.core.contour import Contour, within
from ttsprosody.core.units import Floats, Hertz
from ttsprosody.engines.edges import with_vowels_voiced
from ttsprosody.engines.piper.alignment import AUDIBLE
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.numerics.smoothing import running_mean, runs

TRACKING_RATE = 8000  # enough for pitch, in a third of the time
CLEAR = 0.85  # the periodicity of a faint voice; creak and echo have less


def spoken_pitch(utterance: Utterance, samples: Floats, rate: int, register: Hertz) -> Contour:
    """Zero in pauses and in faint noise, which a vocoder would turn into a buzz."""
    coarse = resample(samples, rate, TRACKING_RATE)
    pitch = track(coarse, TRACKING_RATE, PitchRange(0.55 * register, 2.0 * register))
    times, f0 = pitch.times, pitch.f0 * within(pitch.times, utterance.spans)
    power = running_mean(coarse**2, TRACKING_RATE // 50 + 1)
    faint = np.interp(times * TRACKING_RATE, np.arange(len(power)), power) < AUDIBLE**2
    match = periodicity(coarse, TRACKING_RATE, times, f0 * faint)
    for start, stop in runs(f0 > 0):
        if faint[start:stop].all() and match[start:stop].mean() < CLEAR:
            f0[start:stop] = 0
    return with_vowels_voiced(Contour(times, f0), utterance)

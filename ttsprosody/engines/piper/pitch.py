"""Track the F0 of Piper's speech, ignoring the room hum that its voices learned."""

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
VOICED_PERIODICITY = 0.85  # a faint voice has this much; creak and echo have less


def track_piper_pitch(utterance: Utterance, samples: Floats, rate: int, register: Hertz) -> Contour:
    """Track the F0 of Piper's speech, with zero in pauses and in faint noise.

    The voices reproduce the hum of their recording rooms, which a vocoder would turn into a buzz.
    """
    downsampled = resample(samples, rate, TRACKING_RATE)
    pitch = track(downsampled, TRACKING_RATE, PitchRange(0.55 * register, 2.0 * register))
    times, f0 = pitch.times, pitch.f0 * within(pitch.times, utterance.spans)
    power = running_mean(downsampled**2, TRACKING_RATE // 50 + 1)
    faint = np.interp(times * TRACKING_RATE, np.arange(len(power)), power) < AUDIBLE**2
    periodicities = periodicity(downsampled, TRACKING_RATE, times, f0 * faint)
    for start, stop in runs(f0 > 0):
        if faint[start:stop].all() and periodicities[start:stop].mean() < VOICED_PERIODICITY:
            f0[start:stop] = 0
    return with_vowels_voiced(Contour(times, f0), utterance)

"""Prepare Festival's wave for WORLD."""

import numpy as np

from ttsprosody.audio.sound import resample
from ttsprosody.audio.world import LOWEST_RATE, Carrier
from ttsprosody.core.contour import within
from ttsprosody.core.phones import PhoneClass
from ttsprosody.core.units import Floats, Hertz
from ttsprosody.core.utterance import Utterance
from ttsprosody.engines.edges import tracked_pitch


def make_carrier(
    utterance: Utterance, samples: Floats, rate: int, register: Hertz, *, recorded: bool
) -> Carrier:
    """Only a voice made of `recorded` units has breath worth measuring, which doubles WORLD's time.

    An HTS voice is pulses and noise, so its phones say as much.
    """
    pitch = tracked_pitch(utterance, resample(samples, rate, LOWEST_RATE), LOWEST_RATE, register)
    noisy = np.array([phone.kind <= PhoneClass.VOICED_FRICATIVE for phone in utterance.phones], bool)
    frication = None if recorded else within(pitch.times, utterance.spans[noisy]).astype(float)
    working_rate = max(rate, LOWEST_RATE)
    return Carrier(resample(samples, rate, working_rate), working_rate, pitch, frication)

"""Prepare Festival's wave for a renderer."""

from ttsprosody.audio.renderers.base import LOWEST_RATE, Carrier
from ttsprosody.audio.sound import resample
from ttsprosody.core.units import Floats, Hertz
from ttsprosody.engines.edges import frication, tracked_pitch
from ttsprosody.linguistics.utterance import Utterance


def make_carrier(
    utterance: Utterance, samples: Floats, rate: int, register: Hertz, *, recorded: bool
) -> Carrier:
    """Only a voice made of `recorded` units has breath worth measuring, which doubles WORLD's time.

    An HTS voice is pulses and noise, so its phones say as much.
    """
    pitch = tracked_pitch(utterance, resample(samples, rate, LOWEST_RATE), LOWEST_RATE, register)
    noise = None if recorded else frication(utterance, pitch.times)
    working_rate = max(rate, LOWEST_RATE)
    return Carrier(resample(samples, rate, working_rate), working_rate, pitch, noise)

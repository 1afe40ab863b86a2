"""Prepare Festival's wave for a renderer."""

from ttsprosody.audio.renderers.base import LOWEST_RATE, Carrier
from ttsprosody.audio.sound import resample
from ttsprosody.core.units import Floats, Hertz
from ttsprosody.engines.edges import frication_mask, track_engine_pitch
from ttsprosody.linguistics.utterance import Utterance


def make_carrier(
    utterance: Utterance, samples: Floats, rate: int, register: Hertz, *, recorded: bool
) -> Carrier:
    """Prepare Festival's waveform for a renderer, with its tracked F0.

    Measuring aperiodicity doubles WORLD's time, so it is done only for a voice made of `recorded` units. An
    HTS voice is pulses and noise, and its phones say which is where.
    """
    pitch = track_engine_pitch(utterance, resample(samples, rate, LOWEST_RATE), LOWEST_RATE, register)
    noise = None if recorded else frication_mask(utterance, pitch.times)
    working_rate = max(rate, LOWEST_RATE)
    return Carrier(resample(samples, rate, working_rate), working_rate, pitch, noise)

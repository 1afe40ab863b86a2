"""Make sounds alike in all but what is under test: rate, end silence, loudness and file size."""

import struct
from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from ttsprosody.audio.sound import resample, wav_bytes
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Decibels, Floats, Seconds

Key = TypeVar("Key")

LOUDNESS: Decibels = -23.0  # LUFS
HIGHEST_PEAK: Decibels = -1.0
QUIET: Decibels = -45.0  # below the loudest 10 ms
FADE: Seconds = 0.02
END_SILENCE: Seconds = 0.25  # twice this outlasts BS.1770's block of 400 ms, so any clip can be measured


def with_even_ends(samples: Floats, rate: int, new_rate: int) -> Floats:
    """At `new_rate`, with `END_SILENCE` before and after, and a peak of 1."""
    if not len(samples) or np.ptp(samples) < 1e-4:
        raise InputError("it is silent; remove the sentence, or give a sound with speech")
    samples = resample(samples - samples.mean(), rate, new_rate)
    fade = round(FADE * new_rate)
    samples = np.pad(samples, fade)
    power = np.convolve(samples**2, np.ones(fade // 2), "same")
    heard = np.flatnonzero(power > power.max() * 10 ** (QUIET / 10))
    kept = samples[max(heard[0] - fade, 0) : heard[-1] + fade]
    ramp = np.minimum(np.arange(len(kept)) / fade, 1)
    return np.pad(kept * ramp * ramp[::-1] / np.abs(kept).max(), round(END_SILENCE * new_rate))


def match_loudness(clips: Mapping[Key, Floats], rate: int) -> tuple[dict[Key, Floats], Decibels]:
    """Clips that peak at 1, all at one BS.1770 loudness: `LOUDNESS`, or less if any would then clip."""
    from pyloudnorm import Meter

    meter = Meter(rate)
    measured = {key: float(meter.integrated_loudness(clip)) for key, clip in clips.items()}
    target = min(LOUDNESS, min(measured.values()) + HIGHEST_PEAK)
    return {key: clip * 10 ** ((target - measured[key]) / 20) for key, clip in clips.items()}, target


def wav_of_size(samples: Floats, rate: int, frames: int) -> bytes:
    """A WAV file as large as one of `frames` would be. Players skip the chunk that fills it out."""
    filling = bytes(2 * (frames - len(samples)))
    body = wav_bytes(samples, rate)[8:] + b"JUNK" + struct.pack("<I", len(filling)) + filling
    return b"RIFF" + struct.pack("<I", len(body)) + body

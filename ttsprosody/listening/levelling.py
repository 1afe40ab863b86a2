"""Make sounds alike in all but what is under test: rate, end silence, loudness and file size."""

import struct
from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from ttsprosody.audio.sound import resample, wav_bytes
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Bools, Decibels, Floats, Hertz, Seconds

Key = TypeVar("Key")

LOUDNESS: Decibels = -23.0  # LUFS
HIGHEST_PEAK: Decibels = -1.0
QUIET: tuple[Decibels, Decibels] = -45.0, -35.0  # below the loudest 10 ms, in a clean and in a noisy sound
ABOVE_NOISE: Decibels = 15.0
RUMBLE: Hertz = 100
FADE: Seconds = 0.02
END_SILENCE: Seconds = 0.25  # twice this outlasts BS.1770's block of 400 ms, so any clip can be measured


def with_even_ends(samples: Floats, rate: int, new_rate: int) -> Floats:
    """At `new_rate`, with `END_SILENCE` before and after, and a peak of 1."""
    if not len(samples) or np.ptp(samples) < 1e-4:
        raise InputError("it is silent; remove the sentence, or give a sound with speech")
    samples = resample(samples - samples.mean(), rate, new_rate)
    fade = round(FADE * new_rate)
    samples = np.pad(samples, fade)
    heard = np.flatnonzero(_is_speech(samples, new_rate))
    kept = samples[max(heard[0] - fade, 0) : heard[-1] + fade]
    ramp = np.minimum(np.arange(len(kept)) / fade, 1)
    return np.pad(kept * ramp * ramp[::-1] / np.abs(kept).max(), round(END_SILENCE * new_rate))


def _is_speech(samples: Floats, rate: int) -> Bools:
    """A recording's silence holds rumble and hiss, which a synthesiser's does not."""
    from scipy.ndimage import uniform_filter1d
    from scipy.signal import butter, sosfiltfilt

    energy = sosfiltfilt(butter(4, RUMBLE, "highpass", fs=rate, output="sos"), samples) ** 2
    power, noise = uniform_filter1d(energy, rate // 100), uniform_filter1d(energy, rate // 10).min()
    lowest, highest = power.max() * 10 ** (np.array(QUIET) / 10)
    return power > np.clip(noise * 10 ** (ABOVE_NOISE / 10), lowest, highest)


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

"""Trim and loudness-match the clips, and make the degraded copies that gold trials play.

Clips must be alike in all but what is under test: sample rate, end silence, loudness and file size.
"""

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
# Relative to the loudest 10 ms, in a clean and in a noisy sound.
SILENCE_THRESHOLDS: tuple[Decibels, Decibels] = -45.0, -35.0
ABOVE_NOISE: Decibels = 15.0  # how far speech stands above the noise floor
RUMBLE_CUTOFF: Hertz = 100
FADE: Seconds = 0.02
END_SILENCE: Seconds = 0.25  # twice this outlasts BS.1770's block of 400 ms, so any clip can be measured


def trim_and_pad(samples: Floats, rate: int, new_rate: int) -> Floats:
    """Resample a clip to `new_rate`, give it `END_SILENCE` at each end, and scale its peak to 1."""
    if not len(samples) or np.ptp(samples) < 1e-4:
        raise InputError("it is silent; remove the sentence, or give a sound with speech")
    samples = resample(samples - samples.mean(), rate, new_rate)
    fade = round(FADE * new_rate)
    samples = np.pad(samples, fade)
    speech = np.flatnonzero(_is_speech(samples, new_rate))
    trimmed = samples[max(speech[0] - fade, 0) : speech[-1] + fade]
    ramp = np.minimum(np.arange(len(trimmed)) / fade, 1)
    return np.pad(trimmed * ramp * ramp[::-1] / np.abs(trimmed).max(), round(END_SILENCE * new_rate))


def _is_speech(samples: Floats, rate: int) -> Bools:
    """Mark the samples whose short-time power is above the silence threshold.

    A recording's silence holds rumble and hiss, which a synthesiser's does not. So the rumble is filtered
    out, and the threshold follows the noise floor.
    """
    from scipy.ndimage import uniform_filter1d
    from scipy.signal import butter, sosfiltfilt

    energy = sosfiltfilt(butter(4, RUMBLE_CUTOFF, "highpass", fs=rate, output="sos"), samples) ** 2
    power, noise_floor = uniform_filter1d(energy, rate // 100), uniform_filter1d(energy, rate // 10).min()
    lowest, highest = power.max() * 10 ** (np.array(SILENCE_THRESHOLDS) / 10)
    return power > np.clip(noise_floor * 10 ** (ABOVE_NOISE / 10), lowest, highest)


def match_loudness(clips: Mapping[Key, Floats], rate: int) -> tuple[dict[Key, Floats], Decibels]:
    """Scale clips that peak at 1 to one BS.1770 loudness, and return them with that loudness in LUFS.

    It is `LOUDNESS`, or less if any peak would then pass `HIGHEST_PEAK`.
    """
    from pyloudnorm import Meter

    meter = Meter(rate)
    measured = {key: float(meter.integrated_loudness(clip)) for key, clip in clips.items()}
    target = min(LOUDNESS, min(measured.values()) + HIGHEST_PEAK)
    return {key: clip * 10 ** ((target - measured[key]) / 20) for key, clip in clips.items()}, target


def wav_of_size(samples: Floats, rate: int, frames: int) -> bytes:
    """Encode a WAV file, padded to the size of one with `frames` frames. Players skip the padding chunk."""
    padding = bytes(2 * (frames - len(samples)))
    body = wav_bytes(samples, rate)[8:] + b"JUNK" + struct.pack("<I", len(padding)) + padding
    return b"RIFF" + struct.pack("<I", len(body)) + body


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

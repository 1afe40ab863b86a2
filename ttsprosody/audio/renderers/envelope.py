"""CheapTrick's spectral envelope (Morise, 2015) for a sound on one note.

With one pitch, all frames share a window and two lifters, and are transformed together in half of
WORLD's time.
"""

from functools import lru_cache

import numpy as np
from numpy.fft import irfft, rfft

from ttsprosody.audio.sound import frames_at
from ttsprosody.core.units import Floats, Hertz

RECOVERY = -0.15  # the paper's q1, as WORLD has it
FLOOR = 1e-15


def steady_envelope(samples: Floats, f0: Hertz, times: Floats, rate: int, size: int) -> Floats:
    """What `pyworld.cheaptrick` gives with this `f0` at all of the rising `times`, and `size` as FFT size."""
    window, smoothing, liftering = _shapes(f0 / rate, size)
    # 1. The power spectrum of three periods, without their mean.
    starts = np.round(times * rate).astype(int) - len(window) // 2
    first = max(starts.min(), 0)
    frames = frames_at(samples[first : starts.max() + len(window)], starts - first, len(window))
    spectra = rfft((frames - (frames @ window / window.sum())[:, None]) * window, size)
    power = spectra.real**2 + spectra.imag**2
    # 2. Below F0 there is no harmonic, so the first is mirrored there.
    whole, part = int(f0 * size / rate), f0 * size / rate % 1
    power[:, : whole + 1] += (1 - part) * power[:, whole::-1] + part * power[:, whole + 1 : 0 : -1]
    # 3. Smooth over two thirds of F0, so that the logarithm meets no zero.
    power = np.abs(rfft(irfft(power) * smoothing).real) + FLOOR
    # 4. Take the harmonics out of the logarithm, and undo the blur.
    return np.exp(rfft(irfft(np.log(power)) * liftering).real)


@lru_cache(maxsize=16)
def _shapes(cycles: float, size: int) -> tuple[Floats, Floats, Floats]:
    """`cycles` is the pitch, per sample."""
    half = round(1.5 / cycles)
    window = 1 + np.cos(np.pi * np.arange(-half, half + 1) * cycles / 1.5)
    periods = np.fft.fftfreq(size) * size * cycles
    # A rectangle of whole and part bins: the ideal one would ring, and raise the valleys between formants.
    rectangle = np.clip(size * cycles / 3 + 0.5 - size * np.abs(np.fft.fftfreq(size)), 0, 1)
    smoothing = np.fft.fft(rectangle / rectangle.sum()).real
    liftering = np.sinc(periods) * (1 - 2 * RECOVERY + 2 * RECOVERY * np.cos(2 * np.pi * periods))
    return window / np.linalg.norm(window), smoothing, liftering

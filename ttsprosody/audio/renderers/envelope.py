"""CheapTrick's spectral envelope (Morise, 2015) for a sound with constant F0."""

from functools import lru_cache

import numpy as np
from numpy.fft import irfft, rfft

from ttsprosody.audio.sound import frames_at
from ttsprosody.core.units import Floats, Hertz

SPECTRAL_RECOVERY = -0.15  # the paper's q1, as WORLD has it
POWER_FLOOR = 1e-15


def constant_f0_envelope(samples: Floats, f0: Hertz, times: Floats, rate: int, size: int) -> Floats:
    """Compute CheapTrick's spectral envelope (Morise, 2015) for a sound with constant F0.

    The result is that of `pyworld.cheaptrick` at the ascending `times`, with `size` as the FFT size. All
    frames share a window and two lifters, so they are transformed together in half of WORLD's time.
    """
    window, smoothing, liftering = _window_and_lifters(f0 / rate, size)
    # 1. The power spectrum of three periods, without their mean.
    starts = np.round(times * rate).astype(int) - len(window) // 2
    first = max(starts.min(), 0)
    frames = frames_at(samples[first : starts.max() + len(window)], starts - first, len(window))
    spectra = rfft((frames - (frames @ window / window.sum())[:, None]) * window, size)
    power = spectra.real**2 + spectra.imag**2
    # 2. Below F0 there is no harmonic, so the first is mirrored there.
    f0_bin, fraction = int(f0 * size / rate), f0 * size / rate % 1
    power[:, : f0_bin + 1] += (1 - fraction) * power[:, f0_bin::-1] + fraction * power[:, f0_bin + 1 : 0 : -1]
    # 3. Smooth over two thirds of F0, so that the logarithm meets no zero.
    power = np.abs(rfft(irfft(power) * smoothing).real) + POWER_FLOOR
    # 4. Take the harmonics out of the logarithm, and undo the blur.
    return np.exp(rfft(irfft(np.log(power)) * liftering).real)


@lru_cache(maxsize=16)
def _window_and_lifters(cycles: float, size: int) -> tuple[Floats, Floats, Floats]:
    """Return CheapTrick's window, smoothing lifter and recovery lifter for an F0 in cycles per sample."""
    half = round(1.5 / cycles)
    window = 1 + np.cos(np.pi * np.arange(-half, half + 1) * cycles / 1.5)
    periods = np.fft.fftfreq(size) * size * cycles
    # A rectangle of whole and part bins: the ideal one would ring, and raise the valleys between formants.
    rectangle = np.clip(size * cycles / 3 + 0.5 - size * np.abs(np.fft.fftfreq(size)), 0, 1)
    smoothing = np.fft.fft(rectangle / rectangle.sum()).real
    liftering = np.sinc(periods) * (
        1 - 2 * SPECTRAL_RECOVERY + 2 * SPECTRAL_RECOVERY * np.cos(2 * np.pi * periods)
    )
    return window / np.linalg.norm(window), smoothing, liftering

"""Mel cepstra, for comparing the spectra of two sounds."""

from functools import cache

import numpy as np

from ttsprosody.audio.sound import frames_at, resample
from ttsprosody.core.units import Floats

RATE = 16000
HOP, WINDOW, FFT_SIZE = 160, 400, 512  # samples
BANDS, COEFFICIENTS = 26, 13


def mel_cepstra(samples: Floats, rate: int) -> Floats:
    """Compute mel cepstra, shape (frames, 13).

    Frame `i` is centred at `i` × 10 ms. Column 0 is the power in dB.
    """
    samples = resample(samples, rate, RATE)
    frames = frames_at(samples, np.arange(0, len(samples) + 1, HOP) - WINDOW // 2, WINDOW + 1)
    emphasised = (frames[:, 1:] - 0.97 * frames[:, :-1]) * np.hamming(WINDOW)
    power = np.abs(np.fft.rfft(emphasised, FFT_SIZE)) ** 2
    cepstra = np.log(power @ _mel_filterbank() + 1e-6) @ _dct_matrix()
    cepstra[:, 0] = 10 * np.log10(np.mean(frames**2, axis=1) + 1e-9)
    return cepstra.astype(np.float32)


@cache
def _mel_filterbank() -> Floats:
    """Return the triangular mel filters, shape (FFT bins, bands)."""
    mels = np.log1p(np.fft.rfftfreq(FFT_SIZE, 1 / RATE) / 700)
    centres, width = np.linspace(mels[2], mels[-8], BANDS + 2, retstep=True)
    return np.maximum(1 - np.abs(mels[:, None] - centres[1:-1]) / width, 0)


@cache
def _dct_matrix() -> Floats:
    """Return the DCT-II matrix that turns log band powers into cepstra."""
    return np.cos(np.outer(np.arange(BANDS) + 0.5, np.arange(COEFFICIENTS)) * np.pi / BANDS) * np.sqrt(
        2 / BANDS
    )

"""Spoil speech with noise or reverberation."""

import numpy as np
from scipy.signal import fftconvolve


def noisy(samples, rate, snr=12):
    noise = np.random.default_rng(0).standard_normal(len(samples))
    return 0.5 * (samples + noise * samples.std() * 10 ** (-snr / 20))


def reverberant(samples, rate, seconds=0.8):
    """The echoes have the energy of the direct sound, and die by 60 dB in `seconds`."""
    length = round(seconds * rate)
    response = np.random.default_rng(0).standard_normal(length) * np.logspace(0, -3, length)
    response /= np.linalg.norm(response)
    response[0] = 1
    return 0.5 * fftconvolve(samples, response)[: len(samples)]

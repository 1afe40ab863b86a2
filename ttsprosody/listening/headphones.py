"""A check for headphones that needs no language: Huggins's pitch, as Milne and others (2021) use it.

Both ears get the same noise, but for one narrow band that is inverted in one. Each ear alone hears plain
noise. A tone appears only if the two stay apart, as they do in headphones.
"""

from collections.abc import Sequence
from hashlib import sha256

import numpy as np

from ttsprosody.core.units import Decibels, Floats, Hertz, Seconds

TRIALS, ATTEMPTS, BURSTS = 6, 2, 3
RATE = 44100
TONE: Hertz = 600
HALF_WIDTH = 0.06  # of the band, as a share of its centre
BURST: Seconds = 1.0
GAP: Seconds = 0.5
RAMP: Seconds = 0.02
BELOW_SPEECH: Decibels = 7.0  # each ear's RMS. Two channels of hiss are then about as loud as the speech


def passed(answers: Sequence[bool]) -> bool | None:
    """Every trial of one attempt must be right. None while there are trials to go.

    >>> passed([True] * 6), passed([False] + [True] * 6), passed([False] + [True] * 10 + [False])
    (True, None, False)
    """
    if any(sum(answers[start : start + TRIALS]) == TRIALS for start in range(0, len(answers), TRIALS)):
        return True
    return False if len(answers) >= TRIALS * ATTEMPTS else None


def right_answer(secret: str) -> int:
    return int(_generator(f"answer {secret}").integers(BURSTS))


def bursts(secret: str, loudness: Decibels) -> Floats:
    """Frames by two channels, at `RATE`. `loudness` is that of the study's speech."""
    frames = round(BURST * RATE)
    left = _generator(f"noise {secret}").normal(0, 10 ** ((loudness - BELOW_SPEECH) / 20), (BURSTS, frames))
    spectra = np.fft.rfft(left)
    spectra[right_answer(secret), np.abs(np.fft.rfftfreq(frames, 1 / RATE) / TONE - 1) <= HALF_WIDTH] *= -1
    ramp = np.minimum(np.arange(frames) / (RAMP * RATE), 1)
    both = np.stack([left, np.fft.irfft(spectra, frames)], axis=-1) * (ramp * ramp[::-1])[:, None]
    silence = round(GAP / 2 * RATE)
    return np.pad(both, ((0, 0), (silence, silence), (0, 0))).reshape(-1, 2)


def _generator(secret: str) -> np.random.Generator:
    return np.random.default_rng(list(sha256(secret.encode()).digest()))

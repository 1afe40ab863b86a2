"""A check for headphones that needs no language: Huggins's pitch, as Milne and others (2021) use it.

Both ears get the same noise, except that one narrow band is inverted in one ear. Each ear alone hears plain
noise. A tone is heard only if the two channels stay apart, as they do in headphones.
"""

from collections.abc import Sequence
from hashlib import sha256

import numpy as np

from ttsprosody.core.units import Decibels, Floats, Hertz, Seconds

TRIALS = 6  # in one attempt
ATTEMPTS = 2
BURSTS = 3  # in one trial; one of them holds the tone
RATE = 44100
TONE: Hertz = 600
HALF_WIDTH = 0.06  # of the band, as a share of its centre
BURST: Seconds = 1.0
GAP: Seconds = 0.5
RAMP: Seconds = 0.02
BELOW_SPEECH: Decibels = 7.0  # each ear's RMS. Two channels of hiss are then about as loud as the speech


def passed(answers: Sequence[bool]) -> bool | None:
    """Say whether the listener has passed the check, or return None while there are trials to go.

    Passing takes every trial of one attempt right.

    >>> passed([True] * 6), passed([False] + [True] * 6), passed([False] + [True] * 10 + [False])
    (True, None, False)
    """
    if any(sum(answers[start : start + TRIALS]) == TRIALS for start in range(0, len(answers), TRIALS)):
        return True
    return False if len(answers) >= TRIALS * ATTEMPTS else None


def right_answer(seed: str) -> int:
    """Return the index of the burst that holds the tone."""
    return int(seeded_generator(f"answer {seed}").integers(BURSTS))


def make_bursts(seed: str, loudness: Decibels) -> Floats:
    """Make one trial's noise bursts, as frames by two channels at `RATE`.

    `loudness` is that of the study's speech, in LUFS.
    """
    frames = round(BURST * RATE)
    left = seeded_generator(f"noise {seed}").normal(
        0, 10 ** ((loudness - BELOW_SPEECH) / 20), (BURSTS, frames)
    )
    spectra = np.fft.rfft(left)
    in_band = np.abs(np.fft.rfftfreq(frames, 1 / RATE) / TONE - 1) <= HALF_WIDTH
    spectra[right_answer(seed), in_band] *= -1
    right = np.fft.irfft(spectra, frames)
    ramp = np.minimum(np.arange(frames) / (RAMP * RATE), 1)
    stereo = np.stack([left, right], axis=-1) * (ramp * ramp[::-1])[:, None]
    silence = round(GAP / 2 * RATE)
    return np.pad(stereo, ((0, 0), (silence, silence), (0, 0))).reshape(-1, 2)


def seeded_generator(seed: str) -> np.random.Generator:
    """Return a random generator that is seeded by a string."""
    return np.random.default_rng(list(sha256(seed.encode()).digest()))

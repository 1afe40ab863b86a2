"""A second pitch tracker, for scoring: Boersma's autocorrelation method.

Voices learn from `audio.pitch`, which drops creak and other doubtful frames. Scoring with it would
leave out the very frames that a voice never saw, and flatter the voice.
"""

import numpy as np

from ttsprosody.audio.cepstra import HOP, RATE
from ttsprosody.audio.pitch import PitchRange
from ttsprosody.audio.sound import frames_at
from ttsprosody.core.units import Floats, Ints
from ttsprosody.numerics.viterbi import viterbi

PERIODS = 3  # of the lowest pitch, in one window
CANDIDATES = 8  # in each frame
VOICING_THRESHOLD = 0.45  # the correlation at which voiced and unvoiced are equally likely
SILENCE_THRESHOLD = 0.03  # of the sound's peak
OCTAVE_COST = 0.01  # favours the higher of two candidates, since multiples of a period match as well
OCTAVE_JUMP_COST = 0.35  # for each octave between two frames
VOICING_CHANGE_COST = 0.14  # between a voiced frame and an unvoiced one


def track_by_autocorrelation(samples: Floats, limits: PitchRange) -> Floats:
    """Track F0 in Hz, with 0 for unvoiced, in `samples` at `RATE`. The frames are those of `mel_cepstra`."""
    period = int(RATE / limits.floor)
    width = PERIODS * period
    frames = frames_at(samples, np.arange(0, len(samples) + 1, HOP) - width // 2, width)
    frames = (frames - frames.mean(axis=1, keepdims=True)) * np.hanning(width)
    f0, strengths = _candidates(frames, limits)
    loudness = np.abs(frames[:, period:-period]).max(axis=1) / max(np.abs(samples).max(initial=0), 1e-9)
    unvoiced = VOICING_THRESHOLD + np.maximum(2 - loudness * (1 + VOICING_THRESHOLD) / SILENCE_THRESHOLD, 0)
    octaves = np.log2(f0)

    def transition_costs(i: int, before: Ints) -> Floats:
        """Return the cost of moving from the states `before` to each state of frame `i`."""
        costs = np.full((CANDIDATES + 1, CANDIDATES + 1), VOICING_CHANGE_COST)
        costs[0, 0] = 0
        costs[1:, 1:] = OCTAVE_JUMP_COST * np.abs(octaves[i - 1, :, None] - octaves[i])
        return costs[before]

    # State 0 of each frame is unvoiced.
    path, _ = viterbi(list(-np.column_stack([unvoiced, strengths])), transition_costs)
    return np.pad(f0, ((0, 0), (1, 0)))[np.arange(len(f0)), path]


def _candidates(frames: Floats, limits: PitchRange) -> tuple[Floats, Floats]:
    """Return the F0 and strength of each frame's best correlation peaks, shape (frames, CANDIDATES)."""
    lags = np.arange(2, int(RATE / limits.floor) + 1)
    # Dividing by the window's own autocorrelation undoes its taper.
    correlation = _autocorrelation(frames, lags[-1] + 2) / _autocorrelation(
        np.hanning(frames.shape[1]), lags[-1] + 2
    )
    left, middle, right = (correlation[:, lags + step] for step in (-1, 0, 1))
    is_peak = (middle > left) & (middle >= right) & (middle > VOICING_THRESHOLD / 2)
    # A parabola through three lags places the peak between them.
    shift = is_peak * (right - left) / np.maximum(2 * (2 * middle - left - right), 1e-12)
    f0, height = RATE / (lags + shift), middle + shift * (right - left) / 4
    height = np.minimum(height, 1 / np.maximum(height, 1))  # above 1 is an artefact of changing loudness
    strengths = np.where(
        is_peak & (f0 < limits.ceiling), height - OCTAVE_COST * np.log2(limits.ceiling / f0), -10
    )
    best = np.argsort(-strengths, axis=1)[:, :CANDIDATES]
    return np.take_along_axis(f0, best, 1), np.take_along_axis(strengths, best, 1)


def _autocorrelation(frames: Floats, lags: int) -> Floats:
    """Return each frame's normalised autocorrelation at its first `lags` lags, by FFT."""
    size = 2 ** int(np.ceil(np.log2(frames.shape[-1] + lags)))
    sums = np.fft.irfft(np.abs(np.fft.rfft(frames, size)) ** 2)[..., :lags]
    return sums / np.maximum(sums[..., :1], 1e-20)

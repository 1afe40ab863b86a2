"""Smooth the spectral step at each voiced cut between units."""

import numpy as np
import pyworld

from ttsprosody.audio.sound import frames_at, mix_in
from ttsprosody.core.contour import FRAME
from ttsprosody.core.units import Decibels, Floats, Seconds
from ttsprosody.engines.units.splicing import Splice

SMOOTHING_REACH: Seconds = 0.03  # on each side of a cut
LARGEST_GAIN: Decibels = 9.0


def smooth_cuts(samples: Floats, splice: Splice) -> Floats:
    """Filter the sound on both sides of each voiced cut, so that their spectra meet half way.

    `samples` follow the splice's timing. Towards a cut, each side fades into a filtered copy of itself.
    """
    rate, (times, steps) = splice.carrier.rate, _spectral_steps(splice)
    reach, size = round(SMOOTHING_REACH * rate), 2 * (steps.shape[1] - 1)
    starts = np.round(times * rate).astype(int) - size
    offsets = np.arange(-size, size)
    weight = np.maximum(1 - np.abs(offsets) / reach, 0)
    smoothed = samples.copy()
    for start, sound, step in zip(starts, frames_at(samples, starts, 2 * size), steps, strict=True):
        gain = np.clip(np.repeat(step, 2)[:-1] / 2, -LARGEST_GAIN, LARGEST_GAIN)
        before, after = (
            np.fft.irfft(np.fft.rfft(sound * side) * 10 ** (sign * gain / 20))
            for sign, side in ((1, offsets < 0), (-1, offsets >= 0))
        )
        mix_in(smoothed, weight * (before + after - sound), start)
    return smoothed


def _spectral_steps(splice: Splice) -> tuple[Floats, Floats]:
    """Return the time of each voiced cut, and the rise in dB of the spectral envelope across it."""
    carrier, segments, cuts = splice.carrier, splice.segments, splice.cuts
    index, runs = cuts.astype(int), np.arange(len(cuts))
    sources = splice.source(np.array([runs, runs + 1]), cuts)
    f0 = carrier.pitch.f0[np.round(sources / FRAME).astype(int)]
    voiced = (f0 > 0).all(axis=0) & (segments.joined[index] | (cuts > index))
    size = pyworld.get_cheaptrick_fft_size(carrier.rate)
    if not voiced.any():
        return np.zeros(0), np.zeros((0, size // 2 + 1))
    leaving, arriving = (
        pyworld.cheaptrick(carrier.samples, f0[side][voiced], sources[side][voiced], carrier.rate)
        for side in (0, 1)
    )
    times = segments.spans[index, 0] + (cuts - index) * segments.lengths[index]
    return times[voiced], 10 * np.log10(arriving / leaving)

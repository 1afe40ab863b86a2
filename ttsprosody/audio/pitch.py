"""Pitch tracking: DIO and StoneMask, checked for periodicity and cleared of octave errors."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pyworld

from ttsprosody.audio.sound import frames_at
from ttsprosody.core.contour import FRAME, Contour, frame_times
from ttsprosody.core.median import median
from ttsprosody.core.units import Floats, Hertz, Ints
from ttsprosody.numerics.smoothing import running_median, runs

ROUGH_RATE = 2000
SHORTEST_RUN = 4  # frames
LEAST_PERIODICITY = 0.5
CLEARLY_BETTER = 0.03
LARGEST_STEP = 2.5  # semitones a frame; no larynx moves faster
OCTAVE_ERROR = 8  # semitones from the surrounding speech


class PitchRange(NamedTuple):
    floor: Hertz
    ceiling: Hertz


ANY_SPEAKER = PitchRange(55, 700)


def find_range(sounds: Iterable[tuple[Floats, int]]) -> PitchRange:
    """One speaker's range, from the quartiles of a first, wide pass over (samples, rate) pairs."""
    f0 = np.concatenate([track(samples, rate, ANY_SPEAKER).f0 for samples, rate in sounds])
    if not f0.any():
        return ANY_SPEAKER
    low, high = np.percentile(f0[f0 > 0], [25, 75])
    return PitchRange(max(0.65 * float(low), 45), 2.0 * float(high))


def track(samples: Floats, rate: int, limits: PitchRange | None = None) -> Contour:
    """F0 every 5 ms. With no `limits`, it finds them in this sound."""
    if len(samples) < 0.05 * rate:
        return Contour(np.zeros(1), np.zeros(1))
    limits = limits or find_range([(samples, rate)])
    samples = np.ascontiguousarray(samples, float)
    # DIO needs energy at F0 itself, which telephones, Klatt voices and some microphones lack.
    # Rectifying puts it back, but can double a clean pitch; the better match to the sound decides.
    plain, rectified = (_estimate(sound, rate, limits) for sound in (samples, np.abs(samples)))
    times = plain.times
    matches = [periodicity(samples, rate, times, estimate.f0) for estimate in (plain, rectified)]
    better = running_median(matches[1] - matches[0], 5) > CLEARLY_BETTER
    f0, match = np.where(better, [rectified.f0, matches[1]], [plain.f0, matches[0]])
    return Contour(times, without_octave_errors(f0 * (match >= LEAST_PERIODICITY)))


def _estimate(samples: Floats, rate: int, limits: PitchRange) -> Contour:
    decimation = int(np.clip(rate // 4000, 1, 12))
    rough, times = pyworld.dio(
        samples, rate, *limits, frame_period=1000 * FRAME, speed=decimation, allowed_range=0.15
    )
    return Contour(times, pyworld.stonemask(samples, rough, times, rate))


def rough_median(samples: Floats, rate: int) -> Hertz:
    """A quick estimate, for clean speech with a strong fundamental. Zero if it is unvoiced."""
    f0, times = pyworld.dio(samples.copy(), rate, *ANY_SPEAKER, frame_period=10, speed=max(rate // 4000, 1))
    return Contour(times, f0 * (periodicity(samples, rate, times, f0) >= LEAST_PERIODICITY)).median


def rough_track(samples: Floats, rate: int) -> Contour:
    """Ten times quicker than `track`, for clean speech and a renderer that finds the pulses itself."""
    if len(samples) < 0.05 * rate:
        return Contour(np.zeros(1), np.zeros(1))
    step = max(rate // ROUGH_RATE, 1)
    low = samples[: len(samples) // step * step].reshape(-1, step) @ np.full(step, 1 / step)
    low_rate = round(rate / step)
    f0, times = pyworld.dio(low, low_rate, *ANY_SPEAKER, frame_period=1000 * FRAME, allowed_range=0.15)
    voiced = np.flatnonzero(periodicity(low, low_rate, times, f0) >= LEAST_PERIODICITY)
    kept = np.zeros(len(f0), bool)
    for start, stop in _smooth_stretches(voiced, 12 * np.log2(f0[voiced])):
        kept[voiced[start:stop]] = stop - start >= SHORTEST_RUN
    return Contour(times, f0 * kept)


def periodicity(samples: Floats, rate: int, times: Floats, f0: Floats) -> Floats:
    """How well the sound at each time matches itself one period earlier or later, up to 1."""
    result = np.zeros(len(times))
    voiced = f0 > 0
    if not voiced.any():
        return result
    low = np.convolve(samples, np.ones(max(rate // 2000, 1)), "same")  # hiss hides voicing
    periods = np.round(rate / f0[voiced]).astype(int)
    width = int(median(periods))
    starts = np.round(times[voiced] * rate).astype(int) - width // 2
    here = frames_at(low, starts, width)
    here -= here.mean(axis=1, keepdims=True)
    matches = []
    for other in (frames_at(low, starts - periods, width), frames_at(low, starts + periods, width)):
        other -= other.mean(axis=1, keepdims=True)
        energy = np.einsum("ij,ij->i", here, here) * np.einsum("ij,ij->i", other, other)
        matches.append(np.einsum("ij,ij->i", here, other) / np.sqrt(energy + 1e-14))
    result[voiced] = np.maximum(*matches)
    return result


def steady_periodicity(samples: Floats, rate: int, f0: Hertz) -> tuple[Floats, Floats]:
    """Frame times, and `periodicity` there for one pitch throughout, which running sums make quick."""
    times, step = frame_times(0, len(samples) / rate), max(rate // 4000, 1)
    period, count = round(rate / f0 / step), len(samples) // step
    low = np.zeros(count + 4 * period + 2)
    low[2 * period :][:count] = samples[: count * step].reshape(-1, step) @ np.ones(step)
    low = low[1:] + low[:-1]  # hiss hides voicing
    starts = np.round(times * rate / step).astype(int) + 2 * period - period // 2 + [[-period], [0], [period]]

    def sums(values: Floats, at: Ints) -> Floats:
        running = np.cumsum(values)
        return running[at + period - 1] - running[at - 1]

    # The rows are the period before each time, the one about it, and the one after.
    totals = sums(low, starts)
    energies = np.maximum(sums(low**2, starts) - totals**2 / period, 0)
    products = sums(low[:-period] * low[period:], starts[:2]) - totals[:2] * totals[1:] / period
    return times, (products / np.sqrt(energies[:2] * energies[1:] + 1e-14)).max(axis=0)


def without_octave_errors(f0: Floats) -> Floats:
    """Judge each smooth stretch as a whole: keep it, move it by an octave, or drop it."""
    voiced = np.flatnonzero(f0)
    cleaned = np.zeros_like(f0)
    if not len(voiced):
        return cleaned
    semitones = 12 * np.log2(f0[voiced])
    around = np.median(
        np.lib.stride_tricks.sliding_window_view(np.pad(semitones, 50, "reflect"), 101), axis=1
    )
    for start, stop in _smooth_stretches(voiced, semitones):
        if stop - start < SHORTEST_RUN:
            continue
        stretch = semitones[start:stop]
        distances = stretch - around[start:stop]
        # A real rise or fall leaves from near its surroundings; an error is far from them throughout.
        if np.abs(distances).min() > OCTAVE_ERROR:
            stretch = stretch - 12 * np.round(np.median(distances) / 12)
        cleaned[voiced[start:stop]] = 2 ** (running_median(stretch, 3) / 12)
    return cleaned


def _smooth_stretches(frames: np.ndarray, semitones: Floats) -> list[tuple[int, int]]:
    joined = (np.diff(frames) == 1) & (np.abs(np.diff(semitones)) < LARGEST_STEP)
    return [(start, stop + 1) for start, stop in runs(joined)]

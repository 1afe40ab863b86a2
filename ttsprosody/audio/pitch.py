"""Pitch tracking: DIO and StoneMask, checked for periodicity and cleared of octave errors."""

import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from types import ModuleType
from typing import NamedTuple

import numpy as np

from ttsprosody.audio.sound import frames_at
from ttsprosody.core.contour import FRAME, Contour, frame_times
from ttsprosody.core.units import Floats, Hertz, Ints, median
from ttsprosody.numerics.smoothing import running_median, runs

ROUGH_RATE = 2000  # Hz; the sample rate at which `rough_track` works
MIN_RUN = 4  # frames
LEAST_PERIODICITY = 0.5  # a frame with less is unvoiced
RECTIFIED_MARGIN = 0.03  # the gain in periodicity at which the rectified sound's F0 is preferred
MAX_STEP = 2.5  # semitones a frame; no larynx moves faster
OCTAVE_ERROR = 8  # semitones from the surrounding speech


def _import_world() -> ModuleType:
    """Import WORLD's compiled module alone if that can be done, and otherwise the `pyworld` package.

    The package only adds its version number, and looking that up is a tenth of a short run's imports.
    """
    package = None if "pyworld" in sys.modules else find_spec("pyworld")
    folders = package.submodule_search_locations if package else None
    if folders and (spec := PathFinder.find_spec("pyworld.pyworld", folders)) and spec.loader:
        with suppress(ImportError):
            spec.loader.exec_module(module := module_from_spec(spec))
            return sys.modules.setdefault(spec.name, module)
    import pyworld

    return pyworld


pyworld = _import_world()


class PitchRange(NamedTuple):
    """The lowest and highest F0 that the tracker searches for."""

    floor: Hertz
    ceiling: Hertz


ANY_SPEAKER = PitchRange(55, 700)


def find_pitch_range(sounds: Iterable[tuple[Floats, int]]) -> PitchRange:
    """Estimate one speaker's F0 range from (samples, rate) pairs, by the quartiles of a wide pass."""
    f0 = np.concatenate([track_pitch(samples, rate, ANY_SPEAKER).f0 for samples, rate in sounds])
    if not f0.any():
        return ANY_SPEAKER
    low, high = np.percentile(f0[f0 > 0], [25, 75])
    return PitchRange(max(0.65 * float(low), 45), 2.0 * float(high))


def track_pitch(samples: Floats, rate: int, limits: PitchRange | None = None) -> Contour:
    """Track F0 every 5 ms, with zero where unvoiced. Without `limits`, estimate them from this sound."""
    if len(samples) < 0.05 * rate:
        return Contour(np.zeros(1), np.zeros(1))
    limits = limits or find_pitch_range([(samples, rate)])
    samples = np.ascontiguousarray(samples, float)
    # DIO needs energy at F0 itself, which telephones, Klatt voices and some microphones lack.
    # Rectifying puts it back, but can double a clean pitch; the better match to the sound decides.
    plain, rectified = (_dio_stonemask(sound, rate, limits) for sound in (samples, np.abs(samples)))
    times = plain.times
    scores = [periodicity(samples, rate, times, estimate.f0) for estimate in (plain, rectified)]
    use_rectified = running_median(scores[1] - scores[0], 5) > RECTIFIED_MARGIN
    f0 = np.where(use_rectified, rectified.f0, plain.f0)
    score = np.where(use_rectified, scores[1], scores[0])
    return Contour(times, without_octave_errors(f0 * (score >= LEAST_PERIODICITY)))


def _dio_stonemask(samples: Floats, rate: int, limits: PitchRange) -> Contour:
    """Run DIO and refine its F0 with StoneMask."""
    decimation = int(np.clip(rate // 4000, 1, 12))
    rough, times = pyworld.dio(
        samples, rate, *limits, frame_period=1000 * FRAME, speed=decimation, allowed_range=0.15
    )
    return Contour(times, pyworld.stonemask(samples, rough, times, rate))


def rough_median(samples: Floats, rate: int) -> Hertz:
    """Estimate the median F0 quickly, or return zero if the sound is unvoiced.

    It suits only clean speech with a strong fundamental.
    """
    f0, times = pyworld.dio(samples.copy(), rate, *ANY_SPEAKER, frame_period=10, speed=max(rate // 4000, 1))
    return Contour(times, f0 * (periodicity(samples, rate, times, f0) >= LEAST_PERIODICITY)).median


def rough_track(samples: Floats, rate: int) -> Contour:
    """Track F0 roughly, ten times faster than `track_pitch`.

    It suits clean speech, and a renderer that finds the pitch marks itself.
    """
    if len(samples) < 0.05 * rate:
        return Contour(np.zeros(1), np.zeros(1))
    step = max(rate // ROUGH_RATE, 1)
    decimated = samples[: len(samples) // step * step].reshape(-1, step) @ np.full(step, 1 / step)
    decimated_rate = round(rate / step)
    f0, times = pyworld.dio(
        decimated, decimated_rate, *ANY_SPEAKER, frame_period=1000 * FRAME, allowed_range=0.15
    )
    voiced = np.flatnonzero(periodicity(decimated, decimated_rate, times, f0) >= LEAST_PERIODICITY)
    kept = np.zeros(len(f0), bool)
    for start, stop in _smooth_stretches(voiced, 12 * np.log2(f0[voiced])):
        kept[voiced[start:stop]] = stop - start >= MIN_RUN
    return Contour(times, f0 * kept)


def periodicity(samples: Floats, rate: int, times: Floats, f0: Floats) -> Floats:
    """Correlate the sound at each time with itself one period earlier or later, giving at most 1."""
    result = np.zeros(len(times))
    voiced = f0 > 0
    if not voiced.any():
        return result
    low_passed = np.convolve(samples, np.ones(max(rate // 2000, 1)), "same")  # hiss hides voicing
    periods = np.round(rate / f0[voiced]).astype(int)
    width = int(median(periods))
    starts = np.round(times[voiced] * rate).astype(int) - width // 2
    windows = frames_at(low_passed, starts, width)
    windows -= windows.mean(axis=1, keepdims=True)
    correlations = []
    for shifted in (
        frames_at(low_passed, starts - periods, width),
        frames_at(low_passed, starts + periods, width),
    ):
        shifted -= shifted.mean(axis=1, keepdims=True)
        energy = np.einsum("ij,ij->i", windows, windows) * np.einsum("ij,ij->i", shifted, shifted)
        correlations.append(np.einsum("ij,ij->i", windows, shifted) / np.sqrt(energy + 1e-14))
    result[voiced] = np.maximum(*correlations)
    return result


def constant_f0_periodicity(samples: Floats, rate: int, f0: Hertz) -> tuple[Floats, Floats]:
    """Return frame times and the `periodicity` at each, for a sound with constant F0.

    With one period throughout, running sums make this fast.
    """
    times, step = frame_times(0, len(samples) / rate), max(rate // 4000, 1)
    period, count = round(rate / f0 / step), len(samples) // step
    low_passed = np.zeros(count + 4 * period + 2)
    low_passed[2 * period :][:count] = samples[: count * step].reshape(-1, step) @ np.ones(step)
    low_passed = low_passed[1:] + low_passed[:-1]  # hiss hides voicing
    starts = np.round(times * rate / step).astype(int) + 2 * period - period // 2 + [[-period], [0], [period]]

    def sums(values: Floats, at: Ints) -> Floats:
        running = np.cumsum(values)
        return running[at + period - 1] - running[at - 1]

    # The rows are the period before each time, the one about it, and the one after.
    totals = sums(low_passed, starts)
    energies = np.maximum(sums(low_passed**2, starts) - totals**2 / period, 0)
    products = sums(low_passed[:-period] * low_passed[period:], starts[:2]) - totals[:2] * totals[1:] / period
    return times, (products / np.sqrt(energies[:2] * energies[1:] + 1e-14)).max(axis=0)


def without_octave_errors(f0: Floats) -> Floats:
    """Correct octave errors by keeping, shifting or dropping each smooth stretch of F0 as a whole."""
    voiced = np.flatnonzero(f0)
    cleaned = np.zeros_like(f0)
    if not len(voiced):
        return cleaned
    semitones = 12 * np.log2(f0[voiced])
    local_median = np.median(
        np.lib.stride_tricks.sliding_window_view(np.pad(semitones, 50, "reflect"), 101), axis=1
    )
    for start, stop in _smooth_stretches(voiced, semitones):
        if stop - start < MIN_RUN:
            continue
        stretch = semitones[start:stop]
        distances = stretch - local_median[start:stop]
        # A real rise or fall leaves from near its surroundings; an error is far from them throughout.
        if np.abs(distances).min() > OCTAVE_ERROR:
            stretch = stretch - 12 * np.round(np.median(distances) / 12)
        cleaned[voiced[start:stop]] = 2 ** (running_median(stretch, 3) / 12)
    return cleaned


def _smooth_stretches(frames: np.ndarray, semitones: Floats) -> list[tuple[int, int]]:
    """Find the (start, stop) of each run of consecutive frames with no jump in F0."""
    joined = (np.diff(frames) == 1) & (np.abs(np.diff(semitones)) < MAX_STEP)
    return [(start, stop + 1) for start, stop in runs(joined)]

"""Event labels: what they are, a rule that makes automatic ones, and how two sets are compared."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Bools, Floats, Seconds, Semitones, to_semitones
from ttsprosody.numerics.edit_distance import levenshtein
from ttsprosody.numerics.smoothing import running_mean, running_median, runs

STEP: Seconds = 0.01
ACCENT, BOUNDARY, CONNECTION, SILENCE = KINDS = ("a", "b", "c", "sil")

PAUSE = 25  # frames without voice; consonant clusters are shorter
MIN_BOUNDARY_RISE: Semitones = 1.0
LONGEST_MOVEMENT = 20  # frames
MIN_LABEL_FRAMES = 5  # frames, one for each state of an HMM
SMOOTHING_WIDTH = 11  # frames


class Label(NamedTuple):
    """A stretch of frames labelled as one of `KINDS`."""

    start: int  # in frames of `STEP`
    stop: int
    kind: str


Labels: TypeAlias = Sequence[Label]


def f0_frames(pitch: Contour) -> Floats:
    """Resample a contour to F0 every `STEP` from time zero, with zero where unvoiced."""
    times = np.arange(int(pitch.times[-1] / STEP + 1e-6) + 1) * STEP
    return np.where(np.interp(times, pitch.times, pitch.voiced) > 0.5, pitch.at(times), 0.0)


def interpolate_unvoiced(f0: Floats) -> Floats:
    """Interpolate F0 linearly across unvoiced frames. At least one frame must be voiced."""
    voiced = np.flatnonzero(f0)
    return np.interp(np.arange(len(f0)), voiced, f0[voiced])


def pauses(f0: Floats, shortest: int = PAUSE) -> Bools:
    """Mark the unvoiced runs that last at least `shortest` frames or touch an end."""
    silent = np.zeros(len(f0), bool)
    for start, stop in runs(f0 == 0):
        silent[start:stop] = stop - start >= shortest or start == 0 or stop == len(f0)
    return silent


def fill_label_gaps(marked: Labels, f0: Floats) -> list[Label]:
    """Fill the gaps between labels, with silence in a pause and a connection elsewhere."""
    silent, labels, labelled_until = pauses(f0), [], 0
    for label in [*marked, Label(len(f0), len(f0), CONNECTION)]:
        start, stop = max(label.start, labelled_until), min(label.stop, len(f0))
        gap = silent[labelled_until:start]
        fillers = [(*run, SILENCE) for run in runs(gap)] + [(*run, CONNECTION) for run in runs(~gap)]
        labels += [Label(labelled_until + a, labelled_until + b, kind) for a, b, kind in sorted(fillers)]
        if start < stop:
            labels.append(Label(start, stop, label.kind))
        labelled_until = max(start, stop)
    merged: list[Label] = []
    for label in labels:
        if merged and merged[-1].kind == label.kind and label.kind in (CONNECTION, SILENCE):
            label = label._replace(start=merged.pop().start)
        merged.append(label)
    return merged


def automatic_labels(f0: Floats, *, least_turn: Semitones = 0.4) -> list[Label]:
    """Label an accent at each peak of the smoothed F0, and a boundary where a phrase ends on a rise."""
    marked = []
    for start, stop in runs(~pauses(f0)):
        semitones = running_mean(
            running_median(to_semitones(interpolate_unvoiced(f0[start:stop]), 1), 5), SMOOTHING_WIDTH
        )
        marked += [Label(start + a, start + b, kind) for a, b, kind in _label_peaks(semitones, least_turn)]
    return fill_label_gaps(marked, f0)


def _label_peaks(semitones: Floats, least_turn: Semitones) -> list[Label]:
    """Label the rise and fall around each peak of one phrase's smoothed F0."""
    turns = _turning_points(semitones, least_turn)
    events: list[Label] = []
    for before, peak, after in zip([*turns[:1], *turns], turns, [*turns[1:], *turns[-1:]], strict=False):
        if semitones[peak] < max(semitones[before], semitones[after]):
            continue
        start, stop = max(before, peak - LONGEST_MOVEMENT), min(after, peak + LONGEST_MOVEMENT) + 1
        if events and start - events[-1].stop < MIN_LABEL_FRAMES:
            start = events[-1].stop
        ends_high = peak == after and semitones[peak] - semitones[min(start, peak)] >= MIN_BOUNDARY_RISE
        # Leave no connection at the phrase's edges that is too short for an HMM.
        if start < MIN_LABEL_FRAMES and not events:
            start = 0
        if ends_high or len(semitones) - stop < MIN_LABEL_FRAMES:
            stop = len(semitones)
        if stop - start >= MIN_LABEL_FRAMES:
            events.append(Label(start, stop, BOUNDARY if ends_high else ACCENT))
    return events


def _turning_points(semitones: Floats, least_turn: Semitones) -> list[int]:
    """Find alternating peaks and valleys, each at least `least_turn` from the last."""
    values, turns = semitones.tolist(), []
    high = low = direction = 0
    for i, value in enumerate(values):
        if value > values[high]:
            high = i
        if value < values[low]:
            low = i
        if direction >= 0 and values[high] - value >= least_turn:
            turns.append(high)
            direction, low = -1, i
        elif direction <= 0 and value - values[low] >= least_turn:
            turns.append(low)
            direction, high = 1, i
    if turns:
        turns.append(high if direction > 0 else low)
    return turns


class Agreement(NamedTuple):
    """How well detected labels match a reference, as shares of the reference's labels."""

    correctness: float  # neither substituted nor deleted
    accuracy: float  # less the insertions, which correctness does not see


def agreement(references: Sequence[Labels], found: Sequence[Labels]) -> Agreement:
    """Score detected label sequences against their references by Levenshtein alignment."""
    counts = [
        levenshtein([label.kind for label in a], [label.kind for label in b])
        for a, b in zip(references, found, strict=True)
    ]
    edits, missed = (np.sum(counts, axis=0) / sum(map(len, references))).tolist()
    return Agreement(1 - missed, 1 - edits)

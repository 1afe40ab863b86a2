"""Event labels: what they are, a rule that makes automatic ones, and how two sets are compared."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Bools, Floats, Seconds, Semitones, to_semitones
from ttsprosody.numerics.smoothing import running_mean, running_median, runs

STEP: Seconds = 0.01
ACCENT, BOUNDARY, CONNECTION, SILENCE = KINDS = ("a", "b", "c", "sil")

PAUSE = 25  # frames without voice; consonant clusters are shorter
LEAST_BOUNDARY: Semitones = 1.0
LONGEST_MOVEMENT = 20  # frames
SHORTEST = 5  # frames, one for each state of an HMM
SMOOTH = 11  # frames


class Label(NamedTuple):
    start: int  # in frames of `STEP`
    stop: int
    kind: str


Labels: TypeAlias = Sequence[Label]


def frames_of(pitch: Contour) -> Floats:
    """F0 every `STEP` from zero, and zero where unvoiced."""
    times = np.arange(int(pitch.times[-1] / STEP + 1e-6) + 1) * STEP
    return np.where(np.interp(times, pitch.times, pitch.voiced) > 0.5, pitch.at(times), 0.0)


def bridged(f0: Floats) -> Floats:
    """With straight lines over the unvoiced frames. At least one is voiced."""
    voiced = np.flatnonzero(f0)
    return np.interp(np.arange(len(f0)), voiced, f0[voiced])


def pauses(f0: Floats, shortest: int = PAUSE) -> Bools:
    silent = np.zeros(len(f0), bool)
    for start, stop in runs(f0 == 0):
        silent[start:stop] = stop - start >= shortest or start == 0 or stop == len(f0)
    return silent


def complete(marked: Labels, f0: Floats) -> list[Label]:
    """Label every frame: what is unmarked is silence if it is a pause, and else a connection."""
    silent, labels, clock = pauses(f0), [], 0
    for label in [*marked, Label(len(f0), len(f0), CONNECTION)]:
        start, stop = max(label.start, clock), min(label.stop, len(f0))
        gap = silent[clock:start]
        fillers = [(*run, SILENCE) for run in runs(gap)] + [(*run, CONNECTION) for run in runs(~gap)]
        labels += [Label(clock + a, clock + b, kind) for a, b, kind in sorted(fillers)]
        labels += [Label(start, stop, label.kind)] * (start < stop)
        clock = max(start, stop)
    merged: list[Label] = []
    for label in labels:
        if merged and merged[-1].kind == label.kind and label.kind in (CONNECTION, SILENCE):
            label = label._replace(start=merged.pop().start)
        merged.append(label)
    return merged


def automatic_labels(f0: Floats, *, least_turn: Semitones = 0.4) -> list[Label]:
    """An accent at each hill of the smoothed pitch, and a boundary where a phrase ends on a rise."""
    marked = []
    for start, stop in runs(~pauses(f0)):
        tune = running_mean(running_median(to_semitones(bridged(f0[start:stop]), 1), 5), SMOOTH)
        marked += [Label(start + a, start + b, kind) for a, b, kind in _hills(tune, least_turn)]
    return complete(marked, f0)


def _hills(tune: Floats, least_turn: Semitones) -> list[Label]:
    turns = _turning_points(tune, least_turn)
    hills: list[Label] = []
    for before, peak, after in zip([*turns[:1], *turns], turns, [*turns[1:], *turns[-1:]], strict=False):
        if tune[peak] < max(tune[before], tune[after]):
            continue
        start, stop = max(before, peak - LONGEST_MOVEMENT), min(after, peak + LONGEST_MOVEMENT) + 1
        if hills and start - hills[-1].stop < SHORTEST:
            start = hills[-1].stop
        ends_high = peak == after and tune[peak] - tune[min(start, peak)] >= LEAST_BOUNDARY
        start = 0 if start < SHORTEST and not hills else start
        stop = len(tune) if ends_high or len(tune) - stop < SHORTEST else stop
        if stop - start >= SHORTEST:
            hills.append(Label(start, stop, BOUNDARY if ends_high else ACCENT))
    return hills


def _turning_points(tune: Floats, least_turn: Semitones) -> list[int]:
    """Peaks and valleys by turns, each at least `least_turn` from the last."""
    values, turns = tune.tolist(), []
    high = low = direction = 0
    for i, value in enumerate(values):
        high, low = i if value > values[high] else high, i if value < values[low] else low
        if direction >= 0 and values[high] - value >= least_turn:
            turns.append(high)
            direction, low = -1, i
        elif direction <= 0 and value - values[low] >= least_turn:
            turns.append(low)
            direction, high = 1, i
    return [*turns, high if direction > 0 else low] if turns else []


def levenshtein(reference: Sequence[str], found: Sequence[str]) -> tuple[int, int]:
    """The fewest edits, and how many of them are substitutions or deletions.

    >>> levenshtein(["sil", "a", "c", "b"], ["sil", "c", "a", "c", "a"])
    (2, 1)
    """
    row = [(j, 0) for j in range(len(found) + 1)]
    for i, wanted in enumerate(reference, 1):
        above, row = row, [(i, i)]
        for (diagonal, up), got in zip(pairwise(above), found, strict=True):
            wrong = wanted != got
            substitution = diagonal[0] + wrong, diagonal[1] + wrong
            row.append(min(substitution, (up[0] + 1, up[1] + 1), (row[-1][0] + 1, row[-1][1])))
    return row[-1]


class Agreement(NamedTuple):
    """Shares of the reference's labels."""

    correctness: float  # neither substituted nor deleted
    accuracy: float  # less the insertions, which correctness does not see


def agreement(references: Sequence[Labels], found: Sequence[Labels]) -> Agreement:
    counts = [
        levenshtein([label.kind for label in a], [label.kind for label in b])
        for a, b in zip(references, found, strict=True)
    ]
    edits, missed = (np.sum(counts, axis=0) / sum(map(len, references))).tolist()
    return Agreement(1 - missed, 1 - edits)

"""Fetch the selected units' sound, and choose where to cut from one run of them to the next.

A position counts segments: 3.5 is the middle of the fourth. Each run knows the time in the carrier
of any position in it, and of the half phone beyond each end, so two runs can meet at any position.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ttsprosody.audio.cepstra import mel_cepstra
from ttsprosody.audio.renderers.base import Carrier
from ttsprosody.core.contour import FRAME, Contour, within
from ttsprosody.core.units import Floats, Ints, Seconds
from ttsprosody.models.chatr.search import Selection
from ttsprosody.models.chatr.segments import Segments
from ttsprosody.models.chatr.table import CEPSTRAL_FRAME

MARGIN: Seconds = 0.06  # read beyond a run, for analysis windows and cross-fades
SHIFTS = np.linspace(-0.5, 0.5, 11)  # of a cut from the phone boundary
POWER_SHARE = 0.3  # of a difference in dB, beside one of cepstra


@dataclass(frozen=True, eq=False)
class Splice:
    segments: Segments
    carrier: Carrier  # the runs' sound, end to end
    knots: list[tuple[Floats, Floats]]  # for each run, positions and their times in the carrier
    cuts: Floats  # the position at which each run but the first takes over

    def position(self, times: Floats) -> Floats:
        """In a pause, it stays just inside the nearer phone."""
        spans = self.segments.spans
        middles = (spans[:-1, 1] + spans[1:, 0]) / 2
        index = np.searchsorted(middles, times, "right")
        return index + np.clip((times - spans[index, 0]) / self.segments.lengths[index], 0, 1 - 1e-6)

    def run_at(self, positions: Floats) -> Ints:
        return np.searchsorted(self.cuts, positions, "right")

    def source(self, runs: Ints, positions: Floats) -> Floats:
        """Where in the carrier each run has the matching position."""
        return np.interp(positions + self._stride * runs, *self._line)

    def source_time(self, times: Floats) -> Floats:
        positions = self.position(times)
        return self.source(self.run_at(positions), positions)

    @property
    def _stride(self) -> int:
        return len(self.segments) + 3

    @cached_property
    def _line(self) -> tuple[Floats, Floats]:
        """Every run's knots on one rising axis."""
        positions = [at + self._stride * run for run, (at, _) in enumerate(self.knots)]
        return np.concatenate(positions), np.concatenate([times for _, times in self.knots])


def splice(selection: Selection, read: Callable[[Ints, Ints], Carrier]) -> Splice:
    """`read` is `Recordings.excerpts`, for the voice's sound file."""
    table, segments = selection.table, selection.targets.segments
    starts = np.array([start for start, _ in selection.runs])
    knots = [_knots(selection, start, stop) for start, stop in selection.runs]
    frames = np.round([(t[0] - MARGIN, t[-1] + MARGIN) for _, t in knots] / np.array(FRAME)).astype(int)
    carrier = read(table.recordings[selection.units[starts]], frames)
    moves = (np.cumsum(frames[:, 1] - frames[:, 0]) - frames[:, 1]) * FRAME
    knots = [(positions, times + move) for (positions, times), move in zip(knots, moves, strict=True)]
    plain = Splice(segments, carrier, knots, starts[1:].astype(float))
    return replace(plain, carrier=_with_voiced_vowels(plain), cuts=_best_cuts(plain, selection))


def _knots(selection: Selection, start: int, stop: int) -> tuple[Floats, Floats]:
    table, first, last = selection.table, selection.units[start], selection.units[stop - 1]
    edges = np.append(table.spans[first : last + 1, 0], table.spans[last, 1])
    before = table.lengths[first - 1] / 2 if table.joined[first] else 0
    after = table.lengths[last + 1] / 2 if table.joined[last + 1] else 0
    positions = np.array([start - 0.5, *range(start, stop + 1), stop + 0.5])
    return positions, np.array([edges[0] - before, *edges, edges[-1] + after])


def _best_cuts(plain: Splice, selection: Selection) -> Floats:
    """A cut may slide into a phone that both recordings have, to where their spectra are nearest."""
    table, units, cuts = selection.table, selection.units, plain.cuts.copy()
    spectra = mel_cepstra(plain.carrier.samples, plain.carrier.rate) * [POWER_SHARE, *[1] * 12]
    for run, (i, _) in enumerate(selection.runs[1:]):
        if not plain.segments.joined[i]:
            continue
        earlier = table.around[1, units[i]] == table.phones[units[i - 1]]
        later = table.around[2, units[i - 1]] == table.phones[units[i]]
        positions = i + SHIFTS[(earlier | (SHIFTS >= 0)) & (later | (SHIFTS <= 0))]
        times = plain.source(np.array([[run], [run + 1]]), positions)
        leaving, arriving = spectra[np.round(times / CEPSTRAL_FRAME).astype(int)]
        cuts[run] = positions[np.linalg.norm(leaving - arriving, axis=1).argmin()]
    return cuts


def _with_voiced_vowels(plain: Splice) -> Carrier:
    """Where the tracker lost a vowel, its recorded pitch would leak past the vocoder."""
    pitch, vowels = plain.carrier.pitch, np.flatnonzero(plain.segments.vowel)[:, None]
    cores = plain.source(plain.run_at(vowels + 0.0), vowels + np.array([0.25, 0.75]))
    inside = within(pitch.times, cores)
    return replace(
        plain.carrier, pitch=Contour(pitch.times, np.where(inside, pitch.at(pitch.times), pitch.f0))
    )

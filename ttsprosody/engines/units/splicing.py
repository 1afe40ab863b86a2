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
CUT_SHIFTS = np.linspace(-0.5, 0.5, 11)  # from the phone boundary, in phones
POWER_WEIGHT = 0.3  # of a difference in power, relative to one in the other cepstral coefficients


@dataclass(frozen=True, eq=False)
class Splice:
    """The sound of the selected units, with the cuts between their runs.

    A run is a sequence of units that were consecutive in one recording.
    """

    segments: Segments
    carrier: Carrier  # the runs' sound, end to end
    knots: list[tuple[Floats, Floats]]  # for each run, positions and their times in the carrier
    cuts: Floats  # the position at which each run but the first takes over

    def position(self, times: Floats) -> Floats:
        """Convert output times to positions. In a pause, the position stays just inside the nearer phone."""
        spans = self.segments.spans
        middles = (spans[:-1, 1] + spans[1:, 0]) / 2
        index = np.searchsorted(middles, times, "right")
        return index + np.clip((times - spans[index, 0]) / self.segments.lengths[index], 0, 1 - 1e-6)

    def run_at(self, positions: Floats) -> Ints:
        """Return the index of the run that is heard at each position."""
        return np.searchsorted(self.cuts, positions, "right")

    def source(self, runs: Ints, positions: Floats) -> Floats:
        """Return the time in the carrier at which each run has the matching position."""
        return np.interp(positions + self._stride * runs, *self._all_knots)

    def source_time(self, times: Floats) -> Floats:
        """Map output times to times in the carrier."""
        positions = self.position(times)
        return self.source(self.run_at(positions), positions)

    @property
    def _stride(self) -> int:
        """The offset between runs on the axis of `_all_knots`, large enough that they never overlap."""
        return len(self.segments) + 3

    @cached_property
    def _all_knots(self) -> tuple[Floats, Floats]:
        """Every run's knots on one rising axis, so that one interpolation serves all runs."""
        positions = [at + self._stride * run for run, (at, _) in enumerate(self.knots)]
        return np.concatenate(positions), np.concatenate([times for _, times in self.knots])


def splice_units(selection: Selection, read: Callable[[Ints, Ints], Carrier]) -> Splice:
    """Read the sound of the selected units, and choose the best cut between each run and the next.

    `read` is `Recordings.excerpts`, bound to the voice's sound file.
    """
    table, segments = selection.table, selection.targets.segments
    starts = np.array([start for start, _ in selection.runs])
    knots = [_knots(selection, start, stop) for start, stop in selection.runs]
    frames = np.round([(t[0] - MARGIN, t[-1] + MARGIN) for _, t in knots] / np.array(FRAME)).astype(int)
    carrier = read(table.recordings[selection.units[starts]], frames)
    offsets = (np.cumsum(frames[:, 1] - frames[:, 0]) - frames[:, 1]) * FRAME
    knots = [(positions, times + offset) for (positions, times), offset in zip(knots, offsets, strict=True)]
    unadjusted = Splice(segments, carrier, knots, starts[1:].astype(float))
    return replace(
        unadjusted, carrier=_with_voiced_vowels(unadjusted), cuts=_best_cuts(unadjusted, selection)
    )


def _knots(selection: Selection, start: int, stop: int) -> tuple[Floats, Floats]:
    """Return a run's phone boundaries as positions, and as times in its recording.

    They include half a phone beyond each end, where the recording goes on without a pause.
    """
    table, first, last = selection.table, selection.units[start], selection.units[stop - 1]
    edges = np.append(table.spans[first : last + 1, 0], table.spans[last, 1])
    before = table.lengths[first - 1] / 2 if table.joined[first] else 0
    after = table.lengths[last + 1] / 2 if table.joined[last + 1] else 0
    positions = np.array([start - 0.5, *range(start, stop + 1), stop + 0.5])
    return positions, np.array([edges[0] - before, *edges, edges[-1] + after])


def _best_cuts(unadjusted: Splice, selection: Selection) -> Floats:
    """Slide each cut to where the spectra of the two runs are nearest.

    A cut may move only into a phone that both recordings have.
    """
    table, units, cuts = selection.table, selection.units, unadjusted.cuts.copy()
    spectra = mel_cepstra(unadjusted.carrier.samples, unadjusted.carrier.rate) * [POWER_WEIGHT, *[1] * 12]
    for run, (i, _) in enumerate(selection.runs[1:]):
        if not unadjusted.segments.joined[i]:
            continue
        may_move_earlier = table.around[1, units[i]] == table.phones[units[i - 1]]
        may_move_later = table.around[2, units[i - 1]] == table.phones[units[i]]
        positions = (
            i + CUT_SHIFTS[(may_move_earlier | (CUT_SHIFTS >= 0)) & (may_move_later | (CUT_SHIFTS <= 0))]
        )
        times = unadjusted.source(np.array([[run], [run + 1]]), positions)
        leaving, arriving = spectra[np.round(times / CEPSTRAL_FRAME).astype(int)]
        cuts[run] = positions[np.linalg.norm(leaving - arriving, axis=1).argmin()]
    return cuts


def _with_voiced_vowels(unadjusted: Splice) -> Carrier:
    """Return the carrier with F0 interpolated through the middle of each vowel.

    Where the tracker lost a vowel, its recorded pitch would otherwise leak past the vocoder.
    """
    pitch, vowels = unadjusted.carrier.pitch, np.flatnonzero(unadjusted.segments.vowel)[:, None]
    cores = unadjusted.source(unadjusted.run_at(vowels + 0.0), vowels + np.array([0.25, 0.75]))
    inside = within(pitch.times, cores)
    return replace(
        unadjusted.carrier, pitch=Contour(pitch.times, np.where(inside, pitch.at(pitch.times), pitch.f0))
    )

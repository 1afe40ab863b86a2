"""Join the selected units' recordings: choose where to cut, then smooth or cross-fade each join.

A position counts segments: 3.5 is the middle of the fourth. Each run knows the time in the carrier
of any position in it, and of the half phone beyond each end, so two runs can meet at any position.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyworld

from ttsprosody.audio.cepstra import mel_cepstra
from ttsprosody.audio.renderers.base import Carrier
from ttsprosody.audio.sound import frames_at, mix_in
from ttsprosody.core.contour import FRAME, Contour, frame_times, within_spans
from ttsprosody.core.units import Decibels, Floats, Ints, Seconds
from ttsprosody.models.chatr.search import Selection
from ttsprosody.models.chatr.segments import Segments
from ttsprosody.models.chatr.unit_table import CEPSTRAL_FRAME
from ttsprosody.numerics.smoothing import runs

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
    inside = within_spans(pitch.times, cores)
    return replace(
        unadjusted.carrier, pitch=Contour(pitch.times, np.where(inside, pitch.at(pitch.times), pitch.f0))
    )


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


MAX_DRIFT: Seconds = 0.02  # how far a run may drift from the timing before it is cut
LAG_SEARCH: Seconds = 0.005  # each way, for the cut at which the waveforms agree
FADE: Seconds = 0.01
LONGEST_REPEAT = 0.6  # of a phone's recorded length


def concatenate(splice: Splice, duration: Seconds) -> Floats:
    """Cut and cross-fade the selected units into `duration` seconds of samples.

    To keep time, a phone that is too long loses its middle and one that is too short repeats it.
    """
    samples, rate = splice.carrier.samples, splice.carrier.rate
    fade, output = round(FADE * rate), np.zeros(round(duration * rate))
    fade_in = np.sin(np.linspace(0, np.pi / 2, fade)) ** 2
    last_stop, last_offset = -1, 0
    for start, stop, offset in (_uncut_stretches(splice, duration) * rate).round().astype(int).tolist():
        first = start - fade // 2
        if start == last_stop:
            offset += _best_lag(samples, first + last_offset, first + offset, fade, round(LAG_SEARCH * rate))
        sound = _excerpt(samples, first + offset, stop - start + fade)
        sound[:fade] *= fade_in
        sound[-fade:] *= fade_in[::-1]
        mix_in(output, sound, first)
        last_stop, last_offset = stop, offset
    return output


def _uncut_stretches(splice: Splice, duration: Seconds) -> Floats:
    """Return a row for each uncut stretch of output: its start, its end and its offset in the carrier."""
    times = frame_times(0, duration)
    positions = splice.position(times)
    run, offsets = splice.run_at(positions), _carrier_offsets(splice, positions)
    spoken = within_spans(times, splice.segments.spans)
    stretches = []
    for first, stop in runs(spoken):
        for frame in range(first + 1, stop + 1):
            if frame == stop or run[frame] != run[first] or abs(offsets[frame] - offsets[first]) > MAX_DRIFT:
                stretches.append((times[first], times[min(frame, len(times) - 1)], offsets[first]))
                first = frame
    return np.array(stretches).reshape(-1, 3)


def _carrier_offsets(splice: Splice, positions: Floats) -> Floats:
    """Return, for each position, how much later its sound lies in the carrier than in the output.

    The sound is anchored at the nearest phone boundary, or at more points in a much lengthened phone.
    """
    index: Ints = positions.astype(int)
    own_run, spans, lengths = splice.run_at(index + 0.5), splice.segments.spans, splice.segments.lengths
    recorded = np.maximum(splice.source(own_run, index + 1.0) - splice.source(own_run, index + 0.0), FADE)
    anchors = np.maximum(np.ceil((lengths[index] / recorded - 1) / LONGEST_REPEAT), 1)
    fraction = np.round((positions - index) * anchors) / anchors
    return (
        splice.source(splice.run_at(positions), index + fraction)
        - spans[index, 0]
        - fraction * lengths[index]
    )


def _best_lag(samples: Floats, leaving: int, arriving: int, width: int, reach: int) -> int:
    """Return the shift of `arriving`, up to `reach` samples, that best correlates it with `leaving`."""
    nearby = _excerpt(samples, arriving - reach, width + 2 * reach)
    candidates = frames_at(nearby, np.arange(2 * reach + 1), width)
    correlation = candidates @ _excerpt(samples, leaving, width) / (np.linalg.norm(candidates, axis=1) + 1e-9)
    return int(correlation.argmax()) - reach


def _excerpt(samples: Floats, start: int, length: int) -> Floats:
    """Copy `length` samples from `start`, with zeros beyond either end of the sound."""
    excerpt = np.zeros(length)
    mix_in(excerpt, samples, -start)
    return excerpt

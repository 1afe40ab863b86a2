"""Find what the markup changed in a Piper take, and choose how to render each stretch of it."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import groupby

import numpy as np

from ttsprosody.core.contour import FRAME, Contour, within
from ttsprosody.core.units import Bools, Floats, Seconds, Semitones, to_semitones
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.numerics.smoothing import running_mean, runs

MODEL_RATES = (0.5, 1.5)  # the speech rates left to the model; faster, it slurs more than the vocoder
NOTICEABLE_SHIFT: Semitones = 0.15
SHORTEST_PITCH_CHANGE = 6  # frames
SHORTEST_STRETCH = 16  # frames; less is not worth two seams
SEAM_MARGIN = 4  # frames on each side of a change, in which its seam lies
FADE_IN: Seconds = 0.005
FADE_OUT: Seconds = 0.012
TOLERANCE: Seconds = 1e-6
OUTER_REACH: Seconds = 60  # how far the time map extends before the first phone and after the last


class RenderMethod(IntEnum):
    """How a stretch of a take is rendered, from the best sound to the most control."""

    KEPT = 0  # Piper's own samples
    REGENERATED = 1  # by the model, at another rate
    VOCODED = 2


@dataclass(frozen=True)
class Retiming:
    """The mapping from the wanted timing of a take to the timing of Piper's sound."""

    original: Utterance  # in the reading's own time
    rate: float  # the speech rate at which the reading was decoded
    timed: Utterance  # as it is wanted

    @cached_property
    def _changed(self) -> Bools:
        """Whether the duration is new, for each phone (even indices) and each gap (odd indices)."""
        return (
            np.abs(np.diff(self.original.spans.ravel()) / self.rate - np.diff(self.timed.spans.ravel()))
            > TOLERANCE
        )

    @cached_property
    def _knots(self) -> tuple[Floats, Floats]:
        """Matching times in the output and in Piper's sound, to interpolate between.

        A pause is lengthened or shortened in its middle, so that the sound dies away as it did.
        """
        wanted, original = self.timed.spans, self.original.spans / self.rate
        gaps = np.minimum(wanted[1:, 0] - wanted[:-1, 1], original[1:, 0] - original[:-1, 1])
        reach = np.concatenate([[OUTER_REACH], gaps / 2, [OUTER_REACH]])
        output_times, source_times = (
            np.maximum.accumulate(np.column_stack([s[:, 0] - reach[:-1], s, s[:, 1] + reach[1:]]).ravel())
            for s in (wanted, original)
        )
        return output_times, source_times

    def source(self, times: Floats) -> Floats:
        """Map output times to times in Piper's sound."""
        return np.interp(times, *self._knots)

    def gate(self, times: Floats) -> Floats:
        """Return a gain: 1 in speech and in Piper's own pauses, 0 in retimed pauses and at both ends."""
        edges = self.timed.spans.ravel()
        pauses = edges[1:-1].reshape(-1, 2)[self._changed[1::2]]
        starts, ends = np.concatenate([edges[:1], pauses.ravel(), edges[-1:]]).reshape(-1, 2).T
        fading = np.maximum(ends - FADE_OUT, starts)
        corners = np.maximum.accumulate(np.column_stack([starts - FADE_IN, starts, fading, ends]).ravel())
        return np.interp(times, corners, np.tile([0, 1, 1, 0], len(starts)))

    def plan(self, contour: Contour, *, vocode: bool) -> list[tuple[RenderMethod, Seconds, Seconds]]:
        """Divide the output into stretches, and return the render method, start and end of each.

        With `vocode`, all of the speech is vocoded.
        """
        spans = self.timed.spans
        times = np.arange(0, self.timed.duration, FRAME) + FRAME / 2
        nearest = np.searchsorted((spans[:-1, 1] + spans[1:, 0]) / 2, times)
        speaking = within(times, spans)
        # 1. Vocode the frames whose F0 changed, or whose rate is beyond the model.
        rates = np.diff(self.original.spans).ravel() / np.diff(spans).ravel()
        retimed = speaking & self._changed[::2][nearest]
        extreme = retimed & (np.abs(np.clip(rates, *MODEL_RATES) - rates) > TOLERANCE)[nearest]
        vocoded = speaking & (vocode | extreme | _pitch_changed(self.timed.target, contour, times))
        # 2. Vocode the retimed frames of those words too, since one word is best made in one way.
        words = np.searchsorted(np.cumsum([len(word.phones) for word in self.timed.words]), nearest, "right")
        vocoded |= retimed & np.isin(words, words[vocoded])
        # 3. Regenerate the other retimed frames, and keep the rest.
        methods = np.full(len(times), RenderMethod.KEPT, int)
        methods[_widened(retimed)] = RenderMethod.REGENERATED
        methods[_widened(vocoded)] = RenderMethod.VOCODED
        # 4. Absorb stretches that are too short into their neighbours.
        for method in (RenderMethod.VOCODED, RenderMethod.REGENERATED):
            for start, stop in runs(methods < method):
                if stop - start < SHORTEST_STRETCH and (methods >= method).any():
                    methods[start:stop] = method
        # 5. Group the frames. Kept sound moves as one block, up to the next change of duration.
        blocks = np.concatenate([[0], np.cumsum(self._changed)])[::2][nearest] * (
            methods == RenderMethod.KEPT
        )
        stretches, first = [], 0
        for (number, _), frames in groupby(zip(methods.tolist(), blocks.tolist(), strict=True)):
            start, first = first, first + len(list(frames))
            stretches.append((RenderMethod(number), start * FRAME, min(first * FRAME, self.timed.duration)))
        return stretches

    def offset(self, start: Seconds, end: Seconds) -> Seconds:
        """Return how much later a kept stretch lies in Piper's sound than in the output."""
        spans = self.timed.spans
        phone = np.searchsorted((spans[:-1, 1] + spans[1:, 0]) / 2, (start + end) / 2)
        return float(self.original.spans[phone, 0] / self.rate - spans[phone, 0])


def _pitch_changed(own: Contour | None, wanted: Contour, times: Floats) -> Bools:
    """Return whether each time is voiced, at an F0 noticeably different from the wanted one."""
    changed = np.zeros(len(times), bool)
    if own is None or not own.voiced.any():
        return changed
    # Both are read at the wanted contour's own points, where an unchanged contour matches exactly.
    differs = np.abs(to_semitones(wanted.f0 / own.at(wanted.times), 1)) > NOTICEABLE_SHIFT
    voiced = np.interp(times, own.times, own.voiced) > 0
    for start, stop in runs(np.interp(times, wanted.times, differs) > 0):
        changed[start:stop] = stop - start > SHORTEST_PITCH_CHANGE
    return changed & voiced


def _widened(frames: Bools) -> Bools:
    """Extend each run of true frames by `SEAM_MARGIN` frames on both sides."""
    return running_mean(frames.astype(float), 2 * SEAM_MARGIN + 1) > 0

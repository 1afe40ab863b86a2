"""What the markup has changed in a take, and so how each stretch of it must be made."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import groupby

import numpy as np

from ttsprosody.core.contour import FRAME, Contour, within
from ttsprosody.core.units import Bools, Floats, Seconds, Semitones, to_semitones
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.numerics.smoothing import running_mean, runs

MODEL_RATES = (0.5, 1.5)  # faster, the model swallows words that the vocoder keeps clear
NOTICEABLE: Semitones = 0.15
SHORTEST_BEND = 6  # frames
SHORTEST_STRETCH = 16  # frames; less is not worth two seams
LEAD = 4  # frames on each side of a change, in which its seam lies
FADE_IN: Seconds = 0.005
FADE_OUT: Seconds = 0.012
SAME: Seconds = 1e-6
FAR: Seconds = 60


class Making(IntEnum):
    """From the best sound to the most control."""

    KEPT = 0  # Piper's own samples
    SAID_AGAIN = 1  # by the model, at another rate
    VOCODED = 2


@dataclass(frozen=True)
class Retiming:
    said: Utterance  # on the clock of its reading
    rate: float  # at which that reading was sounded
    timed: Utterance  # as it is wanted

    @cached_property
    def _changed(self) -> Bools:
        """For each phone, and the gap after each but the last: whether its length is new."""
        return np.abs(np.diff(self.said.spans.ravel()) / self.rate - np.diff(self.timed.spans.ravel())) > SAME

    @cached_property
    def _knots(self) -> tuple[Floats, Floats]:
        """A pause is lengthened or shortened in its middle, so that the sound dies away as it did."""
        wanted, said = self.timed.spans, self.said.spans / self.rate
        gaps = np.minimum(wanted[1:, 0] - wanted[:-1, 1], said[1:, 0] - said[:-1, 1])
        reach = np.concatenate([[FAR], gaps / 2, [FAR]])
        here, there = (
            np.maximum.accumulate(np.column_stack([s[:, 0] - reach[:-1], s, s[:, 1] + reach[1:]]).ravel())
            for s in (wanted, said)
        )
        return here, there

    def source(self, times: Floats) -> Floats:
        """Which moment of Piper's sound each wanted time shows."""
        return np.interp(times, *self._knots)

    def gate(self, times: Floats) -> Floats:
        """1 in the speech and in Piper's own pauses; 0 in those of the markup, and at both ends."""
        edges = self.timed.spans.ravel()
        pauses = edges[1:-1].reshape(-1, 2)[self._changed[1::2]]
        starts, ends = np.concatenate([edges[:1], pauses.ravel(), edges[-1:]]).reshape(-1, 2).T
        fading = np.maximum(ends - FADE_OUT, starts)
        corners = np.maximum.accumulate(np.column_stack([starts - FADE_IN, starts, fading, ends]).ravel())
        return np.interp(times, corners, np.tile([0, 1, 1, 0], len(starts)))

    def plan(self, contour: Contour, *, vocode: bool) -> list[tuple[Making, Seconds, Seconds]]:
        """Stretches that cover the whole. With `vocode`, all of the speech is vocoded."""
        spans = self.timed.spans
        times = np.arange(0, self.timed.duration, FRAME) + FRAME / 2
        nearest = np.searchsorted((spans[:-1, 1] + spans[1:, 0]) / 2, times)
        speaking = within(times, spans)
        rates = np.diff(self.said.spans).ravel() / np.diff(spans).ravel()
        retimed = speaking & self._changed[::2][nearest]
        extreme = retimed & (np.abs(np.clip(rates, *MODEL_RATES) - rates) > SAME)[nearest]
        vocoded = speaking & (vocode | extreme | _bent(self.timed.target, contour, times))
        # The vocoder can retime what it must bend anyway, and one word is best made in one way.
        words = np.searchsorted(np.cumsum([len(word.phones) for word in self.timed.words]), nearest, "right")
        vocoded |= retimed & np.isin(words, words[vocoded])
        makings = np.maximum(Making.SAID_AGAIN * _widened(retimed), Making.VOCODED * _widened(vocoded))
        for making in (Making.VOCODED, Making.SAID_AGAIN):
            for start, stop in runs(makings < making):
                if stop - start < SHORTEST_STRETCH and (makings >= making).any():
                    makings[start:stop] = making
        # Kept sound moves as one block, up to the next change of length.
        blocks = np.concatenate([[0], np.cumsum(self._changed)])[::2][nearest] * (makings == Making.KEPT)
        stretches, first = [], 0
        for (number, _), frames in groupby(zip(makings.tolist(), blocks.tolist(), strict=True)):
            start, first = first, first + len(list(frames))
            stretches.append((Making(number), start * FRAME, min(first * FRAME, self.timed.duration)))
        return stretches

    def offset(self, start: Seconds, end: Seconds) -> Seconds:
        """How much later a kept stretch lies in Piper's sound."""
        spans = self.timed.spans
        phone = np.searchsorted((spans[:-1, 1] + spans[1:, 0]) / 2, (start + end) / 2)
        return float(self.said.spans[phone, 0] / self.rate - spans[phone, 0])


def _bent(own: Contour | None, wanted: Contour, times: Floats) -> Bools:
    """Where there is voice whose pitch is not the wanted one."""
    bent = np.zeros(len(times), bool)
    if own is None or not own.voiced.any():
        return bent
    # Both are read at the wanted contour's own points, where an untouched tune matches exactly.
    apart = np.abs(to_semitones(wanted.f0 / own.at(wanted.times), 1)) > NOTICEABLE
    voiced = np.interp(times, own.times, own.voiced) > 0
    for start, stop in runs(np.interp(times, wanted.times, apart) > 0):
        bent[start:stop] = stop - start > SHORTEST_BEND
    return bent & voiced


def _widened(frames: Bools) -> Bools:
    return running_mean(frames.astype(float), 2 * LEAD + 1) > 0

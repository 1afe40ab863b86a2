"""Map the wanted timing of a take to that of its sound, and silence the pauses whose length is new."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ttsprosody.core.units import Bools, Floats, Seconds
from ttsprosody.linguistics.utterance import Utterance

FADE_IN: Seconds = 0.005
FADE_OUT: Seconds = 0.012
TOLERANCE: Seconds = 1e-6
OUTER_REACH: Seconds = 60  # how far the time map extends before the first phone and after the last


@dataclass(frozen=True)
class Retiming:
    """The mapping from the wanted timing of a take to the timing of the model's sound."""

    original: Utterance  # in the reading's own time
    rate: float  # the speech rate at which the reading was decoded
    timed: Utterance  # as it is wanted

    @cached_property
    def changed(self) -> Bools:
        """Whether the duration is new, for each phone (even indices) and each gap (odd indices)."""
        return (
            np.abs(np.diff(self.original.spans.ravel()) / self.rate - np.diff(self.timed.spans.ravel()))
            > TOLERANCE
        )

    @cached_property
    def _reach(self) -> Floats:
        """How far into each gap, and beyond both ends, the model's sound goes with the phone beside it.

        A pause is lengthened or shortened in its middle, so that the sound dies away as it did.
        """
        wanted, original = self.timed.spans, self.original.spans / self.rate
        gaps = np.minimum(wanted[1:, 0] - wanted[:-1, 1], original[1:, 0] - original[:-1, 1])
        return np.concatenate([[OUTER_REACH], gaps / 2, [OUTER_REACH]])

    @cached_property
    def _knots(self) -> tuple[Floats, Floats]:
        """Matching times in the output and in the model's sound, to interpolate between."""
        before, after = self._reach[:-1], self._reach[1:]
        output_times, source_times = (
            np.maximum.accumulate(np.column_stack([s[:, 0] - before, s, s[:, 1] + after]).ravel())
            for s in (self.timed.spans, self.original.spans / self.rate)
        )
        return output_times, source_times

    def source(self, times: Floats) -> Floats:
        """Map output times to times in the model's sound."""
        return np.interp(times, *self._knots)

    def gate(self, times: Floats, onset: Seconds = 0, decay: Seconds = 0) -> Floats:
        """Return a gain: 1 in speech and in the model's own pauses, 0 in retimed pauses and at both ends.

        Up to `onset` of the model's sound is kept before each stretch of speech, and `decay` after it.
        """
        closed = np.r_[True, self.changed[1::2], True]
        starts, ends = self.timed.spans[closed[:-1], 0], self.timed.spans[closed[1:], 1]
        onsets = np.maximum(np.minimum(self._reach[closed][:-1], onset), FADE_IN)
        decays = np.minimum(self._reach[closed][1:], decay)
        fading = np.maximum(ends + decays - np.maximum(decays / 2, FADE_OUT), starts)
        corners = np.column_stack([starts - onsets, starts - onsets + FADE_IN, fading, ends + decays])
        return np.interp(times, np.maximum.accumulate(corners.ravel()), np.tile([0, 1, 1, 0], len(starts)))

"""Move different speakers' F0 to one median and one spread, so that one model can learn from them all."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import to_hertz, to_semitones
from ttsprosody.models.base import Example, session_levels

SPREAD = 2.8  # semitones: the standard deviation of a lively reader's pitch
LOWEST, HIGHEST = -2.2, 3.3  # standard deviations; beyond them lie creak and the pitch tracker's errors
# Widening the network's average also widens the dips at consonants, so they are made smaller beforehand.
CONSONANT_DETAIL = 0.5


def in_register(examples: Sequence[Example], median: float, spread: float = SPREAD) -> list[Example]:
    """Give one speaker's examples this `median` in Hz and `spread` in semitones, with no session drift."""
    own_median = np.median(np.concatenate([e.pitch.f0[e.pitch.voiced] for e in examples]))
    contours = []
    for example, level in zip(examples, session_levels(examples, own_median), strict=True):
        pitch, melody = (
            to_semitones(c.f0[example.pitch.voiced], own_median) for c in (example.pitch, example.melody)
        )
        contours.append(melody + CONSONANT_DETAIL * (pitch - melody) - level)
    centre, deviation = np.median(np.concatenate(contours)), np.std(np.concatenate(contours))
    moved = []
    for example, contour in zip(examples, contours, strict=True):
        f0 = np.zeros(len(example.pitch))
        z_scores = np.clip((contour - centre) / deviation, LOWEST, HIGHEST)
        f0[example.pitch.voiced] = to_hertz(spread * z_scores, median)
        moved.append(replace(example, pitch=Contour(example.pitch.times, f0)))
    return moved

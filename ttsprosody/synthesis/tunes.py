"""The three places that a passage's tune can come from: a model, the engine, or a recording."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ttsprosody.core.contour import Contour, span_times
from ttsprosody.core.units import Floats, to_semitones
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.shaping.joins import Join
from ttsprosody.synthesis.intonation import Intonation
from ttsprosody.synthesis.mixing import with_own_tunes
from ttsprosody.synthesis.takes import Takes


class Tune(NamedTuple):
    """On the final timing, in semitones about the speaker's median."""

    times: Floats
    semitones: Floats
    joins: Sequence[Join] = ()  # their heights are ratios to that median

    def joins_in(self, contour: Contour) -> list[Join]:
        """In Hz, moved as far as shaping moved the tune there."""
        at = np.array([join.time for join in self.joins])
        ratios = contour.at(at) / 2 ** (np.interp(at, self.times, self.semitones) / 12)
        return [Join(j.time, j.before * r, j.after * r) for j, r in zip(self.joins, ratios, strict=True)]


def model_tune(intonation: Intonation, neutral: Utterance, takes: Takes, final: Utterance) -> Tune:
    """`intonation` is on the timing of `neutral`."""
    times, median = span_times(0, final.duration), takes.narrator.voice.info.median
    semitones = to_semitones(intonation.contour.at(final.map_times(times, neutral)), median)
    moved = neutral.map_times(np.array([join.time for join in intonation.joins]), final)
    joins = [
        Join(t, j.before / median, j.after / median) for j, t in zip(intonation.joins, moved, strict=True)
    ]
    return Tune(times, with_own_tunes(semitones, times, takes, final), joins)


def engine_tune(takes: Takes, final: Utterance, expressiveness: float) -> Tune:
    times, own = span_times(0, final.duration), takes.own_pitch(final, relative=True)
    ratios = own.at(times) if own.voiced.any() else np.ones(len(times))
    return Tune(times, expressiveness * to_semitones(ratios, 1))


def recorded_tune(like: Utterance, final: Utterance, expressiveness: float) -> Tune:
    times = span_times(0, final.duration)
    ratios = like.target.at(final.map_times(times, like)) if like.target else np.ones(len(times))
    return Tune(times, expressiveness * to_semitones(ratios, 1))

"""Take a passage's F0 contour from a recording, the engine or a model, or splice the last two."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ttsprosody.core.contour import Contour, span_times
from ttsprosody.core.units import Floats, to_semitones
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.numerics.smoothing import running_mean
from ttsprosody.shaping.ending_rules import neural_engine_rules
from ttsprosody.shaping.join_correction import Join
from ttsprosody.shaping.sentence_endings import shape_endings
from ttsprosody.synthesis.config import ENGINE_MODEL, SynthesisConfig
from ttsprosody.synthesis.engine_takes import Takes
from ttsprosody.synthesis.intonation import predict_intonation
from ttsprosody.synthesis.passages import Passage

CROSSFADE_FRAMES = 5  # between a model's contour and an engine's


def has_mixed_sources(takes: Takes) -> bool:
    """Tell whether some narrators keep their engine's contour while others use a model."""
    return len({run.narrator.own_tune for run in takes.runs}) > 1


def splice_engine_contour(semitones: Floats, times: Floats, takes: Takes, final: Utterance) -> Floats:
    """Replace the model's `semitones` by the engine's on the words whose narrator keeps those."""
    if not has_mixed_sources(takes):
        return semitones
    engine_pitch = takes.own_pitch(final, relative=True)
    if not engine_pitch.voiced.any():
        return semitones
    kept = [run.narrator.own_tune for run in takes.runs for _ in run.take.utterance.words]
    edges = [edge for word in final.words for edge in (word.start, word.end)]
    weight = running_mean(np.interp(times, edges, np.repeat(kept, 2)), CROSSFADE_FRAMES)
    return weight * to_semitones(engine_pitch.at(times), 1) + (1 - weight) * semitones


class RelativeContour(NamedTuple):
    """An F0 contour on the final timing, in semitones about the speaker's median."""

    times: Floats
    semitones: Floats
    joins: Sequence[Join] = ()  # their heights are ratios to that median

    def joins_in(self, contour: Contour) -> list[Join]:
        """Return the joins in Hz, each moved as far as shaping moved this contour to give `contour`."""
        join_times = np.array([join.time for join in self.joins])
        ratios = contour.at(join_times) / 2 ** (np.interp(join_times, self.times, self.semitones) / 12)
        return [
            Join(join.time, join.before * ratio, join.after * ratio)
            for join, ratio in zip(self.joins, ratios, strict=True)
        ]


def choose_contour(
    passage: Passage, takes: Takes, neutral: Utterance, final: Utterance, config: SynthesisConfig
) -> RelativeContour:
    """Take the passage's contour from the source that `config` and the narrator call for.

    `neutral` and `final` are the passage before and after markup has changed its timing.
    """
    if passage.recorded:
        return _recorded_contour(passage.recorded, final, config.expressiveness)
    if takes.narrator.own_tune or not neutral.words:
        return _engine_contour(takes, final, config.expressiveness)
    return _model_contour(takes, neutral, final, config)


def with_question_rises(
    contour: RelativeContour, passage: Passage, takes: Takes, final: Utterance, config: SynthesisConfig
) -> Floats:
    """Return the contour's semitones, with a rise on each yes/no question that a neural engine left flat.

    A caller who asked for a recording's contour or for the engine's gets that contour's own endings.
    """
    if not takes.has_natural_contour or passage.recorded or config.model == ENGINE_MODEL:
        return contour.semitones
    return shape_endings(contour.semitones, contour.times, final, neural_engine_rules(final.language))


def _model_contour(
    takes: Takes, neutral: Utterance, final: Utterance, config: SynthesisConfig
) -> RelativeContour:
    """Predict the contour on neutral timing, so that a rate or a break changes nothing outside its span."""
    voice = takes.narrator.voice
    intonation = predict_intonation(neutral, voice, config)
    times, median = span_times(0, final.duration), voice.info.median
    semitones = to_semitones(intonation.contour.at(final.map_times(times, neutral)), median)
    join_times = neutral.map_times(np.array([join.time for join in intonation.joins]), final)
    joins = [
        Join(time, join.before / median, join.after / median)
        for join, time in zip(intonation.joins, join_times, strict=True)
    ]
    return RelativeContour(times, splice_engine_contour(semitones, times, takes, final), joins)


def _engine_contour(takes: Takes, final: Utterance, expressiveness: float) -> RelativeContour:
    """Return the engine's own contour, or a level one if it has no pitch."""
    times, pitch = span_times(0, final.duration), takes.own_pitch(final, relative=True)
    ratios = pitch.at(times) if pitch.voiced.any() else np.ones(len(times))
    return RelativeContour(times, expressiveness * to_semitones(ratios, 1))


def _recorded_contour(recorded: Utterance, final: Utterance, expressiveness: float) -> RelativeContour:
    """Return a recording's contour, or a level one if it has no pitch."""
    times = span_times(0, final.duration)
    ratios = recorded.target.at(final.map_times(times, recorded)) if recorded.target else np.ones(len(times))
    return RelativeContour(times, expressiveness * to_semitones(ratios, 1))

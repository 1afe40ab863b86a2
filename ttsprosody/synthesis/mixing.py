"""Mix two sources of F0 in one sentence, where only some narrators keep their engine's contour."""

import numpy as np

from ttsprosody.core.units import Floats, to_semitones
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.numerics.smoothing import running_mean
from ttsprosody.synthesis.takes import Takes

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

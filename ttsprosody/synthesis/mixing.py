"""One sentence in which some narrators keep their engine's tune and others have a model's."""

import numpy as np

from ttsprosody.core.units import Floats, to_semitones
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.numerics.smoothing import running_mean
from ttsprosody.synthesis.takes import Takes

BLEND = 5  # frames, in which one tune gives way to the other


def is_mixed(takes: Takes) -> bool:
    return len({run.narrator.own_tune for run in takes.runs}) > 1


def with_own_tunes(semitones: Floats, times: Floats, takes: Takes, final: Utterance) -> Floats:
    """The model's `semitones`, but for the words whose narrator keeps the engine's tune."""
    if not is_mixed(takes) or not (own := takes.own_pitch(final, relative=True)).voiced.any():
        return semitones
    kept = [run.narrator.own_tune for run in takes.runs for _ in run.take.utterance.words]
    edges = [edge for word in final.words for edge in (word.start, word.end)]
    share = running_mean(np.interp(times, edges, np.repeat(kept, 2)), BLEND)
    return share * to_semitones(own.at(times), 1) + (1 - share) * semitones

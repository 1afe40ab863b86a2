"""`chatr tune`: tune the cost weights, so that held-back sentences are best rebuilt from the others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from ttsprosody.core.errors import InputError, log
from ttsprosody.core.options import Settings
from ttsprosody.core.resources import shipped
from ttsprosody.core.units import Floats
from ttsprosody.models.base import Example
from ttsprosody.models.chatr.model import Chatr
from ttsprosody.models.chatr.options import F0_SUBCOSTS, WEIGHT_NAMES, Weights, parse_subcosts
from ttsprosody.models.chatr.search import Search, Selection
from ttsprosody.models.chatr.table import TO_DECIBELS, cepstra_at, melody_points
from ttsprosody.tools.chatr.comparison import deviations, with_options
from ttsprosody.tools.chatr.report import search_for
from ttsprosody.voice.store import Voice, rewrite_part

HELD_BACK = 60  # sentences, at most
STEP_FACTORS = (2.0, 2.0, 1.4)  # one round of the search each
MIN_GAIN = 0.001  # a smaller one is noise
# Spectrum, F0, length and joins. A phone's spectrum varies least between choices, and matters most.
DISTANCE_WEIGHTS = np.array([0.6, 0.2, 0.05, 0.15])


@dataclass(frozen=True)
class Tuning:
    """The weights before and after tuning, and the distortion that is left."""

    before: Weights
    after: Weights
    distortion: float  # as a share of that before
    sentences: int


class _Trial(NamedTuple):
    """A held-back sentence: the search that rebuilds it, and the recording to compare the result with."""

    search: Search
    cepstra: Floats  # of the recording, at both edges of each segment
    pitch: Floats


def require_own(voice: Voice) -> None:
    """Refuse to tune a shipped voice."""
    if voice.folder.is_relative_to(shipped("voices").resolve()):
        name = voice.info.name
        raise InputError(
            f"{name} is a shipped voice; tune a copy, or write ./{name} for a folder of your own"
        )


def tune(voice: Voice, examples: Sequence[Example], options: Settings, *, progress: bool = False) -> Tuning:
    """Tune one weight at a time, and store the result in the voice. Weights in `options` are held."""
    chosen = np.unique(np.linspace(0, len(examples) - 1, HELD_BACK).astype(int))
    trials = [_trial(examples[i], voice, options) for i in chosen]
    if not set(trials[0].search.table.names) & {example.name for example in examples}:
        log.warning(
            "the voice has no recording of these names, so none is held back; rename any that it learned"
        )
    start = trials[0].search.options
    weights = {name: getattr(start, name) for name in WEIGHT_NAMES}
    # The threshold only has to be large, and a corpus seldom lacks its own phones.
    fixed = {"threshold", "substitute", *options, *set(F0_SUBCOSTS) - parse_subcosts(start.subcosts).names}
    steps = [(name, factor) for factor in STEP_FACTORS for name in WEIGHT_NAMES if name not in fixed]

    reference, best = _errors(trials, weights), 1.0
    for name, factor in tqdm(steps, "tuning", disable=not progress, unit=" steps"):
        for value in (weights[name] * factor, weights[name] / factor):
            tried = weights | {name: float(f"{value:.3g}")}
            distortion = float(np.prod((_errors(trials, tried) / reference) ** DISTANCE_WEIGHTS))
            if distortion < best - MIN_GAIN:
                weights, best = tried, distortion
                break
    model = voice.part("chatr", Chatr)
    rewrite_part(voice, "chatr", replace(model, weights=Weights(**weights)))
    return Tuning(model.weights, Weights(**weights), best, len(trials))


def _trial(example: Example, voice: Voice, options: Settings) -> _Trial:
    """Set up the search for an example, without its own recording."""
    search = search_for(voice.interpret(example.utterance), voice, options, without=example.name)
    segments = search.targets.segments
    cepstra = cepstra_at(example, segments.spans)[:, :, 1:] * TO_DECIBELS
    return _Trial(search, cepstra, melody_points(example, segments, search.targets.median))


def _errors(trials: Sequence[_Trial], weights: dict[str, float]) -> Floats:
    """Sum the distances of all trials under these weights."""
    rows = [_distances(with_options(trial.search, **weights).run(), trial) for trial in trials]
    return np.sum(rows, axis=0) + 1e-9


def _distances(selection: Selection, trial: _Trial) -> list[float]:
    """Return how far the selection is from the recording, in the order of `DISTANCE_WEIGHTS`."""
    table, units, segments = selection.table, selection.units, selection.targets.segments
    edges = np.stack([table.edge(units, side)[:, 1:] for side in (0, 1)], axis=1)
    return [
        np.linalg.norm(edges - trial.cepstra, axis=2).sum(),
        np.abs(selection.pitch - trial.pitch)[segments.voiced].sum(),
        np.abs(np.log(table.lengths[units] / segments.lengths)).sum(),
        deviations(selection)["join"].sum(),
    ]

"""`chatr compare` and `chatr tune`: score sets of cost weights on held-back sentences, and search for the
best.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import shipped_folder
from ttsprosody.core.options import Settings
from ttsprosody.core.units import Floats, Hertz
from ttsprosody.models.base import Example
from ttsprosody.models.chatr.costs import (
    F0_SUBCOSTS,
    WEIGHT_NAMES,
    Weights,
    difference_cost,
    parse_subcosts,
    slope,
    threshold_cost,
)
from ttsprosody.models.chatr.model import Chatr
from ttsprosody.models.chatr.search import Search, Selection
from ttsprosody.models.chatr.segments import MIDDLE
from ttsprosody.models.chatr.unit_table import TO_DECIBELS, cepstra_at, melody_points
from ttsprosody.tools.chatr_report import search_for
from ttsprosody.voice.store import Voice, rewrite_part

# Each condition's mean run in the paper's Table 1.
CONDITIONS = {"none": 1.7, "slope": 1.7, "threshold": 1.6, "difference": 1.5, "all": 1.3, "partial": None}


@dataclass(frozen=True)
class Fidelity:
    """How near the selected units are to their targets, before any join correction."""

    f0_error: Hertz  # RMS, in the middle of voiced phones
    salient_f0_error: Hertz  # the same, in the vowels that partial application covers
    slope_error: float  # mean, in vowels; semitones a second
    beyond_threshold: float  # share of voiced phones
    step_error: float  # mean of equation 7; semitones
    join_distance: float  # mean over all phone boundaries, cut or not; dB
    run_length: float  # phones


def compare(voice: Voice, examples: Sequence[Example], options: Settings) -> dict[str, Fidelity]:
    """Select units for the examples under each condition, and return each condition's fidelity.

    A sentence that the voice was built from may not select its own recording.
    """
    if "subcosts" in options:
        raise InputError("subcosts: the comparison tries them all; leave it out")
    selections = defaultdict(list)
    for example in examples:
        search = search_for(example.utterance, voice, options, without=example.name)
        for name in CONDITIONS:
            selections[name].append(deviations(with_options(search, subcosts=name).run()))
    return {name: fidelity(rows) for name, rows in selections.items()}


def with_options(search: Search, **changes: object) -> Search:
    """Return a copy of a search with some options changed."""
    return replace(search, options=replace(search.options, **changes))  # type: ignore[arg-type]


def deviations(selection: Selection) -> dict[str, Floats]:
    """Return the errors that `Fidelity` averages, phone by phone."""
    table, targets, units = selection.table, selection.targets, selection.units
    segments, selected, wanted = targets.segments, selection.pitch[:, MIDDLE], targets.pitch[:, MIDDLE]
    errors = targets.hertz(selected) - targets.hertz(wanted)
    joined, voiced = segments.joined[1:], segments.voiced
    steps = difference_cost(selected[:-1], selected[1:], wanted[:-1], wanted[1:])
    return {
        "f0": errors[voiced],
        "salient": errors[segments.salient & segments.vowel],
        "slope": np.abs(slope(selection.pitch, table.lengths[units]) - targets.slope)[segments.vowel],
        "beyond": threshold_cost(targets.hertz(wanted), targets.hertz(selected))[voiced],
        "step": steps[joined & voiced[:-1] & voiced[1:]],
        "join": np.linalg.norm((table.edge(units[:-1], 1) - table.edge(units[1:], 0))[joined, 1:], axis=1),
        "run": np.diff(selection.runs)[:, 0],
    }


def fidelity(sentences: Sequence[Mapping[str, Floats]]) -> Fidelity:
    """Average the deviations of all sentences."""

    def mean(name: str, power: int = 1) -> float:
        """Return the mean of one deviation, or with `power` 2 its root mean square."""
        values = np.concatenate([sentence[name] for sentence in sentences])
        return float(np.sum(values**power) / max(len(values), 1)) ** (1 / power)

    return Fidelity(mean("f0", 2), mean("salient", 2), *map(mean, ("slope", "beyond", "step", "join", "run")))


def comparison_table(results: Mapping[str, Fidelity]) -> str:
    """Format the results as a Markdown table."""
    heads = ["Subcosts", "F0 error, Hz", "In salient vowels", "Slope error, st/s", "Beyond 20 Hz"]
    heads += ["Step error, st", "Join, dB", "Mean run", "Paper's run"]
    formats = [".1f", ".1f", ".1f", ".1%", ".2f", ".2f", ".2f"]
    rows = [
        [name, *map(format, vars(result).values(), formats), str(CONDITIONS[name] or "")]
        for name, result in results.items()
    ]
    widths = [max(len(head), 10) for head in heads]
    lines = [heads, ["-" * width for width in widths], *rows]
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)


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
    if voice.folder.is_relative_to(shipped_folder("voices").resolve()):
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

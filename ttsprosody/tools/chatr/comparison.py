"""`chatr compare`: score the paper's five subcost conditions and partial application on a corpus."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ttsprosody.core.errors import InputError
from ttsprosody.core.options import Settings
from ttsprosody.core.units import Floats, Hertz
from ttsprosody.models.base import Example
from ttsprosody.models.chatr.costs import difference_cost, slope, threshold_cost
from ttsprosody.models.chatr.search import Search, Selection
from ttsprosody.models.chatr.segments import MIDDLE
from ttsprosody.tools.chatr.report import search_for
from ttsprosody.voice.store import Voice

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

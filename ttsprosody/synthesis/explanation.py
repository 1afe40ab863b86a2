"""`explain`: which recorded units a selector chose and why, as a table, JSON or a plot."""

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike
from ttsprosody.core.options import wrong_type
from ttsprosody.core.units import Floats
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.accent_groups import AccentGroups
from ttsprosody.models.chatr.model import Chatr
from ttsprosody.shaping.join_correction import correct_joins, find_joins
from ttsprosody.shaping.sentence_endings import with_learned_types
from ttsprosody.synthesis.api import predict
from ttsprosody.synthesis.config import PredictOptions, Use, takes_options
from ttsprosody.synthesis.intonation import ModelCall, model_calls, request_for, scale_movement
from ttsprosody.synthesis.selected_units import (
    Candidate,
    JoinStep,
    SelectedUnit,
    accent_group_units,
    phone_units,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SELECTORS = ("accent-groups", "chatr")


class Curves(NamedTuple):
    """The F0 contour at each stage of a selection, in pieces, in the speaker's register."""

    target: list[Contour]
    selected: list[Contour]
    corrected: list[Contour]  # empty if join correction is off
    finished: list[Contour]  # with the sentence endings


@dataclass(frozen=True)
class Explanation:
    """The units that a selector chose, and why. Printing it gives a table.

    Attributes:
        model: `accent-groups` or `chatr`.
        units: Each accent group or phone, with its `chosen` unit, its `runners_up` and its `join`.
        cost: The search's own total, which the costs of the chosen units add up to.
        curves: The `target`, `selected`, `corrected` and `finished` F0, each as a list of contours.
    """

    model: str
    units: list[SelectedUnit] = field(repr=False)
    cost: float
    curves: Curves = field(repr=False)

    def __str__(self) -> str:
        candidates = [candidate for unit in self.units for candidate in (unit.chosen, *unit.runners_up)]
        fullest = sorted(candidates, key=lambda c: -len(c.costs))  # these have the subcosts in their order
        every_name = dict.fromkeys(name for candidate in fullest for name in candidate.costs)
        names = [name for name in every_name if any(candidate.costs.get(name) for candidate in candidates)]
        heads = ["time", "text", "step", "after", "target", "class", "recording", "from", "F0"]
        rows = [[*heads, *names, "total", "margin"]]
        for unit in self.units:
            steps = (
                [f"{step:+z.2f}" for step in (unit.join.before, unit.join.after)] if unit.join else ["", ""]
            )
            target = "" if unit.target_f0 is None else f"{unit.target_f0:.0f}"
            rows.append(
                [f"{unit.start:.3f}", unit.text, *steps, target, *_cells(unit, unit.chosen, names), ""]
            )
            rows += [[*[""] * 5, *_cells(unit, c, names), f"{c.margin:+.2f}"] for c in unit.runners_up]
        jumps = [abs(unit.join.before) for unit in self.units if unit.join]
        backed_off = sum(unit.chosen.backoff > 0 for unit in self.units)
        summary = (
            f"{self.model}: units {len(self.units)}, backed off {backed_off}, joins {len(jumps)}, "
            f"largest step {max(jumps, default=0):.2f} st, cost {self.cost:.2f}"
        )
        lines = [*align_columns(rows), summary]
        if any(unit.chosen.recording is None for unit in self.units):
            lines.append("This voice does not store its units' recordings; build it again to see them.")
        return "\n".join(lines)

    def as_json(self) -> str:
        """Format the model's name, the total cost and the units as JSON."""
        fields = {"model": self.model, "cost": self.cost, "units": [asdict(unit) for unit in self.units]}
        return json.dumps(rounded(fields, 4), indent=2, ensure_ascii=False)

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Plot the F0 at each stage, with the units, their joins and their costs, for the first 48 seconds.

        Args:
            path: A file to save it in: PNG, unless the name ends in .svg or .pdf.

        Returns:
            The Matplotlib figure.
        """
        from ttsprosody.synthesis.selection_plot import plot_selection  # a table does not pay for Matplotlib

        return plot_selection(self.units, *self.curves, phones=self.model == "chatr", path=path)


def _cells(unit: SelectedUnit, candidate: Candidate, names: Sequence[str]) -> list[str]:
    """Return a candidate's cells of the table, from its class to its total cost."""
    backed_off = f"{unit.wanted_class} > " if candidate.backoff else ""
    return [
        backed_off + candidate.unit_class,
        "+" if unit.continues and candidate is unit.chosen else candidate.recording or "?",
        "?" if candidate.source_start is None else f"{candidate.source_start:.2f}",
        f"{candidate.f0:.0f}",
        *cost_cells(candidate, names),
        f"{sum(candidate.costs.values()):.2f}",
    ]


def cost_cells(candidate: Candidate, names: Iterable[str]) -> list[str]:
    """Format the named subcosts, with an empty cell for one that does not apply."""
    return [f"{candidate.costs[name]:.2f}" if name in candidate.costs else "" for name in names]


def align_columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """Lay out rows of cells as lines whose columns are aligned to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)).rstrip() for row in rows]


def rounded(value: Any, digits: int) -> Any:
    """Round every float in nested dicts and lists."""
    if isinstance(value, dict):
        return {key: rounded(item, digits) for key, item in value.items()}
    if isinstance(value, list):
        return [rounded(item, digits) for item in value]
    return round(value, digits) + 0.0 if isinstance(value, float) else value  # the sum turns -0.0 into 0.0


@takes_options(Use.PREDICT)
def explain(source: PathLike | bytes, **choices: Unpack[PredictOptions]) -> Explanation:
    """Show which recorded units a selector chooses for a text or a file, and why.

    >>> [unit.text for unit in explain("The train was late.", voice="slt").units]
    ['The train', 'was late']

    Args:
        source: Text or SSML as a string, or the `Path` or the bytes of any file that `predict` reads.
        **choices: The options of `predict`, but for `like` and `register`. Here `model` is `accent-groups`,
            which is the default, or `chatr`.

    Returns:
        The very selection that `predict` makes with the same options, on its timing.
    """
    if not isinstance(source, str | bytes | os.PathLike):
        raise wrong_type("source", source, "text, a path, or a file's bytes")
    for name in ("like", "register"):
        if choices.get(name) is not None:
            raise InputError(f"{name}: it has no part in selecting units; leave it out")
    choices["model"] = model = choices.get("model") or SELECTORS[0]
    if model not in SELECTORS:
        raise InputError(f"model {model}: it selects no units; choose {' or '.join(SELECTORS)}")
    if isinstance(source, str):
        if "." in source and os.path.isfile(source):  # noqa: PTH113
            log.warning(f"{source} is read as text; to explain what it holds, give it as a Path")
        source = source.encode(errors="replace")
    with model_calls() as calls:
        prediction = predict(source, **choices)
    return explain_calls(calls, prediction.utterance)


def explain_calls(calls: Sequence[ModelCall], spoken: Utterance) -> Explanation:
    """Explain a selector's calls, on the timing of `spoken`, which has the phones of them all in order."""
    parts, first = [], 0
    for call in calls:
        stop = first + len(call.utterance.phones)
        parts.append(_retimed(_explain_call(call), call.utterance.spans, spoken.spans[first:stop]))
        first = stop
    stages = zip(*(part.curves for part in parts), strict=True)
    curves = Curves(*([piece for pieces in stage for piece in pieces] for stage in stages))
    units = [unit for part in parts for unit in part.units]
    return Explanation(parts[0].model, units, sum(part.cost for part in parts), curves)


def _explain_call(call: ModelCall) -> Explanation:
    """Repeat one call's search, keeping its costs, and measure the joins of the pieces that it gave."""
    voice, config = call.voice, call.config
    utterance = with_learned_types(call.utterance, voice.learned_types)
    request, name = request_for(utterance, voice, config), config.model or voice.default_model
    target = [request.guide] if request.guide else []
    if name == "chatr":
        search = voice.part(name, Chatr).search(utterance, request.guide, request.options)
        (units, cost), target = phone_units(search, utterance, request.rng), search.targets.contours()
    else:
        units, cost = accent_group_units(voice.part(name, AccentGroups), utterance, call.utterance, request)
    selected = scale_movement(call.pieces, voice.info.median, config.expressiveness)
    corrected = correct_joins(selected) if config.joins else []
    joins = zip(find_joins(selected), find_joins(corrected or selected), strict=True)
    steps = {before.time: JoinStep(before.step, after.step) for before, after in joins}
    units = [replace(unit, join=steps.get(unit.start)) for unit in units]
    return Explanation(name, units, cost, Curves(target, selected, corrected, [call.finished]))


def _retimed(explanation: Explanation, old_spans: Floats, new_spans: Floats) -> Explanation:
    """Move an explanation from the phone times that the model saw to those that were spoken."""

    def move(times: Floats) -> Floats:
        return np.interp(times, old_spans.ravel(), new_spans.ravel())

    def moved(piece: Contour) -> Contour:
        inside = piece.between(old_spans[0, 0], old_spans[-1, 1])
        return Contour(move(inside.times), inside.f0)

    # A pause that markup puts between two units belongs to neither.
    starts = move(np.array([unit.start + 1e-9 for unit in explanation.units]))
    ends = move(np.array([unit.end - 1e-9 for unit in explanation.units]))
    units = [
        replace(unit, start=start, end=end)
        for unit, start, end in zip(explanation.units, starts.tolist(), ends.tolist(), strict=True)
    ]
    curves = Curves(*([moved(piece) for piece in stage] for stage in explanation.curves))
    return replace(explanation, units=units, curves=curves)

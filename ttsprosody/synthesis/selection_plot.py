"""Plot a selection: the F0 at each stage, with each unit's source and cost underneath."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ttsprosody.core.contour import Contour
from ttsprosody.core.files import PathLike
from ttsprosody.core.units import Seconds
from ttsprosody.models.chatr.costs import F0_THRESHOLD
from ttsprosody.synthesis.plot import JOIN_COLOUR, OUR_COLOUR, PitchFigure, TimeRows, draw_label
from ttsprosody.synthesis.selected_units import SelectedUnit

ROW_LENGTH: Seconds = 4.0  # leaves room for each phone's symbol
COST_COLOUR, BACK_OFF_COLOUR = "#c9dcf2", "#f0c9a0"


def plot_selection(
    units: Sequence[SelectedUnit],
    target: Sequence[Contour],
    selected: Sequence[Contour],
    corrected: Sequence[Contour],
    finished: Sequence[Contour],
    *,
    phones: bool,
    path: PathLike | None,
) -> PitchFigure:
    """Draw the curves over a bar of each unit's cost, and save the figure if there is a `path`.

    With `phones` the units are CHATR's, and the target has the band of its threshold subcost.
    """
    rows = TimeRows(units[-1].end + 0.05, ROW_LENGTH)
    figure = PitchFigure(figsize=(14, 0.6 + 4 * len(rows.spans)), layout="constrained")
    panels = figure.subplots(2 * len(rows.spans), height_ratios=[3, 1] * len(rows.spans))
    for (start, end), pitch, costs in zip(rows.spans, panels[::2], panels[1::2], strict=True):
        pitch.sharey(panels[0])
        costs.sharey(panels[1])
        if phones:
            times, f0 = _with_gaps(target, start, end)
            pitch.fill_between(times, f0 - F0_THRESHOLD, f0 + F0_THRESHOLD, color="0.93", label="±20 Hz")
        styles: list[tuple[str, Sequence[Contour], dict[str, Any]]] = [
            ("target", target, {"color": "0.45"}),
            ("selected", selected, {"color": JOIN_COLOUR}),
            ("joins corrected", corrected, {"color": OUR_COLOUR, "linewidth": 2}),
            ("finished", finished, {"color": OUR_COLOUR, "linestyle": ":"}),
        ]
        for label, pieces, style in styles:
            if pieces:
                pitch.plot(*_with_gaps(pieces, start, end), label=label, **style)
        visible = [unit for unit in units if unit.end > start and unit.start < end]
        _draw_units(pitch, costs, visible, (start, end), phones)
        pitch.set(xlim=(start, end), xticks=[], ylabel="F0 (Hz)", ymargin=0.2)
        costs.set(xlim=(start, end), ylabel="cost", ymargin=0.7)
    if any(unit.chosen.backoff for unit in units):
        panels[0].fill_between([], [], color=BACK_OFF_COLOUR, label="backed off")  # for the legend
    return rows.finish(figure, path)


def _draw_units(
    pitch: Axes, costs: Axes, units: Sequence[SelectedUnit], row: tuple[Seconds, Seconds], phones: bool
) -> None:
    """Draw the words and joins on one panel, and each unit's cost, class and source on the other."""
    for text, parts in groupby(units, lambda unit: unit.text):
        spans = [(unit.start, unit.end) for unit in parts]
        draw_label(pitch, text, (spans[0][0], spans[-1][1]), row)
    for unit in units:
        chosen = unit.chosen
        if not unit.continues:
            for axes in (pitch, costs):
                axes.axvline(unit.start, color="0.75", linewidth=0.5)
        colour = BACK_OFF_COLOUR if chosen.backoff else COST_COLOUR
        cost = sum(chosen.costs.values())
        costs.bar(unit.start, cost, unit.end - unit.start, align="edge", color=colour, edgecolor="white")
        label = chosen.unit_class if phones else f"{chosen.unit_class}\n{chosen.recording or ''}"
        draw_label(costs, label, (unit.start, unit.end), row, size=9 if phones else 7)


def _with_gaps(pieces: Sequence[Contour], start: Seconds, end: Seconds) -> np.ndarray:
    """Return the pieces' times and F0 in a span, with a NaN after each so that they are separate lines."""
    parts = [piece.between(start, end) for piece in pieces]
    return np.hstack([np.append([part.times, part.f0], [[np.nan], [np.nan]], axis=1) for part in parts])

"""Draw a Tilt analysis."""

from collections.abc import Sequence
from io import BytesIO
from typing import TYPE_CHECKING

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Seconds
from ttsprosody.models.tilt.labels import BOUNDARY
from ttsprosody.numerics.curves import Event

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ROW_DURATION: Seconds = 5.0
MAX_ROWS = 12


def plot_analysis(pitch: Contour, events: Sequence[Event], contour: Contour, suffix: str) -> bytes:
    """Plot the recording's pitch, the events and their contour, as PNG unless the suffix names SVG or PDF."""
    from matplotlib.figure import Figure  # slow to load, and only a plot needs it

    duration = float(pitch.times[-1])
    rows = min(int(np.ceil(duration / ROW_DURATION)), MAX_ROWS)
    width = min(duration / rows, ROW_DURATION)
    figure = Figure(figsize=(14, 0.6 + 3 * rows), layout="constrained")
    panels = figure.subplots(rows, squeeze=False, sharey=True)[:, 0]
    for row, axes in enumerate(panels):
        start, end = row * width, (row + 1) * width
        _plot_contour(axes, pitch.between(start, end), "recording", ".", "0.55")
        _plot_contour(axes, contour.between(start, end), "Tilt", "-", "#0b62b0")
        for event in events:
            if not event.is_edge and event.end > start and event.start < end:
                _mark_event(axes, event)
        axes.set(xlim=(start, end), ylabel="F0 (Hz)", ymargin=0.2)
    cut = f" (the first {rows * width:.0f} of {duration:.0f})" if duration > ROW_DURATION * MAX_ROWS else ""
    panels[-1].set_xlabel(f"seconds{cut}; each event shows its label and tilt")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=2, frameon=False)
    kind = suffix[1:].lower()
    figure.savefig(picture := BytesIO(), format=kind if kind in ("svg", "pdf") else "png", dpi=100)
    return picture.getvalue()


def _plot_contour(axes: "Axes", contour: Contour, name: str, style: str, colour: str) -> None:
    """Plot a contour, with gaps where it is unvoiced."""
    f0 = np.where(contour.voiced, contour.f0, np.nan)
    axes.plot(contour.times, f0, style, color=colour, label=name, linewidth=2, markersize=4)


def _mark_event(axes: "Axes", event: Event) -> None:
    """Shade an event's span, and write its label and tilt above it."""
    axes.axvspan(event.start, event.end, color="#fbe3d8" if event.label == BOUNDARY else "#e4eef7", lw=0)
    middle, where = (event.start + event.end) / 2, axes.get_xaxis_transform()
    text = f"{event.label}\n{event.tilt:+.1f}"
    axes.text(middle, 0.98, text, transform=where, ha="center", va="top", size=9, clip_on=True)

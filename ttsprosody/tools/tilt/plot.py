"""Draw a Tilt analysis."""

from collections.abc import Sequence
from io import BytesIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Seconds
from ttsprosody.models.tilt.labels import BOUNDARY
from ttsprosody.numerics.curves import Event

ROW: Seconds = 5.0
MOST_ROWS = 12


def draw(pitch: Contour, events: Sequence[Event], contour: Contour, suffix: str) -> bytes:
    """The recording's pitch, the events and their contour. PNG, unless the suffix names SVG or PDF."""
    duration = float(pitch.times[-1])
    rows = min(int(np.ceil(duration / ROW)), MOST_ROWS)
    width = min(duration / rows, ROW)
    figure = Figure(figsize=(14, 0.6 + 3 * rows), layout="constrained")
    panels = figure.subplots(rows, squeeze=False, sharey=True)[:, 0]
    for row, axes in enumerate(panels):
        start, end = row * width, (row + 1) * width
        _line(axes, pitch.between(start, end), "recording", ".", "0.55")
        _line(axes, contour.between(start, end), "Tilt", "-", "#0b62b0")
        for event in events:
            if not event.is_edge and event.end > start and event.start < end:
                _mark(axes, event)
        axes.set(xlim=(start, end), ylabel="F0 (Hz)", ymargin=0.2)
    cut = f" (the first {rows * width:.0f} of {duration:.0f})" if duration > ROW * MOST_ROWS else ""
    panels[-1].set_xlabel(f"seconds{cut}; each event shows its label and tilt")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=2, frameon=False)
    kind = suffix[1:].lower()
    figure.savefig(picture := BytesIO(), format=kind if kind in ("svg", "pdf") else "png", dpi=100)
    return picture.getvalue()


def _line(axes: Axes, contour: Contour, name: str, style: str, colour: str) -> None:
    f0 = np.where(contour.voiced, contour.f0, np.nan)
    axes.plot(contour.times, f0, style, color=colour, label=name, linewidth=2, markersize=4)


def _mark(axes: Axes, event: Event) -> None:
    axes.axvspan(event.start, event.end, color="#fbe3d8" if event.label == BOUNDARY else "#e4eef7", lw=0)
    middle, where = (event.start + event.end) / 2, axes.get_xaxis_transform()
    text = f"{event.label}\n{event.tilt:+.1f}"
    axes.text(middle, 0.98, text, transform=where, ha="center", va="top", size=9, clip_on=True)

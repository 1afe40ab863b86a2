"""Draw an utterance's pitch."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ttsprosody.core.contour import Contour, within
from ttsprosody.core.units import Seconds
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import Phone
from ttsprosody.shaping.joins import Join

ROW = 8.0  # seconds
MOST_ROWS = 12


class Drawn(NamedTuple):
    """What a plot shows of some speech."""

    words: Sequence[tuple[str, Seconds, Seconds]]
    phones: Sequence[Phone]
    contour: Contour
    engine_contour: Contour
    joins: Sequence[Join]


def plot_speech(speech: Drawn, path: Path) -> None:
    """Words, the engine's pitch, ours, and each join before its correction. PNG, unless named SVG or PDF."""
    duration = max(speech.contour.times[-1], 0.1)
    rows = min(int(np.ceil(duration / ROW)), MOST_ROWS)
    width = min(duration / rows, ROW)
    figure = Figure(figsize=(14, 0.6 + 2.8 * rows), layout="constrained")
    panels = figure.subplots(rows, squeeze=False, sharey=True)[:, 0]
    for row, axes in enumerate(panels):
        _draw(axes, speech, row * width, (row + 1) * width)
    cut = f" (the first {rows * width:.0f} of {duration:.0f})" if duration > ROW * MOST_ROWS else ""
    panels[-1].set_xlabel(f"seconds{cut}")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=3, frameon=False)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(path, format=path.suffix[1:] if path.suffix in (".svg", ".pdf") else "png", dpi=100)


def _draw(axes: Axes, speech: Drawn, start: float, end: float) -> None:
    for text, left, right in speech.words:
        if right > start and left < end:
            axes.axvspan(left, right, facecolor="0.955", edgecolor="0.8", linewidth=0.5)
            middle = (max(left, start) + min(right, end)) / 2
            where = axes.get_xaxis_transform()
            axes.text(middle, 0.97, text, transform=where, ha="center", va="top", size=9, parse_math=False)
    engine = speech.engine_contour.between(start, end)
    if len(speech.engine_contour):
        axes.plot(engine.times, np.where(engine.voiced, engine.f0, np.nan), color="0.55", label="engine")
    ours = speech.contour.between(start, end)
    # Pitch in a pause or a voiceless phone is never heard.
    voiced = [p for p in speech.phones if p.kind >= PhoneClass.VOICED_STOP]
    spoken = within(ours.times, [(phone.start, phone.end) for phone in voiced])
    axes.plot(ours.times, np.where(spoken, ours.f0, np.nan), color="#0b62b0", linewidth=2, label="ttsprosody")
    if speech.joins:
        times, before, after = np.array([(j.time, j.before, j.after) for j in speech.joins]).T
        axes.vlines(times, before, after, color="#d1491c", linewidth=2, label="step at a join, uncorrected")
        axes.plot(times, speech.contour.at(times), "o", color="#d1491c", markersize=4)
    axes.set(xlim=(start, end), ylabel="F0 (Hz)", ymargin=0.2)

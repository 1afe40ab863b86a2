"""Draw an utterance's pitch."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ttsprosody.core.contour import within
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.synthesis.speech import Speech

ROW = 8.0  # seconds
MOST_ROWS = 12


def plot_speech(speech: Speech, path: Path) -> None:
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


def _draw(axes: Axes, speech: Speech, start: float, end: float) -> None:
    for word in speech.words:
        if word.end > start and word.start < end:
            axes.axvspan(word.start, word.end, facecolor="0.955", edgecolor="0.8", linewidth=0.5)
            middle = (max(word.start, start) + min(word.end, end)) / 2
            where = axes.get_xaxis_transform()
            axes.text(
                middle, 0.97, word.text, transform=where, ha="center", va="top", size=9, parse_math=False
            )
    engine = speech.engine_contour.between(start, end)
    if len(speech.engine_contour):
        axes.plot(engine.times, np.where(engine.voiced, engine.f0, np.nan), color="0.55", label="engine")
    ours = speech.contour.between(start, end)
    # Pitch in a pause or a voiceless phone is never heard.
    voiced = [p for p in speech.utterance.phones if p.kind >= PhoneClass.VOICED_STOP]
    spoken = within(ours.times, [(phone.start, phone.end) for phone in voiced])
    axes.plot(ours.times, np.where(spoken, ours.f0, np.nan), color="#0b62b0", linewidth=2, label="ttsprosody")
    if speech.joins:
        times, before, after = np.array([(j.time, j.before, j.after) for j in speech.joins]).T
        axes.vlines(times, before, after, color="#d1491c", linewidth=2, label="step at a join, uncorrected")
        axes.plot(times, speech.contour.at(times), "o", color="#d1491c", markersize=4)
    axes.set(xlim=(start, end), ylabel="F0 (Hz)", ymargin=0.2)

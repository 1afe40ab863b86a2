"""Draw a report's figures, for its page and for a paper."""

import io
import warnings
from collections.abc import Sequence
from statistics import fmean
from textwrap import fill

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ttsprosody.listening.analysis.results import Result
from ttsprosody.listening.study import Scale

BLUE, GREY = "#1d5bb8", "#8793a3"
# Each image format, and the metadata to leave out so that two runs give the same file.
_FORMATS: dict[str, dict[str, None]] = {
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None},
    "png": {},
}
_STYLE = {
    "axes.edgecolor": GREY,
    "axes.spines.left": False,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 9,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "svg.hashsalt": "ttsprosody",
    "text.parse_math": False,  # a system's name may hold a dollar sign
    "ytick.left": False,
}


def draw_figures(results: Sequence[Result], scale: Scale, *, simulated: bool) -> dict[str, bytes]:
    """Draw the `means` and `votes` figures in each format, and return them by file name."""
    files = {}
    with mpl.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for name, draw in ("means", _draw_means), ("votes", _draw_votes):
            figure = Figure(figsize=(8, 1.5 + 0.42 * len(results)), layout="constrained")
            axes = figure.subplots()
            axes.set_yticks(
                range(len(results)), [fill(r.label, 26, max_lines=2, placeholder="…") for r in results]
            )
            axes.set_ylim(len(results) - 0.4, -0.6)
            draw(axes, results, scale)
            if simulated:  # a figure may be copied out of its page
                axes.set_title("Simulated votes", loc="right", fontsize=9, color="#9a5b00")
            for suffix, metadata in _FORMATS.items():
                figure.savefig(image := io.BytesIO(), format=suffix, dpi=200, metadata=metadata)
                files[f"{name}.{suffix}"] = image.getvalue()
                figure.set_layout_engine("none")  # keep this layout for the other formats
    return files


def _draw_means(axes: Axes, results: Sequence[Result], scale: Scale) -> None:
    """Plot each result's mean and confidence interval, with a tick for each sentence's mean."""
    for row, result in enumerate(results):
        means = [fmean(scores) for scores in result.by_sentence().values()]
        axes.plot(means, [row + 0.27] * len(means), "|", color=GREY, markersize=6, clip_on=False)
        if result.estimate.interval:
            axes.plot(result.estimate.interval, [row, row], color=BLUE, linewidth=2.5)
        if result.estimate.mean is not None:
            axes.plot(result.estimate.mean, row, "o", color=BLUE, markersize=7, markeredgecolor="white")
    values = list(scale.answers)
    axes.set_xticks(
        values, [f"{value}\n{fill(label, 10)}" for value, label in zip(values, scale.outcomes, strict=True)]
    )
    axes.set_xlim(values[0] - 0.2, values[-1] + 0.2)
    axes.set_xlabel("Mean with its 95% interval, and the mean of each sentence in grey", color="#566273")
    axes.grid(axis="x", color="#e6eaf0")
    if scale.paired:
        axes.axvline(0, color=GREY, linewidth=1, zorder=1.6)


def _draw_votes(axes: Axes, results: Sequence[Result], scale: Scale) -> None:
    """Plot the share of each answer as one stacked bar for each result."""
    counts = np.array([[result.counts[value] for value in scale.answers] for result in results])
    shares = 100 * counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    starts = np.cumsum(shares, axis=1) - shares
    shades = np.linspace(0.12, 0.88, len(scale.outcomes))
    for step, (outcome, shade) in enumerate(zip(scale.outcomes, shades, strict=True)):
        colour = "#dde2e9" if step == len(shades) // 2 else mpl.colormaps["RdBu"](shade)
        bars = axes.barh(
            range(len(results)), shares[:, step], 0.7, starts[:, step], color=colour, label=outcome
        )
        labels = [f"{share:.0f}%" if share >= 5 else "" for share in shares[:, step]]
        axes.bar_label(
            bars, labels, label_type="center", color="white" if abs(shade - 0.5) > 0.3 else "black"
        )
    axes.set_xlim(0, 100)
    axes.set_xticks([])
    axes.spines["bottom"].set_visible(False)
    axes.figure.legend(
        loc="outside lower center", ncols=len(scale.answers), frameon=False, handlelength=1, columnspacing=1.2
    )

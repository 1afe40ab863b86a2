"""Plot the F0 contour of an utterance under its words, to a file or in Jupyter beside a player."""

import html
import io
import warnings
from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ttsprosody.audio.sound import wav_bytes
from ttsprosody.core.contour import Contour, within_spans
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, require_format, write_file
from ttsprosody.core.units import Bools, Floats, Seconds
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import Phone
from ttsprosody.shaping.join_correction import Join

ROW_LENGTH: Seconds = 8.0
MOST_ROWS = 12
OUR_COLOUR, JOIN_COLOUR = "#0b62b0", "#d1491c"


class PlotData(NamedTuple):
    """What a plot shows of some speech."""

    words: Sequence[tuple[str, Seconds, Seconds]]
    phones: Sequence[Phone]
    contour: Contour
    engine_contour: Contour = Contour(np.zeros(0), np.zeros(0))
    joins: Sequence[Join] = ()


class PitchFigure(Figure):
    """A Matplotlib figure that Jupyter shows even if pyplot has not been imported."""

    def image(self, suffix: str = ".png") -> bytes:
        """Render the figure as PNG, or as SVG or PDF if the suffix names one of those."""
        buffer = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.savefig(buffer, format=suffix[1:] if suffix in (".svg", ".pdf") else "png", dpi=100)
        return buffer.getvalue()

    def _repr_png_(self) -> bytes:
        """Give Jupyter the picture."""
        return self.image()


class TimeRows:
    """A stretch of time that is cut into equal rows, of which a figure shows `MOST_ROWS` at most."""

    def __init__(self, duration: Seconds, row_length: Seconds) -> None:
        count = min(int(np.ceil(duration / row_length)), MOST_ROWS)
        width = min(duration / count, row_length)
        self.spans = [(row * width, (row + 1) * width) for row in range(count)]
        is_cut = duration > row_length * MOST_ROWS
        self._label = f"seconds (the first {count * width:.0f} of {duration:.0f})" if is_cut else "seconds"

    def finish(self, figure: PitchFigure, path: PathLike | None) -> PitchFigure:
        """Give a figure of these rows its time label and its legend, and save it if there is a `path`."""
        figure.axes[-1].set_xlabel(self._label)
        handles, labels = figure.axes[0].get_legend_handles_labels()
        figure.legend(handles, labels, loc="outside upper right", ncols=len(labels), frameon=False)
        if path is not None:
            require_plot_format(path)
            write_file(path, figure.image(Path(path).suffix))
        return figure


def require_plot_format(path: PathLike) -> None:
    """Refuse a name that asks for a format in which no plot is written, or for standard output."""
    if path == "-":
        raise InputError("a plot cannot go to standard output; name a file for it")
    require_format(path, (".png", ".svg", ".pdf"), "a plot")


def plot_speech(speech: PlotData, path: PathLike | None = None) -> PitchFigure:
    """Draw the words, both contours and the uncorrected joins, and save the figure if there is a `path`."""
    rows = TimeRows(speech.contour.times.max(initial=0.1), ROW_LENGTH)
    figure = PitchFigure(figsize=(14, 0.6 + 2.8 * len(rows.spans)), layout="constrained")
    panels = figure.subplots(len(rows.spans), squeeze=False, sharey=True)[:, 0]
    for axes, span in zip(panels, rows.spans, strict=True):
        _draw_row(axes, speech, *span)
    return rows.finish(figure, path)


def draw_label(
    axes: Axes, text: str, span: tuple[Seconds, Seconds], row: tuple[Seconds, Seconds], size: int = 9
) -> None:
    """Write a text at the top of a panel, over the part of `span` that its `row` shows."""
    middle, x_in_seconds = (max(span[0], row[0]) + min(span[1], row[1])) / 2, axes.get_xaxis_transform()
    axes.text(middle, 0.97, text, transform=x_in_seconds, ha="center", va="top", size=size, parse_math=False)


def audible(contour: Contour, phones: Sequence[Phone]) -> Bools:
    """Tell which points of a contour are heard: not those in a pause or a voiceless phone."""
    if not phones:
        return contour.voiced
    voiced = [(phone.start, phone.end) for phone in phones if phone.kind >= PhoneClass.VOICED_STOP]
    return within_spans(contour.times, voiced)


def _draw_row(axes: Axes, speech: PlotData, start: Seconds, end: Seconds) -> None:
    """Draw the part of the speech from `start` to `end` on one panel."""
    for text, left, right in speech.words:
        if right > start and left < end:
            axes.axvspan(left, right, facecolor="0.955", edgecolor="0.8", linewidth=0.5)
            draw_label(axes, text, (left, right), (start, end))
    engine = speech.engine_contour.between(start, end)
    if len(speech.engine_contour):
        axes.plot(engine.times, np.where(engine.voiced, engine.f0, np.nan), color="0.55", label="engine")
    ours = speech.contour.between(start, end)
    spoken = audible(ours, speech.phones)
    axes.plot(
        ours.times, np.where(spoken, ours.f0, np.nan), color=OUR_COLOUR, linewidth=2, label="ttsprosody"
    )
    if speech.joins:
        times, before, after = np.array([(j.time, j.before, j.after) for j in speech.joins]).T
        axes.vlines(times, before, after, color=JOIN_COLOUR, linewidth=2, label="step at a join, uncorrected")
        axes.plot(times, speech.contour.at(times), "o", color=JOIN_COLOUR, markersize=4)
    axes.set(xlim=(start, end), ylabel="F0 (Hz)", ymargin=0.2)


LONGEST_SOUND: Seconds = 300  # it is stored in the notebook, at about 3.5 MB a minute
HUM_RATE = 16_000
HUM_HARMONICS = 5  # small loudspeakers cannot play a low F0 alone


def notebook_html(caption: str, samples: Floats, rate: int, data: PlotData) -> str:
    """Return HTML that holds a caption, a player and a plot, and refers to no file."""
    most_samples = round(LONGEST_SOUND * rate)
    if len(samples) > most_samples:
        caption += f" (the player holds the first {LONGEST_SOUND:g} s)"
    sound = b64encode(wav_bytes(samples[:most_samples], rate)).decode()
    picture = b64encode(plot_speech(data).image()).decode()
    return (
        f"<div><code>{html.escape(caption)}</code><br>"
        f'<audio controls src="data:audio/wav;base64,{sound}"></audio><br>'
        f'<img alt="The F0 contour" style="max-width: 100%" src="data:image/png;base64,{picture}"></div>'
    )


def hum(data: PlotData) -> Floats:
    """Synthesise a tone at `HUM_RATE` that follows the contour, and is silent where pitch is not heard."""
    contour = data.contour
    duration = min(contour.times[-1], LONGEST_SOUND + 1)  # a little more, so that the cut is reported
    times = np.arange(round(duration * HUM_RATE)) / HUM_RATE
    phase = 2 * np.pi * np.cumsum(contour.at(times)) / HUM_RATE
    gain = 0.2 * np.interp(times, contour.times, audible(contour, data.phones).astype(float))
    return gain * sum(np.sin(harmonic * phase) / harmonic for harmonic in range(1, HUM_HARMONICS + 1))

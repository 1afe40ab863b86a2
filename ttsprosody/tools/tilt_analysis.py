"""`tilt analyse` and `tilt synthesise`, with their plot and their files of intonation labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ttsprosody.audio.pitch import track_pitch
from ttsprosody.audio.sound import read_sound
from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike, read_text, require_distinct, write_file, write_files
from ttsprosody.core.units import Floats, Hertz, Seconds
from ttsprosody.formats import csv_contour, est, xlabel
from ttsprosody.formats import tilt as tilt_file
from ttsprosody.formats.labels import Interval
from ttsprosody.formats.praat import interval_tiers, serialise_pitchtier
from ttsprosody.formats.registry import output_format_of
from ttsprosody.models.tilt.analysis_synthesis import fit_events, synthesise
from ttsprosody.models.tilt.detector import Detector, DetectorFile
from ttsprosody.models.tilt.labels import (
    ACCENT,
    BOUNDARY,
    CONNECTION,
    SILENCE,
    STEP,
    Label,
    Labels,
    f0_frames,
    fill_label_gaps,
)
from ttsprosody.models.tilt.model import Tilt
from ttsprosody.numerics.rise_fall import Event
from ttsprosody.voice.store import DEFAULT_VOICE, Voice, load_voice

if TYPE_CHECKING:
    from matplotlib.axes import Axes

OVERRUN: Seconds = 0.1  # an event that ends this long after the sound is another recording's

# With Taylor's finer labels: minor accents, and rising and falling boundaries alone or on an accent.
_KINDS = {
    **dict.fromkeys(["a", "m", "fb", "afb", "mfb"], ACCENT),
    **dict.fromkeys(["b", "rb", "ab", "arb", "mrb"], BOUNDARY),
    "c": CONNECTION,
    **dict.fromkeys(["sil", "pau", "#"], SILENCE),
}
_TIERS = ("events", "tilt", "intonation")


def read_labels(path: PathLike, f0: Floats) -> list[Label]:
    """Read an event label file, and label all the frames of `f0`.

    Unlabelled time is silence or a connection.
    """
    text = read_text(path)
    is_grid = "ooTextFile" in text[:100]
    labels = []
    for start, end, name in _event_tier(text, str(path)) if is_grid else xlabel.parse(text, str(path)):
        if not name.strip():
            continue
        kind = _KINDS.get(name.strip().lower())
        if kind is None:
            raise InputError(f"{path}: {name[:30]!r} at {end:g} s is no event label; use a, b, c or sil")
        if kind in (ACCENT, BOUNDARY) and end > len(f0) * STEP + OVERRUN:
            raise InputError(
                f"{path}: {name!r} ends at {end:g} s, after the sound; give this recording's labels"
            )
        labels.append(Label(round(start / STEP), round(end / STEP), kind))
    if not labels:
        raise InputError(f"{path}: it has no labels; mark intervals as a, b, c or sil")
    return fill_label_gaps(labels, f0)


def serialise_labels(labels: Labels) -> str:
    """Write event labels as an xlabel file."""
    return xlabel.serialise((start * STEP, stop * STEP, kind) for start, stop, kind in labels)


def _event_tier(text: str, source: str) -> Sequence[Interval]:
    """Return the tier that is named for events, or else the first that holds only event labels."""
    tiers = interval_tiers(text, source)
    for name, intervals in tiers.items():
        if name.lower() in _TIERS:
            return intervals
    for intervals in tiers.values():
        used = {interval.label.strip().lower() for interval in intervals} - {""}
        if used and used <= _KINDS.keys():
            return intervals
    raise InputError(f"{source}: it has no interval tier of a, b, c and sil labels; name that tier 'events'")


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


@dataclass(frozen=True)
class TiltAnalysis:
    """A recording's intonation as Tilt events.

    Attributes:
        pitch: The recording's F0 contour, in Hz.
        events: The fitted events, with the edges of the phrases.
        contour: The F0 contour that is synthesised from the events, in Hz.
    """

    pitch: Contour
    events: list[Event]
    contour: Contour

    @property
    def r(self) -> float:
        """The correlation of `contour` with `pitch`, over the recording's voiced frames."""
        pair = np.array([self.pitch.f0, self.contour.at(self.pitch.times)])[:, self.pitch.voiced]
        return float(np.corrcoef(pair)[0, 1]) if np.ptp(pair, axis=1).all() else 0.0

    @property
    def rmse(self) -> Hertz:
        """The root mean square error of `contour` in Hz, over the recording's voiced frames."""
        errors = self.contour.at(self.pitch.times) - self.pitch.f0
        return float(np.sqrt(np.mean(errors[self.pitch.voiced] ** 2)))


def tilt_analyse(
    sound: PathLike,
    output: PathLike | None = None,
    *,
    events: PathLike | None = None,
    detector: PathLike | None = None,
    voice: PathLike | Voice | None = None,
    labels: PathLike | None = None,
    plot: PathLike | None = None,
    rfc: bool = False,
) -> TiltAnalysis:
    """Describe a recording's intonation as Tilt events.

    Give at most one of `events`, `detector` and `voice`. With none, the default voice finds the events.

    Args:
        sound: The recording's file.
        output: A file to write the events to, in the format of the Edinburgh Speech Tools.
        events: An xlabel file or TextGrid that marks the events.
        detector: A file from `tilt_train`, whose detector finds the events.
        voice: A voice whose Tilt model finds the events.
        labels: A file to write the events' labels to, as xlabel.
        plot: A file to draw the analysis in: PNG, unless it is named SVG or PDF.
        rfc: Write rise and fall parameters to `output`, in place of Tilt's.

    Returns:
        The recording's pitch, the events, and the contour that they give.
    """
    if sum(source is not None for source in (events, detector, voice)) > 1:
        raise InputError("--events, --detector and --voice each say where the events come from; give one")
    require_distinct([sound, events, detector, output, labels, plot])
    pitch = track_pitch(*read_sound(sound))
    f0 = f0_frames(pitch)
    if np.count_nonzero(f0) < 2:
        raise InputError(f"{sound}: it has no voiced speech; give a recording of one person speaking")
    marked = read_labels(events, f0) if events is not None else _detector(detector, voice).detect(f0)
    fitted = fit_events(f0, marked)
    if not fitted:
        raise InputError(f"{events or sound}: no voiced speech lies outside the silences; check the labels")
    if events is not None:
        _warn_of_lost_events(events, marked, fitted)
    analysis = TiltAnalysis(pitch, fitted, synthesise(fitted))
    contents: dict[PathLike, str | bytes] = {}
    if output is not None:
        contents[output] = tilt_file.serialise(fitted, rfc=rfc)
    if labels is not None:
        contents[labels] = serialise_labels(marked)
    if plot is not None:
        contents[plot] = plot_analysis(pitch, fitted, analysis.contour, Path(plot).suffix)
    write_files(contents)
    return analysis


def tilt_synthesise(tilt: PathLike, output: PathLike | None = None) -> Contour:
    """Synthesise the F0 contour of a Tilt or RFC file.

    Args:
        tilt: The file of events.
        output: A file to write the contour to: CSV, unless it is named as a PitchTier or an EST track.

    Returns:
        The contour, in seconds and Hz.
    """
    require_distinct([tilt, output])
    contour = synthesise(tilt_file.parse(read_text(tilt), str(tilt)))
    if not contour.voiced.any():
        raise InputError(f"{tilt}: it gives no pitch; add an event, or a phrase_start and a phrase_end")
    if output is not None:
        write_file(output, _serialise(contour, output))
    return contour


def _serialise(contour: Contour, output: PathLike) -> str:
    """Write a contour in the format that the suffix of `output` names."""
    match output_format_of(output):
        case "csv" | None:
            return csv_contour.serialise(contour)
        case "est":
            return est.serialise(contour)
        case "pitchtier":
            return serialise_pitchtier(contour, duration=float(contour.times[-1]))
    raise InputError(f"{output}: this format needs phones; name a .csv, .PitchTier or .est file")


def _detector(path: PathLike | None, voice: PathLike | Voice | None) -> Detector:
    """Load the event detector from a file, or else from a voice."""
    if path is not None:
        return DetectorFile.read(path).detector
    model = load_voice(voice or DEFAULT_VOICE).model("tilt")
    assert isinstance(model, Tilt)
    return model.detector


def _warn_of_lost_events(source: PathLike, labels: Labels, events: list[Event]) -> None:
    """Warn if some labelled events could not be fitted."""
    lost = sum(label.kind in (ACCENT, BOUNDARY) for label in labels) - sum(not e.is_edge for e in events)
    if lost:
        log.warning(f"{source}: {lost} of its events are too short or have no voicing, and are left out")

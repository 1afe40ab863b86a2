"""From a recording to a Tilt file, and from a Tilt file to a contour."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ttsprosody.audio.pitch import track
from ttsprosody.audio.sound import read_sound
from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike, read_text, require_distinct, write_file, write_files
from ttsprosody.core.units import Hertz
from ttsprosody.formats import csv_contour, est
from ttsprosody.formats import tilt as tilt_file
from ttsprosody.formats.pitchtier import serialise_pitchtier
from ttsprosody.formats.registry import format_of
from ttsprosody.models.tilt.annotation import EventLabeller
from ttsprosody.models.tilt.detector import Detector
from ttsprosody.models.tilt.fitting import analyse
from ttsprosody.models.tilt.labels import ACCENT, BOUNDARY, Labels, frames_of
from ttsprosody.models.tilt.model import Tilt
from ttsprosody.models.tilt.synthesis import synthesise
from ttsprosody.numerics.curves import Event
from ttsprosody.tools.tilt.events import read_labels, serialise_labels
from ttsprosody.tools.tilt.plot import plot_analysis
from ttsprosody.voice.store import DEFAULT_VOICE, Voice, load_voice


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
    pitch = track(*read_sound(sound))
    f0 = frames_of(pitch)
    if np.count_nonzero(f0) < 2:
        raise InputError(f"{sound}: it has no voiced speech; give a recording of one person speaking")
    marked = read_labels(events, f0) if events is not None else _detector(detector, voice).detect(f0)
    fitted = analyse(f0, marked)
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
    match format_of(output):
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
        return EventLabeller.read(path).detector
    model = load_voice(voice or DEFAULT_VOICE).model("tilt")
    assert isinstance(model, Tilt)
    return model.detector


def _warn_of_lost_events(source: PathLike, labels: Labels, events: list[Event]) -> None:
    """Warn if some labelled events could not be fitted."""
    lost = sum(label.kind in (ACCENT, BOUNDARY) for label in labels) - sum(not e.is_edge for e in events)
    if lost:
        log.warning(f"{source}: {lost} of its events are too short or have no voicing, and are left out")

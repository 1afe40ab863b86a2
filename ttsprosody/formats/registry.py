"""Read any label or contour file, and write a prediction, by choosing the module for its format."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ttsprosody.audio.sound import SOUND_SUFFIXES
from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError, unknown_choice
from ttsprosody.core.files import PathLike, decode, read_bytes
from ttsprosody.formats import csv_contour, est, hts, labels, lf0, mbrola_pho, utt, xlabel
from ttsprosody.formats.contour_points import checked_contour, to_frames
from ttsprosody.formats.format_detection import LABEL_FORMATS, detect_format
from ttsprosody.formats.praat import parse_pitchtier, parse_textgrid, serialise_pitchtier
from ttsprosody.formats.utt_parser import Graph
from ttsprosody.linguistics.utterance import Utterance

OUTPUT_FORMATS = ("utt", "csv", "pitchtier", "est", "pho", "lf0")

_SUFFIXES = {f".{name}": name for name in (*OUTPUT_FORMATS, "textgrid")} | {".f0": "est", ".lab": "hts"}


@dataclass(frozen=True)
class LabelFile:
    """The utterance in a label file, and what is needed to write it back."""

    utterance: Utterance
    format: str  # utt, hts, textgrid, pho or xlabel
    timed: bool = True  # if not, the lengths of its phones and pauses are placeholders
    graph: Graph | None = None  # of a .utt


def read_label_file(path: PathLike, *, language: str | None = None) -> LabelFile:
    """Read a .utt, HTS, TextGrid, .pho or xlabel file. Without `language`, it is guessed."""
    return parse_label_file(read_bytes(path), str(path), language=language)


def parse_label_file(data: bytes, name: str, *, language: str | None = None) -> LabelFile:
    """Parse a label file's bytes. `name` is for messages, and its suffix decides if the content does not."""
    format = detect_format(data) or _by_suffix(name)
    if format == "utt":
        graph = utt.load(data, name)
        return LabelFile(utt.to_utterance(graph, language=language), format, utt.is_timed(graph), graph)
    if format not in LABEL_FORMATS:
        raise InputError(f"{name}: it has no phone labels; give a .utt, HTS labels, a TextGrid or a .pho")
    if format == "pho":
        return LabelFile(mbrola_pho.parse(mbrola_pho.decode(data, name), name, language=language), format)
    text = _text(data, name)
    if format == "textgrid":
        return LabelFile(parse_textgrid(text, name, language=language), format)
    if format == "xlabel" or re.search(r"(?m)^#[ \t]*$", text):
        return LabelFile(labels.utterance_from_phones(xlabel.parse(text, name), language=language), "xlabel")
    utterance, timed = hts.parse(text, name, language=language)
    return LabelFile(utterance, "hts", timed)


def is_label_file(data: bytes) -> bool:
    """Tell whether this is a label file, and not text or SSML."""
    return detect_format(data) in LABEL_FORMATS


def write_prediction(source: LabelFile, utterance: Utterance, contour: Contour, format: str) -> str | bytes:
    """Return the content of a file in `format`. `utterance` is that of `source`, perhaps with new times."""
    match format:
        case "utt":
            return utt.serialise(utt.with_contour(_graph(source, utterance), contour))
        case "csv":
            return csv_contour.serialise(contour)
        case "pitchtier":
            return serialise_pitchtier(contour, duration=utterance.duration)
        case "est":
            return est.serialise(to_frames(contour, utterance))
        case "pho":
            return mbrola_pho.serialise(utterance, contour, keep_labels=source.format == "pho")
        case "lf0":
            return lf0.serialise(contour, utterance)
    raise unknown_choice("format", format, OUTPUT_FORMATS)


def _graph(source: LabelFile, utterance: Utterance) -> Graph:
    """Return the Festival graph for `utterance`: that of `source`, retimed if need be, or a new one."""
    if source.graph is None:
        return utt.from_utterance(utterance)
    same = utterance.duration == source.utterance.duration and np.array_equal(
        utterance.spans, source.utterance.spans
    )
    return source.graph if source.timed and same else utt.with_times(source.graph, utterance)


def output_format_of(path: PathLike) -> str | None:
    """Return the output format that a path's suffix names, or `None`. One for sound or labels is refused."""
    format = _by_suffix(path)
    if format in ("textgrid", "hts") or Path(path).suffix.lower() in SOUND_SUFFIXES:
        raise InputError(
            f"{path}: a contour cannot be stored in this kind of file; name a .csv, or see `impose`"
        )
    return format if format in OUTPUT_FORMATS else None


def read_contour(path: PathLike) -> Contour:
    """Read a contour from any of `OUTPUT_FORMATS`. It has rising times, plausible F0 and a voiced point."""
    data, name = read_bytes(path), str(path)
    match detect_format(data) or _by_suffix(name) or ("csv" if _is_text(data) else "lf0"):
        case "utt":
            target = utt.target_of(utt.load(data, name))
            if target is None:
                raise InputError(f"{name}: it has no pitch targets; add them with `ttsprosody predict`")
            return checked_contour(target.times, target.f0, name)
        case "csv":
            return csv_contour.parse(decode(data, name), name)
        case "pitchtier":
            return parse_pitchtier(_text(data, name), name)
        case "est":
            return est.parse(data, name)
        case "pho":
            return mbrola_pho.parse_contour(mbrola_pho.decode(data, name), name)
        case "lf0" if not data.startswith((b"RIFF", b"fLaC", b"OggS", b"ooBinaryFile", b"PK\3\4")):
            return lf0.parse(data, name)
    raise InputError(
        f"{name}: this is no contour; give CSV, a text PitchTier, an EST track, lf0, .pho or .utt"
    )


def _text(data: bytes, name: str) -> str:
    """Decode a text file, and refuse Praat's binary form."""
    if data.startswith(b"ooBinaryFile"):
        raise InputError(f"{name}: this is Praat's binary form; in Praat, use Save as text file")
    return decode(data, name)


def _is_text(data: bytes) -> bool:
    """Tell whether bytes decode to text with no control characters."""
    try:
        return not re.search(r"[\x01-\x08\x0e-\x19]", decode(data, ""))
    except InputError:
        return False


def _by_suffix(path: PathLike) -> str | None:
    """Return the format that a path's suffix names, if any."""
    return _SUFFIXES.get(Path(path).suffix.lower())

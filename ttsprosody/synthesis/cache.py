"""Keep each passage's speech in a folder, so that it is rendered only once.

An entry is one zlib stream, whose checksum shows any damage. It holds a line of JSON, with the format's
version and the timings, and then the arrays that the JSON refers to, in NumPy's format with no pickle.
"""

import io
import json
import logging
import zlib
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from enum import Enum
from pathlib import Path
from typing import Any

import numpy as np

from ttsprosody.audio.sound import FULL_SCALE, pcm
from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import log
from ttsprosody.core.files import PathLike, make_folder, write_file
from ttsprosody.core.units import Floats
from ttsprosody.linguistics import utterance as tree
from ttsprosody.linguistics.word_classes import WordClass
from ttsprosody.shaping.join_correction import Join
from ttsprosody.synthesis.speech import Speech, TimedMark

FORMAT = 1
# All that an entry can ask to have built.
_TYPES: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        *(Speech, Contour, TimedMark, Join, WordClass, tree.Boundary, tree.SentenceType),
        *(tree.Utterance, tree.Discourse, tree.Phrase, tree.Word, tree.Syllable, tree.Phone),
    )
}


class _WarningCounter(logging.Filter):
    """A log filter that counts the messages, and lets all through."""

    count = 0

    def filter(self, record: logging.LogRecord) -> bool:
        """Count one message."""
        self.count += 1
        return True


_warnings = _WarningCounter()


class SpeechCache:
    """A folder of speech, one file for each key. Several processes may share it."""

    def __init__(self, folder: PathLike) -> None:
        self._folder = make_folder(folder).absolute()
        log.addFilter(_warnings)

    def get(self, key: str, render: Callable[[], Speech]) -> Speech:
        """Return the speech that is kept under `key`, or else render it and keep it.

        Speech that caused a warning is not kept, so that the warning is given until its cause is mended.
        """
        path = self._folder / f"{key}.speech"
        if speech := _read_entry(path):
            return speech
        warnings = _warnings.count
        speech = render()
        if _warnings.count == warnings:
            make_folder(self._folder)  # it may be deleted at any time
            write_file(path, _entry(speech, key))
        return speech


def _entry(speech: Speech, key: str) -> bytes:
    """Encode speech whose samples have 16 bits."""
    arrays, file = [_packed(speech.samples)], io.BytesIO()
    record = {"format": FORMAT, "key": key, "speech": _to_json(replace(speech, samples=np.zeros(0)), arrays)}
    file.write(json.dumps(record).encode() + b"\n")
    for array in arrays:
        np.save(file, array, allow_pickle=False)
    return zlib.compress(file.getvalue(), 1)  # higher levels take thrice the time to save a thirtieth


def _read_entry(path: Path) -> Speech | None:
    """Decode an entry, or return None if it is missing, damaged or of another format."""
    try:
        file = io.BytesIO(zlib.decompress(path.read_bytes()))
        record = json.loads(file.readline())
        if (record["format"], record["key"]) != (FORMAT, path.stem):
            return None
        samples = _unpacked(np.load(file, allow_pickle=False))
        return replace(_from_json(record["speech"], file), samples=samples)
    except (OSError, EOFError, zlib.error, ValueError, KeyError, TypeError):
        return None


def _packed(samples: Floats) -> np.ndarray:
    """Return the low and the high bytes of the steps between samples, which compress better than samples."""
    steps = np.diff(np.frombuffer(pcm(samples), "<i2"), prepend=np.int16(0)).astype("<i2")
    return steps.view(np.uint8).reshape(-1, 2).T.copy()


def _unpacked(rows: np.ndarray) -> Floats:
    """Undo `_packed`."""
    return np.cumsum(rows.T.copy().view("<i2"), dtype=np.int16) / FULL_SCALE


def _to_json(value: Any, arrays: list[np.ndarray]) -> Any:
    """Write each object as a list of its type's name and its parts, and move each array to `arrays`."""
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return ["array"]
    if isinstance(value, Enum):
        parts = [value.value]
    elif is_dataclass(value):
        parts = [getattr(value, field.name) for field in fields(value)]
    elif isinstance(value, tuple | list):
        parts = list(value)
    else:
        return value.item() if isinstance(value, np.generic) else value
    return [type(value).__name__, *(_to_json(part, arrays) for part in parts)]


def _from_json(value: Any, arrays: io.BytesIO) -> Any:
    """Undo `_to_json`, reading the arrays in turn."""
    if not isinstance(value, list):
        return value
    name, *rest = value
    if name == "array":
        return np.load(arrays, allow_pickle=False)
    parts = [_from_json(part, arrays) for part in rest]
    return parts if name == "list" else tuple(parts) if name == "tuple" else _TYPES[name](*parts)

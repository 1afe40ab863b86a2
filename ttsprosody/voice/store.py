"""A voice on disk: a folder with `voice.json` and one `.npz` of plain arrays a model."""

from __future__ import annotations

import json
import math
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, read_text
from ttsprosody.core.resources import shipped
from ttsprosody.core.units import Hertz
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.linguistics.utterance import SentenceType
from ttsprosody.models import MODELS, model_class
from ttsprosody.models.base import Model, Stored
from ttsprosody.models.rhythm import Rhythm

FORMAT = 1
MANIFEST = "voice.json"
DEFAULT_VOICE = "slt"
ENOUGH_EXAMPLES = 30  # of a sentence type, for the models to be trusted with it
ENOUGH_FOR_RHYTHM = 100  # sentences

S = TypeVar("S", bound=Stored)


@dataclass(frozen=True)
class VoiceInfo:
    """The contents of `voice.json`."""

    name: str
    language: str
    median: Hertz
    low: Hertz  # the 5th percentile of the speaker's pitch
    high: Hertz  # the 95th
    models: list[str]
    sentence_types: dict[str, int]  # how many of each it learned from
    licence: str = ""
    provenance: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Voice:
    """One speaker's trained prosody. Its parts are read when first used."""

    info: VoiceInfo
    folder: Path
    _parts: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def default_model(self) -> str:
        return next((name for name in MODELS if name in self.info.models), self.info.models[0])

    @property
    def learned_types(self) -> set[SentenceType]:
        counts = self.info.sentence_types
        return {kind for kind in SentenceType if counts.get(kind.name.lower(), 0) >= ENOUGH_EXAMPLES}

    def knows_rhythm(self, language: str) -> bool:
        enough = sum(self.info.sentence_types.values()) >= ENOUGH_FOR_RHYTHM
        return enough and base_language(language) == base_language(self.info.language)

    def model(self, name: str) -> Model:
        kind = model_class(name)
        if name not in self.info.models:
            raise InputError(
                f"voice {self.info.name!r} has no {name} model; choose from {', '.join(self.info.models)}, "
                f"or build it with --models {name}"
            )
        return self.part(name, kind)

    @property
    def rhythm(self) -> Rhythm:
        return self.part("rhythm", Rhythm)

    def part(self, name: str, kind: type[S]) -> S:
        if name not in self._parts:
            path = self.folder / f"{name}.npz"
            try:
                with np.load(path, allow_pickle=False) as arrays:
                    self._parts[name] = kind.from_arrays(arrays)
            except (
                OSError,
                ValueError,
                KeyError,
                TypeError,
                EOFError,
                zipfile.BadZipFile,
                zlib.error,
            ) as error:
                raise InputError(f"{path}: missing or damaged; build or install the voice again") from error
        return self._parts[name]


def write_voice(folder: Path, info: VoiceInfo, parts: Mapping[str, Stored]) -> None:
    for name, part in parts.items():
        arrays: dict[str, Any] = part.arrays()
        np.savez_compressed(folder / f"{name}.npz", allow_pickle=False, **arrays)
    manifest = json.dumps({"format": FORMAT, **asdict(info)}, indent=2, ensure_ascii=False)
    (folder / MANIFEST).write_text(manifest + "\n", encoding="utf-8")


def voices() -> list[Voice]:
    """The voices that ship with ttsprosody, the default first."""
    return list(_shipped_voices())


@cache
def _shipped_voices() -> tuple[Voice, ...]:
    names = sorted(path.parent.name for path in shipped("voices").glob(f"*/{MANIFEST}"))
    return tuple(load_voice(name) for name in sorted(names, key=lambda name: name != DEFAULT_VOICE))


def voice_for(language: str) -> Voice | None:
    return next((v for v in voices() if base_language(v.info.language) == base_language(language)), None)


def load_voice(voice: PathLike | Voice) -> Voice:
    """A shipped voice by name, or any voice by its folder."""
    if isinstance(voice, Voice):
        return voice
    is_name = isinstance(voice, str) and voice.isidentifier()
    for folder in [shipped("voices") / voice] * is_name + [Path(voice)]:
        try:
            changed = (folder / MANIFEST).stat().st_mtime_ns
        except (OSError, ValueError):
            continue
        return _read_voice(folder.resolve(), changed)
    names = ", ".join(shipped_voice.info.name for shipped_voice in voices())
    raise InputError(f"unknown voice {str(voice)!r}; choose from {names}, or give a folder made by build")


@lru_cache(maxsize=8)
def _read_voice(folder: Path, changed: int) -> Voice:
    """`changed` makes a rebuilt voice a new entry in the cache."""
    path = folder / MANIFEST
    text = read_text(path)
    try:
        manifest = json.loads(text)
        version = manifest.pop("format")
        if version == FORMAT:
            info = VoiceInfo(**manifest)
            if _is_sound(info):
                return Voice(info, folder)
        newer = version > FORMAT
    except (ValueError, TypeError, KeyError, AttributeError):
        newer = False
    if newer:
        raise InputError(f"{path}: this voice has format {version}; upgrade ttsprosody to read it")
    raise InputError(f"{path}: damaged, or not a ttsprosody voice; build or install the voice again")


def _is_sound(info: VoiceInfo) -> bool:
    texts = [info.name, info.language, *info.models]
    return (
        0 < info.low <= info.median <= info.high < math.inf
        and bool(info.models)
        and all(isinstance(text, str) for text in texts)
        and all(count >= 0 for count in info.sentence_types.values())
    )

"""A voice on disk: a folder with `voice.json` and one `.npz` of plain arrays a model."""

from __future__ import annotations

import os
import zipfile
import zlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, replacing
from ttsprosody.core.resources import shipped
from ttsprosody.linguistics.context import in_context
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.linguistics.structure import in_edition
from ttsprosody.linguistics.utterance import SentenceType, Utterance
from ttsprosody.models import MODELS
from ttsprosody.models.base import Model, Stored
from ttsprosody.models.questions import QuestionLine
from ttsprosody.models.rhythm import Rhythm
from ttsprosody.models.words.accents import predict_accents
from ttsprosody.models.words.model import WordPredictor
from ttsprosody.voice.manifest import MANIFEST as MANIFEST
from ttsprosody.voice.manifest import VoiceInfo as VoiceInfo
from ttsprosody.voice.manifest import read_manifest, write_manifest
from ttsprosody.voice.migration import FORMAT, migrated_arrays

DEFAULT_VOICE = "lively"
ENOUGH_EXAMPLES = 30  # of a sentence type, for the models to be trusted with it
ENOUGH_FOR_RHYTHM = 100  # sentences

S = TypeVar("S", bound=Stored)


@dataclass(frozen=True, eq=False)
class Voice:
    """One speaker's trained prosody. Its parts are read when first used."""

    info: VoiceInfo
    folder: Path
    _parts: dict[str, Any] = field(default_factory=dict, repr=False)
    format: int = FORMAT  # of the files in `folder`

    @property
    def default_model(self) -> str:
        return next((name for name in MODELS if name in self.info.models), self.info.models[0])

    @property
    def learned_types(self) -> set[SentenceType]:
        counts = self.info.sentence_types
        return {kind for kind in SentenceType if counts.get(kind.name.lower(), 0) >= ENOUGH_EXAMPLES}

    def speaks(self, language: str) -> bool:
        return base_language(language) == base_language(self.info.language)

    def knows_rhythm(self, language: str) -> bool:
        enough = sum(self.info.sentence_types.values()) >= ENOUGH_FOR_RHYTHM
        return self.speaks(language) and (enough or bool(self.info.adapted_from))

    def interpret(self, utterance: Utterance, emphasised: Collection[int] = ()) -> Utterance:
        """The utterance with the word classes that this voice was trained with, and its accents.

        The tokens in `emphasised` have markup that overrules their context.
        """
        utterance = in_edition(utterance, self.info.lexicon)
        if predictor := self.word_predictor(utterance.language):
            utterance = predict_accents(utterance, predictor)
        return in_context(utterance, emphasised) if self.info.follows_context else utterance

    def word_predictor(self, language: str) -> WordPredictor | None:
        knows = self.info.predicts_words and self.speaks(language)
        return self.part("words", WordPredictor) if knows else None

    def model(self, name: str) -> Model:
        kind = MODELS[name]
        if name not in self.info.models:
            raise InputError(
                f"voice {self.info.name!r} has no {name} model; choose from {', '.join(self.info.models)}, "
                f"or build it with --models {name}"
            )
        return self.part(name, kind)

    @property
    def rhythm(self) -> Rhythm:
        return self.part("rhythm", Rhythm)

    @property
    def question_line(self) -> QuestionLine:
        return self.part("questions", QuestionLine)

    def file(self, name: str) -> Path:
        return file_in(self.folder, name)

    def part(self, name: str, kind: type[S]) -> S:
        if name not in self._parts:
            path = self.file(f"{name}.npz")
            try:
                with np.load(path, allow_pickle=False) as arrays:
                    self._parts[name] = kind.from_arrays(migrated_arrays(name, arrays, self.format))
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


def file_in(folder: Path, name: str) -> Path:
    """One of a voice's files. It may not lead out of the folder, unless an installer linked it there."""
    path = folder / name
    inside = Path(os.path.realpath(path)).is_relative_to(folder.resolve())
    if not inside and folder.parent != shipped("voices").resolve():
        raise InputError(f"{path}: this leads outside the voice's folder; copy the file into it")
    return path


def write_voice(folder: Path, info: VoiceInfo, parts: Mapping[str, Stored]) -> None:
    for name, part in parts.items():
        _write_part(folder / f"{name}.npz", part)
    write_manifest(folder, info)


def rewrite_part(voice: Voice, name: str, part: Stored) -> None:
    """Replace one part. The manifest's text stays, because its format still describes the other parts."""
    with replacing(voice.file(f"{name}.npz")) as scratch:
        _write_part(scratch, part)
        (voice.folder / MANIFEST).touch()  # so that `load_voice` reads the voice afresh


def _write_part(path: Path, part: Stored) -> None:
    arrays: dict[str, Any] = part.arrays()
    np.savez_compressed(path, allow_pickle=False, **arrays)


def voices() -> list[Voice]:
    """The voices that ship with ttsprosody, the default first."""
    return list(_shipped_voices())


@cache
def _shipped_voices() -> tuple[Voice, ...]:
    names = sorted(path.parent.name for path in shipped("voices").glob(f"*/{MANIFEST}"))
    return tuple(load_voice(name) for name in sorted(names, key=lambda name: name != DEFAULT_VOICE))


def voice_for(language: str) -> Voice | None:
    return next((v for v in voices() if v.speaks(language)), None)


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
    info, version = read_manifest(file_in(folder, MANIFEST))
    return Voice(info, folder, format=version)

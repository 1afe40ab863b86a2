"""Load and save voices. A voice is a folder with `voice.json` and an `.npz` of plain arrays for each part."""

from __future__ import annotations

import json
import math
import os
import zipfile
import zlib
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, atomic_output, read_text, shipped_folder
from ttsprosody.core.units import Hertz
from ttsprosody.linguistics.focus import assign_focus
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.linguistics.utterance import SentenceType, Utterance
from ttsprosody.linguistics.utterance_builder import in_edition
from ttsprosody.linguistics.word_classes import newest_edition
from ttsprosody.models import MODELS
from ttsprosody.models.base import Model, Stored
from ttsprosody.models.question_line import QuestionLine
from ttsprosody.models.rhythm import Rhythm
from ttsprosody.models.words.accents import predict_accents
from ttsprosody.models.words.predictor import WordPredictor
from ttsprosody.voice.migration import FORMAT, migrate_arrays, migrate_manifest

MANIFEST = "voice.json"


@dataclass(frozen=True)
class VoiceInfo:
    """The contents of `voice.json`.

    Attributes:
        name: The voice's name.
        language: The language that it was trained on.
        median: The speaker's median F0, in Hz.
        low: The 5th percentile of the speaker's F0, in Hz.
        high: The 95th percentile, in Hz.
        models: The names of the models that it holds.
        sentence_types: The number of training sentences of each type.
        licence: The licence of its recordings.
        provenance: A record of how it was built.
        lexicon: The edition of the word lists that it was trained with.
        predicts_words: Whether it has a word predictor, in `words.npz`.
        follows_context: Whether it learned what `Word.focus` means.
        adapted_from: The voice that its training started from, if any.
        has_question_line: Whether it has the course of recorded questions, in `questions.npz`.
        learned_commas: Whether its models heard enough commas to end them without a rule.
    """

    name: str
    language: str
    median: Hertz
    low: Hertz
    high: Hertz
    models: list[str]
    sentence_types: dict[str, int]
    licence: str = ""
    provenance: dict[str, Any] = field(default_factory=dict)
    lexicon: int = field(default_factory=newest_edition)
    predicts_words: bool = False
    follows_context: bool = False
    adapted_from: str = ""
    has_question_line: bool = False
    learned_commas: bool = False


def write_manifest(folder: Path, info: VoiceInfo) -> None:
    """Write a folder's `voice.json` in the current format."""
    manifest = json.dumps({"format": FORMAT, **asdict(info)}, indent=2, ensure_ascii=False)
    (folder / MANIFEST).write_text(manifest + "\n", encoding="utf-8")


def read_manifest(path: Path) -> tuple[VoiceInfo, int]:
    """Read `voice.json`, and return its contents and the voice's format version. Unknown keys are ignored."""
    text = read_text(path)
    try:
        manifest = json.loads(text)
        version = manifest["format"]
        info = None if version > FORMAT else _checked_info(manifest, version)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path}: damaged, or not a ttsprosody voice; build or install the voice again"
        ) from error
    if info is None:
        raise InputError(f"{path}: this voice has format {version}; upgrade ttsprosody to read it")
    if info.lexicon > newest_edition():
        raise InputError(
            f"{path}: this voice has word lists of edition {info.lexicon}; upgrade ttsprosody to read it"
        )
    return info, version


def _checked_info(manifest: dict[str, Any], version: int) -> VoiceInfo:
    """Migrate a parsed manifest to a `VoiceInfo`, and raise `ValueError` if its values are not valid."""
    manifest = migrate_manifest(manifest, version)
    known = {key.name: manifest[key.name] for key in fields(VoiceInfo) if key.name in manifest}
    info = VoiceInfo(**known)
    if not (version in range(1, FORMAT + 1) and "lexicon" in known and _is_valid(info)):
        raise ValueError("these values describe no voice")
    return info


def _is_valid(info: VoiceInfo) -> bool:
    """Tell whether a manifest's values have the right types and ranges."""
    texts = [info.name, info.language, *info.models]
    return (
        0 < info.low <= info.median <= info.high < math.inf
        and bool(info.models)
        and all(isinstance(text, str) for text in texts)
        and not any(set(name) & set("/\\") for name in info.models)  # each names a file in the folder
        and all(count >= 0 for count in info.sentence_types.values())
        and isinstance(info.lexicon, int)
        and info.lexicon >= 1
    )


DEFAULT_VOICE = "lively"
ENOUGH_EXAMPLES = 30  # of a sentence type, for the models to be trusted with it
ENOUGH_FOR_RHYTHM = 100  # training sentences, for the duration model to be trusted

StoredPart = TypeVar("StoredPart", bound=Stored)


@dataclass(frozen=True, eq=False)
class Voice:
    """One speaker's trained prosody. Its parts, such as its models, are read when first used.

    Attributes:
        info: Its name, language, F0 range in Hz and models, from `voice.json`.
        folder: The folder that holds its files.
        format: The format version of those files.
    """

    info: VoiceInfo
    folder: Path
    _parts: dict[str, Any] = field(default_factory=dict, repr=False)
    format: int = FORMAT

    @property
    def default_model(self) -> str:
        """The name of the model to use when none is chosen: the first registered one that the voice has."""
        return next((name for name in MODELS if name in self.info.models), self.info.models[0])

    @property
    def learned_types(self) -> set[SentenceType]:
        """The sentence types of which the voice had enough training examples."""
        counts = self.info.sentence_types
        return {kind for kind in SentenceType if counts.get(kind.name.lower(), 0) >= ENOUGH_EXAMPLES}

    def speaks(self, language: str) -> bool:
        """Tell whether the voice was trained on this language, in any regional variety."""
        return base_language(language) == base_language(self.info.language)

    def knows_rhythm(self, language: str) -> bool:
        """Tell whether the voice's duration model can be trusted for this language."""
        enough = sum(self.info.sentence_types.values()) >= ENOUGH_FOR_RHYTHM
        return self.speaks(language) and (enough or bool(self.info.adapted_from))

    def interpret(self, utterance: Utterance, emphasised: Collection[int] = ()) -> Utterance:
        """Return the utterance with the word classes, pitch accents and focus that this voice expects.

        `emphasised` has the indices of the tokens whose markup overrules their context.
        """
        utterance = in_edition(utterance, self.info.lexicon)
        if predictor := self.word_predictor(utterance.language):
            utterance = predict_accents(utterance, predictor)
        return assign_focus(utterance, emphasised) if self.info.follows_context else utterance

    def word_predictor(self, language: str) -> WordPredictor | None:
        """Return the voice's word predictor, or None if it has none for this language."""
        knows = self.info.predicts_words and self.speaks(language)
        return self.part("words", WordPredictor) if knows else None

    def model(self, name: str) -> Model:
        """Return the named model, or raise `InputError` if the voice lacks it."""
        kind = MODELS[name]
        if name not in self.info.models:
            raise InputError(
                f"voice {self.info.name!r} has no {name} model; choose from {', '.join(self.info.models)}, "
                f"or build it with --models {name}"
            )
        return self.part(name, kind)

    @property
    def rhythm(self) -> Rhythm:
        """The voice's duration model."""
        return self.part("rhythm", Rhythm)

    @property
    def question_line(self) -> QuestionLine | None:
        """The F0 contour of recorded questions, or None if the voice asks with the English rule."""
        return self.part("questions", QuestionLine) if self.info.has_question_line else None

    def file(self, name: str) -> Path:
        """Return the path of one of the voice's files."""
        return _file_in(self.folder, name)

    def part(self, name: str, kind: type[StoredPart]) -> StoredPart:
        """Return the part stored in `NAME.npz` as an instance of `kind`, reading it on first use."""
        if name not in self._parts:
            path = self.file(f"{name}.npz")
            try:
                with np.load(path, allow_pickle=False) as arrays:
                    self._parts[name] = kind.from_arrays(migrate_arrays(name, arrays, self.format))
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


def _file_in(folder: Path, name: str) -> Path:
    """Return the path of a voice's file, or raise `InputError` if it leads out of the folder.

    Shipped voices are exempt, because an installer may have linked their files into place.
    """
    path = folder / name
    inside = Path(os.path.realpath(path)).is_relative_to(folder.resolve())
    if not inside and folder.parent != shipped_folder("voices").resolve():
        raise InputError(f"{path}: this leads outside the voice's folder; copy the file into it")
    return path


def write_voice(folder: Path, info: VoiceInfo, parts: Mapping[str, Stored]) -> None:
    """Write a voice's parts and its manifest into an existing folder."""
    for name, part in parts.items():
        _write_part(folder / f"{name}.npz", part)
    write_manifest(folder, info)


def rewrite_part(voice: Voice, name: str, part: Stored) -> None:
    """Replace one part. The manifest's text stays, because its format still describes the other parts."""
    with atomic_output(voice.file(f"{name}.npz")) as scratch:
        _write_part(scratch, part)
        (voice.folder / MANIFEST).touch()  # so that `load_voice` reads the voice afresh


def _write_part(path: Path, part: Stored) -> None:
    """Write one part as compressed arrays, with no pickle."""
    arrays: dict[str, Any] = part.arrays()
    np.savez_compressed(path, allow_pickle=False, **arrays)


def voices() -> list[Voice]:
    """List the voices that ship with ttsprosody.

    Returns:
        The voices, with the default first and the rest by name. Each has an `info` with its `name`,
        `language`, `models` and `median` F0 in Hz.
    """
    return list(_shipped_voices())


@cache
def _shipped_voices() -> tuple[Voice, ...]:
    """Load the shipped voices once, with the default first."""
    names = sorted(path.parent.name for path in shipped_folder("voices").glob(f"*/{MANIFEST}"))
    return tuple(load_voice(name) for name in sorted(names, key=lambda name: name != DEFAULT_VOICE))


def voice_for(language: str) -> Voice | None:
    """Return the first shipped voice of a language, or None."""
    return next((v for v in voices() if v.speaks(language)), None)


def load_voice(voice: PathLike | Voice) -> Voice:
    """Load a shipped voice by name, or any voice by its folder. A `Voice` is returned as it is."""
    if isinstance(voice, Voice):
        return voice
    candidates = [Path(voice)]
    if isinstance(voice, str) and voice.isidentifier():
        candidates.insert(0, shipped_folder("voices") / voice)
    for folder in candidates:
        try:
            modified_ns = (folder / MANIFEST).stat().st_mtime_ns
        except (OSError, ValueError):
            continue
        return _read_voice(folder.resolve(), modified_ns)
    names = ", ".join(shipped_voice.info.name for shipped_voice in voices())
    raise InputError(f"unknown voice {str(voice)!r}; choose from {names}, or give a folder made by build")


@lru_cache(maxsize=8)
def _read_voice(folder: Path, modified_ns: int) -> Voice:
    """Read a voice's manifest. `modified_ns` is only a cache key, so that a rebuilt voice is read again."""
    info, version = read_manifest(_file_in(folder, MANIFEST))
    return Voice(info, folder, format=version)

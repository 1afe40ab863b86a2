"""Digest everything that decides how a passage sounds, to name its entry in the cache."""

import hashlib
import inspect
import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from functools import cache, lru_cache
from importlib import import_module, metadata
from pathlib import Path

import numpy as np

from ttsprosody.core.script import Cue, Prosody, Speaker
from ttsprosody.engines import ENGINES
from ttsprosody.engines.base import Engine
from ttsprosody.engines.catalogue import NEURAL_ENGINES
from ttsprosody.engines.espeak.data import data_path
from ttsprosody.models import MODELS
from ttsprosody.synthesis.config import OPTIONS, SynthesisConfig
from ttsprosody.synthesis.narrators import Narrator, Narrators
from ttsprosody.synthesis.passages import Passage

# These have done their work by the time that there is a passage. So a new entry in the lexicon changes
# only the sentences that have its word.
_SPENT_OPTIONS = ("voice", "like", "markup", "lexicon", "skip", "dialogue_voice", "paragraph_pause")
_LIBRARIES = ("numpy", "pyworld-prebuilt", "soxr", "soundfile", "espeakng-loader", "piper-tts", "onnxruntime")
_NOT_READ = (".pyc", ".md")  # suffixes


def cache_key(passage: Passage, narrators: Narrators, config: SynthesisConfig) -> str:
    """Return a name that changes whenever the passage's speech might, and not with its place in the text."""
    elements: dict[Prosody | Cue, int] = {}  # numbered, since it matters which words share one

    def described(value: object) -> object:
        if isinstance(value, Speaker):
            return value, _narrator_digest(narrators[value])
        if isinstance(value, Cue):
            return elements.setdefault(value, len(elements)), value.start, value.end
        if is_dataclass(value):
            number = elements.setdefault(value, len(elements)) if isinstance(value, Prosody) else None
            compared = (getattr(value, field.name) for field in fields(value) if field.compare)
            return type(value).__name__, number, *map(described, compared)
        if isinstance(value, tuple):
            return tuple(map(described, value))
        if isinstance(value, np.ndarray):
            return value.tolist()
        return _files_digest([value]) if isinstance(value, Path) else value

    settings = [(name, getattr(config, name)) for name in OPTIONS if name not in _SPENT_OPTIONS]
    settings = [(name, sorted(v.items()) if isinstance(v, Mapping) else v) for name, v in settings]
    return _digest(_program_digest(), _narrator_digest(narrators.default), settings, described(passage))


def _digest(*values: object) -> str:
    """Hash plain values."""
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:32]


@cache
def _program_digest() -> str:
    """Hash our own code, which changes between versions too, eSpeak's data and the libraries' versions."""
    package = Path(__file__).resolve().parent.parent
    code = [path for path in sorted(package.iterdir()) if not path.name.startswith("_")]
    versions = [[found.version for found in metadata.distributions(name=name)][:1] for name in _LIBRARIES]
    return _digest(_files_digest([*code, Path(data_path())]), versions, sys.version_info[:2])


@lru_cache(maxsize=64)
def _narrator_digest(narrator: Narrator) -> str:
    """Hash a narrator's files and code, once: later changes to them do not reach an engine that is open."""
    engine, voice, own_tune = narrator
    # Another package's engine or model is known by the file that defines it.
    models = [MODELS[name] for name in voice.info.models if name not in MODELS.own and name in MODELS]
    files = [
        *(path for path in sorted(voice.folder.iterdir()) if path.suffix in (".json", ".npz", ".flac")),
        *_engine_files(engine),
        *(Path(inspect.getfile(kind)) for kind in (type(engine), *models)),
    ]
    traits = type(engine).__name__, engine.name, engine.language, engine.sample_rate, float(engine.register)
    return _digest(traits, own_tune, _files_digest(files))


def _engine_files(engine: Engine) -> list[Path]:
    """Return the files and folders of a neural engine's voice or of Festival's."""
    kind = next((name for name in ENGINES.own if type(engine).__name__.lower() == name), None)
    if kind in NEURAL_ENGINES:
        found = import_module(f"ttsprosody.engines.{kind}.voices").find(engine.name)
        return [path for path in found if isinstance(path, Path)]
    if kind == "festival":
        from ttsprosody.engines.festival.process import FestivalProcess

        listed = (os.fsdecode(line).split("\t", 5) for line in FestivalProcess.ask("voices")[1:])
        return [Path(facts[-1]) for facts in listed if facts[0] == engine.name and Path(facts[-1]).name]
    return []


def _files_digest(paths: Iterable[Path]) -> str:
    """Hash the content of files, and of all the files under folders."""
    digests = []
    for path in paths:
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.suffix not in _NOT_READ and file.is_file() and os.access(file, os.R_OK):
                with file.open("rb") as content:
                    digests.append(hashlib.file_digest(content, "sha256").digest())
    return _digest(digests)

"""Read and write `voice.json`, which says what a voice is and which models it holds."""

import json
import math
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import read_text
from ttsprosody.core.units import Hertz
from ttsprosody.linguistics.lexicon import newest_edition
from ttsprosody.voice.migration import FORMAT, migrate_manifest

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
        follows_context: Whether it learned what `Word.focus` means, and has a `questions.npz`.
        adapted_from: The voice that its training started from, if any.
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

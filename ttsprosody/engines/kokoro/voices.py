"""Find Kokoro's model and voices: in a local folder, in the Hugging Face cache, or by fetching them once."""

import os
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import read_bytes
from ttsprosody.core.script import Speaker
from ttsprosody.core.units import Floats
from ttsprosody.engines.neural import hub
from ttsprosody.engines.trusted_voices import is_trusted
from ttsprosody.linguistics.language_tags import base_language, normalise_tag

REPOSITORY = "onnx-community/Kokoro-82M-v1.0-ONNX"
MODEL_FILES = ("onnx/model.onnx", "tokenizer.json")
FOLDER_VARIABLE = "TTSPROSODY_KOKORO"  # names a folder that is laid out as the repository is
EXAMPLE = "af_heart"
MOST_SYMBOLS = 510  # in one run of the model; a voice has a style for each number of symbols
STYLE_SIZE = 256

# A name begins with a letter for its language, and one for its gender.
LANGUAGES = {"a": "en-us", "b": "en-gb", "e": "es", "f": "fr-fr", "h": "hi", "i": "it", "p": "pt-br"}
_NOT_FROM_ESPEAK = {"j": "Japanese", "z": "Mandarin"}
_NAME = re.compile(r"[abefhijpz][fm]_[A-Za-z0-9_]{1,60}")


class VoiceFiles(NamedTuple):
    """The files with which one voice speaks."""

    styles: Path
    model: Path
    tokenizer: Path


def is_kokoro_voice(name: str) -> bool:
    """Return whether a name is a Kokoro voice's file, or begins as a voice's name does."""
    return _is_file_name(name) or bool(_NAME.match(name))


def language_of(name: str, wanted: str | None = None) -> str:
    """Return the language that a voice's name states, or else the `wanted` one, or American English."""
    stem = Path(name).stem
    if not _NAME.fullmatch(stem):
        return _closest_language(wanted or "en")
    if stem[0] in _NOT_FROM_ESPEAK:
        raise InputError(
            f"{stem}: Kokoro's {_NOT_FROM_ESPEAK[stem[0]]} does not use eSpeak's phonemes; "
            f"choose a voice for {', '.join(LANGUAGES.values())}"
        )
    return LANGUAGES[stem[0]]


def gender_of(name: str) -> str:
    """Return the gender that a voice's name states, or nothing."""
    stem = Path(name).stem
    return {"f": "female", "m": "male"}[stem[1]] if _NAME.fullmatch(stem) else ""


def at_hand() -> list[str]:
    """List the names of the voices that work offline."""
    if not hub.find_files(_folders(), MODEL_FILES):
        return []
    found = {path.stem for folder in _folders() for path in folder.glob("voices/*.bin") if path.is_file()}
    return sorted(name for name in found if _NAME.fullmatch(name) and name[0] in LANGUAGES)


def choose_name(speaker: Speaker) -> str:
    """Choose a voice for a speaker: the named one, unless another at hand suits its gender or variant.

    Nothing is fetched unless the user names it.
    """
    if speaker.name and not (speaker.gender or speaker.variant):
        return speaker.name
    language = language_of(speaker.name or "", speaker.language)
    others = sorted(
        (name for name in at_hand() if base_language(language_of(name)) == base_language(language)),
        key=lambda name: (language_of(name) != language, name != EXAMPLE),
    )
    names = list(dict.fromkeys([speaker.name, *others] if speaker.name else others))
    if not names:
        raise InputError(
            f"no Kokoro voice for {speaker.language or 'en'!r} has been downloaded; "
            f"name one from huggingface.co/{REPOSITORY}, as in --engine-voice {EXAMPLE}"
        )
    names = [name for name in names if gender_of(name) == speaker.gender] or names
    return names[((speaker.variant or 1) - 1) % len(names)]


def find(name: str) -> VoiceFiles:
    """Resolve `NAME` or `FILE.bin` to its files. Missing ones are downloaded, if the name is trusted."""
    if (folder := os.environ.get(FOLDER_VARIABLE)) and not _folders()[0].is_dir():
        raise InputError(f"{FOLDER_VARIABLE}: {folder} is no folder; correct it, or unset it to download")
    if _is_file_name(name):
        styles = _at_path(name)
        folders = [styles.parent.parent, *_folders()]  # it may be in a copy of the repository
    else:
        styles, folders = _named(name), _folders()
    read_styles(styles)  # before the long download
    if not (model_files := hub.find_files(folders, MODEL_FILES)):
        cure = f"set {FOLDER_VARIABLE} to a folder that holds {' and '.join(MODEL_FILES)}"
        model_files = _fetched(name, MODEL_FILES, "the Kokoro model", cure)
    return VoiceFiles(styles, *model_files)


def read_styles(path: Path) -> Floats:
    """Read a voice file. Row `n - 1` is the style for a reading of `n` symbols."""
    data = read_bytes(path)
    rows, left_over = divmod(len(data), 4 * STYLE_SIZE)
    styles = np.frombuffer(data, "<f4", rows * STYLE_SIZE).reshape(rows, 1, STYLE_SIZE)
    # Real values are below 2, and other bytes read as floats are huge or no numbers.
    if left_over or not MOST_SYMBOLS <= rows <= MOST_SYMBOLS + 2 or not 0 < np.abs(styles).max() < 100:
        raise hub.damaged_error(path, "Kokoro voice")
    return styles


def _is_file_name(name: str) -> bool:
    """Tell whether an engine voice is given as a file."""
    return name.lower().endswith(".bin")


def _closest_language(wanted: str) -> str:
    """Return the one of Kokoro's languages that is closest to a language tag."""
    tag = normalise_tag(wanted)
    related = [language for language in LANGUAGES.values() if base_language(language) == base_language(tag)]
    if not related:
        raise InputError(f"Kokoro does not speak {wanted!r}; it has {', '.join(LANGUAGES.values())}")
    return next((language for language in related if tag.startswith(language)), related[0])


def _folders() -> list[Path]:
    """List the folders that may hold the model and voices: the user's own, and then the cache's."""
    cached = hub.snapshots(REPOSITORY)
    own = os.environ.get(FOLDER_VARIABLE)
    return [Path(own).expanduser().absolute(), *cached] if own else cached


def _at_path(name: str) -> Path:
    """Return the absolute path of a voice file, checking that it may be opened and exists."""
    if not is_trusted(name):
        raise InputError(f"a request cannot name a file; {hub.download_advice('kokoro', at_hand())}")
    return hub.local_file(name, EXAMPLE)


def _named(name: str) -> Path:
    """Return the file of a named voice, fetching it if need be."""
    if len(_NAME.findall(name)) > 1:  # as in af_bella+af_sky, which other programs take
        raise InputError(f"{name[:80]!r}: give one voice; to blend some, save their mean as a .bin file")
    if not _NAME.fullmatch(name):
        raise _unknown_voice_error(name)
    files = (f"voices/{name}.bin",)
    cure = "give the path of its .bin file"
    return (hub.find_files(_folders(), files) or _fetched(name, files, f"the Kokoro voice {name}", cure))[0]


def _fetched(name: str, files: tuple[str, ...], what: str, cure: str) -> list[Path]:
    """Download files that the voice `name` needs, and return their paths."""
    if not is_trusted(name):
        raise InputError(f"a request cannot download {what}; {hub.download_advice('kokoro', at_hand())}")
    try:
        return hub.fetch(REPOSITORY, files, what, cure)
    except hub.NotOnHub as error:
        if files == MODEL_FILES:
            raise InputError(f"huggingface.co/{REPOSITORY} lacks {what}; {cure}") from error
        raise _unknown_voice_error(name) from error


def _unknown_voice_error(name: str) -> InputError:
    """Make the error for a name that is no Kokoro voice."""
    return InputError(
        f"Kokoro has no voice {name[:80]!r}; give a name from huggingface.co/{REPOSITORY}, "
        f"such as {EXAMPLE}, or the path of a .bin file"
    )

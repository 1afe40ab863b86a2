"""Each system's reading of each sentence: rendered here, or ready in a folder."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import normalize

from tqdm import tqdm

from ttsprosody.audio.sound import SOUND_SUFFIXES, read_sound
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Floats
from ttsprosody.listening.keys import blaming
from ttsprosody.listening.recipe import Recipe
from ttsprosody.listening.sentences import Prompt
from ttsprosody.listening.study import SPOILT
from ttsprosody.synthesis.speech import concatenate
from ttsprosody.synthesis.synthesiser import Synthesiser
from ttsprosody.training.transcripts import find_name


class Sound(NamedTuple):
    samples: Floats
    rate: int


Sounds = dict[tuple[str, str], Sound]  # by sentence and system


def gather(recipe: Recipe, *, progress: bool = False) -> tuple[dict[str, str], Sounds]:
    """The sentences' texts by name, and their sounds. Every system is checked before any is rendered."""
    lines, readers = prompts(recipe), {}
    for name, source in recipe.sources.items():
        with blaming(f"{recipe.path}: system {name!r}"):
            if "folder" in source:
                readers[name] = _folder_reader(Path(source["folder"]), lines)
            elif "like" in source:
                readers[name] = _imitator(source, recipe.path.parent, lines)
            else:
                readers[name] = _speaker(source, recipe.path.parent)
    if recipe.gold_folder:
        with blaming(f"{recipe.path}: gold_folder"):
            readers[SPOILT] = _folder_reader(recipe.gold_folder, lines)
    sounds = {}
    work = [(line, name) for line in lines for name in readers]
    for line, name in tqdm(work, "rendering", disable=not progress, leave=False):
        with blaming(f"{recipe.path}: system {name!r}, sentence {line.name}"):
            sounds[line.name, name] = readers[name](line)
    return {line.name: line.text for line in lines}, sounds


def prompts(recipe: Recipe) -> list[Prompt]:
    """With no sentences every system is a folder, and the first one's files name them."""
    if recipe.lines:
        return recipe.lines
    name, source = next(iter(recipe.sources.items()))
    with blaming(f"{recipe.path}: system {name!r}"):
        return [Prompt(stem, stem, named=True) for stem in _sound_files(Path(source["folder"]))]


def _speaker(choices: dict[str, Any], home: Path) -> Callable[[Prompt], Sound]:
    synthesiser = Synthesiser(**choices)

    def speak(line: Prompt) -> Sound:
        if not (line.script or any(character.isalnum() for character in line.text)):
            raise InputError("it has no words; remove it")
        source = f"sentence {line.name}"
        if line.script:
            speech = concatenate(list(synthesiser.perform(line.script, source)))
        else:
            speech = synthesiser.say(line.text, source=source, folder=home)
        return Sound(speech.samples, speech.sample_rate)

    return speak


def _imitator(choices: dict[str, Any], home: Path, lines: Sequence[Prompt]) -> Callable[[Prompt], Sound]:
    """In a study, `like` is a folder with a recording of each sentence."""
    files = _files_of(lines, Path(choices["like"]))
    return lambda line: _speaker(choices | {"like": files[line.name]}, home)(line)


def _sound_files(folder: Path) -> dict[str, Path]:
    """By stem, in the order that people count: 2 before 10."""
    try:
        paths = [
            p for p in folder.iterdir() if p.suffix.lower() in SOUND_SUFFIXES and not p.name.startswith(".")
        ]
    except OSError as error:
        raise InputError(f"{folder}: cannot read this folder ({error.strerror}); check the path") from error
    paths.sort(key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.stem.lower()))
    files = {normalize("NFC", path.stem): path for path in paths}
    if not files:
        raise InputError(f"{folder}: it has no sound files; give a folder of WAV or FLAC files")
    if len(files) < len(paths):
        raise InputError(f"{folder}: two sound files differ only in their suffix; keep one")
    return files


def _folder_reader(folder: Path, lines: Sequence[Prompt]) -> Callable[[Prompt], Sound]:
    files = _files_of(lines, folder)
    return lambda line: Sound(*read_sound(files[line.name]))


def _files_of(lines: Sequence[Prompt], folder: Path) -> dict[str, Path]:
    """By the sentence's name."""
    files = _sound_files(folder)
    numbered = {stem.lstrip("0"): stem for stem in files if stem.isdecimal()}
    stems = {line.name: find_name(line.name, files) or numbered.get(line.name.lstrip("0")) for line in lines}
    if missing := [line for line in lines if not stems[line.name]]:
        # Numbers from 1 with a gap mean a lost file; counting them would pair different sentences.
        if any(line.named for line in lines) or (len(missing) < len(lines) and "" not in numbered):
            raise InputError(f"{folder}: it has no {missing[0].name}.wav; add it, or remove that sentence")
        if len(files) != len(lines):
            raise InputError(
                f"{folder}: {len(files)} sound files for {len(lines)} sentences; "
                "keep one for each, or name them 1.wav, 2.wav and so on"
            )
        stems = dict(zip(stems, files, strict=True))
    return {name: files[str(stem)] for name, stem in stems.items()}

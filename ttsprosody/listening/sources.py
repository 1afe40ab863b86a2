"""Each system's reading of each sentence: rendered here, or ready in a folder."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import normalize

from tqdm import tqdm

from ttsprosody.audio.sound import read_sound
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.units import Floats
from ttsprosody.listening.recipe import Recipe, blaming
from ttsprosody.listening.sentences import Prompt
from ttsprosody.synthesis.speech import concatenate
from ttsprosody.synthesis.synthesiser import Synthesiser
from ttsprosody.training.transcripts import find_name

_SUFFIXES = (".wav", ".flac", ".ogg", ".mp3", ".aiff")


class Sound(NamedTuple):
    samples: Floats
    rate: int


Sounds = dict[tuple[str, str], Sound]  # by sentence and system


def gather(recipe: Recipe, *, progress: bool = False) -> tuple[dict[str, str], Sounds]:
    """The sentences' texts by name, and their sounds. Every system is checked before any is rendered."""
    lines = recipe.lines
    readers = {}
    for name, source in recipe.sources.items():
        with blaming(f"{recipe.path}: system {name!r}"):
            if "folder" in source:
                files = _sound_files(Path(source["folder"]))
                lines = lines or [Prompt(stem, stem, named=True) for stem in files]
                readers[name] = _folder_reader(Path(source["folder"]), files, lines)
            else:
                readers[name] = _speaker(source, recipe.path.parent)
    _warn_of_other_timbres(recipe)
    sounds = {}
    work = [(line, name) for line in lines for name in readers]
    for line, name in tqdm(work, "rendering", disable=not progress, leave=False):
        with blaming(f"{recipe.path}: system {name!r}, sentence {line.name}"):
            sounds[line.name, name] = readers[name](line)
    return {line.name: line.text for line in lines}, sounds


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


def _warn_of_other_timbres(recipe: Recipe) -> None:
    timbres = {
        (
            source.get("engine", "espeak"),
            source.get("engine_voice"),
            source["options"].get("waveform", "world"),
        )
        for source in recipe.sources.values()
        if "folder" not in source
    }
    if len(timbres) > 1:
        log.warning(f"{recipe.path}: the systems' engines or waveforms differ, so more than prosody differs")


def _sound_files(folder: Path) -> dict[str, Path]:
    """By stem, in the order that people count: 2 before 10."""
    try:
        paths = [p for p in folder.iterdir() if p.suffix.lower() in _SUFFIXES and not p.name.startswith(".")]
    except OSError as error:
        raise InputError(f"{folder}: cannot read this folder ({error.strerror}); check the path") from error
    paths.sort(key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.stem.lower()))
    files = {normalize("NFC", path.stem): path for path in paths}
    if not files:
        raise InputError(f"{folder}: it has no sound files; give a folder of WAV or FLAC files")
    if len(files) < len(paths):
        raise InputError(f"{folder}: two sound files differ only in their suffix; keep one")
    return files


def _folder_reader(
    folder: Path, files: dict[str, Path], lines: Sequence[Prompt]
) -> Callable[[Prompt], Sound]:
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
    return lambda line: Sound(*read_sound(files[str(stems[line.name])]))

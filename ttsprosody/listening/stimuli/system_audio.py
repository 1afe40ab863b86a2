"""Get each system's audio for each sentence, by synthesis or from a folder of sound files."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import normalize

from tqdm import tqdm

from ttsprosody.audio.sound import SOUND_SUFFIXES, read_sound
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Floats
from ttsprosody.listening.design.sentences import Prompt, read_prompts
from ttsprosody.listening.design.study_file import StudyFile
from ttsprosody.listening.design.toml_checks import errors_at
from ttsprosody.listening.study import SPOILT
from ttsprosody.synthesis.config import SynthesisConfig, Use
from ttsprosody.synthesis.speech import concatenate
from ttsprosody.synthesis.synthesiser import Synthesiser
from ttsprosody.training.corpus import find_name

_CONTROLS = ("rate", "pitch", "volume", "lexicon", "skip", "dialogue_voice")


class Sound(NamedTuple):
    """Mono samples and their rate in Hz."""

    samples: Floats
    rate: int


Sounds = dict[tuple[str, str], Sound]  # by sentence and system


def collect_sounds(study_file: StudyFile, *, progress: bool = False) -> tuple[dict[str, str], Sounds]:
    """Synthesise or read every sentence for every system.

    Returns the sentences' texts by name, and the sounds. Every system is checked before any is rendered.
    """
    prompts, readers = study_prompts(study_file), {}
    for name, source in study_file.sources.items():
        with errors_at(f"{study_file.path}: system {name!r}"):
            if "folder" in source:
                readers[name] = _folder_reader(Path(source["folder"]), prompts)
            elif "like" in source:
                readers[name] = _imitation_reader(source, study_file.path.parent, prompts)
            else:
                readers[name] = _synthesis_reader(source, study_file.path.parent)
    if study_file.gold_folder:
        with errors_at(f"{study_file.path}: gold_folder"):
            readers[SPOILT] = _folder_reader(study_file.gold_folder, prompts)
    sounds = {}
    work = [(prompt, name) for prompt in prompts for name in readers]
    for prompt, name in tqdm(work, "rendering", disable=not progress, leave=False):
        with errors_at(f"{study_file.path}: system {name!r}, sentence {prompt.name}"):
            sounds[prompt.name, name] = readers[name](prompt)
    return {prompt.name: prompt.text for prompt in prompts}, sounds


def study_prompts(study_file: StudyFile) -> list[Prompt]:
    """Return the study's sentences. If it lists none, they are named after the first system's sound files."""
    if study_file.lines:
        return study_file.lines
    name, source = next(iter(study_file.sources.items()))
    with errors_at(f"{study_file.path}: system {name!r}"):
        return [Prompt(stem, stem, named=True) for stem in _sound_files(Path(source["folder"]))]


def _synthesis_reader(settings: dict[str, Any], study_folder: Path) -> Callable[[Prompt], Sound]:
    """Return a function that synthesises a prompt with these settings."""
    synthesiser = Synthesiser(**settings)

    has_controls = any(settings.get(name) is not None for name in _CONTROLS)

    @cache
    def scripts(path: Path, language: str) -> dict[str, Prompt]:
        """Read an SSML document again, with this system's rate, lexicon and other controls."""
        controls = SynthesisConfig.of(Use.SAY, settings).controls(language)
        prompts = read_prompts(path, language, controls)
        if len(prompts) != len(read_prompts(path, language)):
            raise InputError(
                f"its lexicon or skip changes how many sentences {path} has; list them one a line"
            )
        return {prompt.name: prompt for prompt in prompts}

    def speak(prompt: Prompt) -> Sound:
        if not (prompt.script or any(character.isalnum() for character in prompt.text)):
            raise InputError("it has no words; remove it")
        source = f"sentence {prompt.name}"
        if prompt.script:
            script = (
                scripts(*prompt.origin)[prompt.name].script
                if has_controls and prompt.origin
                else prompt.script
            )
            speech = concatenate(list(synthesiser.perform(script, source)))
        else:
            speech = synthesiser.say(prompt.text, source=source, folder=study_folder)
        return Sound(speech.samples, speech.sample_rate)

    return speak


def _imitation_reader(
    settings: dict[str, Any], study_folder: Path, prompts: Sequence[Prompt]
) -> Callable[[Prompt], Sound]:
    """Return a function that synthesises a prompt with the prosody of its recording.

    In a study, `like` is a folder with a recording of each sentence.
    """
    files = _match_files(prompts, Path(settings["like"]))
    return lambda prompt: _synthesis_reader(settings | {"like": files[prompt.name]}, study_folder)(prompt)


def _sound_files(folder: Path) -> dict[str, Path]:
    """Return a folder's sound files by stem, in natural order: 2 before 10."""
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


def _folder_reader(folder: Path, prompts: Sequence[Prompt]) -> Callable[[Prompt], Sound]:
    """Return a function that reads a prompt's sound from `folder`."""
    files = _match_files(prompts, folder)
    return lambda prompt: Sound(*read_sound(files[prompt.name]))


def _match_files(prompts: Sequence[Prompt], folder: Path) -> dict[str, Path]:
    """Find each prompt's sound file: by its name, or by its number, or else by its place in the order."""
    files = _sound_files(folder)
    numbered = {stem.lstrip("0"): stem for stem in files if stem.isdecimal()}
    stems = {
        prompt.name: find_name(prompt.name, files) or numbered.get(prompt.name.lstrip("0"))
        for prompt in prompts
    }
    if missing := [prompt for prompt in prompts if not stems[prompt.name]]:
        # Numbers from 1 with a gap mean a lost file; counting them would pair different sentences.
        if any(prompt.named for prompt in prompts) or (len(missing) < len(prompts) and "" not in numbered):
            raise InputError(f"{folder}: it has no {missing[0].name}.wav; add it, or remove that sentence")
        if len(files) != len(prompts):
            raise InputError(
                f"{folder}: {len(files)} sound files for {len(prompts)} sentences; "
                "keep one for each, or name them 1.wav, 2.wav and so on"
            )
        stems = dict(zip(stems, files, strict=True))
    return {name: files[str(stem)] for name, stem in stems.items()}

"""From a study file to a folder that is ready to serve."""

import shutil
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import astuple, fields
from hashlib import sha256
from pathlib import Path

import numpy as np

from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike, make_folder
from ttsprosody.core.units import Floats
from ttsprosody.listening.exports import EXPORTS, check_exports, write_exports
from ttsprosody.listening.gold import spoilt
from ttsprosody.listening.keys import blaming
from ttsprosody.listening.levelling import match_loudness, wav_of_size, with_even_ends
from ttsprosody.listening.provenance import software, study_settings
from ttsprosody.listening.recipe import Recipe, read_recipe
from ttsprosody.listening.sources import Sounds, gather
from ttsprosody.listening.study import MANIFEST, SPOILT, STIMULI, VOTES, Stimulus, Study, Swap, is_study
from ttsprosody.listening.tables import csv_text
from ttsprosody.listening.votes import count_votes

_SCRATCH = ".making-"
_OWN = (MANIFEST, VOTES, STIMULI, "key.csv", "swaps.csv", *EXPORTS, "simulated")


def cmos_make(
    study: PathLike,
    output: PathLike,
    *,
    voice: PathLike | None = None,
    corpus: PathLike | None = None,
    export: Collection[str] = (),
    base_url: str = "",
    progress: bool = False,
) -> Study:
    """Render the TOML file `study` into the folder `output`, which must hold no votes.

    voice: for the systems that name none of their own.
    corpus: the recordings for a `[swap]` study.
    export: any of `webmushra` and `p808`.
    base_url: where the stimuli will be hosted, for `p808`.
    """
    export = [export] if isinstance(export, str) else export
    check_exports(export, base_url)
    recipe = read_recipe(study, voice=voice, corpus=corpus)
    with _replacing_study(Path(output)) as folder:
        swaps: list[Swap] = []
        if recipe.swap:
            from ttsprosody.listening.swapping import swap_groups

            texts, sounds, swaps = swap_groups(**recipe.swap, seed=recipe.design.seed, progress=progress)
        else:
            texts, sounds = gather(recipe, progress=progress)
        clips, rate, loudness = _levelled(recipe, sounds)
        stimuli = _write_stimuli(make_folder(folder / STIMULI), clips, rate, recipe.design.seed)
        settings = study_settings(recipe)
        versions = software(one["engine"] for one in settings.values() if "engine" in one)
        made = Study(
            recipe.design, texts, stimuli, rate, round(loudness, 2), recipe.sources, swaps, settings, versions
        )
        _write_key(folder, made)
        write_exports(folder, made, export, base_url)
    return made


def _levelled(recipe: Recipe, sounds: Sounds) -> tuple[dict[tuple[str, str], Floats], int, float]:
    rate = min(sound.rate for sound in sounds.values())  # so that no system has more bandwidth
    clips = {}
    for (sentence, system), sound in sounds.items():
        with blaming(f"{recipe.path}: system {system!r}, sentence {sentence}"):
            clips[sentence, system] = with_even_ends(*sound, rate)
    sentences = dict.fromkeys(sentence for sentence, _ in clips)
    for a, b in recipe.design.pairs:
        if same := sum(np.array_equal(clips[name, a], clips[name, b]) for name in sentences):
            log.warning(f"{a!r} and {b!r} give the same sound for {same} of {len(sentences)} sentences")
    if recipe.design.gold and not recipe.gold_folder:
        clips |= {(name, SPOILT): spoilt(clips[name, recipe.design.reference], rate) for name in sentences}
    clips, loudness = match_loudness(clips, rate)
    return clips, rate, loudness


def _write_stimuli(
    folder: Path, clips: Mapping[tuple[str, str], Floats], rate: int, seed: int
) -> dict[str, dict[str, Stimulus]]:
    longest: dict[str, int] = {}
    for (sentence, _), clip in clips.items():
        longest[sentence] = max(longest.get(sentence, 0), len(clip))
    stimuli: dict[str, dict[str, Stimulus]] = {sentence: {} for sentence in longest}
    files = {}
    for (sentence, system), clip in clips.items():
        data = wav_of_size(clip, rate, longest[sentence])
        name = sha256(repr((seed, sentence, system)).encode() + data).hexdigest()[:16] + ".wav"
        stimuli[sentence][system], files[name] = Stimulus(name, round(len(clip) / rate, 3)), data
    for name in sorted(files):  # so that the files' times say nothing either
        (folder / name).write_bytes(files[name])
    return stimuli


def _write_key(folder: Path, study: Study) -> None:
    rows = [
        (stimulus.file, system, sentence, study.sentences[sentence])
        for sentence, row in study.stimuli.items()
        for system, stimulus in row.items()
    ]
    (folder / "key.csv").write_text(csv_text(("file", "system", "sentence", "text"), rows), "utf-8-sig")
    if study.swaps:
        table = csv_text([field.name for field in fields(Swap)], map(astuple, study.swaps))
        (folder / "swaps.csv").write_text(table, "utf-8-sig")
    (folder / MANIFEST).write_text(study.serialise(), "utf-8")


@contextmanager
def _replacing_study(output: Path) -> Iterator[Path]:
    """Yield an empty folder whose files move to `output` if the block succeeds. The user's own files stay."""
    try:
        _require_replaceable(output)
        home = output if output.exists() else make_folder(output.parent)
        with tempfile.TemporaryDirectory(prefix=_SCRATCH, dir=home) as scratch:
            new, old = make_folder(Path(scratch, "new")), make_folder(Path(scratch, "old"))
            yield new
            _require_replaceable(output)  # a vote may have come meanwhile
            if not output.exists():
                new.rename(output)
                return
            moves = [(output / name, old / name) for name in _OWN if (output / name).exists()]
            moves += [(new / name, output / name) for name in reversed(_OWN) if (new / name).exists()]
            _move_all(moves)
    except OSError as error:
        raise InputError(f"{output}: cannot write the study ({error.strerror}); choose another") from error


def _require_replaceable(output: Path) -> None:
    if count_votes(output / VOTES):
        raise InputError(f"{output}: this study has votes, which would be lost; name a new folder")
    if output.exists() and not is_study(output):
        empty = output.is_dir() and all(path.name.startswith(_SCRATCH) for path in output.iterdir())
        if not empty:
            raise InputError(f"{output}: it exists and is not a study; name a new or empty folder")


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Or none."""
    done = []
    try:
        for source, destination in moves:
            shutil.move(source, destination)
            done.append((source, destination))
    except BaseException:
        for source, destination in reversed(done):
            shutil.move(destination, source)
        raise

"""`cmos make` and `cmos example`: turn a study file into a folder that is ready to serve."""

import shutil
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import astuple, fields
from hashlib import sha256
from pathlib import Path

import numpy as np

from ttsprosody.core.errors import InputError, log, unknown_choice
from ttsprosody.core.files import PathLike, make_folder, read_text, write_files
from ttsprosody.core.units import Floats
from ttsprosody.listening import DATA_FOLDER
from ttsprosody.listening.collection.vote_store import count_votes
from ttsprosody.listening.design.page_wording import WORDS_FILE
from ttsprosody.listening.design.study_file import StudyFile, read_study_file
from ttsprosody.listening.design.toml_checks import errors_at, parse_toml
from ttsprosody.listening.stimuli.clip_processing import match_loudness, spoil, trim_and_pad, wav_of_size
from ttsprosody.listening.stimuli.exports import EXPORTS, check_exports, write_exports
from ttsprosody.listening.stimuli.provenance import software_versions, study_settings
from ttsprosody.listening.stimuli.system_audio import Sounds, collect_sounds
from ttsprosody.listening.study import MANIFEST, SPOILT, STIMULI, VOTES, Stimulus, Study, Swap, is_study
from ttsprosody.listening.tables import csv_text

_SCRATCH_PREFIX = ".making-"
# What is replaced when a study is made again. Other files in its folder are the user's.
_GENERATED = (MANIFEST, VOTES, STIMULI, "key.csv", "swaps.csv", *EXPORTS, "simulated")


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
    """Render the stimuli of a study file into a folder that is ready to serve.

    Args:
        study: The study's TOML file.
        output: The folder to write. A study that is already there is replaced, unless it has votes.
        voice: The name or folder of the voice for the systems that name none of their own.
        corpus: The folder of recordings for a `[swap]` study.
        export: The tools to lay the study out for too: any of `webmushra` and `p808`.
        base_url: Where the stimuli will be hosted, for `p808`.
        progress: Whether to show a progress bar.

    Returns:
        The study, as its manifest stores it.
    """
    export = [export] if isinstance(export, str) else export
    check_exports(export, base_url)
    study_file = read_study_file(study, voice=voice, corpus=corpus)
    with _replacing_study(Path(output)) as folder:
        swaps: list[Swap] = []
        if study_file.swap:
            from ttsprosody.listening.stimuli.accent_group_swaps import swap_groups

            texts, sounds, swaps = swap_groups(
                **study_file.swap, seed=study_file.design.seed, progress=progress
            )
        else:
            texts, sounds = collect_sounds(study_file, progress=progress)
        clips, rate, loudness = _prepare_clips(study_file, sounds)
        stimuli = _write_stimuli(make_folder(folder / STIMULI), clips, rate, study_file.design.seed)
        settings = study_settings(study_file)
        versions = software_versions(system["engine"] for system in settings.values() if "engine" in system)
        built = Study(
            study_file.design,
            texts,
            stimuli,
            rate,
            round(loudness, 2),
            study_file.sources,
            swaps,
            settings,
            versions,
        )
        _write_key(folder, built)
        write_exports(folder, built, export, base_url)
    return built


def _prepare_clips(study_file: StudyFile, sounds: Sounds) -> tuple[dict[tuple[str, str], Floats], int, float]:
    """Trim the sounds, add the spoilt copies, and match their loudness.

    Returns the clips by sentence and system, their sample rate in Hz, and their loudness in LUFS.
    """
    rate = min(sound.rate for sound in sounds.values())  # so that no system has more bandwidth
    clips = {}
    for (sentence, system), sound in sounds.items():
        with errors_at(f"{study_file.path}: system {system!r}, sentence {sentence}"):
            clips[sentence, system] = trim_and_pad(*sound, rate)
    sentences = dict.fromkeys(sentence for sentence, _ in clips)
    for a, b in study_file.design.pairs:
        if same := sum(np.array_equal(clips[name, a], clips[name, b]) for name in sentences):
            log.warning(f"{a!r} and {b!r} give the same sound for {same} of {len(sentences)} sentences")
    if study_file.design.gold and not study_file.gold_folder:
        clips |= {(name, SPOILT): spoil(clips[name, study_file.design.reference], rate) for name in sentences}
    clips, loudness = match_loudness(clips, rate)
    return clips, rate, loudness


def _write_stimuli(
    folder: Path, clips: Mapping[tuple[str, str], Floats], rate: int, seed: int
) -> dict[str, dict[str, Stimulus]]:
    """Write the clips so that neither a file's name nor its size shows which system made it."""
    longest: dict[str, int] = {}
    for (sentence, _), clip in clips.items():
        longest[sentence] = max(longest.get(sentence, 0), len(clip))
    stimuli: dict[str, dict[str, Stimulus]] = {sentence: {} for sentence in longest}
    files = {}
    for (sentence, system), clip in clips.items():
        data = wav_of_size(clip, rate, longest[sentence])
        name = sha256(repr((seed, sentence, system)).encode() + data).hexdigest()[:16] + ".wav"
        stimuli[sentence][system] = Stimulus(name, round(len(clip) / rate, 3))
        files[name] = data
    for name in sorted(files):  # so that the files' timestamps do not show their systems either
        (folder / name).write_bytes(files[name])
    return stimuli


def _write_key(folder: Path, study: Study) -> None:
    """Write the manifest, and the spreadsheets that say what each file is."""
    rows = [
        (stimulus.file, system, sentence, study.sentences[sentence])
        for sentence, versions in study.stimuli.items()
        for system, stimulus in versions.items()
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
        scratch_parent = output if output.exists() else make_folder(output.parent)
        with tempfile.TemporaryDirectory(prefix=_SCRATCH_PREFIX, dir=scratch_parent) as scratch:
            new, old = make_folder(Path(scratch, "new")), make_folder(Path(scratch, "old"))
            yield new
            _require_replaceable(output)  # a vote may have come meanwhile
            if not output.exists():
                new.rename(output)
                return
            moves = [(output / name, old / name) for name in _GENERATED if (output / name).exists()]
            moves += [(new / name, output / name) for name in reversed(_GENERATED) if (new / name).exists()]
            _move_all(moves)
    except OSError as error:
        raise InputError(f"{output}: cannot write the study ({error.strerror}); choose another") from error


def _require_replaceable(output: Path) -> None:
    """Refuse an output folder that holds votes, or that is neither empty nor a study."""
    if count_votes(output / VOTES):
        raise InputError(f"{output}: this study has votes, which would be lost; name a new folder")
    if output.exists() and not is_study(output):
        empty = output.is_dir() and all(path.name.startswith(_SCRATCH_PREFIX) for path in output.iterdir())
        if not empty:
            raise InputError(f"{output}: it exists and is not a study; name a new or empty folder")


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Move every file, and roll back if one move fails."""
    done = []
    try:
        for source, destination in moves:
            shutil.move(source, destination)
            done.append((source, destination))
    except BaseException:
        for source, destination in reversed(done):
            shutil.move(destination, source)
        raise


EXAMPLES = DATA_FOLDER / "examples"


def cmos_example(
    output: PathLike,
    name: str = "intonation",
    *,
    voice: PathLike | None = None,
    corpus: PathLike | None = None,
    progress: bool = False,
) -> Study:
    """Build an example study in a new folder, beside its `study.toml`, sentences and `words.toml`.

    Args:
        output: The folder to write.
        name: The example, such as `intonation` or `engine-against-learned`.
        voice: The name or folder of the voice for the systems that name none of their own.
        corpus: The folder of recordings for a study of swapped accent groups.
        progress: Whether to show a progress bar.

    Returns:
        The study, which is ready to serve.
    """
    examples = {path.stem: path for path in sorted(EXAMPLES.glob("*.toml"))}
    if name not in examples:
        raise unknown_choice("example", name, examples)
    text = read_text(examples[name])
    files: dict[PathLike, str] = {Path(output, "study.toml"): text}
    files[Path(output, WORDS_FILE.name)] = read_text(WORDS_FILE)
    if sentences := parse_toml(text).get("sentences"):
        files[Path(output, sentences)] = read_text(EXAMPLES / sentences)
    if existing := [path for path in files if Path(path).exists()]:
        raise InputError(f"{existing[0]}: it exists, and would be lost; name a new folder")
    study = cmos_make(examples[name], output, voice=voice, corpus=corpus, progress=progress)
    write_files(files)
    return study

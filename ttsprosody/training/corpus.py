"""Find a corpus's recordings, with their labels and transcripts."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from unicodedata import normalize

from ttsprosody.audio.sound import SOUND_SUFFIXES
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, read_text
from ttsprosody.training.transcripts import read_ids, read_transcripts

DEFAULT_RECOGNISER = "openai/whisper-small"
TEXT_SUFFIXES = (".txt", ".srt", ".vtt")
_SIDECAR_SUFFIXES = (".utt", ".textgrid", ".lab", *TEXT_SUFFIXES)  # the richest first
_LANGUAGE_TAG = re.compile(r"\.[a-z]{2,3}(-\w+)?$")  # as in talk.en-GB.vtt
_SOUND_SUFFIX = re.compile(f"({'|'.join(map(re.escape, SOUND_SUFFIXES))})$", re.IGNORECASE)  # talk.mp3.srt
_AUDIO_FOLDERS = ("wav", "wavs")
_TRANSCRIPT_LISTS = ("txt.done.data", "metadata.csv", "metadata.tsv", "metadata.txt")
_NOTICES = ("copying", "license", "licence", "notice", "copyright")


@dataclass(frozen=True)
class Recording:
    """One sound file of a corpus, with the places where its words are."""

    name: str
    audio: Path
    companions: tuple[Path, ...] = ()  # same-named files of labels or text
    text: str = ""  # from the corpus's list of transcripts


def read_corpus(corpus: PathLike, ids: PathLike | None = None) -> list[Recording]:
    """Return a folder's recordings in order of name; with `ids`, those that the file lists.

    Raises InputError if none has a transcript.
    """
    recordings = find_recordings(corpus, ids)
    if not any(r.text or r.companions for r in recordings):
        if shared := _shared_text(Path(corpus).absolute(), ids):
            return [replace(recording, companions=(shared,)) for recording in recordings]
        raise InputError(
            f"{corpus}: no recording has a transcript; add a .txt, .srt or .vtt named after each "
            f"or a metadata.csv of name|text lines, or build with --transcribe {DEFAULT_RECOGNISER}"
        )
    return recordings


def find_recordings(corpus: PathLike, ids: PathLike | None = None) -> list[Recording]:
    """Return a folder's recordings like `read_corpus`, even if none has a transcript."""
    audio, files = find_sounds(corpus), _corpus_files(Path(corpus).absolute())
    texts: dict[str, str] = {}
    for path in files:
        if path.name.lower() in _TRANSCRIPT_LISTS:
            # A list may leave out its own folder from names that other folders reuse.
            near = {_stem(sound): name for name, sound in audio.items() if sound.is_relative_to(path.parent)}
            local = near if len(near) == sum(s.is_relative_to(path.parent) for s in audio.values()) else {}
            listed = read_transcripts(path, audio.keys() | local.keys())
            texts = {local.get(name, name): text for name, text in listed.items()} | texts
    by_stem = defaultdict(list)
    for path in files:
        if path.suffix.lower() in _SIDECAR_SUFFIXES:
            by_stem[_stem(path)].append(path)
    stems = set(map(_stem, audio.values()))
    for stem in sorted(by_stem.keys() - stems):
        if (bare := _LANGUAGE_TAG.sub("", stem)) in stems or (bare := _SOUND_SUFFIX.sub("", stem)) in stems:
            by_stem[bare] += by_stem[stem]

    def recording(name: str) -> Recording:
        """Gather one recording's label and text files, the richest and nearest first."""
        sound = audio[name]
        found = by_stem[_stem(sound)]
        if "/" in name:  # its stem is not unique, so its folder must match too
            found = [path for path in found if path.parent.name == sound.parent.name]
        found.sort(
            key=lambda path: (_SIDECAR_SUFFIXES.index(path.suffix.lower()), path.parent != sound.parent)
        )
        return Recording(name, sound, tuple(found), texts.get(name, ""))

    return [recording(name) for name in _select_ids(audio, ids, corpus)]


def find_sounds(corpus: PathLike, ids: PathLike | None = None) -> dict[str, Path]:
    """Return a corpus's sound files by name, whether or not they have transcripts."""
    folder = Path(corpus).absolute()
    if not folder.is_dir():
        raise InputError(f"{corpus}: no such folder; give the folder that holds the recordings")
    audio = _named_sounds(folder, _corpus_files(folder))
    if not audio:
        raise InputError(f"{corpus}: no recordings found; give a folder with WAV or FLAC files")
    return _select_ids(audio, ids, corpus)


def _select_ids(audio: dict[str, Path], ids: PathLike | None, corpus: PathLike) -> dict[str, Path]:
    """Keep the sound files that the file `ids` names, or all if there is none."""
    return {name: audio[name] for name in sorted(read_ids(ids, audio, corpus))} if ids else audio


def read_notice(corpus: PathLike) -> str:
    """Return the corpus's licence text, which travels with a voice."""
    paths = [path for path in Path(corpus).iterdir() if path.suffix.lower() in ("", ".txt", ".md")]
    return "\n".join(read_text(p) for p in sorted(paths) if p.stem.lower() in _NOTICES and p.is_file())


def _shared_text(folder: Path, ids: PathLike | None) -> Path | None:
    """Return the folder's only text file, which is the text of all its recordings; or `None`."""
    texts = [
        path
        for path in _corpus_files(folder)
        if path.suffix.lower() in TEXT_SUFFIXES
        and path.stem.lower() not in (*_NOTICES, "readme", "metadata")
        and not (ids and path.resolve() == Path(ids).resolve())
    ]
    named = texts and _stem(texts[0]) in map(_stem, find_sounds(folder).values())  # but left out by `ids`
    return texts[0] if len(texts) == 1 and not named else None


def _stem(path: Path) -> str:
    """Return a file's name without its suffix, in composed Unicode."""
    return normalize("NFC", path.stem)


def _corpus_files(folder: Path) -> list[Path]:
    """List a corpus's files, without hidden ones, festvox's synthetic prompts, or a voice built into it."""
    files = []
    seen: set[str] = set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        real = os.path.realpath(parent)
        if real in seen or (seen and "voice.json" in names):
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith((".", "prompt-", "__MACOSX")))
        files += [Path(parent, name) for name in sorted(names) if not name.startswith(".")]
    return files


def _named_sounds(folder: Path, files: Sequence[Path]) -> dict[str, Path]:
    """Name the sound files: those in wav/ or wavs/ if there are any, and otherwise all.

    A name includes its folders only where it would not be unique without them.
    """
    sounds = [path.relative_to(folder) for path in files if path.suffix.lower() in SOUND_SUFFIXES]
    sounds = [path for path in sounds if path.parts[0].lower() in _AUDIO_FOLDERS] or sounds
    sounds.sort(key=lambda path: SOUND_SUFFIXES.index(path.suffix.lower()))
    unique = {path.with_suffix(""): path for path in sounds}
    stems = Counter(map(_stem, unique.values()))
    named = {
        _stem(path) if stems[_stem(path)] == 1 else normalize("NFC", bare.as_posix()): folder / path
        for bare, path in unique.items()
    }
    return dict(sorted(named.items()))

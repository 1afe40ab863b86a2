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
TEXTS = (".txt", ".srt", ".vtt")
_COMPANIONS = (".utt", ".textgrid", ".lab", *TEXTS)  # the richest first
_LANGUAGE_TAG = re.compile(r"\.[a-z]{2,3}(-\w+)?$")  # as in talk.en-GB.vtt
_SOUND_SUFFIX = re.compile(f"({'|'.join(map(re.escape, SOUND_SUFFIXES))})$", re.IGNORECASE)  # talk.mp3.srt
_AUDIO_FOLDERS = ("wav", "wavs")
_LISTS = ("txt.done.data", "metadata.csv", "metadata.tsv", "metadata.txt")
_NOTICES = ("copying", "license", "licence", "notice", "copyright")


@dataclass(frozen=True)
class Recording:
    name: str
    audio: Path
    companions: tuple[Path, ...] = ()  # same-named files of labels or text
    text: str = ""  # from the corpus's list of transcripts


def read_corpus(corpus: PathLike, ids: PathLike | None = None) -> list[Recording]:
    """The recordings in a folder, in order of name; with `ids`, those that the file lists."""
    recordings = find_recordings(corpus, ids)
    if not any(r.text or r.companions for r in recordings):
        if book := _only_text(Path(corpus).absolute(), ids):
            return [replace(recording, companions=(book,)) for recording in recordings]
        raise InputError(
            f"{corpus}: no recording has a transcript; add a .txt, .srt or .vtt named after each "
            f"or a metadata.csv of name|text lines, or build with --transcribe {DEFAULT_RECOGNISER}"
        )
    return recordings


def find_recordings(corpus: PathLike, ids: PathLike | None = None) -> list[Recording]:
    """Like `read_corpus`, even if none has a transcript."""
    audio, files = find_sounds(corpus), _files(Path(corpus).absolute())
    texts: dict[str, str] = {}
    for path in files:
        if path.name.lower() in _LISTS:
            # A list may leave out its own folder from names that other folders reuse.
            near = {_stem(sound): name for name, sound in audio.items() if sound.is_relative_to(path.parent)}
            local = near if len(near) == sum(s.is_relative_to(path.parent) for s in audio.values()) else {}
            listed = read_transcripts(path, audio.keys() | local.keys())
            texts = {local.get(name, name): text for name, text in listed.items()} | texts
    by_stem = defaultdict(list)
    for path in files:
        if path.suffix.lower() in _COMPANIONS:
            by_stem[_stem(path)].append(path)
    stems = set(map(_stem, audio.values()))
    for stem in sorted(by_stem.keys() - stems):
        if (bare := _LANGUAGE_TAG.sub("", stem)) in stems or (bare := _SOUND_SUFFIX.sub("", stem)) in stems:
            by_stem[bare] += by_stem[stem]

    def recording(name: str) -> Recording:
        sound = audio[name]
        found = by_stem[_stem(sound)]
        if "/" in name:  # its stem is not unique, so its folder must match too
            found = [path for path in found if path.parent.name == sound.parent.name]
        found.sort(key=lambda path: (_COMPANIONS.index(path.suffix.lower()), path.parent != sound.parent))
        return Recording(name, sound, tuple(found), texts.get(name, ""))

    return [recording(name) for name in _listed(audio, ids, corpus)]


def find_sounds(corpus: PathLike, ids: PathLike | None = None) -> dict[str, Path]:
    """A corpus's sound files by name, whether or not they have transcripts."""
    folder = Path(corpus).absolute()
    if not folder.is_dir():
        raise InputError(f"{corpus}: no such folder; give the folder that holds the recordings")
    audio = _audio(folder, _files(folder))
    if not audio:
        raise InputError(f"{corpus}: no recordings found; give a folder with WAV or FLAC files")
    return _listed(audio, ids, corpus)


def _listed(audio: dict[str, Path], ids: PathLike | None, corpus: PathLike) -> dict[str, Path]:
    return {name: audio[name] for name in sorted(read_ids(ids, audio, corpus))} if ids else audio


def read_notice(corpus: PathLike) -> str:
    """The corpus's licence text, which travels with a voice."""
    paths = [path for path in Path(corpus).iterdir() if path.suffix.lower() in ("", ".txt", ".md")]
    return "\n".join(read_text(p) for p in sorted(paths) if p.stem.lower() in _NOTICES and p.is_file())


def _only_text(folder: Path, ids: PathLike | None) -> Path | None:
    """If there is just one, it is the text of all the recordings, whatever its name."""
    texts = [
        path
        for path in _files(folder)
        if path.suffix.lower() in TEXTS
        and path.stem.lower() not in (*_NOTICES, "readme", "metadata")
        and not (ids and path.resolve() == Path(ids).resolve())
    ]
    named = texts and _stem(texts[0]) in map(_stem, find_sounds(folder).values())  # but left out by `ids`
    return texts[0] if len(texts) == 1 and not named else None


def _stem(path: Path) -> str:
    return normalize("NFC", path.stem)


def _files(folder: Path) -> list[Path]:
    """Without hidden files, festvox's synthetic prompts, or a voice that was built into the corpus."""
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


def _audio(folder: Path, files: Sequence[Path]) -> dict[str, Path]:
    """Those in wav/ or wavs/ if there are any. A name has its folders only where it needs them."""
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

"""Find a corpus's recordings and their label files, and read its lists of transcripts and of names."""

import csv
import os
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from unicodedata import normalize

from ttsprosody.audio.sound import SOUND_SUFFIXES
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, read_text

_PROMPT = re.compile(r'\(\s*(\S+)\s+["“](.*)["”]\s*\)')
# A quoted cell with a line break inside it.
_BROKEN_CELL = re.compile(r'([|\t;,]"[^"|\n]+)\n([^"|\t\n]*"(?:[|\t;,]|$))', re.MULTILINE)
_STRESS_MARK = re.compile(r"\+(?=[аеёиоуыэюяіїє])", re.IGNORECASE)
_TIME = r"\d+(?::\d\d){1,2}(?:[.,]\d+)?"
_TIMESTAMP = re.compile(rf"(?:\A|\n)\s*[\[(]?({_TIME})(?: *(?:-->|[,–-]) *{_TIME})?(?:[\])]|(?!\S))")
_HEADINGS = {"id", "ids", "name", "file", "filename", "file_name", "audio", "path", "recording", "utterance"}


def clean_text(text: str) -> str:
    """Put text on one line, without the plus by which festvox-ru marks a stressed vowel."""
    return " ".join(_STRESS_MARK.sub("", normalize("NFC", text)).split())


def strip_timestamps(text: str) -> str:
    r"""Remove the timestamps with which video sites and recognisers begin lines.

    Unlike times of day, those start from 0.

    >>> strip_timestamps("0:01\nWho is\n0:03\nthere?").split()
    ['Who', 'is', 'there?']
    """
    times = _TIMESTAMP.findall(text)
    if not (times and re.match("0+:", times[0])) or (len(times) == 1 and "." not in times[0]):
        return text
    # A blank line before a time does not end a sentence.
    return " ".join(part.strip() for part in _TIMESTAMP.split(text)[::2])


def find_name(written: str, names: Collection[str]) -> str | None:
    """Return which of `names` is meant by a name that may have quotes, folders or a suffix; or `None`."""
    parts = re.split(r"[/\\]", normalize("NFC", written).strip().strip("\"'“”").strip())
    for name in ("/".join(parts[i:]) for i in range(len(parts))):
        for candidate in (name, name.rpartition(".")[0] if name.lower().endswith(SOUND_SUFFIXES) else name):
            if candidate in names:
                return candidate
    return None


def read_transcripts(path: Path, names: Collection[str]) -> dict[str, str]:
    """Read each recording's text from festvox's `( name "text" )` lines or a table's `name|text` rows.

    Other lines are passed over.
    """
    rows = []
    for line in _BROKEN_CELL.sub(r"\1 \2", read_text(path)).split("\n"):
        fields = _split_fields(line)
        column, name = next(((i, n) for i, f in enumerate(fields) if (n := find_name(f, names))), (0, None))
        if name and (others := fields[:column] + fields[column + 1 :]):
            rows.append((name, others))
    columns = _text_columns([others for _, others in rows]) if rows else []
    found: dict[str, str] = {}
    for name, others in rows:
        text = clean_text(next((others[i] for i in columns if i < len(others) and others[i]), ""))
        if found.setdefault(name, text) != text:
            raise InputError(f"{path}: {name} has two different transcripts; remove one")
    return found


def _text_columns(rows: Sequence[Sequence[str]]) -> list[int]:
    """Return the table's columns that hold the text, in order of preference.

    That is the first column of varied sentences, after any later one that is its normalised form.
    """
    columns = list(zip_longest(*rows[:100], fillvalue=""))

    def rank(cells: Sequence[str]) -> tuple[bool, bool, int]:
        """Rank a column by how much it looks like transcripts."""
        varied = 2 * len(set(cells)) > len(cells) and any(c.isalpha() for c in "".join(cells))
        sentences = 2 * sum(" " in cell for cell in cells) >= len(cells)
        return varied, sentences, 0 if sentences else len("".join(cells))

    first = max(range(len(columns)), key=lambda i: rank(columns[i]))

    def is_normalised_form(cells: Sequence[str]) -> bool:
        """Tell whether a column shares enough words with the first to be its normalised form."""
        pairs = [
            (set(a.lower().split()), set(b.lower().split()))
            for a, b in zip(columns[first], cells, strict=True)
        ]
        shared = [len(raw & other) / len(raw) for raw, other in pairs if raw and other]
        return bool(shared) and sum(shared) >= 0.4 * len(shared)

    return [i for i in range(len(columns) - 1, first, -1) if is_normalised_form(columns[i])] + [first]


def read_ids(path: PathLike, names: Collection[str], corpus: PathLike) -> list[str]:
    """Read a list of recordings' names, one or several a line.

    Comments, a heading and a table's other columns are passed over.
    """
    chosen: list[str] = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        line = line.partition(" #")[0].strip()
        first = _split_fields(line)[0]
        words = [word for word in re.split(r"[\s,;]+", line) if word.strip('"')]
        found = [find_name(word, names) for word in words]
        if words and all(found):
            chosen += filter(None, found)
        elif sum(map(bool, found)) < 2 and (name := find_name(line, names) or find_name(first, names)):
            chosen.append(name)
        elif words and not line.startswith("#") and (chosen or first.lower() not in _HEADINGS):
            missing = words[found.index(None)][:60]
            raise InputError(f"{path}:{number}: {missing} has no recording in {corpus}; take it off the list")
    if not chosen:
        raise InputError(f"{path}: it names no recording; write one name a line")
    return list(dict.fromkeys(chosen))


def _split_fields(line: str) -> list[str]:
    """Split a festvox prompt, or a row with `|`, tabs, semicolons or commas, into its fields."""
    line = line.strip()
    if prompt := _PROMPT.match(line):
        return [prompt[1], re.sub(r"\\(.)", r"\1", prompt[2])]
    if whole := re.fullmatch(r'"([^"|]+\|(?:[^"]|"")*)"[,;]*', line):  # a spreadsheet's one cell
        line = whole[1].replace('""', '"')
    delimiter = re.search(r"\|", line) or re.search(r"[\t;,]", line)
    if not delimiter:
        return [line]
    if delimiter[0] == "|":  # LJSpeech's quotes are part of its text
        return [_unquoted(field.strip()) for field in line.split("|")]
    fields = next(csv.reader([line[:100_000]], delimiter=delimiter[0], skipinitialspace=True))
    if delimiter[0] in ",;" and '"' not in line[: delimiter.end() + 2] and not line.endswith('"'):
        # Typed with no quoting: a mark before a space or inside a number is part of the text.
        fields = [fields[0], *re.split(rf"{delimiter[0]}(?! |\d{{3}})", line[delimiter.end() :])]
    return [field.strip() for field in fields]


def _unquoted(field: str) -> str:
    """Remove a spreadsheet's quoting from a field, if it has any."""
    return field[1:-1].replace('""', '"') if re.fullmatch('"(?:[^"]|"")*"', field) else field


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

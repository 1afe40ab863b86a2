"""Lists of transcripts and of recordings' names, as people and spreadsheets save them."""

import csv
import re
from collections.abc import Collection, Sequence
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

"""A study's sentences, from a list or from a text, SSML or CSV file."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import read_bytes
from ttsprosody.core.script import Sentence
from ttsprosody.text.reader import read_script
from ttsprosody.text.recognise import decode_document

_TEXT_HEADINGS = ("text", "sentence", "sentences", "transcript", "prompt", "ssml", "utterance", "stimulus")
_NAME_HEADINGS = ("id", "name", "file", "filename", "sentence_id")
_PROMPT = re.compile(r'\(\s*(\S+)\s+"(.*)"\s*\)')
_UNCLOSED = re.compile(r'(?:^|[,;\t|])"(?:[^"]|"")*+\Z', re.MULTILINE)
_UNSPOKEN = re.compile(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f\u200b\ufeff]")  # with a terminal's colours
_DELIMITERS = ",;\t|"

_Row = tuple[int, list[str]]  # its line number, and its cells


@dataclass(frozen=True)
class Prompt:
    name: str
    text: str
    named: bool = False  # by the user, and not by its place
    script: tuple[Sentence, ...] = ()  # if it was cut from an SSML document


def listed_lines(texts: Sequence[object]) -> list[Prompt]:
    for number, text in enumerate(texts, 1):
        if not isinstance(text, str) or not _clean(text):
            raise InputError(f"sentence {number}: give its words in quotes")
    return _lines((f"sentence {number}", "", str(text)) for number, text in enumerate(texts, 1))


def read_lines(path: Path, language: str = "en") -> list[Prompt]:
    """One a line of text, a row of a table, or a sentence of an SSML document."""
    text, suffix = decode_document(read_bytes(path), str(path)), path.suffix.lower()
    if suffix in (".csv", ".tsv"):
        lines = _lines((f"{path}:{number}", name, cell) for number, name, cell in _table(text, path))
    elif suffix in (".ssml", ".xml") or (text.lstrip().startswith("<") and text.count("<speak") == 1):
        lines = list(_document(text, path, language))
    else:
        lines = _lines((f"{path}:{number}", name, line) for number, name, line in _plain(text))
    if not lines:
        raise InputError(f"{path}: it has no sentences; write one a line")
    return lines


def _clean(text: str) -> str:
    return " ".join(_UNSPOKEN.sub(" ", normalize("NFC", text)).split())


def _lines(entries: Iterable[tuple[str, str, str]]) -> list[Prompt]:
    lines: dict[str, Prompt] = {}
    texts = set()
    for place, name, text in entries:
        line = Prompt(_clean(name) or str(len(lines) + 1), _clean(text), bool(name))
        if line.name in lines:
            raise InputError(f"{place}: the name {line.name!r} is taken; give each sentence its own")
        if line.text in texts:
            raise InputError(f"{place}: this sentence is already in the study; remove one")
        lines[line.name] = line
        texts.add(line.text)
    return list(lines.values())


def _plain(text: str) -> Iterator[tuple[int, str, str]]:
    for number, line in enumerate(map(_clean, text.split("\n")), 1):
        if prompt := _PROMPT.fullmatch(line):
            yield number, prompt[1], prompt[2].replace('\\"', '"')
        elif line and not re.match(r"#(?!\d)", line):
            yield number, "", line


def _document(text: str, path: Path, language: str) -> Iterator[Prompt]:
    parts: list[Sentence] = []
    count = 0
    for sentence in read_script(text, source=str(path), folder=path.parent, language=language, markup=True):
        parts.append(sentence)
        if sentence.tokens and not sentence.continues:
            count += 1
            words = " ".join(token.text + token.punctuation for part in parts for token in part.tokens)
            yield Prompt(str(count), _clean(words), script=tuple(parts))
            parts = []


def _table(text: str, path: Path) -> Iterator[tuple[int, str, str]]:
    text = re.sub(r'\A"?sep=."?(?=\n)', "", text)  # Excel's hint
    if text.count('"') % 2 and (unclosed := _UNCLOSED.search(text)):
        number = text.count("\n", 0, unclosed.start()) + 1
        raise InputError(f"{path}:{number}: a quote is never closed; close it")
    readings = {delimiter: _rows(text, delimiter, path) for delimiter in _DELIMITERS}
    headed = {mark: table for mark, rows in readings.items() if (table := _from_heading(rows))}
    if not headed:
        yield from _headless(readings, path)
        return
    delimiter = max(headed, key=lambda mark: len(headed[mark][0][1]))
    (_, heading), *rows = headed[delimiter]
    columns = [_clean(cell).lower() for cell in heading]
    text_at = next(columns.index(name) for name in _TEXT_HEADINGS if name in columns)
    name_at = next((columns.index(name) for name in _NAME_HEADINGS if name in columns), None)
    for number, cells in rows:
        if len(columns) == 1:  # a spreadsheet that separates by semicolons leaves commas unquoted
            cells = [delimiter.join(cells).rstrip(delimiter)]
        if any(map(_clean, cells[len(columns) :])):
            raise InputError(f"{path}:{number}: more cells than headings; put the sentence in double quotes")
        cells += [""] * len(columns)
        if not _clean(cells[text_at]):
            raise InputError(f"{path}:{number}: this row has no sentence; add one or remove the row")
        if _clean(cells[text_at]).lower() != columns[text_at]:  # tables pasted together repeat their heading
            yield number, "" if name_at is None else cells[name_at], cells[text_at]


def _rows(text: str, delimiter: str, path: Path) -> list[_Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter)
    try:
        rows = [(reader.line_num, cells) for cells in reader if any(map(_clean, cells))]
    except csv.Error as error:
        raise InputError(f"{path}:{reader.line_num}: {error}; save it again as CSV") from error
    return [(number, cells) for number, cells in rows if not re.match(r"#\s", cells[0])]


def _from_heading(rows: list[_Row]) -> list[_Row]:
    """A title may stand above the heading."""
    for index, (_, cells) in enumerate(rows[:10]):
        if any(_clean(cell).lower() in _TEXT_HEADINGS for cell in cells):
            return rows[index:]
    return []


def _headless(readings: dict[str, list[_Row]], path: Path) -> Iterator[tuple[int, str, str]]:
    """One column of sentences, or a column of names and one of sentences."""
    for rows in readings.values():
        # In prose a space follows the mark; between cells none does.
        if rows and all(len(cells) > 1 and _clean(cells[1][:1]) for _, cells in rows):
            worded = [" " in cells[-1].strip() or not cells[-1][-1:].isalnum() for _, cells in rows]
            if not worded[0] or any(len(cells) > 2 or " " in cells[0].strip() for _, cells in rows):
                raise InputError(f"{path}:{rows[0][0]}: which column holds the sentences? Head it `text`")
            yield from ((number, cells[0], cells[1]) for number, cells in rows)
            return
    for number, cells in readings[","]:
        if (text := _clean(",".join(cells)).rstrip(",; ")).lower() in _NAME_HEADINGS:
            raise InputError(f"{path}:{number}: no column holds the sentences; add one headed `text`")
        if text:
            yield number, "", text

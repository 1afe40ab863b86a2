"""Read a study's sentences from a list, or from a text, SSML or CSV file."""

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
from ttsprosody.text.controls import Controls
from ttsprosody.text.format_detection import decode_document
from ttsprosody.text.reader import read_script

_TEXT_HEADINGS = ("text", "sentence", "sentences", "transcript", "prompt", "ssml", "utterance", "stimulus")
_NAME_HEADINGS = ("id", "name", "file", "filename", "sentence_id")
_FESTVOX_PROMPT = re.compile(r'\(\s*(\S+)\s+"(.*)"\s*\)')
_UNCLOSED_QUOTE = re.compile(r'(?:^|[,;\t|])"(?:[^"]|"")*+\Z', re.MULTILINE)
_CONTROL_CODES = re.compile(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f\u200b\ufeff]")  # with a terminal's colours
_DELIMITERS = ",;\t|"

_Row = tuple[int, list[str]]  # its line number, and its cells


@dataclass(frozen=True)
class Prompt:
    """One sentence of a study, and the name that identifies it."""

    name: str
    text: str
    named: bool = False  # by the user, and not by its place
    script: tuple[Sentence, ...] = ()  # if it was cut from an SSML document
    origin: tuple[Path, str] | None = None  # that document, and the language in which it was read


def prompts_from_list(texts: Sequence[object]) -> list[Prompt]:
    """Make prompts of the sentences that are listed in the study file itself."""
    for number, text in enumerate(texts, 1):
        if not isinstance(text, str) or not _clean(text):
            raise InputError(f"sentence {number}: give its words in quotes")
    return _make_prompts((f"sentence {number}", "", str(text)) for number, text in enumerate(texts, 1))


def read_prompts(path: Path, language: str = "en", controls: Controls | None = None) -> list[Prompt]:
    """Read a prompt from each line of a text file, row of a table, or sentence of an SSML document."""
    text, suffix = decode_document(read_bytes(path), str(path)), path.suffix.lower()
    if suffix in (".csv", ".tsv"):
        prompts = _make_prompts(
            (f"{path}:{number}", name, cell) for number, name, cell in _read_table(text, path)
        )
    elif suffix in (".ssml", ".xml") or (text.lstrip().startswith("<") and text.count("<speak") == 1):
        prompts = list(_read_ssml(text, path, language, controls))
    else:
        prompts = _make_prompts(
            (f"{path}:{number}", name, line) for number, name, line in _read_plain_text(text)
        )
    if not prompts:
        raise InputError(f"{path}: it has no sentences; write one a line")
    return prompts


def _clean(text: str) -> str:
    """Normalise text to NFC, and reduce control codes and runs of white space to single spaces."""
    return " ".join(_CONTROL_CODES.sub(" ", normalize("NFC", text)).split())


def _make_prompts(entries: Iterable[tuple[str, str, str]]) -> list[Prompt]:
    """Make prompts of (place, name, text) entries, numbering the unnamed and refusing duplicates."""
    prompts: dict[str, Prompt] = {}
    texts = set()
    for place, name, text in entries:
        prompt = Prompt(_clean(name) or str(len(prompts) + 1), _clean(text), bool(name))
        if prompt.name in prompts:
            raise InputError(f"{place}: the name {prompt.name!r} is taken; give each sentence its own")
        if prompt.text in texts:
            raise InputError(f"{place}: this sentence is already in the study; remove one")
        prompts[prompt.name] = prompt
        texts.add(prompt.text)
    return list(prompts.values())


def _read_plain_text(text: str) -> Iterator[tuple[int, str, str]]:
    """Yield (line number, name, text) for each plain or Festvox line, skipping `#` comments."""
    for number, line in enumerate(map(_clean, text.split("\n")), 1):
        if prompt := _FESTVOX_PROMPT.fullmatch(line):
            yield number, prompt[1], prompt[2].replace('\\"', '"')
        elif line and not re.match(r"#(?!\d)", line):
            yield number, "", line


def _read_ssml(text: str, path: Path, language: str, controls: Controls | None) -> Iterator[Prompt]:
    """Yield a prompt for each sentence of an SSML document, with its markup kept as a script."""
    parts: list[Sentence] = []
    count = 0
    for sentence in read_script(
        text, source=str(path), folder=path.parent, language=language, markup=True, controls=controls
    ):
        parts.append(sentence)
        if sentence.tokens and not sentence.continues:
            count += 1
            words = " ".join(token.text + token.punctuation for part in parts for token in part.tokens)
            yield Prompt(str(count), _clean(words), script=tuple(parts), origin=(path, language))
            parts = []


def _read_table(text: str, path: Path) -> Iterator[tuple[int, str, str]]:
    """Yield (line number, name, text) for each row of a table, whichever delimiter it uses."""
    text = re.sub(r'\A"?sep=."?(?=\n)', "", text)  # Excel's line that names the delimiter
    if text.count('"') % 2 and (unclosed := _UNCLOSED_QUOTE.search(text)):
        number = text.count("\n", 0, unclosed.start()) + 1
        raise InputError(f"{path}:{number}: a quote is never closed; close it")
    rows_by_delimiter = {delimiter: _split_rows(text, delimiter, path) for delimiter in _DELIMITERS}
    headed = {mark: table for mark, rows in rows_by_delimiter.items() if (table := _rows_from_heading(rows))}
    if not headed:
        yield from _read_headless_table(rows_by_delimiter, path)
        return
    # The right delimiter is the one that splits the heading into the most cells.
    delimiter = max(headed, key=lambda mark: len(headed[mark][0][1]))
    (_, heading), *rows = headed[delimiter]
    columns = [_clean(cell).lower() for cell in heading]
    text_column = next(columns.index(name) for name in _TEXT_HEADINGS if name in columns)
    name_column = next((columns.index(name) for name in _NAME_HEADINGS if name in columns), None)
    for number, cells in rows:
        if len(columns) == 1:  # a spreadsheet that separates by semicolons leaves commas unquoted
            cells = [delimiter.join(cells).rstrip(delimiter)]
        if any(map(_clean, cells[len(columns) :])):
            raise InputError(f"{path}:{number}: more cells than headings; put the sentence in double quotes")
        cells += [""] * len(columns)
        if not _clean(cells[text_column]):
            raise InputError(f"{path}:{number}: this row has no sentence; add one or remove the row")
        if (
            _clean(cells[text_column]).lower() != columns[text_column]
        ):  # tables pasted together repeat their heading
            yield number, "" if name_column is None else cells[name_column], cells[text_column]


def _split_rows(text: str, delimiter: str, path: Path) -> list[_Row]:
    """Split text into rows by one delimiter, leaving out empty rows and comments."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter)
    try:
        rows = [(reader.line_num, cells) for cells in reader if any(map(_clean, cells))]
    except csv.Error as error:
        raise InputError(f"{path}:{reader.line_num}: {error}; save it again as CSV") from error
    return [(number, cells) for number, cells in rows if not re.match(r"#\s", cells[0])]


def _rows_from_heading(rows: list[_Row]) -> list[_Row]:
    """Return the rows from the heading on, since a title may stand above it. With no heading, return none."""
    for index, (_, cells) in enumerate(rows[:10]):
        if any(_clean(cell).lower() in _TEXT_HEADINGS for cell in cells):
            return rows[index:]
    return []


def _read_headless_table(
    rows_by_delimiter: dict[str, list[_Row]], path: Path
) -> Iterator[tuple[int, str, str]]:
    """Read a table with no heading: one column of sentences, or one of names and one of sentences."""
    for rows in rows_by_delimiter.values():
        # In prose a space follows the mark; between cells none does.
        if rows and all(len(cells) > 1 and _clean(cells[1][:1]) for _, cells in rows):
            is_sentence = [" " in cells[-1].strip() or not cells[-1][-1:].isalnum() for _, cells in rows]
            if not is_sentence[0] or any(len(cells) > 2 or " " in cells[0].strip() for _, cells in rows):
                raise InputError(f"{path}:{rows[0][0]}: which column holds the sentences? Head it `text`")
            yield from ((number, cells[0], cells[1]) for number, cells in rows)
            return
    for number, cells in rows_by_delimiter[","]:
        if (text := _clean(",".join(cells)).rstrip(",; ")).lower() in _NAME_HEADINGS:
            raise InputError(f"{path}:{number}: no column holds the sentences; add one headed `text`")
        if text:
            yield number, "", text

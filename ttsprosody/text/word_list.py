"""Read the lexicon that `--lexicon` names: a PLS file, a list of words, or a mapping from Python."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike
from ttsprosody.text import limits
from ttsprosody.text.pls_lexicon import lexicon_text, parse_pls
from ttsprosody.text.pronunciations import entry_key
from ttsprosody.text.reader_types import Lexicon, Pronunciation, ReadingContext
from ttsprosody.text.ssml_document import Document, quoted
from ttsprosody.text.tokeniser import tokenise_text

# What people type in place of a tab, the surest first. One space is enough before /IPA/ or between two words.
_SEPARATORS = (r"\t", r" (?:=|=>|->|→) ", r"  +", r"=", r" (?=/[^/]+/$)")
_HEADING = re.compile(r"(?i)(?:word|term|grapheme|written)s? (?:respelling|pronunciation|alias|ipa|spoken)s?")


def load_lexicon(given: PathLike | Mapping[str, str], language: str) -> Lexicon:
    """Return the lexicon in a file of either kind, or in a mapping of words to respellings or /IPA/."""
    if isinstance(given, Mapping):
        return _make_lexicon((("lexicon", word, said) for word, said in given.items()), language)
    text = lexicon_text(Path(given), language)
    if not re.match(r"\s*+<(?:[?!]|(?:\w+:)?lexicon\b)", text):
        return _make_lexicon(_entries(text, str(given)), language)
    document = Document(str(given))
    lexicon = parse_pls(text, document, language)
    document.log_warnings()
    return lexicon


def _entries(text: str, source: str) -> Iterator[tuple[str, str, str]]:
    """Yield the place, the word and the pronunciation of each line but comments and a heading."""
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip(' \t,;"') or re.match(r"\s*#(?!\w[^\t]*\t)", line):
            continue
        cells = _cells(line.strip())
        if len(cells) != 2:
            raise InputError(f"{source}:{number}: write a word, a tab, and then its respelling or /IPA/")
        if not _HEADING.fullmatch(" ".join(cells)):
            yield f"{source}:{number}", cells[0], cells[1]


def _cells(line: str) -> list[str]:
    """Split a line at its tab, or at whatever stands for one. A spreadsheet's quotes are removed."""
    line = re.sub(r"\s#\s.*", "", line[: 3 * limits.PRONUNCIATION_CHARACTERS])
    ways = [re.split(separator, line) for separator in _SEPARATORS]
    ways += [next(csv.reader([line], delimiter=sign, skipinitialspace=True)) for sign in ";,"]
    for cells in ways[:1] if "\t" in line else [*ways, line.split()]:
        filled = [re.sub(r'^"(.*)"$', r"\1", cell.strip()) for cell in cells if cell.strip()]
        if len(filled) == 2 or (len(filled) > 2 and "\t" in line):  # further columns are notes
            return filled[:2]
    return []


def _make_lexicon(entries: Iterable[tuple[str, str, str]], language: str) -> Lexicon:
    """Make a lexicon of (place, word, pronunciation) entries. Of two for one word, the later counts."""
    lexicon, context = Lexicon(matches_capitals=True), ReadingContext(language)
    for place, word, said in entries:
        said = said.strip()
        if max(len(word), len(said)) > limits.PRONUNCIATION_CHARACTERS:
            raise InputError(f"{place}: keep an entry within {limits.PRONUNCIATION_CHARACTERS} characters")
        words = tokenise_text(word, context)
        if not 0 < len(words) <= limits.GRAPHEME_WORDS:
            raise InputError(f"{place}: {quoted(word)} must have 1 to {limits.GRAPHEME_WORDS} words")
        if re.fullmatch("/.+/", word):
            raise InputError(f"{place}: put the word first, and its /IPA/ after it")
        is_ipa = said.startswith("/")
        if not said.strip("/ ") or is_ipa != said.endswith("/"):
            raise InputError(f"{place}: give {quoted(word)} a respelling, or IPA between two slashes")
        lexicon.entries[entry_key(words)] = Pronunciation(said, is_ipa)
        lexicon.max_words = max(lexicon.max_words, len(words))
    return lexicon

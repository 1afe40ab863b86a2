"""Plain text in paragraphs, and the line ends in them that the writer meant."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

from ttsprosody.linguistics.lexicon import WordClass, classify
from ttsprosody.text.pieces import Context, Edge, Text
from ttsprosody.text.signs import clean

_BLANK_LINE = re.compile(r"(?>\r\n?|\n)[^\S\r\n]*+[\r\n]|[\f\u2029]")
_LINE = re.compile(r"[^\r\n]+")
_BLOCK = re.compile(r".{1,4000}(?:\Z|(?<![-\r])\s)|.{1,4000}", re.DOTALL)
_WRAPPED_HYPHEN = re.compile(r"(?<=[^\W\d])-\r?\n[ \t]*(?=\w)")
_ITEM = re.compile(r"[•◦▪‣●■*+-]\s|(?:\d{1,2}|[IVX]{1,4})[.)]\s+[^\sa-z]|\(?[a-h]\)\s")
_LINE_ENDS = 100  # characters at each end of a line are enough to judge it
_ITEM_WORDS = 5
_UNWRAPPED = 0.6  # of a neighbour's length: a line this short was not ended by the margin
_LEANING = frozenset(
    WordClass[name]
    for name in (
        "DETERMINER",
        "POSSESSIVE",
        "PREPOSITION",
        "AUXILIARY",
        "MODAL",
        "COORDINATOR",
        "SUBORDINATOR",
    )
)


def plain_text(text: str, context: Context) -> Iterator[Text | Edge]:
    """Paragraphs in short blocks, so that a book is never copied whole."""
    start = 0
    while start < len(text):
        blank = _BLANK_LINE.search(text, start)
        end, following = blank.span() if blank else (len(text), len(text))
        meant = () if context.as_engine else meant_line_ends(text, start, end, context.language)
        for first, last in pairwise(chain([start], meant, [end])):
            for block in _BLOCK.finditer(text, first, last):
                yield Text(_WRAPPED_HYPHEN.sub("-", clean(block[0], verbatim=context.verbatim)), context)
            yield Edge.PARAGRAPH if last == end else Edge.SENTENCE
        start = following


def meant_line_ends(text: str, start: int, end: int, language: str) -> Iterator[int]:
    """The offsets in a paragraph where a title or an item ends, and not a wrapped line of prose."""
    lines = ((found.end(), _shortened(text, *found.span())) for found in _LINE.finditer(text, start, end))
    before, listing = "", False
    for ((offset, line), (_, after)), (_, (_, beyond)) in pairwise(pairwise(chain(lines, [(end, "")]))):
        if line and after:
            listing = _lists(line, after, beyond, listing, language)
            if listing or _ends(line, after, max(len(before), len(after)), language):
                yield offset
        before = line


def _shortened(text: str, start: int, end: int) -> str:
    if end - start > 2 * _LINE_ENDS:
        return (text[start : start + _LINE_ENDS] + text[end - _LINE_ENDS : end]).strip()
    return text[start:end].strip()


def _lists(line: str, after: str, beyond: str, listing: bool, language: str) -> bool:
    """A list is a run of short lines with no full stop, after a colon or three in a row."""
    if not _is_bare(after, language):
        return False
    if line.endswith((":", "：")):
        return True
    if line[0].isupper() and after[0].islower():
        return False
    if listing:
        return True
    return _is_bare(line, language) and (_is_bare(beyond, language) if beyond else after[0].isupper())


def _is_bare(line: str, language: str) -> bool:
    short = len(line.split()) <= _ITEM_WORDS and (" " in line or len(line) < 16)
    return short and not re.search(r"[.?!,;。，？！](?!\d)", line) and not _leans(line, language)


def _leans(line: str, language: str) -> bool:
    """Whether its last word needs another."""
    return not line or line[-1] in ",-–—" or classify(line.split()[-1], language, stressed=True) in _LEANING


def _ends(line: str, after: str, width: int, language: str) -> bool:
    if _ITEM.match(after):
        return after[1].isspace() or not _leans(line, language)  # a bullet, or a number after a whole line
    if _leans(line, language) or line[-1] in ".?!…\"”'’" or not after[0].isupper():
        return False
    first = after.split()[0]
    opens = first.split("'")[0] != "I" and classify(first, language, stressed=True) is not WordClass.CONTENT
    return opens or bool(_ITEM.match(line)) or len(line) + len(first) < _UNWRAPPED * width

"""Read plain text: find its paragraphs, and tell hard line breaks from wrapped lines."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

from ttsprosody.linguistics.word_classes import WordClass, classify
from ttsprosody.text.pieces import ReadingContext, TextBoundary, TextRun
from ttsprosody.text.tokeniser import clean_text

_BLANK_LINE = re.compile(r"(?>\r\n?|\n)[^\S\r\n]*+[\r\n]|[\f\u2029]")
_LINE = re.compile(r"[^\r\n]+")
_BLOCK = re.compile(r".{1,4000}(?:\Z|(?<![-\r])\s)|.{1,4000}", re.DOTALL)
_WRAPPED_HYPHEN = re.compile(r"(?<=[^\W\d])-\r?\n[ \t]*(?=\w)")
_ITEM_MARKER = re.compile(r"[•◦▪‣●■*+-]\s|(?:\d{1,2}|[IVX]{1,4})[.)]\s+[^\sa-z]|\(?[a-h]\)\s")
_EDGE_CHARACTERS = 100  # characters at each end of a line are enough to judge it
_MAX_ITEM_WORDS = 5
_SHORT_LINE_SHARE = 0.6  # of a neighbour's length: a line this short was not ended by the margin
_NON_FINAL_WORD_CLASSES = frozenset(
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


def read_plain_text(text: str, context: ReadingContext) -> Iterator[TextRun | TextBoundary]:
    """Yield the runs of plain text, with a boundary after each paragraph, title and list item.

    The runs are short, so that a book is never copied whole.
    """
    start = 0
    while start < len(text):
        blank = _BLANK_LINE.search(text, start)
        end, following = blank.span() if blank else (len(text), len(text))
        breaks = () if context.as_engine else hard_line_breaks(text, start, end, context.language)
        for first, last in pairwise(chain([start], breaks, [end])):
            for block in _BLOCK.finditer(text, first, last):
                yield TextRun(
                    _WRAPPED_HYPHEN.sub("-", clean_text(block[0], verbatim=context.verbatim)), context
                )
            yield TextBoundary.PARAGRAPH if last == end else TextBoundary.SENTENCE
        start = following


def hard_line_breaks(text: str, start: int, end: int, language: str) -> Iterator[int]:
    """Yield the offsets in a paragraph where a title or a list item ends, as opposed to a wrapped line."""
    lines = ((found.end(), _shortened(text, *found.span())) for found in _LINE.finditer(text, start, end))
    previous_line, in_list = "", False
    neighbours = pairwise(chain(lines, [(end, "")]))
    # A pair of overlapping pairs is three lines in a row.
    for ((offset, line), (_, next_line)), (_, (_, line_after_next)) in pairwise(neighbours):
        if line and next_line:
            in_list = _is_in_list(line, next_line, line_after_next, in_list, language)
            if in_list or _is_hard_break(line, next_line, max(len(previous_line), len(next_line)), language):
                yield offset
        previous_line = line


def _shortened(text: str, start: int, end: int) -> str:
    """Return a line with no surrounding space, and without its middle if it is long."""
    if end - start > 2 * _EDGE_CHARACTERS:
        return (text[start : start + _EDGE_CHARACTERS] + text[end - _EDGE_CHARACTERS : end]).strip()
    return text[start:end].strip()


def _is_in_list(line: str, next_line: str, line_after_next: str, in_list: bool, language: str) -> bool:
    """Tell whether the break after `line` lies in a list with no bullets.

    Such a list is a run of short lines with no full stop: after a colon, or three in a row. `in_list` says
    whether the previous break lay in one.
    """
    if not _is_bare_item(next_line, language):
        return False
    if line.endswith((":", "：")):
        return True
    if line[0].isupper() and next_line[0].islower():
        return False
    if in_list:
        return True
    return _is_bare_item(line, language) and (
        _is_bare_item(line_after_next, language) if line_after_next else next_line[0].isupper()
    )


def _is_bare_item(line: str, language: str) -> bool:
    """Tell whether a line could be a list item with no bullet: short, unpunctuated and complete."""
    short = len(line.split()) <= _MAX_ITEM_WORDS and (" " in line or len(line) < 16)
    return short and not re.search(r"[.?!,;。，？！](?!\d)", line) and not _is_unfinished(line, language)


def _is_unfinished(line: str, language: str) -> bool:
    """Tell whether a line ends in a comma, a dash or a function word, and so must go on."""
    return (
        not line
        or line[-1] in ",-–—"
        or classify(line.split()[-1], language, stressed=True) in _NON_FINAL_WORD_CLASSES
    )


def _is_hard_break(line: str, next_line: str, width: int, language: str) -> bool:
    """Tell whether `line` ends a title or an item. `width` is the length of its longer neighbour."""
    if _ITEM_MARKER.match(next_line):
        is_bullet = next_line[1].isspace()
        return is_bullet or not _is_unfinished(line, language)  # a number may belong to an unfinished line
    if _is_unfinished(line, language) or line[-1] in ".?!…\"”'’" or not next_line[0].isupper():
        return False
    first = next_line.split()[0]
    starts_sentence = (
        first.split("'")[0] != "I" and classify(first, language, stressed=True) is not WordClass.CONTENT
    )
    return (
        starts_sentence
        or bool(_ITEM_MARKER.match(line))
        or len(line) + len(first) < _SHORT_LINE_SHARE * width
    )

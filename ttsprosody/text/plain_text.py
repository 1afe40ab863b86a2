"""Read plain text as paragraphs, titles and list items, without the marks that only print needs."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

from ttsprosody.text.footnotes import footnote_spans
from ttsprosody.text.hyphenation import Hyphenation
from ttsprosody.text.line_ends import hard_line_breaks
from ttsprosody.text.reader_types import ReadingContext, TextBoundary, TextRun
from ttsprosody.text.tokeniser import clean_text

_BLANK_LINE = re.compile(r"(?>\r\n?|\n)[^\S\r\n]*+[\r\n]|[\f\u2029]")
_BLOCK = re.compile(r".{1,4000}(?:\Z|(?<![-‐\xad¬\s])\s)|.{1,4000}", re.DOTALL)
_LOOK_AHEAD = 20  # characters; the word after a footnote mark is evidence for it
_WRAPPED_HYPHEN = re.compile(r"(?<=[^\W\d])-\r?\n[ \t]*(?=\w)")


def read_plain_text(text: str, context: ReadingContext) -> Iterator[TextRun | TextBoundary]:
    """Yield the runs of plain text, with a boundary after each paragraph, title and list item.

    The runs are short, so that a book is never copied whole.
    """
    start, hyphenation = 0, Hyphenation(text, context.language)
    while start < len(text):
        blank = _BLANK_LINE.search(text, start)
        end, following = blank.span() if blank else (len(text), len(text))
        breaks = () if context.as_engine else hard_line_breaks(text, start, end, context.language)
        for first, last in pairwise(chain([start], breaks, [end])):
            for block in _BLOCK.finditer(text, first, last):
                if context.as_engine:
                    words = _WRAPPED_HYPHEN.sub("-", block[0])
                else:
                    seen = text[block.start() : min(block.end() + _LOOK_AHEAD, end)]
                    words = without(block[0], unspoken_offsets(seen, hyphenation))
                yield TextRun(clean_text(words, verbatim=context.verbatim), context)
            yield TextBoundary.PARAGRAPH if last == end else TextBoundary.SENTENCE
        start = following


def unspoken_offsets(text: str, hyphenation: Hyphenation) -> set[int]:
    """Return the offsets of the characters that mark a footnote, or split a word across lines."""
    return {
        offset for span in chain(footnote_spans(text), hyphenation.spans(text)) for offset in range(*span)
    }


def without(text: str, offsets: set[int]) -> str:
    """Return the text less the characters at these offsets."""
    return "".join(c for offset, c in enumerate(text) if offset not in offsets) if offsets else text

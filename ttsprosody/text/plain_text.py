"""Read plain text as paragraphs, titles, list items and italics, without the marks that only print needs."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

from ttsprosody.core.script import Chapter
from ttsprosody.text.chapters import plain_text_chapters
from ttsprosody.text.footnotes import footnote_spans
from ttsprosody.text.hyphenation import Hyphenation
from ttsprosody.text.line_ends import hard_line_breaks
from ttsprosody.text.reader_types import ReadingContext, TextBoundary, TextRun
from ttsprosody.text.runs import Span, split_run
from ttsprosody.text.tokeniser import clean_run, clean_text

_BLANK_LINE = re.compile(r"(?>\r\n?|\n)[^\S\r\n]*+[\r\n]++|[\f\u2029]")
_BLOCK = re.compile(r".{1,4000}(?:\Z|(?<![-‐\xad¬\s])\s)|.{1,4000}", re.DOTALL)
_LOOK_AHEAD = 20  # characters; the word after a footnote mark is evidence for it
_WRAPPED_HYPHEN = re.compile(r"(?<=[^\W\d])-\r?\n[ \t]*(?=\w)")
# Not in snake_case, 2*3*4, *.txt, __init__ or a list of starred items.
_ITALICS = re.compile(
    r"""(?<![\w*/\\]) (?P<sign>\*{1,3}+|_) (?=[\w"'“«(\[$£€¿¡]) (?!_) [^*_]{1,500}+ (?<![\s(\[]) (?P=sign)
        (?![\w*]|\.\w)""",
    re.VERBOSE,
)
# A line of nothing but ornaments: "* * *", "---", "#" or "⁂".
SCENE_BREAK = re.compile(r"\s*+(?:(?:[-*_=~#•·—–◆◇❖+]\s*+){3,200}+|(?:[*#~§⁂❦❧]\s*+){1,2}+)")
_ROW_OF_STARS = re.compile(r"(?m)^[ \t]*+(?:\*[ \t]*+){3,200}+\r?$")


def read_plain_text(
    text: str, context: ReadingContext, *, source: str = "", is_document: bool = True
) -> Iterator[TextRun | TextBoundary | Chapter]:
    """Yield the runs of plain text, with a boundary after each paragraph, title and list item.

    The runs are short, so that a book is never copied whole. They have offsets if the text `is_document`,
    and not an extract from one. A text that names its `source` may have chapters.
    """
    start, hyphenation = 0, Hyphenation(text, context.language)
    chapters = sorted(plain_text_chapters(text, source).items(), reverse=True) if source else []
    while start < len(text):
        blank = _BLANK_LINE.search(text, start)
        end, following = blank.span() if blank else (len(text), len(text))
        if context.as_engine:
            for block in _BLOCK.finditer(text, start, end):
                yield TextRun(clean_text(_WRAPPED_HYPHEN.sub("-", block[0]), verbatim=True), context)
            yield TextBoundary.PARAGRAPH
            start = following
            continue
        while chapters and chapters[-1][0] < end:
            yield chapters.pop()[1]
        for first, last in _lines(text, start, end, context.language):
            if SCENE_BREAK.fullmatch(text, first, last):
                yield TextBoundary.SCENE
                continue
            for block in _BLOCK.finditer(text, first, last):
                seen = text[block.start() : min(block.end() + _LOOK_AHEAD, end)]
                offsets = range(*block.span()) if is_document else ()
                yield from _with_italics(
                    clean_run(block[0], context, offsets, unspoken_offsets(seen, hyphenation))
                )
            yield TextBoundary.PARAGRAPH if last == end else TextBoundary.SENTENCE
        start = following


def _lines(text: str, start: int, end: int, language: str) -> Iterator[tuple[int, int]]:
    """Split a paragraph where a title or an item ends, and round a row of stars that has no blank lines."""
    for stars in _ROW_OF_STARS.finditer(text, start, end):
        yield from pairwise(
            chain([start], hard_line_breaks(text, start, stars.start(), language), stars.span())
        )
        start = stars.end()
    yield from pairwise(chain([start], hard_line_breaks(text, start, end, language), [end]))


def _with_italics(run: TextRun) -> Iterator[TextRun]:
    """Split a run so that words between underscores or stars have emphasis."""
    spans, signs = [], set[int]()
    for found in _ITALICS.finditer(run.text):
        width, start = len(found["sign"]), found.start() - len(signs)
        context = run.context.with_emphasis("moderate" if width == 1 else "strong")
        spans.append(Span(start, start + len(found[0]) - 2 * width, context))
        signs.update(range(*found.span("sign")), range(found.end() - width, found.end()))
    return split_run(clean_run(run.text, run.context, run.offsets, signs) if signs else run, spans)


def is_prose(block: str) -> bool:
    """Tell whether a preformatted block is wrapped prose, such as a quoted letter, and not code."""
    return not re.search(r"[={}<>\\]|\w\(", block) and bool(re.search(r"[a-z][.,?!]\W?\s", block))


def unspoken_offsets(text: str, hyphenation: Hyphenation) -> set[int]:
    """Return the offsets of the characters that mark a footnote, or split a word across lines."""
    return {
        offset for span in chain(footnote_spans(text), hyphenation.spans(text)) for offset in range(*span)
    }

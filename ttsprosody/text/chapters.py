"""Choose the headings of a web page or a Markdown document that begin its chapters."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from ttsprosody.core.script import Book, Chapter


class Heading(NamedTuple):
    """A heading's level, from 1 for the highest, and its text."""

    level: int
    title: str


def find_chapters(blocks: Sequence[Heading | None], book: Book) -> dict[int, Chapter]:
    """Return each chapter by the index of its first block. In `blocks`, None is text that is no heading.

    Chapters have the highest level at which several headings have text under them, so a title page or a
    "Part One" is not one. Headings with no text between them begin one chapter, which the last names.

    >>> blocks = [Heading(1, "Oz"), Heading(2, "Cyclone"), None, Heading(3, "Toto"), None]
    >>> blocks += [Heading(2, "Home"), None]
    >>> {index: chapter.title for index, chapter in find_chapters(blocks, Book("oz.md")).items()}
    {0: 'Cyclone', 5: 'Home'}
    """
    with_text = Counter(block.level for block, following in pairwise(blocks) if block and not following)
    deepest = min(with_text, key=lambda level: (with_text[level] < 2, level), default=6)
    chapters = {0: Chapter(book, 0)} if any(blocks) or book.title else {}
    for _, group in groupby(enumerate(blocks), lambda entry: entry[1] is None):
        headings = [(index, block) for index, block in group if block and block.level <= deepest]
        if headings:
            _, last_run = next(groupby(reversed(headings), lambda entry: entry[1].level))
            first, names = headings[0][0], [block.title for _, block in last_run]
            chapters[first] = Chapter(book, first, ": ".join(reversed(names)))
    return chapters

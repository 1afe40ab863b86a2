"""Choose the headings that begin a document's chapters."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from ttsprosody.core.script import Book, Chapter

_NUMBER = r"""\d{1,3} | [IVXLC]{1,9} | (?i: one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve
    | (?:thir|four|fif|six|seven|eigh|nine)teen | (?:twen|thir|for|fif|six)ty(?:-[a-z]{3,5})? )"""
# A paragraph of one or two lines. No small letter follows the number, as it would in "Chapter 3 shows".
_CHAPTER_HEADING = rf"""(?x) (?:\A\s*+ | \n[^\S\n]*+\n[^\S\n]*+)
    (?P<title> (?=[A-ZГ]) (?i:chapter|chapitre|kapitel|cap[ií]t[uo]lo|глава) [ ]++ (?P<number>{_NUMBER})
        (?![\w,'’] | \.\d | [ ]++[a-zß-ÿа-я]) [^\n]{{0,100}}+ (?:\n[^\S\n]*+\S[^\n]{{0,80}}+)?+ )
    (?=\n[^\S\n]*+\n)"""
_SHORTEST_CHAPTER = 200  # characters; headings that are closer may be a table of contents
_HEADER = 2000  # characters at the start of a text, where "Title:" and "Author:" may stand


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


def plain_text_chapters(text: str, source: str) -> dict[int, Chapter]:
    r"""Return the chapters of plain text by their offsets, if it has several headings such as "CHAPTER IV.".

    >>> chapters = plain_text_chapters("Chapter 1\n\nIt began.\n\nChapter 2\nThe End\n\nIt ended.", "a.txt")
    >>> {offset: chapter.title for offset, chapter in chapters.items()}
    {0: 'Chapter 1', 22: 'Chapter 2: The End'}
    """
    found = list(re.finditer(_CHAPTER_HEADING, text)) if text.count("\n") > 5 else []
    last = {heading["number"].lower(): heading for heading in found}
    crowded = {h for a, b in pairwise(found) if b.start() - a.end() < _SHORTEST_CHAPTER for h in (a, b)}
    # An entry in the contents is close to another, and its number comes again.
    headings = [h for h in found if h not in crowded or h is last[h["number"].lower()]]
    if len(headings) < 2:
        return {}
    title, author = (re.search(rf"(?m)^{key}: +(.*\S)", text[:_HEADER]) for key in ("Title", "Author"))
    book = Book(source, title[1] if title else "", author[1] if author else "")
    chapters = {0: Chapter(book, 0)}
    for heading in headings:
        first, _, second = (" ".join(part.split()) for part in heading["title"].partition("\n"))
        joint = ": " if first[-1].isalnum() else " "
        start = heading.start("title")
        chapters[start] = Chapter(book, start + 1, first + joint + second if second else first)
    return chapters

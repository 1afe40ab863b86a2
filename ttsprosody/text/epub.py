"""Read an EPUB 2 or 3: its files in reading order, with its chapters, language and lexicons."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Book, Chapter
from ttsprosody.text.chapters import find_chapters
from ttsprosody.text.epub_archive import Archive
from ttsprosody.text.html import lexicon_links, outline, read_blocks
from ttsprosody.text.html_blocks import Block, gather_blocks, language_tag
from ttsprosody.text.html_parser import parse_html
from ttsprosody.text.html_roles import roles
from ttsprosody.text.pls_lexicon import parse_pls
from ttsprosody.text.reader_types import Lexicon, Piece, ReadingContext, TextBoundary, TextRun
from ttsprosody.text.ssml_document import Document, quoted
from ttsprosody.text.xml_parser import Element

_CHAPTER_DEPTH = 2  # in the contents; a deeper entry is a section, unless it is the first in its file
_PLACEHOLDER = re.compile(
    r"Unknown|UNTITLED|\[(?:Title here|Main title here|No data)]"
)  # Calibre's and others'
_ANCHOR = re.compile(r"""\b(?:id|name)\s*+=\s*+["']([^"'<>]++)""")


class _Entry(NamedTuple):
    """An entry in the table of contents."""

    href: str
    title: str
    depth: int


def read_epub(
    data: bytes, source: str, context: ReadingContext, *, is_file: bool
) -> Iterator[TextRun | Piece]:
    """Check a whole book, log its warnings, and return its pieces.

    A book that `is_file` may be large, so one of its files is held at a time, and each is parsed twice.
    """
    reader = _EpubReader(Archive(data, source, is_file=is_file), context)
    blocks_of = reader.blocks if is_file else cache(reader.blocks)
    for name in reader.spine:
        blocks_of(name)
    Document(source, warnings=reader.warnings).log_warnings()
    return reader.pieces(blocks_of)


class _EpubReader:
    """The package document of one book, and the files that it lists."""

    def __init__(self, archive: Archive, context: ReadingContext) -> None:
        self.archive, self.warnings = archive, dict[str, str]()
        self.lexicons: dict[str, Lexicon] = {}
        self.package_name = self.find_package()
        package = archive.read_xml(self.package_name)
        items = {item.attributes.get("id"): item for item in package.find("item")}
        self.spine = self.read_spine(package, items)
        self.contents = self.read_contents(list(items.values()))
        title, authors = _names(package.find("title"))[:1], _names(_authors(package))
        self.book = Book(archive.source, "".join(title), ", ".join(authors))
        self.context = context.with_language(language_tag(next(map(_one_line, package.find("language")), "")))

    def find_package(self) -> str:
        """Return the name of the package document, which lists the book's files."""
        archive, container = self.archive, f"{self.archive.top}meta-inf/container.xml"
        roots = archive.read_xml(container).find("rootfile") if container in archive else ()
        names = [archive.resolve(archive.top, root.attributes.get("full-path", ""))[0] for root in roots]
        if found := [name for name in names if name in archive] or archive.ending_in(".opf"):
            return found[0]
        raise InputError(
            f"{archive.source}: this zip archive is no EPUB; unpack it, and give the text inside"
        )

    def file_of(self, item: Element) -> str:
        """Return the name of the file that an item of the manifest stands for."""
        return self.archive.resolve(self.package_name, item.attributes.get("href", ""))[0]

    def read_spine(self, package: Element, items: dict[str | None, Element]) -> list[str]:
        """Return the files in the reading order, once each, less the contents and pictures."""
        names = []
        for reference in package.find("itemref"):
            given = reference.attributes
            if given.get("linear") == "no":
                continue
            if (item := items.get(given.get("idref", ""))) is None:
                raise self.archive.damaged(f"its manifest lacks {quoted(given.get('idref', ''))}")
            if not _is_contents(item) and not item.attributes.get("media-type", "").startswith("image/"):
                names.append(self.file_of(item))
        if not names:
            raise self.archive.damaged("it lists nothing to read")
        return list(dict.fromkeys(names))

    def read_contents(self, items: Sequence[Element]) -> dict[str, dict[str, str]]:
        """Return the chapters' titles by file and anchor, from EPUB 3's contents or else EPUB 2's."""
        listed = [(self.file_of(item), True) for item in items if _is_contents(item)][:1]
        listed += [(self.file_of(i), False) for i in items if "dtbncx" in i.attributes.get("media-type", "")][
            :1
        ]
        titles: dict[str, dict[str, str]] = defaultdict(dict)
        for name, is_html in listed:
            with suppress(InputError):  # the headings will do instead
                root = (
                    parse_html(self.archive.read_text(name), name) if is_html else self.archive.read_xml(name)
                )
                for entry in _nav_entries(root) if is_html else _ncx_entries(root):
                    file, anchor = self.archive.resolve(name, entry.href)
                    if entry.depth <= _CHAPTER_DEPTH or file not in titles:
                        titles[file][anchor] = entry.title
            if titles:
                break
        # A new book's only entry is "Start", until its author has the contents made.
        return dict(titles) if sum(map(len, titles.values())) > 1 or len(self.spine) == 1 else {}

    def blocks(self, name: str) -> list[Block]:
        """Parse one file into its blocks, with the lexicons that it links to."""
        text = self.archive.read_text(name, self.context.language)
        document = Document(self.archive.place(name), warnings=self.warnings)
        root = parse_html(text, document.source)
        self.archive.count_parsed(name, root.text)
        lexicons = dict.fromkeys(self.context.lexicons)
        for link in lexicon_links(root):
            file, _ = self.archive.resolve(name, link.attributes["href"])
            if file not in self.archive:
                document.warn(
                    link, f"lexicon {quoted(link.attributes['href'])} is not in the book; it is ignored"
                )
                continue
            if file not in self.lexicons:
                place = Document(self.archive.place(file), warnings=self.warnings)
                self.lexicons[file] = parse_pls(self.archive.read_text(file), place, self.context.language)
            lexicons[self.lexicons[file]] = None
        return gather_blocks(root, document, replace(self.context, lexicons=tuple(lexicons)))

    def pieces(self, blocks_of: Callable[[str], list[Block]]) -> Iterator[TextRun | Piece]:
        """Yield the pieces of each file in turn, with a longer pause before each chapter."""
        count, carried = 0, ""
        yield Chapter(self.book, count)
        for name in self.spine:
            blocks, chapters = blocks_of(name), {}
            # A chapter may open with a picture that is a file of its own, or at the very end of a file.
            titles = ({0: carried} if carried else {}) | self.chapter_titles(name, blocks)
            carried = titles.pop(len(blocks), "")
            for index, title in sorted(titles.items()):
                count += 1
                chapters[index], blocks[index].boundary = Chapter(self.book, count, title), TextBoundary.SCENE
            yield from read_blocks(blocks, chapters, self.book.source)

    def chapter_titles(self, name: str, blocks: Sequence[Block]) -> dict[int, str]:
        """Return the title of each chapter that begins in a file, by the index of its first block.

        One that begins after the file's last word has the index after the last block's.
        """
        if not self.contents:
            return {i: c.title for i, c in find_chapters(outline(blocks), self.book).items() if c.title}
        places = dict.fromkeys(
            _ANCHOR.findall(self.archive.read_text(name, self.context.language)), len(blocks)
        )
        places |= {anchor: index for index, block in enumerate(blocks) for anchor in block.anchors}
        titles: dict[int, str] = {}
        for anchor, title in self.contents.get(name, {}).items():
            if anchor in places or not titles:  # a broken link still leads to the file
                titles[places.get(anchor, 0)] = title
        return titles


def _names(elements: Iterable[Element]) -> list[str]:
    """Return the titles or authors that are really given."""
    return [name for name in map(_one_line, elements) if name and not _PLACEHOLDER.fullmatch(name)]


def _one_line(element: Element) -> str:
    """Return an element's text with single spaces."""
    return " ".join(element.text.split())


def _is_contents(item: Element) -> bool:
    """Tell whether an item of the manifest is EPUB 3's table of contents."""
    return "nav" in item.attributes.get("properties", "").split()


def _authors(package: Element) -> list[Element]:
    """Return a book's creators, less those that have another role, such as its illustrator."""
    metadata = (meta for meta in package.find("meta") if meta.attributes.get("property") == "role")
    given = [(meta.attributes.get("refines", "").lstrip("#"), meta.text.strip()) for meta in metadata]
    others = {name for name, _ in given} - {name for name, role in given if role == "aut"}
    creators = list(package.find("creator"))
    return [
        creator
        for creator in creators
        if creator.attributes.get("id") not in others and creator.attributes.get("opf:role", "aut") == "aut"
    ] or creators


def _nav_entries(root: Element) -> Iterator[_Entry]:
    """Yield the entries of EPUB 3's table of contents."""

    def entries(element: Element, depth: int) -> Iterator[_Entry]:
        for child in element.children:
            if isinstance(child, Element) and child.name == "a":
                yield _Entry(child.attributes.get("href", ""), _one_line(child), depth)
            elif isinstance(child, Element):
                yield from entries(child, depth + 1 if child.name in ("ol", "ul") else depth)

    lists = list(root.find("nav"))
    for contents in [nav for nav in lists if "toc" in roles(nav)][:1] or lists[:1]:
        yield from entries(contents, 0)


def _ncx_entries(element: Element, depth: int = 1) -> Iterator[_Entry]:
    """Yield the entries of EPUB 2's table of contents."""
    for child in element.children:
        if isinstance(child, Element) and child.name == "navpoint":
            href = next((content.attributes.get("src", "") for content in child.find("content")), "")
            yield _Entry(href, next(map(_one_line, child.find("navlabel")), ""), depth)
            yield from _ncx_entries(child, depth + 1)
        elif isinstance(child, Element):
            yield from _ncx_entries(child, depth)

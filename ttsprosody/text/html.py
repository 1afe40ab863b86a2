"""Read a web page, or one file of an EPUB, as the pieces that the same text in SSML would give."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Book, Chapter
from ttsprosody.text import limits
from ttsprosody.text.chapters import Heading, find_chapters
from ttsprosody.text.english.number_words import from_roman
from ttsprosody.text.footnotes import footnote_spans
from ttsprosody.text.html_blocks import Block, Part, gather_blocks
from ttsprosody.text.html_parser import parse_html
from ttsprosody.text.language_detection import switch_languages
from ttsprosody.text.plain_text import SCENE_BREAK, read_plain_text
from ttsprosody.text.pls_lexicon import read_lexicon
from ttsprosody.text.pronunciations import apply_pronunciation
from ttsprosody.text.reader_types import (
    DraftToken,
    Piece,
    Pronunciation,
    ReadingContext,
    TextBoundary,
    TextRun,
)
from ttsprosody.text.runs import Span, split_run
from ttsprosody.text.ssml_document import Document, quoted
from ttsprosody.text.tokeniser import clean_text, tokenise_text
from ttsprosody.text.xml_parser import Element

# Two line ends part paragraphs. One ends a sentence, unless the words on either side show that it goes on.
_LINE_END = re.compile(r"(?<=(?P<last>\S))[^\S\n]*+\n(?P<blank>[^\S\n]*+\n)?\s*+(?=(?P<next>\S))")
_SENTENCE_END, _PARAGRAPH_END = "\x1e", "\x1d"  # white space to `re`
_BOUNDARIES = {_SENTENCE_END: TextBoundary.SENTENCE, _PARAGRAPH_END: TextBoundary.PARAGRAPH}


def read_html(
    text: str, source: str, folder: Path | None, context: ReadingContext
) -> Iterator[TextRun | Piece]:
    """Check a whole page, log its warnings, and return its pieces in order."""
    if folder is None and text.count("<") + text.count("&") > limits.UNFILED_TAGS:
        raise InputError(
            f"{source}: it has over {limits.UNFILED_TAGS:,} tags; use -f, or in Python give a folder"
        )
    root, document = parse_html(text, source), Document(source, folder)
    lexicons = {}
    for link in lexicon_links(root):
        try:
            path = document.resolve_file(link.attributes["href"])
        except InputError as reason:
            document.warn(link, f"lexicon {quoted(link.attributes['href'])} {reason}; it is ignored")
        else:
            if path not in lexicons:
                lexicons[path] = read_lexicon(path, document.warnings, context.language)
    blocks = gather_blocks(root, document, replace(context, lexicons=(*context.lexicons, *lexicons.values())))
    document.log_warnings()
    metadata = defaultdict(list)
    for meta in root.find("meta"):
        metadata[meta.attributes.get("name", "").lower()].append(meta.attributes.get("content", ""))
    title = next(filter(None, (*metadata["dc.title"], *(element.text for element in root.find("title")))), "")
    author = ", ".join(filter(None, metadata["author"] or metadata["dc.creator"]))
    book = Book(source, " ".join(title.split()), " ".join(author.split()))
    return read_blocks(blocks, find_chapters(outline(blocks), book), source)


def lexicon_links(root: Element) -> list[Element]:
    """Return the `link` elements by which a page names its PLS lexicons."""
    links = (link for link in root.find("link") if link.attributes.get("href"))
    return [link for link in links if "pronunciation" in link.attributes.get("rel", "").lower().split()]


def outline(blocks: Sequence[Block]) -> list[Heading | None]:
    """Return each block's heading, or None if it is not one, or is only a quotation in large type."""
    headings: list[Heading | None] = []
    for before, block in zip([None, *blocks], blocks, strict=False):
        is_quoted = block.level and before and before.text.endswith((":", ",")) and block.text[0] in '"“'
        title = clean_text(block.text, verbatim=True) if block.level and not is_quoted else ""
        headings.append(Heading(block.level, title) if title else None)
    return headings


def read_blocks(
    blocks: Sequence[Block], chapters: Mapping[int, Chapter], source: str
) -> Iterator[TextRun | Piece]:
    """Yield the pieces of a page's blocks. `chapters` has each chapter by the index of its first block."""

    def pieces() -> Iterator[TextRun | Piece]:
        for index, block in enumerate(blocks):
            yield block.boundary
            if index in chapters:
                yield chapters[index]
            yield from _read_block(block)
        yield TextBoundary.PARAGRAPH

    return switch_languages(pieces(), " ".join(block.text for block in blocks), source)


def _read_block(block: Block) -> Iterator[TextRun | Piece]:
    """Yield a block's runs, the words that have a pronunciation, and the boundaries at its line ends."""
    if SCENE_BREAK.fullmatch(block.text):
        yield TextBoundary.SCENE
    elif block.layout == "pre":
        yield from read_plain_text(
            "".join(part.text for part in block.parts), block.context, is_document=False
        )
    else:
        for pronunciation, parts in groupby(_with_numeral(block), lambda part: part.pronunciation):
            if pronunciation:
                yield from (word for part in parts for word in _pronounce(part, pronunciation))
            else:
                yield from _read_parts(list(parts), block)


def _with_numeral(block: Block) -> Sequence[Part]:
    """Return a block's parts. A Roman numeral that is a whole heading is said as its number."""
    numeral = re.fullmatch(r"([IVXL]{1,8})\.?", block.text) if block.level else None
    if not numeral or not (number := from_roman(numeral[1])) or any(p.pronunciation for p in block.parts):
        return block.parts
    return [Part(numeral[1], block.context, Pronunciation(str(number), is_ipa=False))]


def _pronounce(part: Part, pronunciation: Pronunciation) -> list[DraftToken]:
    """Return the words of a part as SSML's `phoneme` or `sub` would give them."""
    words = apply_pronunciation(tokenise_text(part.text, part.context), pronunciation, part.context)
    if len(words) == 1 and part.text.endswith("."):
        words[0].abbreviated = True
    return words


def _read_parts(parts: Sequence[Part], block: Block) -> Iterator[TextRun | TextBoundary]:
    """Yield neighbouring parts as runs. Unlike SSML's, HTML's tags may stand inside a word."""
    texts = [clean_text(part.text, verbatim=part.context.verbatim) for part in parts]
    spans, length = [], 0
    for part, words in zip(parts, texts, strict=True):
        if part.context != block.context:
            spans.append(Span(length, length + len(words), part.context))
        length += len(words)
    # Footnote marks become spaces, and line ends become signs that cleaned text cannot have.
    characters = list("".join(texts))
    for start, end in footnote_spans("".join(texts)):
        characters[start:end] = " " * (end - start)
    for line_end in _LINE_END.finditer("".join(characters)):
        if line_end["blank"]:
            characters[line_end.start()] = _PARAGRAPH_END
        elif block.layout != "verse" and line_end["last"] not in ",;—–-" and not line_end["next"].islower():
            characters[line_end.start()] = _SENTENCE_END
    for run in split_run(TextRun("".join(characters), block.context), spans):
        for text in re.split(f"([{_SENTENCE_END}{_PARAGRAPH_END}])", run.text):
            yield _BOUNDARIES.get(text) or TextRun(text, run.context)

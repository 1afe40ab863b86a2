"""Read Markdown: each heading, item and row is a sentence of its own, and emphasis is emphasis."""

import html
import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from markdown_it.token import Token as Node

from ttsprosody.core.errors import log
from ttsprosody.core.script import Book, Chapter, Emphasis
from ttsprosody.text.chapters import Heading, find_chapters
from ttsprosody.text.format_detection import front_matter
from ttsprosody.text.html_tags import SUPERSCRIPTS, TAG_EMPHASIS
from ttsprosody.text.hyphenation import Hyphenation
from ttsprosody.text.line_ends import hard_line_breaks
from ttsprosody.text.markdown_offsets import locate
from ttsprosody.text.markdown_parser import MAX_NESTING, parse_markdown
from ttsprosody.text.plain_text import SCENE_BREAK, is_prose, read_plain_text, unspoken_offsets
from ttsprosody.text.reader_types import ReadingContext, TextBoundary, TextRun
from ttsprosody.text.tokeniser import clean_run

# Any other word in angle brackets, such as <name>, is text.
_HTML = re.compile(
    r"""<!--(?:(?!<!--).)*?--> | <(script|style)\b[^<]*+</\1>
      | </?(?:a|abbr|b|big|blockquote|br|center|code|dd|del|details
        |div|dl|dt|em|figcaption|figure|font|h[1-6]|hr|i|img|ins|kbd|li|mark|ol|p|picture|pre|s|small|source
        |span|strong|sub|summary|sup|table|tbody|td|th|thead|tr|tt|u|ul|video)
        (?:\s[^<>=]*+=[^<>]*+|\s*/?)>""",
    re.DOTALL | re.IGNORECASE | re.VERBOSE,
)
_EMPHASIS_TAG = re.compile(r"(?i)<(/?)(em|i|strong|b)>")
_BOOK_FIELD = re.compile(r"(?im)^(title|author)s? ?[:=](?:\s*\n\s*- )?(.*)")
_WORD = re.compile(r"\s*[^\s—]+|\s*—")
_CHECKBOX = re.compile(r"\[[ xX]\] ")


def read_markdown(
    text: str, source: str, context: ReadingContext
) -> Iterator[TextRun | TextBoundary | Chapter]:
    """Parse Markdown into runs of text, the boundaries between them, and the starts of chapters."""
    header = front_matter(text) or text[: text.startswith("\ufeff")]
    nodes = parse_markdown(text[len(header) :])
    if any(node.level >= MAX_NESTING - 1 for node in nodes):
        log.warning(f"{source}: its lists or quotes nest too deeply, so it is read as plain text")
        return read_plain_text(" " * len(header) + text[len(header) :], context)
    lines = re.findall(r"[^\r\n]*+(?:\r\n?|\n|\Z)", text[len(header) :])
    line_starts = list(accumulate(map(len, lines), initial=len(header)))
    return _read_blocks(nodes, text, line_starts, _chapters(nodes, header, source), context)


def _chapters(nodes: Sequence[Node], header: str, source: str) -> dict[int, Chapter]:
    """Return each chapter by the index of its first node. The book's title and author are in the header."""
    blocks = {
        index: Heading(int(node.tag[1]), " ".join(_node_text(nodes[index + 1]).split()))
        if node.type == "heading_open"
        else None
        for index, node in enumerate(nodes)
        if node.level == 0 and node.nesting >= 0
    }
    fields = {name.lower(): value.strip(" \t\r\"'[]") for name, value in _BOOK_FIELD.findall(header)}
    top = [heading.title for heading in blocks.values() if heading and heading.level == 1]
    book = Book(source, fields.get("title", top[0] if len(top) == 1 else ""), fields.get("author", ""))
    indices = list(blocks) or [0]
    return {indices[n]: chapter for n, chapter in find_chapters(list(blocks.values()), book).items()}


def _read_blocks(
    nodes: Sequence[Node],
    text: str,
    line_starts: Sequence[int],
    chapters: dict[int, Chapter],
    context: ReadingContext,
) -> Iterator[TextRun | TextBoundary | Chapter]:
    """Yield the text of each block, with a sentence or paragraph boundary after it."""
    hyphenation = Hyphenation(text, context.language)
    line_ends = [start + len(text[start:end].rstrip("\r\n")) for start, end in pairwise(line_starts)]
    for index, node in enumerate(nodes):
        first, last = node.map or (0, 0)
        place = slice(line_starts[first], line_starts[last])
        if index in chapters:
            yield chapters[index]
        if _is_scene_break(node):
            yield TextBoundary.SCENE
        elif node.type == "inline":
            start, end = place.start, place.stop
            if "from_end" in node.meta:  # a table's cell
                start = line_ends[first] - node.meta["from_end"]
                end = start + len(node.content)
            yield from _read_inline(node.children or [], text[start:end], start, context, hyphenation)
        elif node.type == "list_item_open" and node.info:
            number = text.index(node.info, place.start)
            offsets: Sequence[int] = (
                [*range(number, number + len(node.info)), -1, -1] if node.level == 1 else []
            )
            yield TextRun(f"{node.info}, ", context, offsets=offsets)
        elif node.type == "td_open":
            yield TextRun(", ", context)
        elif node.type == "code_block" and is_prose(node.content):
            yield from read_plain_text(node.content, context, is_document=False)
        elif node.type in ("fence", "code_block") and not context.skips_code:
            # After the opening fence, one word names a language, but several are text.
            opening = f"{node.info}\n" if re.fullmatch(r"[^={}]+ [^={}]+", node.info.strip()) else ""
            code = opening + node.content
            start = line_starts[first + 1] if node.type == "fence" and not opening else place.start
            offsets = locate(code, text[start : place.stop], start)
            for line in re.finditer(r".+", code):
                yield from (clean_run(line[0], context, offsets[slice(*line.span())]), TextBoundary.SENTENCE)
        elif node.type == "html_block" and not (
            context.skips_code and node.content.lstrip().startswith("<pre")
        ):
            yield from read_plain_text(
                html.unescape(_HTML.sub(" ", node.content)), context, is_document=False
            )
        if node.nesting <= 0 and node.type not in ("inline", "td_close"):
            yield TextBoundary.SENTENCE if node.level else TextBoundary.PARAGRAPH


def _is_scene_break(node: Node) -> bool:
    """Tell whether a block is a rule, a line of ornaments, or the lone "#" of a manuscript."""
    is_line = node.type == "inline" and node.level == 1
    return node.type == "hr" or (is_line and bool(SCENE_BREAK.fullmatch(node.content or "#")))


def _read_inline(
    nodes: Sequence[Node], source: str, start: int, context: ReadingContext, hyphenation: Hyphenation
) -> Iterator[TextRun | TextBoundary]:
    """Yield a block's text as runs of one emphasis level. Emphasis on part of a word goes to all of it.

    `source` is the block as it was typed, at the offset `start` of the document.
    """
    # 1. Flatten the nodes into text, noting the emphasis, the hard line breaks and what is not spoken.
    text, levels = "", list[Emphasis | None]()  # the emphasis of each character
    open_levels: list[Emphasis | None] = [None]
    line_breaks, code = set[int](), set[int]()  # offsets
    raised = False  # straight after <sup>
    for node in nodes:
        if node.tag in TAG_EMPHASIS:
            open_levels = [*open_levels, TAG_EMPHASIS[node.tag]] if node.nesting > 0 else open_levels[:-1]
        elif node.type == "html_inline" and (tag := _EMPHASIS_TAG.fullmatch(node.content)):
            open_levels = open_levels[:-1] if tag[1] else [*open_levels, TAG_EMPHASIS[tag[2].lower()]]
        open_levels = open_levels[-MAX_NESTING:] or [None]
        if node.type == "hardbreak" or re.match(r"(?i)<br\b", node.content):
            line_breaks.add(len(text))
        words = _node_text(node)
        if raised and words.isdecimal():
            words = words.translate(SUPERSCRIPTS)
        raised = node.type == "html_inline" and node.content.lower() == "<sup>"
        if node.type == "code_inline":
            code.update(range(len(text), len(text) + len(words)))
        text += words
        levels += [open_levels[-1]] * len(words)
    line_breaks |= set(hard_line_breaks(text, 0, len(text), context.language))
    unspoken = unspoken_offsets(text, hyphenation) - code
    offsets = locate(text, source, start)

    def run(first: int, last: int, emphasis: Emphasis | None) -> TextRun:
        omit = {offset - first for offset in range(first, last) if offset in unspoken}
        return clean_run(text[first:last], context.with_emphasis(emphasis), offsets[first:last], omit)

    # 2. Group its words into runs.
    first, level, end = 3 if _CHECKBOX.match(text) else 0, None, len(text.rstrip())
    for word in _WORD.finditer(text, first, end):
        first_letter = word.end() - len(word[0].lstrip())
        word_level = next(filter(None, levels[first_letter : word.end()]), None)
        follows_break = any(offset in line_breaks for offset in range(word.start(), word.end()))
        if follows_break or word_level != level:
            yield run(first, word.start(), level)
            first, level = word.start(), word_level
        if follows_break:
            yield TextBoundary.SENTENCE
    yield run(first, end, level)


def _node_text(node: Node) -> str:
    """Return the text of an inline node, without its HTML tags."""
    if node.type in ("softbreak", "hardbreak"):
        return "\n"
    if node.type == "html_inline":
        return _HTML.sub(lambda tag: " " if tag[0].lower().startswith("<br") else "", node.content)
    return "".join(map(_node_text, node.children)) if node.children else node.content

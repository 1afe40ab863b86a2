"""Read Markdown: each heading, item and row is a sentence of its own, and emphasis is emphasis."""

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from markdown_it.token import Token as Node

from ttsprosody.core.errors import log
from ttsprosody.core.script import Emphasis
from ttsprosody.text.format_detection import front_matter
from ttsprosody.text.hyphenation import Hyphenation
from ttsprosody.text.line_ends import hard_line_breaks
from ttsprosody.text.markdown_parser import MAX_NESTING, parse_markdown
from ttsprosody.text.plain_text import read_plain_text, unspoken_offsets, without
from ttsprosody.text.reader_types import ReadingContext, TextBoundary, TextRun
from ttsprosody.text.tokeniser import clean_text

_EMPHASIS: dict[str, Emphasis] = {"em": "moderate", "strong": "strong"}
# Any other word in angle brackets, such as <name>, is text.
_HTML = re.compile(
    r"""<!--(?:(?!<!--).)*?--> | <(script|style)\b[^<]*+</\1>
      | </?(?:a|abbr|b|big|blockquote|br|center|code|dd|del|details
        |div|dl|dt|em|figcaption|figure|font|h[1-6]|hr|i|img|ins|kbd|li|mark|ol|p|picture|pre|s|small|source
        |span|strong|sub|summary|sup|table|tbody|td|th|thead|tr|tt|u|ul|video)
        (?:\s[^<>=]*+=[^<>]*+|\s*/?)>""",
    re.DOTALL | re.IGNORECASE | re.VERBOSE,
)
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_CHECKBOX = re.compile(r"\[[ xX]\] ")


def read_markdown(text: str, source: str, context: ReadingContext) -> Iterator[TextRun | TextBoundary]:
    """Parse Markdown into runs of text and the boundaries between them."""
    text = text.removeprefix("\ufeff")
    text = text[len(front_matter(text)) :]
    nodes = parse_markdown(text)
    if any(node.level >= MAX_NESTING - 1 for node in nodes):
        log.warning(f"{source}: its lists or quotes nest too deeply, so it is read as plain text")
        return read_plain_text(text, context)
    return _read_blocks(nodes, context, Hyphenation(text, context.language))


def _read_blocks(
    nodes: Sequence[Node], context: ReadingContext, hyphenation: Hyphenation
) -> Iterator[TextRun | TextBoundary]:
    """Yield the text of each block, with a sentence or paragraph boundary after it."""
    for node in nodes:
        if node.type == "inline":
            yield from _read_inline(node.children or [], context, hyphenation)
        elif node.type == "list_item_open" and node.info:
            yield TextRun(f"{node.info}, ", context)
        elif node.type == "td_open":
            yield TextRun(", ", context)
        elif node.type == "code_block" and _is_prose(node.content):
            yield from read_plain_text(node.content, context)
        elif node.type in ("fence", "code_block"):
            # After the opening fence, one word names a language, but several are text.
            opening = [node.info] if re.fullmatch(r"[^={}]+ [^={}]+", node.info.strip()) else []
            for line in (*opening, *node.content.splitlines()):
                yield from (_styled_run(line, context), TextBoundary.SENTENCE)
        elif node.type == "html_block":
            yield from read_plain_text(html.unescape(_HTML.sub(" ", node.content)), context)
        if node.nesting <= 0 and node.type not in ("inline", "td_close"):
            yield TextBoundary.SENTENCE if node.level else TextBoundary.PARAGRAPH


def _is_prose(block: str) -> bool:
    """Tell whether an indented block is wrapped prose, such as a quoted letter, and not code."""
    return not re.search(r"[={}<>\\]|\w\(", block) and bool(re.search(r"[a-z][.,?!]\W?\s", block))


def _read_inline(
    nodes: Sequence[Node], context: ReadingContext, hyphenation: Hyphenation
) -> Iterator[TextRun | TextBoundary]:
    """Yield a block's text as runs of one emphasis level. Emphasis on part of a word goes to all of it."""
    # 1. Flatten the nodes into text, noting the emphasis, the hard line breaks and what is not spoken.
    text, levels = "", list[Emphasis | None]()  # the emphasis of each character
    open_levels: list[Emphasis | None] = [None]
    line_breaks, code = set[int](), set[int]()  # offsets
    raised = False  # straight after <sup>
    for node in nodes:
        if node.tag in _EMPHASIS:
            open_levels = [*open_levels, _EMPHASIS[node.tag]] if node.nesting > 0 else open_levels[:-1]
        if node.type == "hardbreak" or re.match(r"(?i)<br\b", node.content):
            line_breaks.add(len(text))
        words = _node_text(node)
        if raised and words.isdecimal():
            words = words.translate(_SUPERSCRIPTS)
        raised = node.type == "html_inline" and node.content.lower() == "<sup>"
        if node.type == "code_inline":
            code.update(range(len(text), len(text) + len(words)))
        text += words
        levels += [open_levels[-1]] * len(words)
    line_breaks |= set(hard_line_breaks(text, 0, len(text), context.language))
    unspoken = unspoken_offsets(text, hyphenation) - code
    # 2. Group its words into runs.
    run, level = "", None
    for word in re.finditer(r"\s*[^\s—]+|\s*—", text[: len(text.rstrip())]):
        if word.start() < 3 and _CHECKBOX.match(text):
            continue
        first_letter = word.end() - len(word[0].lstrip())
        word_level = next(filter(None, levels[first_letter : word.end()]), None)
        follows_break = any(offset in line_breaks for offset in range(word.start(), word.end()))
        if follows_break or word_level != level:
            yield _styled_run(run, context, level)
            run, level = "", word_level
        if follows_break:
            yield TextBoundary.SENTENCE
        run += without(
            word[0], {offset - word.start() for offset in range(*word.span()) if offset in unspoken}
        )
    yield _styled_run(run, context, level)


def _node_text(node: Node) -> str:
    """Return the text of an inline node, without its HTML tags."""
    if node.type in ("softbreak", "hardbreak"):
        return "\n"
    if node.type == "html_inline":
        return _HTML.sub(lambda tag: " " if tag[0].lower().startswith("<br") else "", node.content)
    return "".join(map(_node_text, node.children)) if node.children else node.content


def _styled_run(text: str, context: ReadingContext, emphasis: Emphasis | None = None) -> TextRun:
    """Make a cleaned run of text with the given emphasis."""
    styled = replace(context, style=replace(context.style, emphasis=emphasis))
    return TextRun(clean_text(text, verbatim=context.verbatim), styled)

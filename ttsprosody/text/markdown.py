"""Read Markdown: each heading, item and row is a sentence of its own, and emphasis is emphasis."""

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from markdown_it import MarkdownIt
from markdown_it.token import Token as Node

from ttsprosody.core.errors import log
from ttsprosody.core.script import Emphasis
from ttsprosody.text.lines import meant_line_ends, plain_text
from ttsprosody.text.pieces import Context, Edge, Text
from ttsprosody.text.signs import clean

_EMPHASIS: dict[str, Emphasis] = {"em": "moderate", "strong": "strong"}
_DEEPEST = 100  # the parser leaves out what is nested deeper
# Any other word in angle brackets, such as <name>, is text.
_HTML = re.compile(
    r"""<!--(?:(?!<!--).)*?--> | <(script|style)\b[^<]*+</\1>
      | </?(?:a|abbr|b|big|blockquote|br|center|code|dd|del|details
        |div|dl|dt|em|figcaption|figure|font|h[1-6]|hr|i|img|ins|kbd|li|mark|ol|p|picture|pre|s|small|source
        |span|strong|sub|summary|sup|table|tbody|td|th|thead|tr|tt|u|ul|video)
        (?:\s[^<>=]*+=[^<>]*+|\s*/?)>""",
    re.DOTALL | re.IGNORECASE | re.VERBOSE,
)
# The parser would take a footnote, or "[Ann]: Hello", for the unspoken address of a link.
_NO_ADDRESS = re.compile(r"^( {0,3})\[\^?([^\[\]\n]+)\]:(?!\s*(?:<|[^\s./#]*+[./#]\S))", re.MULTILINE)
_CHECKBOX = re.compile(r"\[[ xX]\] ")


def read_markdown(text: str, source: str, context: Context) -> Iterator[Text | Edge]:
    text = _NO_ADDRESS.sub(r"\1\2:", text.removeprefix("\ufeff"))
    parser = MarkdownIt("commonmark", {"maxNesting": _DEEPEST}).enable(["table", "strikethrough"])
    nodes = parser.parse(text)
    if any(node.level >= _DEEPEST - 1 for node in nodes):
        log.warning(f"{source}: its lists or quotes nest too deeply, so it is read as plain text")
        return plain_text(text, context)
    _warn_of_spare_cells(nodes, text, source)
    return _blocks(nodes, context)


def _warn_of_spare_cells(nodes: Sequence[Node], text: str, source: str) -> None:
    lines, columns = re.split(r"\r\n?|\n", text), 0
    for node in nodes:
        columns = 0 if node.type == "table_open" else columns + (node.type == "th_open")
        if node.type == "tr_open" and node.map and columns:
            cells = re.split(r"(?<!\\)\|", lines[node.map[0]].strip("> \t").removeprefix("|"))
            if "".join(cells[columns:]).strip():
                log.warning(f"{source}:{node.map[0] + 1}: cells beyond the table's heading are left out")


def _blocks(nodes: Sequence[Node], context: Context) -> Iterator[Text | Edge]:
    for node in nodes:
        if node.type == "inline":
            yield from _inline(node.children or [], context)
        elif node.type == "list_item_open" and node.info:
            yield Text(f"{node.info}, ", context)
        elif node.type in ("td_open", "th_open"):
            yield Text(", ", context)
        elif node.type in ("fence", "code_block"):
            for line in node.content.splitlines():
                yield from (_text(line, context), Edge.SENTENCE)
        elif node.type == "html_block":
            yield from plain_text(html.unescape(_HTML.sub(" ", node.content)), context)
        if node.nesting <= 0 and node.type not in ("inline", "td_close", "th_close"):
            yield Edge.SENTENCE if node.level else Edge.PARAGRAPH


def _inline(nodes: Sequence[Node], context: Context) -> Iterator[Text | Edge]:
    """Runs of one style. Emphasis on part of a word goes to all of it."""
    text, levels = "", list[Emphasis | None]()  # the emphasis of each character
    opened: list[Emphasis | None] = [None]
    ends = set()
    for node in nodes:
        if node.tag in _EMPHASIS:
            opened = [*opened, _EMPHASIS[node.tag]] if node.nesting > 0 else opened[:-1]
        if node.type == "hardbreak" or re.match(r"(?i)<br\b", node.content):
            ends.add(len(text))
        words = _words(node)
        text += words
        levels += [opened[-1]] * len(words)
    ends |= set(meant_line_ends(text, 0, len(text), context.language))
    run, level = "", None
    for word in re.finditer(r"\s*[^\s—]+|\s*—", text[: len(text.rstrip())]):
        if word.start() < 3 and _CHECKBOX.match(text):
            continue
        own = next(filter(None, levels[word.start() : word.end()][-len(word[0].lstrip()) :]), None)
        parted = any(offset in ends for offset in range(word.start(), word.end()))
        if parted or own != level:
            yield _text(run, context, level)
            run, level = "", own
        if parted:
            yield Edge.SENTENCE
        run += word[0]
    yield _text(run, context, level)


def _words(node: Node) -> str:
    if node.type in ("softbreak", "hardbreak"):
        return "\n"
    if node.type == "html_inline":
        return _HTML.sub(lambda tag: " " if tag[0].lower().startswith("<br") else "", node.content)
    return "".join(map(_words, node.children)) if node.children else node.content


def _text(text: str, context: Context, emphasis: Emphasis | None = None) -> Text:
    styled = replace(context, style=replace(context.style, emphasis=emphasis))
    return Text(clean(text, verbatim=context.verbatim), styled)

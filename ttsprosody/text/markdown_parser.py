"""Parse Markdown with markdown-it-py, changing the rules by which it would lose words or waste time."""

import re
from itertools import pairwise

from markdown_it import MarkdownIt, rules_block
from markdown_it.rules_block import StateBlock
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token as Node

MAX_NESTING = 100  # the parser leaves out what is nested deeper
_DEFINITION = re.compile(r"\[([^\[\]^][^\[\]]*)\]:\s*(\S*)")
_ADDRESS = re.compile(r"(?i)<?(?:[a-z]+://|mailto:|www\.|\.{0,2}/[a-z]|#$|>$)")
_RELATIVE_ADDRESS = re.compile(r"(?i)[<#]|.*[./][a-z]")
_REFERENCE = re.compile(r"\[([^\[\]]+)\](?!:)")
_ATTRIBUTES = re.compile(r" ?\{(?::? ?[#.][a-zA-Z][^{}]{0,200}+|-)\}$")  # Pandoc's, as in "# Title {#name}"
_CELL = re.compile(r"(?!\s)(?:[^|]|(?<=\\)\|)++")
_OPERATOR_STARS = re.compile(
    r"""(?: (?<=[\d)]) | (?<=\b[^\W\d]) ) \*\*? (?=[\d($€£]|[-.]\d|[^\W\d]\b)
      | (?<=\w) \* (?=\d) | (?<=\d) \* (?=[a-z]{3}) | (?<=\w{4}) \* (?=\w{4})""",
    re.VERBOSE,
)


def parse_markdown(text: str) -> list[Node]:
    """Parse CommonMark with tables and strikethrough into a flat list of block nodes."""
    parser = MarkdownIt("commonmark", {"maxNesting": MAX_NESTING}).enable(["table", "strikethrough"])
    parser.block.ruler.at("table", _table, {"alt": ["paragraph", "reference"]})
    parser.block.ruler.at("reference", _link_definition)
    parser.inline.ruler.before("emphasis", "operator", _operator)
    nodes = parser.parse(text, {"labels": {label.casefold() for label in _REFERENCE.findall(text)}})
    for opening, inline in pairwise(nodes):
        if opening.type == "heading_open" and inline.children and inline.children[-1].type == "text":
            inline.children[-1].content = _ATTRIBUTES.sub("", inline.children[-1].content)
    return nodes


def _line(state: StateBlock, number: int) -> str:
    """Return a line without its indent, or the marks of the quotes and lists that hold it."""
    return state.src[state.bMarks[number] + state.tShift[number] : state.eMarks[number]]


def _table(state: StateBlock, first: int, end: int, silent: bool) -> bool:
    """Parse a table into the cells that were written.

    The library pads or cuts each row to the heading's width, which costs rows times columns and loses cells.
    """
    is_table = rules_block.table(state, first, end, True)
    if silent or not is_table:
        return is_table
    terminators, last = state.md.block.ruler.getRules("blockquote"), first + 2
    while last < end and not state.isEmpty(last) and state.sCount[last] >= state.blkIndent:
        if any(starts_block(state, last, end, True) for starts_block in terminators):
            break
        last += 1
    state.push("table_open", "table", 1)
    for row in (first, *range(first + 2, last)):
        state.push("tr_open", "tr", 1)
        line = _line(state, row)
        for cell in _CELL.finditer(line):
            state.push("td_open", "td", 1)
            node = state.push("inline", "", 0)
            node.content, node.map, node.meta = (
                cell[0].rstrip(),
                [row, row + 1],
                {"from_end": len(line) - cell.start()},
            )
            state.push("td_close", "td", -1)
        state.push("tr_close", "tr", -1)
    state.push("table_close", "table", -1)
    state.line = last
    return True


def _link_definition(state: StateBlock, first: int, end: int, silent: bool) -> bool:
    """Parse the unspoken definition of a link, but not a footnote or a line such as "[Price]: $4.50"."""
    definition = _DEFINITION.match(_line(state, first))
    if not definition:
        return False
    label, target = definition[1], definition[2] or _line(state, min(first + 1, end))
    is_used = label.casefold() in state.env["labels"]
    is_link = _ADDRESS.match(target) or (is_used and _RELATIVE_ADDRESS.match(target))
    return bool(is_link) and rules_block.reference(state, first, end, silent)


def _operator(state: StateInline, silent: bool) -> bool:
    """Keep the stars of "2*3*4" as text, where the library would take them for emphasis."""
    stars = _OPERATOR_STARS.match(state.src, state.pos, state.posMax)
    if not stars:
        return False
    if not silent:
        state.pending += stars[0]
    state.pos = stars.end()
    return True

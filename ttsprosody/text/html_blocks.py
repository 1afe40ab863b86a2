"""Walk an HTML tree, and gather its spoken text into blocks: paragraphs, headings, items and rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ttsprosody.text.html_roles import (
    attribute,
    contents_lines,
    is_list_of_links,
    is_navigation,
    is_silent,
    is_verse,
    roles,
)
from ttsprosody.text.html_tags import SUPERSCRIPTS, TAG_EMPHASIS
from ttsprosody.text.plain_text import is_prose
from ttsprosody.text.pronunciations import ALPHABETS
from ttsprosody.text.reader_types import Pronunciation, ReadingContext, TextBoundary
from ttsprosody.text.ssml_attributes import parse_pronunciation
from ttsprosody.text.ssml_document import Document, quoted
from ttsprosody.text.xml_parser import Element

_ITEMS = frozenset({"li", "dt", "dd", "tr", "caption", "summary", "legend"})  # each a sentence
_BLOCKS = re.compile(
    """p|div|h[1-6]|hgroup|ul|ol|dl|table|pre|blockquote|section|article|aside|header|footer|main|body|figure
    |figcaption|address|center|details|form|fieldset|hr|nav""",
    re.VERBOSE,
)
_LISTS = ("ul", "ol", "dl", "table", "pre", "p")  # any of them may be a table of contents
_LANGUAGE_TAG = re.compile(r"(?!und|zxx|mul)[A-Za-z]{2,3}(?:-[A-Za-z0-9]{1,8}){0,4}")
# Google Docs puts a whole text inside <b style="font-weight:normal">.
_UNDONE = re.compile(r"(?<![\w-])font-weight\s*:\s*normal")
_CONTENTS = re.compile(r"(?i)(?:table of )?contents\.?")


class Part(NamedTuple):
    """Some text of a block, with its context and any pronunciation that was given for it."""

    text: str  # a line end stands for `br`
    context: ReadingContext
    pronunciation: Pronunciation | None = None


@dataclass
class Block:
    """A stretch of text that no block element interrupts."""

    context: ReadingContext
    boundary: TextBoundary  # before it
    level: int  # of a heading, or 0
    layout: str  # "verse", "pre" or ""
    parts: list[Part] = field(default_factory=list)
    anchors: list[str] = field(default_factory=list)  # the ids that lead to it

    @property
    def text(self) -> str:
        """Its words, on one line."""
        return " ".join("".join(part.text for part in self.parts).split())


@dataclass(frozen=True)
class _State:
    """What an element inherits from those around it."""

    context: ReadingContext
    block_context: ReadingContext  # before any inline element changed it
    alphabet: str = "ipa"
    level: int = 0
    layout: str = ""
    in_item: bool = False
    in_list: bool = False
    in_group: bool = False  # of headings


def gather_blocks(root: Element, document: Document, context: ReadingContext) -> list[Block]:
    """Return the blocks of a page that have anything to say, in order."""
    walker = _Walker(document)
    walker.read_children(root, _State(context, context))
    return walker.blocks


def language_tag(text: str) -> str | None:
    """Return a language tag as a page gives it, or None if it names no language."""
    tag = text.strip().replace("_", "-")
    if not _LANGUAGE_TAG.fullmatch(tag):
        return None
    if len(tag) == 3 and tag.lower() != "cmn":  # catalogues and Calibre write "eng" and "ger"
        from babel.core import get_global

        return str(get_global("language_aliases").get(tag.lower(), tag)).replace("_", "-")
    return tag


class _Walker:
    """Walks the element tree of one page and collects its blocks."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.blocks: list[Block] = []
        self.boundary: TextBoundary | None = TextBoundary.PARAGRAPH  # None while a block is open
        self.anchors: list[str] = []  # since the last text
        self.label = ""  # the number of an item whose text has not begun

    def read_children(self, element: Element, state: _State) -> None:
        """Read the text and the elements inside an element."""
        labels, contents = _item_labels(element), contents_lines(element)
        for index, child in enumerate(element.children):
            if index in contents:
                self.drop_contents_heading()
                self.end_block(TextBoundary.PARAGRAPH)
            elif isinstance(child, str):
                self.add(child if state.layout == "pre" else re.sub(r"[\r\n]", " ", child), state)
            else:
                self.label = next(labels, "") if child.name == "li" else self.label
                self.read_element(child, state)
                self.label = "" if child.name == "li" else self.label

    def read_element(self, element: Element, state: _State) -> None:
        """Read one element and its content."""
        name = element.name
        self.anchors += _anchors(element)
        boundary = TextBoundary.SCENE if name == "hr" else _boundary(name, state)
        if self.is_unspoken(element, state):
            # A page break may be a `div` in the middle of a sentence.
            self.end_block(None if "pagebreak" in roles(element) else boundary)
            self.anchors += (anchor for link in element.find("a") for anchor in _anchors(link))
            return
        self.end_block(boundary)
        state = _state_inside(element, state, is_block=bool(boundary))
        if name == "br":
            self.add("\n", state)
        elif name in ("td", "th") and not self.boundary:
            self.add(", ", state)
        if pronunciation := self.pronunciation(element, state):
            self.add(" ".join(element.text.split()), state, pronunciation)
        elif name == "sup" and (power := element.text.strip()).isdecimal():
            self.add(power.translate(SUPERSCRIPTS), state)
        elif name == "q":
            self.add("“", state)
            self.read_children(element, state)
            self.add("”", state)
        else:
            self.read_children(element, state)
        self.end_block(boundary)

    def is_unspoken(self, element: Element, state: _State) -> bool:
        """Tell whether an element is passed over. A table of contents takes its heading with it."""
        is_list = element.name in _LISTS and not state.in_list
        if is_navigation(element) or (is_list and is_list_of_links(element)):
            self.drop_contents_heading()
            return True
        if element.name == "pre" and state.context.skips_code:
            return any(element.find("code")) or not is_prose(element.text)
        return is_silent(element)

    def drop_contents_heading(self) -> None:
        """Take back the last block if it is the heading of the table of contents that follows."""
        last = self.blocks[-1] if self.blocks else None
        if last and len(last.parts) < 10 and _CONTENTS.fullmatch(last.text):
            self.end_block(self.blocks.pop().boundary)

    def pronunciation(self, element: Element, state: _State) -> Pronunciation | None:
        """Return the pronunciation that EPUB's `ssml:ph` gives an element, if it can be used."""
        if not attribute(element, "ph").strip() or not element.text.strip():
            return None
        if state.alphabet not in ALPHABETS:
            self.document.warn(
                element, f"alphabet {quoted(state.alphabet)} is not supported; write IPA or X-SAMPA"
            )
            return None
        key = next(key for key in element.attributes if key.endswith(":ph"))
        phonemes = self.document.read_attribute(element, key, parse_pronunciation) or ""
        return Pronunciation(ALPHABETS[state.alphabet](phonemes), is_ipa=True)

    def add(self, text: str, state: _State, pronunciation: Pronunciation | None = None) -> None:
        """Add text to the open block, or open one if the text is more than space."""
        if self.boundary:
            if not text.strip():
                return
            self.blocks.append(Block(state.block_context, self.boundary, state.level, state.layout))
            self.blocks[-1].parts.append(Part(self.label, state.block_context))
            self.boundary, self.label = None, ""
        self.blocks[-1].parts.append(Part(text, state.context, pronunciation))
        if text.strip():
            self.blocks[-1].anchors += self.anchors
            self.anchors = []

    def end_block(self, boundary: TextBoundary | None) -> None:
        """Close the open block if there is a boundary here, keeping the strongest since the last text."""
        if boundary:
            self.boundary = max(boundary, self.boundary or boundary)


def _anchors(element: Element) -> list[str]:
    """Return the names by which a link may lead to an element."""
    keys = ("id", "xml:id", "name") if element.name == "a" else ("id", "xml:id")
    return [element.attributes[key] for key in keys if key in element.attributes]


def _boundary(name: str, state: _State) -> TextBoundary | None:
    """Return the boundary at each end of an element, or None if it is inline."""
    if name not in _ITEMS and not _BLOCKS.fullmatch(name):
        return None
    return TextBoundary.SENTENCE if name in _ITEMS or state.in_item else TextBoundary.PARAGRAPH


def _state_inside(element: Element, state: _State, *, is_block: bool) -> _State:
    """Return the language, emphasis and layout that apply inside an element."""
    name, given = element.name, element.attributes
    language = language_tag(given.get("xml:lang") or given.get("lang", ""))
    context = state.context.with_language(language)
    # Italics also set off foreign words and the names of ships and books, which have no stress.
    is_name = name in ("i", "b") and (language or attribute(element, "type"))
    is_undone = name == "b" and _UNDONE.search(given.get("style", ""))
    if name in TAG_EMPHASIS and not is_name and not is_undone and not state.level:
        context = context.with_emphasis(TAG_EMPHASIS[name])
    level = int(name[1]) if re.fullmatch("h[1-6]", name) else state.level
    if name == "hgroup":  # a subtitle is part of the heading
        names = [child.name for child in element.children if isinstance(child, Element)]
        level = next((n for n in range(1, 7) if f"h{n}" in names), level)
    elif state.level and name == "p" and not state.in_group:  # the heading was never closed
        level = 0
    return replace(
        state,
        context=context,
        block_context=context if is_block else state.block_context,
        alphabet=attribute(element, "alphabet").strip().lower() or state.alphabet,
        level=level,
        layout="pre" if name == "pre" else "verse" if is_verse(element) else state.layout,
        in_item=name in _ITEMS or (state.in_item and name not in ("td", "th")),
        in_list=state.in_list or name in _LISTS,
        in_group=state.in_group or name == "hgroup",
    )


def _item_labels(element: Element) -> Iterator[str]:
    """Yield what is said before each item of a numbered list."""
    given = element.attributes
    if element.name != "ol" or re.search(r"list-style(-type)?\s*:\s*none", given.get("style", "")):
        return
    items = [child for child in element.children if isinstance(child, Element) and child.name == "li"]
    step = -1 if "reversed" in given else 1
    number = _whole_number(given.get("start"), len(items) if step < 0 else 1)
    for item in items:
        number = _whole_number(item.attributes.get("value"), number)
        is_letter = given.get("type") in ("a", "A") and 0 < number <= 26
        yield f"{chr(ord('A') + number - 1) if is_letter else number}, "
        number += step


def _whole_number(text: str | None, default: int) -> int:
    """Parse an attribute that should be a whole number."""
    return int(text) if text and re.fullmatch(r"\s*-?[0-9]{1,6}\s*", text) else default

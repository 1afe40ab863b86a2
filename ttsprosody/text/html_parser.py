"""Parse HTML and XHTML as leniently as a browser does, and never read anything outside the document."""

import html
import re
from collections.abc import Mapping
from typing import Any

from lxml import etree

from ttsprosody.core.errors import InputError
from ttsprosody.text import limits
from ttsprosody.text.xml_parser import Element, parse_xml

# HTML takes <title/> for an opening tag, which would swallow the rest of an XHTML chapter.
_EMPTY_TAG = re.compile(
    r"""<(?!(?i:br|hr)\b)([A-Za-z][\w:.-]*+)((?:"[^"<]*+"|'[^'<]*+'|/(?!>)|[^<>"'/])*+)/>"""
)
_CDATA = re.compile(r"<!\[CDATA\[(.*?)(?:]]>|\Z)", re.DOTALL)
_INSTRUCTION = re.compile(r"<\?[^<>]*+>|<!\[[^<>\]]*+\]>")  # the second is Word's <![if !supportLists]>
_ILLEGAL_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufeff\ufffe\uffff]")


def parse_html(text: str, source: str) -> Element:
    """Parse a page or a fragment, and return a root element that wraps all of it."""
    if len(text) > limits.BOOK_BYTES:
        raise InputError(f"{source}: longer than the limit of {limits.BOOK_BYTES:,} characters; split it")
    if "<!ENTITY" in re.split(r"<[A-Za-z]", text, maxsplit=1)[0]:  # only XML has entities of its own
        return parse_xml(text, source)
    text = _CDATA.sub(lambda data: html.escape(data[1], quote=False), text)
    text = _EMPTY_TAG.sub(r"<\1\2></\1>", _INSTRUCTION.sub("", _ILLEGAL_CHARACTERS.sub("", text)))
    builder = _TreeBuilder(source)
    options: dict[str, Any] = {"target": builder, "no_network": True, "huge_tree": True}
    if text.strip():
        etree.fromstring(text.encode(), etree.HTMLParser(encoding="utf-8", **options))
    return builder.root


class _TreeBuilder:
    """Takes lxml's events, and builds a tree that is never deeper than the limit.

    lxml's own tree would drop whatever follows a few hundred unclosed tags, which old pages do have.
    """

    def __init__(self, source: str) -> None:
        self.source, self.root = source, Element("", {}, 1)
        self.open, self.texts = [self.root], list[str]()
        self.flattened = 0  # elements that lxml still has open, but that were closed here to make room

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        """Open an element."""
        self.close()
        if len(self.open) > limits.NESTING:
            self.open.pop()
            self.flattened += 1
        if self.flattened > limits.HTML_NESTING:
            raise InputError(f"{self.source}: over {limits.HTML_NESTING} tags are open at once; close them")
        element = Element(tag, dict(attributes), 1)
        self.open[-1].children.append(element)
        self.open.append(element)

    def end(self, tag: str) -> None:
        """Close the innermost element."""
        self.close()
        if self.flattened and len(self.open) <= limits.NESTING:
            self.flattened -= 1
        elif len(self.open) > 1:
            self.open.pop()

    def data(self, text: str) -> None:
        """Take some text. Each entity comes on its own."""
        self.texts.append(text)

    def close(self) -> None:
        """Give the innermost element the text since the last tag. lxml calls this at the end."""
        if self.texts:
            self.open[-1].children.append("".join(self.texts))
            self.texts.clear()

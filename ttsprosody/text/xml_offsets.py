"""Find where each character of a parsed XML document stood in its source, which lxml does not tell."""

import html
import re
from array import array
from collections.abc import Iterator, Sequence

from ttsprosody.text.xml_parser import Element

_LEXEME = re.compile(
    r"""<!\[CDATA\[ (?P<data>.*?) ]]> | <!--.*?--> | <\?.*?\?>
      | <[^\s\d=<$-] (?:"[^"<]*+"|'[^'<]*+'|[^<>"'])*+ >
      | (?P<entity>&\#?\w{1,40};) | (?P<text>[^<&]++|[<&])""",
    re.DOTALL | re.VERBOSE,
)
_SPACE = re.compile(r"[\s\ufeff]+")
_WORD = re.compile(r"[^\s\ufeff]+")


class LocatedText(str):
    """An element's text, with the offset in the source of each character, or -1 for white space."""

    offsets: Sequence[int]


def locate_text(root: Element, source: str) -> None:
    """Turn each text under `root` into `LocatedText`, unless a scan of the source finds other text."""
    if "<!ENTITY" in source:
        return
    parts, offsets = [], array("i")
    for text, places in _visible_text(source):
        parts.append(text)
        offsets.extend(places)
    if "".join(parts) == _SPACE.sub("", root.text):
        _assign(root, iter(offsets))


def _visible_text(source: str) -> Iterator[tuple[str, Sequence[int]]]:
    """Yield the source's text without its markup and white space, with the offset of each character."""
    for lexeme in _LEXEME.finditer(source):
        if lexeme["entity"]:
            # A word may start or end at an entity, but one offset cannot stand for both of its ends.
            text = _SPACE.sub("", html.unescape(lexeme[0]))
            yield text, [-1] * len(text)
        elif lexeme.lastgroup:
            for word in _WORD.finditer(source, *lexeme.span(lexeme.lastgroup)):
                yield word[0], range(*word.span())


def _assign(element: Element, offsets: Iterator[int]) -> None:
    """Deal out the offsets to the texts under an element, in order."""
    for index, child in enumerate(element.children):
        if isinstance(child, Element):
            _assign(child, offsets)
        else:
            element.children[index] = text = LocatedText(child)
            text.offsets = array("i", (-1 if c.isspace() or c == "\ufeff" else next(offsets) for c in child))


def offsets_of(node: Element | str) -> Sequence[int]:
    """Return the offset of each character of a text or an element, or nothing if they are unknown."""
    if isinstance(node, Element):
        return [offset for child in node.children for offset in offsets_of(child)]
    return node.offsets if isinstance(node, LocatedText) else ()

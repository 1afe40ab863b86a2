"""Read XML as people write it, and nothing outside it.

Expat without namespace processing takes undeclared prefixes, and opens no file by itself.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from html.entities import html5
from xml.parsers import expat

from ttsprosody.core.errors import InputError
from ttsprosody.text import limits

_ROOT = "ttsprosody-document"  # wrapped round the content, so that a fragment is a document too
_DECLARATION = re.compile(r"<\?xml\s[^<>]*>", re.IGNORECASE)
_QUOTED = r"""(?:"[^"]*+"|'[^']*+')"""
_PROLOG = re.compile(
    rf"""(?: \s++ | <!--.*?--> | <\?.*?\?>
           | <!DOCTYPE (?:{_QUOTED}|[^"'\[>])*+ (?:\[ (?:<!--.*?-->|{_QUOTED}|[^"'\]<]|<(?!!--))*+ \]\s*)? >
         )*+""",
    re.DOTALL | re.VERBOSE,
)
_REFERENCE = re.compile(r"&([^\W\d][\w.:-]*+);")
_REPAIRABLE = re.compile(
    r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:]]>|\Z)|&(?:([^\W\d][\w.:-]*+);|(?!#\w+;))|<(?=[\s\d=<$-])|]]>",
    re.DOTALL,
)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(slots=True)
class Element:
    tag: str  # as written
    attributes: dict[str, str]
    line: int
    children: list[Element | str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.tag.rpartition(":")[2].lower()

    @property
    def text(self) -> str:
        return "".join(child if isinstance(child, str) else child.text for child in self.children)

    def find(self, name: str) -> Iterator[Element]:
        """At any depth."""
        for child in self.children:
            if isinstance(child, Element):
                if child.name == name:
                    yield child
                yield from child.find(name)


def parse(text: str, source: str) -> Element:
    """An element that holds the whole document or fragment."""
    if len(text) > limits.DOCUMENT_CHARACTERS:
        raise InputError(
            f"{source}:1: longer than the limit of {limits.DOCUMENT_CHARACTERS:,} characters; split it"
        )
    text = _NOT_XML.sub(" ", text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n"))
    text = _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text)
    prolog = _PROLOG.match(text)
    start = prolog.end() if prolog else 0
    return _Parser(source, text[:start], text[start:]).run()


class _Parser:
    def __init__(self, source: str, prolog: str, body: str) -> None:
        self.source, self.prolog, self.body = source, prolog, body
        self.open = [Element("", {}, 1)]
        self.uses = Counter(match[1] for match in _REFERENCE.finditer(prolog + body))
        self.sizes: dict[str, int] = {}
        self.external: set[str] = set()
        self.expansion = 0
        self.expat = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = parser.specified_attributes = True
        parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_NEVER)
        parser.StartElementHandler = self.start
        parser.EndElementHandler = lambda tag: self.open.pop()
        parser.CharacterDataHandler = lambda text: self.open[-1].children.append(text)
        parser.EntityDeclHandler = self.declare

    def run(self) -> Element:
        try:
            self.expat.Parse(f"{self.prolog}<{_ROOT}>", False)
            self.expat.Parse(f"{_REPAIRABLE.sub(self.repair, self.body)}</{_ROOT}>", True)
        except expat.ExpatError as error:
            raise self.error(self.explain(expat.ErrorString(error.code)), error.lineno) from None
        root = self.open[0].children[0]
        assert isinstance(root, Element)
        return root

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.source}:{line or self.expat.CurrentLineNumber}: {message}")

    def explain(self, cause: str) -> str:
        inner = self.open[-1]
        if cause != expat.errors.XML_ERROR_TAG_MISMATCH:
            return f'bad XML: {cause}; write attributes as name="value" in straight quotes, and < as &lt;'
        if inner.tag == _ROOT:
            return "a closing tag has no opening tag; remove it or add one"
        return f"<{inner.tag}> from line {inner.line} is not closed; add </{inner.tag}> or end it with />"

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self.open) - 1 > limits.NESTING:
            raise self.error(f"elements nest deeper than the limit of {limits.NESTING}; flatten them")
        element = Element(tag, attributes, self.expat.CurrentLineNumber)
        self.open[-1].children.append(element)
        self.open.append(element)

    def declare(self, name: str, is_parameter: bool, value: str | None, *_: str | None) -> None:
        """Work out what an entity would expand to, before anything is expanded."""
        if is_parameter:
            return
        if value is None:
            self.external.add(name)
            return
        size = len(value)
        for inner in _REFERENCE.findall(value):
            if inner in self.external or (inner not in self.sizes and f"{inner};" not in html5):
                raise self.error(f"entity &{name}; uses &{inner};; declare that first, with its text")
            if inner not in self.sizes and inner not in ("amp", "lt", "gt", "quot", "apos"):
                raise self.error(f"entity &{name}; uses &{inner};; write the character itself there")
            size += self.sizes.get(inner, 0)
        self.sizes[name] = size
        self.expansion += size * self.uses[name]
        if max(size, self.expansion) > limits.ENTITY_CHARACTERS:
            raise self.error(
                f"entities expand past the limit of {limits.ENTITY_CHARACTERS:,} characters; use fewer"
            )

    def repair(self, match: re.Match[str]) -> str:
        """Escape an `&` or `<` that cannot be markup, and spell out HTML's entities."""
        name = match[1]
        if name is None or name in self.sizes:
            return {"&": "&amp;", "<": "&lt;", "]]>": "]]&gt;"}.get(match[0], match[0])
        if name not in self.external and f"{name};" in html5:
            return "".join(f"&#{ord(character)};" for character in html5[f"{name};"])
        line = self.prolog.count("\n") + self.body.count("\n", 0, match.start()) + 1
        if name in self.external:
            raise self.error(f"&{name}; is an external entity, which is never read; paste its text in", line)
        raise self.error(f"unknown entity &{name};; write the character itself, or & as &amp;", line)

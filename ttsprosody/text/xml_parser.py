"""Parse XML leniently, and never read anything outside the document.

lxml parses. Its recovery would silently drop a bare `&`, a bare `<` and HTML's entities, so those are
escaped first, and recovery is trusted only with faults of namespaces, such as an undeclared prefix.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from html.entities import html5
from typing import Any

from lxml import etree

from ttsprosody.core.errors import InputError
from ttsprosody.text import limits

_ENTITY_REFERENCE = re.compile(r"&([^\W\d][\w.:-]*+);")
_PREDEFINED_ENTITIES = ("amp", "lt", "gt", "quot", "apos")


class Entities:
    """The XML entities that a document declares, checked against the limit on their expansion.

    `declared` has each name and its text, in order. An external entity has None for its text.
    """

    def __init__(self, declared: Iterable[tuple[str, str | None]], document: str) -> None:
        self.sizes: dict[str, int] = {}  # in characters, once expanded
        self.external: set[str] = set()
        uses, total = Counter(match[1] for match in _ENTITY_REFERENCE.finditer(document)), 0
        for name, text in declared:
            if text is None:
                self.external.add(name)
                continue
            size = len(text) + sum(self._inner_size(name, inner) for inner in _ENTITY_REFERENCE.findall(text))
            self.sizes[name] = max(size, self.sizes.get(name, 0))
            total += size * uses[name]
            if max(size, total) > limits.ENTITY_CHARACTERS:
                raise InputError(
                    f"entities expand past the limit of {limits.ENTITY_CHARACTERS:,} characters; use fewer"
                )

    def _inner_size(self, name: str, inner: str) -> int:
        """Return the expanded size of the entity `inner`, which the entity `name` refers to."""
        if inner in self.sizes or inner in _PREDEFINED_ENTITIES:
            return self.sizes.get(inner, 0)
        is_html = inner not in self.external and f"{inner};" in html5
        cure = "write the character itself there" if is_html else "declare that first, with its text"
        raise InputError(f"entity &{name}; uses &{inner};; {cure}")

    def as_xml(self, name: str) -> str:
        """Return a reference that an XML parser knows: HTML's entities become character numbers."""
        if name in self.sizes:
            return f"&{name};"
        if name in self.external:
            raise InputError(f"&{name}; is an external entity, which is never read; paste its text in")
        if f"{name};" not in html5:
            raise InputError(f"unknown entity &{name};; write the character itself, or & as &amp;")
        return "".join(f"&#{ord(character)};" for character in html5[f"{name};"])


_ROOT = "ttsprosody-document"  # wrapped round the content, so that a fragment is a document too
_XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"
# libxml2 limits entities to a multiple of the bytes read so far. This much space lets our own limit decide.
_ENTITY_PADDING = 2 * limits.ENTITY_CHARACTERS
_GENERAL_ENTITY = re.compile(r"<!ENTITY\s++([^\s%]++)")
_MISMATCH = re.compile(r"tag mismatch: (\S+) line (\d+)")
_ESCAPES = {"&": "&amp;", "<": "&lt;", "]]>": "]]&gt;"}
_DECLARATION = re.compile(r"<\?xml\s[^<>]*>", re.IGNORECASE)
_QUOTED = r"""(?:"[^"]*+"|'[^']*+')"""
_ENTITY_ADDRESS = re.compile(rf"<!ENTITY\s[^\"'<>]*(?:SYSTEM|PUBLIC)(?:\s++{_QUOTED})++")
_PROLOG = re.compile(
    rf"""(?: \s++ | <!--.*?--> | <\?.*?\?>
           | <!DOCTYPE (?:{_QUOTED}|[^"'\[>])*+ (?:\[ (?:<!--.*?-->|{_QUOTED}|[^"'\]<]|<(?!!--))*+ \]\s*)? >
         )*+""",
    re.DOTALL | re.VERBOSE,
)
_REPAIRABLE = re.compile(
    r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:]]>|\Z)|&(?:([^\W\d][\w.:-]*+);|(?!#\w+;))|<(?=[\s\d=<$-])|]]>",
    re.DOTALL,
)
_ILLEGAL_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(slots=True)
class Element:
    """An XML element, with its line number and its text and child elements in order."""

    tag: str  # as written
    attributes: dict[str, str]
    line: int
    children: list[Element | str] = field(default_factory=list)

    @property
    def name(self) -> str:
        """The tag in lower case, without its namespace prefix."""
        return self.tag.rpartition(":")[2].lower()

    @property
    def text(self) -> str:
        """All the text inside the element, at any depth."""
        return "".join(child if isinstance(child, str) else child.text for child in self.children)

    def find(self, name: str) -> Iterator[Element]:
        """Yield the descendants with this name, in document order."""
        for child in self.children:
            if isinstance(child, Element):
                if child.name == name:
                    yield child
                yield from child.find(name)


def parse_xml(text: str, source: str) -> Element:
    """Parse an XML document or fragment, and return a root element that wraps all of it."""
    if len(text) > limits.DOCUMENT_CHARACTERS:
        raise InputError(
            f"{source}:1: longer than the limit of {limits.DOCUMENT_CHARACTERS:,} characters; split it"
        )
    text = _ILLEGAL_CHARACTERS.sub(" ", text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n"))
    return _RepairingParser(source, _DECLARATION.sub(_blank_declaration, text)).read()


def _blank_declaration(declaration: re.Match[str]) -> str:
    """Return what replaces an XML declaration, which is needless once the text is decoded.

    At the very start it becomes spaces, so that errors in the first line keep their columns.
    """
    return re.sub(".", "" if declaration.start() else " ", declaration[0])


class _BlankResolver(etree.Resolver):
    """A resolver that gives blank text for every external entity.

    Some versions of lxml fetch external parameter entities whatever their options say.
    """

    def resolve(self, *arguments: Any) -> Any:
        """Return a single space. lxml passes its context as the last argument."""
        return self.resolve_string(" ", arguments[-1], base_url=None)


def _parse_with_lxml(xml: str, *, huge: bool) -> tuple[Any, Any]:
    """Return as much of the tree as lxml could read, and its first fatal error. Either may be None."""
    options: dict[str, Any] = {"resolve_entities": "internal", "load_dtd": False, "no_network": True}
    parser: Any = etree.XMLParser(
        recover=True, huge_tree=huge, remove_comments=True, remove_pis=True, encoding="utf-8", **options
    )
    parser.resolvers.add(_BlankResolver())
    try:
        root = etree.fromstring(xml.encode(), parser)
    except etree.XMLSyntaxError:
        root = None
    return root, next(iter(parser.error_log.filter_from_fatals()), None)


def _attribute_name(node: Any, key: str) -> str:
    """Return an attribute's name as written: `xml:lang`, where lxml has `{namespace}lang`."""
    namespace, _, name = key.removeprefix("{").rpartition("}")
    if not namespace:
        return name
    prefixes = (prefix for prefix, uri in node.nsmap.items() if prefix and uri == namespace)
    return f"{'xml' if namespace == _XML_NAMESPACE else next(prefixes, namespace)}:{name}"


def _to_element(node: Any) -> Element:
    """Convert an lxml node and its descendants to an `Element`."""
    name = node.tag.rpartition("}")[2]
    attributes = {_attribute_name(node, key): value for key, value in node.items()}
    children: list[Element | str] = [node.text] if node.text else []
    for child in node:
        if isinstance(child.tag, str):  # and not an entity that could not be expanded
            children.append(_to_element(child))
        if child.tail:
            children.append(child.tail)
    return Element(f"{node.prefix}:{name}" if node.prefix else name, attributes, node.sourceline, children)


class _RepairingParser:
    """Repairs and parses one document, and reports errors at their places in the unrepaired text."""

    def __init__(self, source: str, text: str) -> None:
        self.source, self.text = source, text
        self.start = prolog.end() if (prolog := _PROLOG.match(text)) else 0  # of the content
        # libxml2 refuses a # in an external entity's address, although that is never read.
        self.prolog = _ENTITY_ADDRESS.sub(lambda match: match[0].replace("#", "_"), text[: self.start])
        self.edits: list[tuple[int, int]] = []  # an offset in `text`, and the characters added there

    def read(self) -> Element:
        """Repair and parse the document, and return its root."""
        entities = self.entities()
        opening = f"<{_ROOT}{' ' * _ENTITY_PADDING if entities.sizes else ''}>"
        self.edits.append((self.start, len(opening)))
        content = _REPAIRABLE.sub(lambda match: self.repair(match, entities), self.text[self.start :])
        xml = f"{self.prolog}{opening}{content}</{_ROOT}>"
        root, fault = _parse_with_lxml(xml, huge=True)
        # Before the fault, because too deep a document is also one that libxml2 gives up on.
        if root is not None and (too_deep := root.find("/".join("*" * (limits.NESTING + 1)))) is not None:
            raise InputError(
                f"{self.source}:{too_deep.sourceline}: elements nest deeper than the limit of "
                f"{limits.NESTING}; flatten them"
            )
        if fault:
            raise self.syntax_error(fault, xml)
        return _to_element(root)

    def entities(self) -> Entities:
        """Parse the prolog alone, and return the entities that it declares."""
        if not (general := set(_GENERAL_ENTITY.findall(self.prolog))):
            return Entities([], "")
        root, fault = _parse_with_lxml(f"{self.prolog}<{_ROOT}/>", huge=False)
        if fault:
            raise self.syntax_error(fault, self.prolog)
        dtd = root.getroottree().docinfo.internalDTD
        declared = [
            (entity.name, entity.content or "" if entity.system_url is None else None)
            for entity in (dtd.iterentities() if dtd else ())
            if entity.name in general  # lxml lists parameter entities too
        ]
        try:
            return Entities(declared, self.text)
        except InputError as error:
            raise self.error(self.prolog.index("<!ENTITY"), str(error)) from None

    def repair(self, match: re.Match[str], entities: Entities) -> str:
        """Escape an `&` or `<` that cannot be markup, and spell out HTML's entities."""
        offset = self.start + match.start()
        try:
            repaired = entities.as_xml(match[1]) if match[1] else _ESCAPES.get(match[0], match[0])
        except InputError as error:
            raise self.error(offset, str(error)) from None
        self.edits.append((offset, len(repaired) - len(match[0])))
        return repaired

    def syntax_error(self, fault: Any, xml: str) -> InputError:
        """Turn lxml's error in the repaired `xml` into an `InputError` about the original text."""
        if not (unclosed := _MISMATCH.search(fault.message)):
            cause = " ".join(fault.message.split())[:100]
            message = f'bad XML: {cause}; write attributes as name="value" in straight quotes, and < as &lt;'
        elif (tag := unclosed[1]) == _ROOT:
            message = "a closing tag has no opening tag; remove it or add one"
        else:
            message = f"<{tag}> from line {unclosed[2]} is not closed; add </{tag}> or end it with />"
        # lxml gives a place in the repaired XML. Undo the repairs before it, to find the author's.
        *earlier, line = xml.split("\n")[: max(fault.line, 1)]
        offset = sum(len(text) + 1 for text in earlier) + min(max(fault.column - 1, 0), len(line))
        for place, added in self.edits:
            if place < offset:
                offset = max(offset - added, place)
        return self.error(min(offset, len(self.text)), message)

    def error(self, offset: int, message: str) -> InputError:
        """Make an error that names the line and column of an offset in the original text."""
        line, column = self.text.count("\n", 0, offset) + 1, offset - self.text.rfind("\n", 0, offset)
        return InputError(f"{self.source}:{line}: {message} (column {column})")

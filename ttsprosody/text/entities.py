"""Check the XML entities that a document declares, before any of them is expanded."""

import re
from collections import Counter
from collections.abc import Iterable
from html.entities import html5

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

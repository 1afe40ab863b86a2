"""Find where a Markdown block's words stood in its source, which markdown-it-py does not tell."""

import html
import re
from collections.abc import Sequence

_PIECE = re.compile(r"[^\W_]+|\S")
_ENTITY = re.compile(r"&#?\w{1,40};")
_LINK_ADDRESS = re.compile(r"(?<=\])\([^\s()]{1,2000}+\)")


def locate(text: str, source: str, start: int) -> Sequence[int]:
    """Return the offset of each character of `text`, which is `source` less its markup, or -1 if in doubt.

    A word is placed only if searches from the left and from the right agree. `source` is at `start`.

    >>> locate("a b", "*a* [b](b.html)", 10)
    [11, -1, 15]
    """
    if text == source[: len(text)] and not source[len(text) :].strip():
        return range(start, start + len(text))
    if "](" not in text:
        source = _LINK_ADDRESS.sub(lambda address: " " * len(address[0]), source)
    # What an entity stands for is not in the source, so words that have such a character are passed over.
    decoded = {c for entity in _ENTITY.findall(source) for c in html.unescape(entity)}
    pieces = [piece for piece in _PIECE.finditer(text) if decoded.isdisjoint(piece[0])]
    from_left, position = [], 0
    for piece in pieces:
        if (found := source.find(piece[0], position)) < 0:
            return ()
        from_left.append(found)
        position = found + len(piece[0])
    offsets, position = [-1] * len(text), len(source)
    for piece, found in zip(reversed(pieces), reversed(from_left), strict=True):
        position = source.rfind(piece[0], 0, position)
        if position == found:
            offsets[slice(*piece.span())] = range(start + found, start + found + len(piece[0]))
    return offsets

"""eSpeak takes any soup of tags, and our SSML reader takes only XML."""

import re
from collections.abc import Iterable, Iterator

from ttsprosody.text.ssml import ATTRIBUTES

_TAG = re.compile(
    r"""<!--.*?(?:-->|\Z) | <!\[CDATA\[.*?(?:]]>|\Z)
      | <(?P<closes>/)? (?:[\w.-]++:)? (?P<name>[A-Za-z][\w.-]*+)
        (?P<attributes>(?:\s(?:"[^"<]*+"|'[^'<]*+'|[^<>/]|/(?!>))*+)?) (?P<empty>/)?>""",
    re.DOTALL | re.VERBOSE,
)
_EMPTY = ("break", "mark", "lexicon")
_UNSPOKEN = ("metadata", "desc", "script", "style")
_HTML_BLOCK = re.compile(r"br|hr|li|dd|tr|div|title|h[1-6]")
_HTML_INLINE = ("a", "b", "i", "u", "em", "strong", "font", "span")


def mended(text: str) -> str:
    """Without foreign tags or stray closing ones, and with every element closed.

    >>> mended("<p>One <b>two</b><break time='1s'></s>")
    "<p>One two<break time='1s'/></p>"
    """
    opened: list[str] = []
    return _mend(text, opened) + _closing(opened, 0)


def documents(lines: Iterable[str]) -> Iterator[str]:
    """Each line as it comes, except that it waits for the line that closes its tags and elements."""
    held: list[str] = []
    opened: list[str] = []
    unread = ""
    for line in lines:
        held.append(line)
        unread += line
        if re.search(r"<[A-Za-z?!/][^<>]*+\Z|<!--(?!.*-->)", unread, re.DOTALL):
            continue
        _mend(unread, opened)
        prolog, unread = re.fullmatch(r"\s*<[?!][^<>]*>\s*", unread), ""
        if not opened and not prolog:
            yield "".join(held)
            held = []
    if held:
        yield "".join(held)


def _mend(text: str, opened: list[str]) -> str:
    def replacement(tag: re.Match[str]) -> str:
        if not tag["name"]:
            return tag[0]
        name = tag["name"].lower()
        name, attributes = ("metadata", "") if name in _UNSPOKEN else (name, tag["attributes"])
        if name not in ATTRIBUTES and name not in _UNSPOKEN:
            stand_in = "<s/>" if _HTML_BLOCK.fullmatch(name) else "" if name in _HTML_INLINE else " "
            return stand_in + "\n" * tag[0].count("\n")
        if tag["closes"]:
            return _closing(opened, len(opened) - 1 - opened[::-1].index(name)) if name in opened else ""
        if tag["empty"] or name in _EMPTY:
            return f"<{name}{attributes}/>"
        before = _closing(opened, opened.index(name)) if name in ("p", "s") and name in opened else ""
        opened.append(name)
        return f"{before}<{name}{attributes}>"

    return _TAG.sub(replacement, text)


def _closing(opened: list[str], depth: int) -> str:
    return "".join(f"</{opened.pop()}>" for _ in opened[depth:])

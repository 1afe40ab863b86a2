"""eSpeak takes any soup of tags, and our SSML reader takes only XML."""

import re
from collections.abc import Iterable, Iterator
from html import escape, unescape
from html.entities import html5
from typing import NamedTuple

from ttsprosody.dropin.attributes import Levels, standard
from ttsprosody.text.ssml import ATTRIBUTES

STYLE = "tts:style"  # each becomes a mark, named like "tts:style punctuation all", at both of its ends

_TAG = re.compile(
    r"""<!--.*?(?:-->|\Z) | <!\[CDATA\[.*?(?:]]>|\Z)
      | <(?P<closes>/)? (?P<prefix>[\w.-]++:)? (?P<name>[A-Za-z][\w.-]*+)
        (?P<attributes>(?:\s(?:"[^"<]*+"|'[^'<]*+'|[^<>/]|/(?!>))*+)?) (?P<empty>/)?>
      | &(?P<entity>[^\W\d][\w.:-]*+);
      | (?P<stray> <(?![?!][A-Za-z][^<]*[>\[]|!ENTITY) | &(?=\#(?!(?:9|[1-9]\d{1,5}|x[\dA-Fa-f]{2,5});)) )""",
    re.DOTALL | re.VERBOSE,
)
_ATTRIBUTE = re.compile(r"""([A-Za-z][\w.-]*+(?::[A-Za-z][\w.-]*+)?)\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+))""")
_REQUIRED = {"mark": "name", "sub": "alias", "phoneme": "ph", "say-as": "interpret-as", "lexicon": "uri"}
_EMPTY = ("break", "mark", "lexicon")
_UNSPOKEN = ("metadata", "desc", "script", "style")
_HTML_BLOCK = re.compile(r"br|hr|li|dd|tr|td|div|title|h[1-6]")
_HTML_INLINE = ("a", "b", "i", "u", "em", "strong", "code", "font", "span")


class _Open(NamedTuple):
    name: str
    closing: str  # what its end is written as
    levels: Levels
    style: tuple[str, str] = ("", "")  # the field and mode of a tts:style


def mended(text: str, levels: Levels | None = None) -> str:
    """Standard SSML, without foreign tags or stray closing ones, and with every element closed.

    >>> mended("<p>One <b>two</b><break time=500></s>")
    '<p>One two<break time="500ms"/> </p>'
    >>> mended("&#9;&#128512;&#0;")
    '&#9;&#128512;&amp;#0;'
    """
    opened = [_Open("", "", levels or Levels())]
    return _mend(text, opened) + _closing(opened, 1)


def documents(lines: Iterable[str]) -> Iterator[str]:
    """Each line as it comes, except that it waits for the line that closes its tags and elements."""
    held: list[str] = []
    opened = [_Open("", "", Levels())]
    unread = ""
    for line in lines:
        held.append(line)
        unread += line
        if re.search(r"<[A-Za-z?!/][^<>]*+\Z|<!--(?!.*-->)", unread, re.DOTALL):
            continue
        _mend(unread, opened)
        prolog, unread = re.fullmatch(r"\s*<[?!][^<>]*>\s*", unread), ""
        if not opened[1:] and not prolog:
            yield "".join(held)
            held = []
    if held:
        yield "".join(held)


def _mend(text: str, opened: list[_Open]) -> str:
    def replacement(tag: re.Match[str]) -> str:
        if entity := tag["entity"]:
            known = f"{entity};" in html5 or re.search(rf"<!ENTITY\s+{re.escape(entity)}\s", text)
            return tag[0] if known else escape(tag[0])
        if not tag["name"]:
            return escape(tag[0]) if tag["stray"] else tag[0]
        name = tag["name"].lower()
        if name in _UNSPOKEN:
            name = (tag["prefix"].lower() + name) if tag["prefix"] else "metadata"
        names = [element.name for element in opened]
        if name not in (*ATTRIBUTES, "metadata", STYLE) or (name == "lookup" and "lexicon" not in text):
            written = "<s/>" if _HTML_BLOCK.fullmatch(name) else "" if name in _HTML_INLINE else " "
        elif tag["closes"]:
            written = _closing(opened, len(names) - 1 - names[::-1].index(name)) if name in names else " "
        else:
            written = _closing(opened, names.index(name)) if name in ("p", "s") and name in names else ""
            written += _opening(name, _attributes(tag["attributes"]), opened)
            if tag["empty"] or name in _EMPTY:
                written += _closing(opened, len(opened) - 1)
        return written + "\n" * tag[0].count("\n")

    return _TAG.sub(replacement, text)


def _attributes(text: str) -> dict[str, str]:
    return {name: unescape("".join(value)) for name, *value in _ATTRIBUTE.findall(text)}


def _opening(name: str, attributes: dict[str, str], opened: list[_Open]) -> str:
    levels = opened[-1].levels
    if name == STYLE:
        field, mode = attributes.get("field", ""), attributes.get("mode", "")
        outer = next((e.style[1] for e in reversed(opened) if e.style[0] == field), "default")
        opened.append(_Open(name, _style_mark(field, outer), levels, (field, mode)))
        return _style_mark(field, mode)
    in_mnemonics = name == "phoneme" and attributes.get("alphabet") == "espeak"
    if in_mnemonics or (name in _REQUIRED and not attributes.get(_REQUIRED[name], "").strip()):
        opened.append(_Open(name, " ", levels))
        return f" [[{escape(attributes.get('ph', ''), quote=False)}]] " if in_mnemonics else " "
    attributes, levels = standard(name, {} if name == "metadata" else attributes, levels)
    opened.append(_Open(name, "" if name in _EMPTY else f"</{name}>", levels))
    written = "".join(f' {key}="{escape(value)}"' for key, value in attributes.items())
    return f"<{name}{written}{'/' * (name in _EMPTY)}>".replace("\n", " ")


def _style_mark(field: str, mode: str) -> str:
    return f' <mark name="{STYLE} {escape(field)} {escape(mode)}"/> '


def _closing(opened: list[_Open], depth: int) -> str:
    return "".join(opened.pop().closing for _ in opened[depth:])

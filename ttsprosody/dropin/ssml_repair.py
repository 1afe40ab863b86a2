"""Repair the loose markup and attribute values that eSpeak accepts into standard SSML."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from html import escape, unescape
from html.entities import html5
from typing import NamedTuple

from ttsprosody.core.errors import InputError, log
from ttsprosody.dropin.prosody_flags import HIGHEST, PITCH, RANGE, pitch_ratio, range_lift
from ttsprosody.text.reader import read_script
from ttsprosody.text.ssml import ATTRIBUTES

_BARE_NUMBER = re.compile(r"\s*([+-]?)(\d{1,9}(?:\.\d*)?)\s*")
_CHECKED_ELEMENTS = ("prosody", "break", "emphasis", "voice")


class PitchLevels(NamedTuple):
    """eSpeak's pitch and range in force, each from 0 to 99."""

    pitch: float = PITCH
    range: float = RANGE


def standardise_attributes(
    name: str, attributes: dict[str, str], outer: PitchLevels
) -> tuple[dict[str, str], PitchLevels]:
    """Convert an element's attributes to standard SSML, and return them with the levels inside it.

    To eSpeak a bare number is on its own scale of 0 to 99, or in ms for a break. A bad value is ignored.
    """
    attributes, inner = dict(attributes), outer
    if name == "break" and _BARE_NUMBER.fullmatch(attributes.get("time", "")):
        attributes["time"] = attributes["time"].strip() + "ms"
    if name == "prosody":
        pitch = _parse_level(attributes.get("pitch"), outer.pitch)
        width = _parse_level(attributes.get("range"), outer.range)
        inner = PitchLevels(outer.pitch if pitch is None else pitch, outer.range if width is None else width)
        if width is not None:
            attributes["range"] = _percent(width / max(outer.range, 10))
        if pitch is not None or (width is not None and "pitch" not in attributes):
            lift = range_lift(inner.range - outer.range)
            attributes["pitch"] = _percent(lift * pitch_ratio(inner.pitch) / pitch_ratio(outer.pitch))
    if name in _CHECKED_ELEMENTS:
        attributes = {key: value for key, value in attributes.items() if _is_valid(name, key, value)}
    return attributes, inner


def _parse_level(value: str | None, current: float) -> float | None:
    """Parse a bare number as a level, relative to `current` if it has a sign. Anything else gives None."""
    if not (bare := _BARE_NUMBER.fullmatch(value or "")):
        return None
    sign, digits = bare.groups()
    level = float(sign + digits) + (current if sign else 0)
    return min(max(level, 0), HIGHEST)


def _percent(ratio: float) -> str:
    """Write a ratio as SSML's signed percentage."""
    return f"{100 * (ratio - 1):+.2f}%"


@lru_cache(maxsize=256)
def _is_valid(name: str, key: str, value: str) -> bool:
    """Return whether our SSML reader accepts an attribute's value, and warn if it does not."""
    if key not in ATTRIBUTES[name].split():
        return True
    try:
        read_script(f'<{name} {key}="{escape(value)}"/>', source="", markup=True)
    except InputError as error:
        log.warning(f"{str(error).removeprefix(':1: ')}; it is ignored")
        return False
    return True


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
_REQUIRED_ATTRIBUTES = {
    "mark": "name",
    "sub": "alias",
    "phoneme": "ph",
    "say-as": "interpret-as",
    "lexicon": "uri",
}
_EMPTY_ELEMENTS = ("break", "mark", "lexicon")
_UNSPOKEN_ELEMENTS = ("metadata", "desc", "script", "style")
_HTML_BLOCK = re.compile(r"br|hr|li|dd|tr|td|div|title|h[1-6]")
_HTML_INLINE = ("a", "b", "i", "u", "em", "strong", "code", "font", "span")


class _OpenElement(NamedTuple):
    """An element that has been opened and not yet closed."""

    name: str
    closing: str  # what its end is written as
    levels: PitchLevels
    style: tuple[str, str] = ("", "")  # the field and mode of a tts:style


def repair_ssml(text: str, levels: PitchLevels | None = None) -> str:
    """Rewrite loose markup as standard SSML.

    Foreign tags and stray closing tags are dropped, and every element is closed.

    >>> repair_ssml("<p>One <b>two</b><break time=500></s>")
    '<p>One two<break time="500ms"/> </p>'
    >>> repair_ssml("&#9;&#128512;&#0;")
    '&#9;&#128512;&amp;#0;'
    """
    opened = [_OpenElement("", "", levels or PitchLevels())]
    return _repair(text, opened) + _close_elements(opened, 1)


def split_documents(lines: Iterable[str]) -> Iterator[str]:
    """Group lines into documents, yielding each as soon as all its tags and elements are closed."""
    pending: list[str] = []
    opened = [_OpenElement("", "", PitchLevels())]
    unparsed = ""
    for line in lines:
        pending.append(line)
        unparsed += line
        if re.search(r"<[A-Za-z?!/][^<>]*+\Z|<!--(?!.*-->)", unparsed, re.DOTALL):
            continue
        _repair(unparsed, opened)
        prolog, unparsed = re.fullmatch(r"\s*<[?!][^<>]*>\s*", unparsed), ""
        if not opened[1:] and not prolog:
            yield "".join(pending)
            pending = []
    if pending:
        yield "".join(pending)


def _repair(text: str, opened: list[_OpenElement]) -> str:
    """Repair the tags and entities in `text`, updating the stack of `opened` elements."""

    def replacement(tag: re.Match[str]) -> str:
        """Return the standard form of one tag, entity or stray character, keeping its line count."""
        if entity := tag["entity"]:
            known = f"{entity};" in html5 or re.search(rf"<!ENTITY\s+{re.escape(entity)}\s", text)
            return tag[0] if known else escape(tag[0])
        if not tag["name"]:
            return escape(tag[0]) if tag["stray"] else tag[0]
        name = tag["name"].lower()
        if name in _UNSPOKEN_ELEMENTS:
            name = (tag["prefix"].lower() + name) if tag["prefix"] else "metadata"
        names = [element.name for element in opened]
        if name not in (*ATTRIBUTES, "metadata", STYLE) or (name == "lookup" and "lexicon" not in text):
            written = "<s/>" if _HTML_BLOCK.fullmatch(name) else "" if name in _HTML_INLINE else " "
        elif tag["closes"]:
            written = (
                _close_elements(opened, len(names) - 1 - names[::-1].index(name)) if name in names else " "
            )
        else:
            written = (
                _close_elements(opened, names.index(name)) if name in ("p", "s") and name in names else ""
            )
            written += _open_element(name, _parse_attributes(tag["attributes"]), opened)
            if tag["empty"] or name in _EMPTY_ELEMENTS:
                written += _close_elements(opened, len(opened) - 1)
        return written + "\n" * tag[0].count("\n")

    return _TAG.sub(replacement, text)


def _parse_attributes(text: str) -> dict[str, str]:
    """Parse a tag's attributes, whether quoted or not."""
    return {name: unescape("".join(value)) for name, *value in _ATTRIBUTE.findall(text)}


def _open_element(name: str, attributes: dict[str, str], opened: list[_OpenElement]) -> str:
    """Push an element on the stack, and return the text that opens it."""
    levels = opened[-1].levels
    if name == STYLE:
        field, mode = attributes.get("field", ""), attributes.get("mode", "")
        outer = next((e.style[1] for e in reversed(opened) if e.style[0] == field), "default")
        opened.append(_OpenElement(name, _style_mark(field, outer), levels, (field, mode)))
        return _style_mark(field, mode)
    in_mnemonics = name == "phoneme" and attributes.get("alphabet") == "espeak"
    if in_mnemonics or (
        name in _REQUIRED_ATTRIBUTES and not attributes.get(_REQUIRED_ATTRIBUTES[name], "").strip()
    ):
        opened.append(_OpenElement(name, " ", levels))
        return f" [[{escape(attributes.get('ph', ''), quote=False)}]] " if in_mnemonics else " "
    attributes, levels = standardise_attributes(name, {} if name == "metadata" else attributes, levels)
    opened.append(_OpenElement(name, "" if name in _EMPTY_ELEMENTS else f"</{name}>", levels))
    written = "".join(f' {key}="{escape(value)}"' for key, value in attributes.items())
    slash = "/" if name in _EMPTY_ELEMENTS else ""
    return f"<{name}{written}{slash}>".replace("\n", " ")


def _style_mark(field: str, mode: str) -> str:
    """Write the mark that stands for a change of `tts:style`."""
    return f' <mark name="{STYLE} {escape(field)} {escape(mode)}"/> '


def _close_elements(opened: list[_OpenElement], depth: int) -> str:
    """Pop the stack down to `depth` elements, and return the text that closes those popped."""
    return "".join(opened.pop().closing for _ in opened[depth:])

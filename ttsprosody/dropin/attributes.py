"""Convert eSpeak's SSML attribute values to standard ones."""

import re
from functools import lru_cache
from html import escape
from typing import NamedTuple

from ttsprosody.core.errors import InputError, log
from ttsprosody.dropin.controls import HIGHEST, PITCH, RANGE, pitch_ratio, range_lift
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

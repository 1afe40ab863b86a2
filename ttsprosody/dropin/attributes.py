"""eSpeak's SSML values as standard ones. A bare number is on its own scale, and a bad value is ignored."""

import re
from functools import lru_cache
from html import escape
from typing import NamedTuple

from ttsprosody.core.errors import InputError, log
from ttsprosody.dropin.controls import HIGHEST, PITCH, RANGE, pitch_ratio, range_lift
from ttsprosody.text.reader import read_script
from ttsprosody.text.ssml import ATTRIBUTES

_BARE = re.compile(r"\s*([+-]?)(\d{1,9}(?:\.\d*)?)\s*")
_CHECKED = ("prosody", "break", "emphasis", "voice")


class Levels(NamedTuple):
    """eSpeak's pitch and range in force, each from 0 to 99."""

    pitch: float = PITCH
    range: float = RANGE


def standard(name: str, attributes: dict[str, str], outer: Levels) -> tuple[dict[str, str], Levels]:
    """The attributes of an element as our reader takes them, and the levels inside it."""
    attributes, inner = dict(attributes), outer
    if name == "break" and _BARE.fullmatch(attributes.get("time", "")):
        attributes["time"] = attributes["time"].strip() + "ms"
    if name == "prosody":
        pitch, width = (
            _level(attributes.get("pitch"), outer.pitch),
            _level(attributes.get("range"), outer.range),
        )
        inner = Levels(outer.pitch if pitch is None else pitch, outer.range if width is None else width)
        if width is not None:
            attributes["range"] = _percent(width / max(outer.range, 10))
        if pitch is not None or (width is not None and "pitch" not in attributes):
            lift = range_lift(inner.range - outer.range)
            attributes["pitch"] = _percent(lift * pitch_ratio(inner.pitch) / pitch_ratio(outer.pitch))
    if name in _CHECKED:
        attributes = {key: value for key, value in attributes.items() if _is_read(name, key, value)}
    return attributes, inner


def _level(value: str | None, current: float) -> float | None:
    if not (bare := _BARE.fullmatch(value or "")):
        return None
    return min(max(float(bare[1] + bare[2]) + current * bool(bare[1]), 0), HIGHEST)


def _percent(ratio: float) -> str:
    return f"{100 * (ratio - 1):+.2f}%"


@lru_cache(maxsize=256)
def _is_read(name: str, key: str, value: str) -> bool:
    if key not in ATTRIBUTES[name].split():
        return True
    try:
        read_script(f'<{name} {key}="{escape(value)}"/>', source="", markup=True)
    except InputError as error:
        log.warning(f"{str(error).removeprefix(':1: ')}; it is ignored")
        return False
    return True

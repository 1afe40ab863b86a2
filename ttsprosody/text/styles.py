"""The elements that change the style of their content: prosody, emphasis and voice."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, get_args

from ttsprosody.core.script import Change, Emphasis, Prosody, Speaker, Style
from ttsprosody.text import limits, values
from ttsprosody.text.document import Document, quoted
from ttsprosody.text.markup import Element

_GENDERS: tuple[Literal["male", "female", "neutral"], ...] = ("male", "female", "neutral")
_CLOUD_VOICE = re.compile(r"([a-z]{2,3}-[A-Z]{2})-(?:[a-z]+-)?[A-Z].*")  # de-DE-KatjaNeural, en-US-Wavenet-D


def prosody(document: Document, element: Element, style: Style) -> Style:
    pitch = document.read(element, "pitch", values.pitch)
    width, semitones = document.read(element, "range", values.pitch_range) or (None, 0.0)
    contour = document.read(element, "contour", values.contour) or ()
    duration = document.read(element, "duration", values.duration)
    rate = document.read(element, "rate", lambda value: values.rate(value, style.rate))
    volume = document.read(element, "volume", lambda value: values.volume(value, style.volume))
    if contour and (pitch or width or semitones):
        document.warn(element, "contour takes precedence, so pitch and range beside it are ignored")
        pitch, width, semitones = None, None, 0.0
    if duration and rate:
        document.warn(element, "duration takes precedence, so rate beside it is ignored")
        rate = None
    document.spend(element, duration or 0.0)
    spans = style.prosody
    if pitch or width or semitones or contour or duration:
        spans = (*spans, Prosody(pitch, width, semitones, contour, duration))
        _check_nested(document, element, spans)
    return replace(
        style, prosody=spans, rate=rate or style.rate, volume=style.volume if volume is None else volume
    )


def _check_nested(document: Document, element: Element, spans: tuple[Prosody, ...]) -> None:
    if abs(12 * math.log2(_ratio([span.pitch for span in spans]))) > limits.SEMITONES + 1e-6:
        raise document.error(
            element, f"nested pitch is past the limit; keep it within {limits.SEMITONES:g}st"
        )
    if _ratio([span.range for span in spans]) > limits.WIDEST_RANGE + 1e-6:
        raise document.error(
            element, f"nested range is past the limit; keep it within {limits.WIDEST_RANGE:g}x"
        )


def _ratio(changes: list[Change | None]) -> float:
    """The product of the ratios since the last absolute value."""
    ratio = 1.0
    for change in filter(None, changes):
        ratio = change.ratio if change.from_default else ratio * change.ratio or 1.0
    return ratio


def emphasis(document: Document, element: Element, style: Style) -> Style:
    levels: tuple[Emphasis, ...] = get_args(Emphasis)
    if element.attributes.get("level") == "x-strong":  # eSpeak's addition
        return replace(style, emphasis="strong")
    level = document.read(element, "level", lambda value: values.choice(value, levels))
    return replace(style, emphasis=level or "moderate")


def voice(document: Document, element: Element, style: Style) -> Style:
    """Features are inherited, but an outer name would overrule them and so is dropped."""
    outer = style.speaker
    name = document.read(element, "name", lambda value: value.split()[0])
    language = document.read(element, "languages", lambda value: value.split()[0].partition(":")[0])
    gender = document.read(element, "gender", lambda value: values.choice(value, _GENDERS))
    age = document.read(element, "age", values.whole_number)
    variant = document.read(element, "variant", values.whole_number)
    if name and (cloud := _CLOUD_VOICE.fullmatch(name)):
        document.warn(
            element, f"voice {quoted(name)} is a cloud service's; one of its language speaks instead"
        )
        name, language = None, cloud[1]
    if name:
        outer = Speaker(language=outer.language)
    elif gender or variant or age is not None:
        outer = replace(outer, name=None)
    speaker = Speaker(
        name or outer.name,
        language or outer.language,
        gender or outer.gender,
        outer.age if age is None else age,
        variant or outer.variant,
    )
    return replace(style, speaker=speaker)


STYLES: dict[str, Callable[[Document, Element, Style], Style]] = {
    "prosody": prosody,
    "emphasis": emphasis,
    "voice": voice,
}

"""Apply the SSML elements that change the style of their content: `prosody`, `emphasis` and `voice`."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, get_args

from ttsprosody.core.script import Change, Emphasis, Prosody, Speaker, Style
from ttsprosody.text import limits
from ttsprosody.text.document import Document, quoted
from ttsprosody.text.markup import Element
from ttsprosody.text.values import (
    parse_choice,
    parse_contour,
    parse_duration,
    parse_pitch,
    parse_pitch_range,
    parse_rate,
    parse_volume,
    parse_whole_number,
)

_GENDERS: tuple[Literal["male", "female", "neutral"], ...] = ("male", "female", "neutral")
_CLOUD_VOICE = re.compile(r"([a-z]{2,3}-[A-Z]{2})-(?:[a-z]+-)?[A-Z].*")  # de-DE-KatjaNeural, en-US-Wavenet-D


def apply_prosody(document: Document, element: Element, style: Style) -> Style:
    """Return the style inside a `prosody` element."""
    pitch = document.read_attribute(element, "pitch", parse_pitch)
    width, semitones = document.read_attribute(element, "range", parse_pitch_range) or (None, 0.0)
    contour = document.read_attribute(element, "contour", parse_contour) or ()
    duration = document.read_attribute(element, "duration", parse_duration)
    rate = document.read_attribute(element, "rate", lambda value: parse_rate(value, style.rate))
    volume = document.read_attribute(element, "volume", lambda value: parse_volume(value, style.volume))
    if contour and (pitch or width or semitones):
        document.warn(element, "contour takes precedence, so pitch and range beside it are ignored")
        pitch, width, semitones = None, None, 0.0
    if duration and rate:
        document.warn(element, "duration takes precedence, so rate beside it is ignored")
        rate = None
    document.add_duration(element, duration or 0.0)
    spans = style.prosody
    if pitch or width or semitones or contour or duration:
        spans = (*spans, Prosody(pitch, width, semitones, contour, duration))
        _check_nested_limits(document, element, spans)
    return replace(
        style, prosody=spans, rate=rate or style.rate, volume=style.volume if volume is None else volume
    )


def _check_nested_limits(document: Document, element: Element, spans: tuple[Prosody, ...]) -> None:
    """Raise `InputError` if nested `prosody` elements together pass the limit on pitch or range."""
    if abs(12 * math.log2(_combined_ratio([span.pitch for span in spans]))) > limits.SEMITONES + 1e-6:
        raise document.error(
            element, f"nested pitch is past the limit; keep it within {limits.SEMITONES:g}st"
        )
    if _combined_ratio([span.range for span in spans]) > limits.MAX_RANGE_RATIO + 1e-6:
        raise document.error(
            element, f"nested range is past the limit; keep it within {limits.MAX_RANGE_RATIO:g}x"
        )


def _combined_ratio(changes: list[Change | None]) -> float:
    """Multiply the ratios of nested changes, starting again at each absolute value."""
    ratio = 1.0
    for change in filter(None, changes):
        if change.from_default:
            ratio = change.ratio
        elif change.ratio == 0:  # a value in Hz
            ratio = 1.0
        else:
            ratio *= change.ratio
    return ratio


def apply_emphasis(document: Document, element: Element, style: Style) -> Style:
    """Return the style inside an `emphasis` element."""
    levels: tuple[Emphasis, ...] = get_args(Emphasis)
    if element.attributes.get("level") == "x-strong":  # eSpeak's addition
        return replace(style, emphasis="strong")
    level = document.read_attribute(element, "level", lambda value: parse_choice(value, levels))
    return replace(style, emphasis=level or "moderate")


def apply_voice(document: Document, element: Element, style: Style) -> Style:
    """Return the style inside a `voice` element.

    Gender, age and variant are inherited. An outer name would overrule new ones, and so is dropped.
    """
    outer = style.speaker
    name = document.read_attribute(element, "name", lambda value: value.split()[0])
    language = document.read_attribute(element, "languages", lambda value: value.split()[0].partition(":")[0])
    gender = document.read_attribute(element, "gender", lambda value: parse_choice(value, _GENDERS))
    age = document.read_attribute(element, "age", parse_whole_number)
    variant = document.read_attribute(element, "variant", parse_whole_number)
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


STYLE_ELEMENTS: dict[str, Callable[[Document, Element, Style], Style]] = {
    "prosody": apply_prosody,
    "emphasis": apply_emphasis,
    "voice": apply_voice,
}

"""Parse the values of SSML's attributes, and apply those of `prosody`, `emphasis` and `voice` to a style.

A parser's `InputError` gives only the fault and its cure; `Document.read_attribute` adds the place.
"""

import math
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import Literal, TypeVar, get_args

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Emphasis, PitchChange, Prosody, Speaker, Style
from ttsprosody.core.units import Decibels, Seconds, Semitones
from ttsprosody.text import limits
from ttsprosody.text.cloud_voices import cloud_language, stand_in
from ttsprosody.text.ssml_document import Document, quoted
from ttsprosody.text.xml_parser import Element

PITCH_SEMITONES = {"x-low": -6, "low": -3, "medium": 0, "high": 3, "x-high": 6, "default": 0}
RANGE_RATIOS = {"x-low": 0.25, "low": 0.6, "medium": 1.0, "high": 1.5, "x-high": 2.0, "default": 1.0}
RATES = {"x-slow": 0.5, "slow": 0.75, "medium": 1.0, "fast": 1.35, "x-fast": 1.8, "default": 1.0}
VOLUMES = {"silent": -math.inf, "x-soft": -12, "soft": -6, "medium": 0, "loud": 3, "x-loud": 6, "default": 0}

_QUANTITY = re.compile(r"([+-]?)\s*+([0-9]++\.?[0-9]*+|\.[0-9]+)\s*+([a-z%]*)")
_CONTOUR_POINT = re.compile(r"\(([^(),]*),([^(),]*)\)")
Label = TypeVar("Label", bound=str)


def _normalise(value: str) -> str:
    """Strip a value, put it in lower case, and make its minus sign ASCII."""
    return value.strip().lower().replace("−", "-")


def _parse_quantity(value: str, units: Collection[str], examples: Iterable[str]) -> tuple[float, str, bool]:
    """Split a value into its number, its unit and whether it has a sign. `examples` go in the error."""
    match = _QUANTITY.fullmatch(_normalise(value))
    if not match or match[3] not in units or len(match[2]) > 100:
        raise InputError(f"is not understood; write one like {', '.join(examples)}")
    return float(match[1] + match[2]), match[3], bool(match[1])


def _check_limits(number: float, low: float, high: float, unit: str) -> float:
    """Return the number, or raise `InputError` if it is outside the limits."""
    if not low - 1e-9 <= number <= high + 1e-9:
        raise InputError(f"is past the limit; keep it from {low:g}{unit} to {high:g}{unit}")
    return number


def parse_choice(value: str, labels: Collection[Label]) -> Label:
    """Return the label that the value names."""
    for label in labels:
        if label == _normalise(value):
            return label
    raise InputError(f"is not understood; choose from {', '.join(labels)}")


def parse_whole_number(value: str) -> int:
    """Parse a whole number that is not negative."""
    if not re.fullmatch(r"\s*\+?[0-9]{1,6}\s*", value):
        raise InputError("is not understood; write a whole number")
    return int(value)


def parse_pronunciation(value: str) -> str:
    """Return an alias or an IPA string unchanged, once its length is checked."""
    if len(value) > limits.PRONUNCIATION_CHARACTERS:
        raise InputError(
            f"is longer than the limit of {limits.PRONUNCIATION_CHARACTERS} characters; split it"
        )
    return value


def parse_seconds(value: str) -> Seconds:
    """Parse a time such as "250ms" or "1.5s" into seconds."""
    number, unit, _ = _parse_quantity(value, ("s", "ms"), ("250ms", "1.5s"))
    return _check_limits(number / 1000 if unit == "ms" else number, 0, limits.SECONDS, "s")


def parse_duration(value: str) -> Seconds:
    """Parse a time of at least a millisecond into seconds."""
    return _check_limits(parse_seconds(value), 0.001, limits.SECONDS, "s")


def parse_pitch(value: str) -> PitchChange:
    """Parse a pitch: a label, a change in semitones, percent or Hz, or an absolute value in Hz."""
    if _normalise(value) in PITCH_SEMITONES:
        return PitchChange(2 ** (PITCH_SEMITONES[_normalise(value)] / 12), from_default=True)
    number, unit, signed = _parse_quantity(
        value, ("hz", "st", "%"), ("+2st", "-10%", "120Hz", *PITCH_SEMITONES)
    )
    if unit == "st":
        return PitchChange(2 ** (_check_limits(number, -limits.SEMITONES, limits.SEMITONES, "st") / 12))
    if unit == "%":
        max_ratio = 2 ** (limits.SEMITONES / 12)
        return PitchChange(1 + _check_limits(number, 100 / max_ratio - 100, 100 * max_ratio - 100, "%") / 100)
    return _change_in_hertz(number, signed, limits.LOWEST_HERTZ)


def _change_in_hertz(number: float, signed: bool, lowest: float) -> PitchChange:
    """Make a change from a number of Hz, which is an offset if signed and otherwise an absolute value."""
    if signed:
        return PitchChange(offset=_check_limits(number, -limits.HIGHEST_HERTZ, limits.HIGHEST_HERTZ, "Hz"))
    return PitchChange(0.0, _check_limits(number, lowest, limits.HIGHEST_HERTZ, "Hz"))


def parse_pitch_range(value: str) -> tuple[PitchChange | None, Semitones]:
    """Parse a pitch range into either a change to the range or semitones to add to its width."""
    if _normalise(value) in RANGE_RATIOS:
        return PitchChange(RANGE_RATIOS[_normalise(value)], from_default=True), 0.0
    number, unit, signed = _parse_quantity(value, ("hz", "st", "%"), ("+2st", "-10%", "60Hz", *RANGE_RATIOS))
    if unit == "st":
        return None, _check_limits(number, -limits.SEMITONES, limits.SEMITONES, "st")
    if unit == "%":
        return PitchChange(
            1 + _check_limits(number, -100, 100 * limits.MAX_RANGE_RATIO - 100, "%") / 100
        ), 0.0
    return _change_in_hertz(number, signed, 0), 0.0


def parse_contour(value: str) -> tuple[tuple[float, PitchChange], ...]:
    """Parse an F0 contour into (position, pitch) targets, with positions rising from 0 to 1.

    As SSML asks, points outside 0% to 100% are dropped, and the nearest are copied to the ends.
    """
    if _CONTOUR_POINT.sub("", value).replace(",", "").strip():
        raise InputError("is not understood; write one like (0%,+2st) (100%,-10%)")
    targets = {
        _parse_quantity(position, ("%",), ["(50%,+2st)"])[0] / 100: parse_pitch(target)
        for position, target in _CONTOUR_POINT.findall(value)
    }
    inside = sorted(position for position in targets if 0 <= position <= 1)
    if not inside:
        return ()
    ends = {0.0: targets[inside[0]], 1.0: targets[inside[-1]]}
    return tuple(
        (position, (ends.get(position) or targets[position])) for position in sorted({*inside, *ends})
    )


def parse_rate(value: str, current: float) -> float:
    """Parse a rate into a multiple of the default rate. A signed value changes the `current` rate."""
    if _normalise(value) in RATES:
        return RATES[_normalise(value)]
    number, unit, signed = _parse_quantity(value, ("%", ""), ("80%", "+10%", "1.5", *RATES))
    if unit:
        result = current * (1 + number / 100) if signed or not number else number / 100  # 0% is Azure's
    else:
        result = current + number if signed else number
    _check_limits(100 * result, 100 * limits.MIN_RATE, 100 * limits.MAX_RATE, "%")
    return result


def parse_volume(value: str, current: Decibels) -> Decibels:
    """Parse a volume into decibels above the default. A value in dB or with a sign changes `current`.

    SSML 1.0's bare numbers are linear amplitude, with the default at 100.
    """
    if _normalise(value) in VOLUMES:
        return float(VOLUMES[_normalise(value)])
    number, unit, signed = _parse_quantity(value, ("db", "%", ""), ("+6dB", "-20%", "50", *VOLUMES))
    if unit == "db":
        result = current + number
    elif signed:
        result = current + _decibels(100 + number) if unit else _decibels(100 * 10 ** (current / 20) + number)
    else:
        result = _decibels(number)
    if result > limits.MAX_DECIBELS:
        raise InputError(f"is past the limit; keep it at most {limits.MAX_DECIBELS:+g}dB in all")
    return result


def _decibels(percent: float) -> Decibels:
    """Convert a percentage of the default amplitude to decibels."""
    return 20 * math.log10(percent / 100) if percent > 0 else -math.inf


_GENDERS: tuple[Literal["male", "female", "neutral"], ...] = ("male", "female", "neutral")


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


def _combined_ratio(changes: list[PitchChange | None]) -> float:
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
    name = document.read_attribute(element, "name", str)
    language = document.read_attribute(element, "languages", lambda value: value.split()[0].partition(":")[0])
    gender = document.read_attribute(element, "gender", lambda value: parse_choice(value, _GENDERS))
    age = document.read_attribute(element, "age", parse_whole_number)
    variant = document.read_attribute(element, "variant", parse_whole_number)
    if name:
        number = document.voice_numbers.setdefault(name, len(document.voice_numbers) + 1)
        cloud = cloud_language(name)
        outer = stand_in(name, number, cloud or language or outer.language)
        if cloud:
            document.warn(
                element, f"voice {quoted(name)} is a cloud service's; one of its language speaks instead"
            )
        else:
            outer = Speaker(name.split()[0], outer.language, stand_in=outer)
        language = outer.language
    elif gender or variant or age is not None:
        outer = replace(outer, name=None, stand_in=None)
    speaker = replace(
        outer,
        language=language or outer.language,
        gender=gender or outer.gender,
        age=outer.age if age is None else age,
        variant=variant or outer.variant,
    )
    return replace(style, speaker=speaker)


STYLE_ELEMENTS: dict[str, Callable[[Document, Element, Style], Style]] = {
    "prosody": apply_prosody,
    "emphasis": apply_emphasis,
    "voice": apply_voice,
}

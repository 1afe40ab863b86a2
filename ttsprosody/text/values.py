"""The units and labels of SSML's attributes. A bad value raises `InputError` with the cure alone."""

import math
import re
from collections.abc import Collection, Iterable
from typing import TypeVar

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Change
from ttsprosody.core.units import Decibels, Seconds, Semitones
from ttsprosody.text import limits

PITCH_SEMITONES = {"x-low": -6, "low": -3, "medium": 0, "high": 3, "x-high": 6, "default": 0}
RANGE_RATIOS = {"x-low": 0.25, "low": 0.6, "medium": 1.0, "high": 1.5, "x-high": 2.0, "default": 1.0}
RATES = {"x-slow": 0.5, "slow": 0.75, "medium": 1.0, "fast": 1.35, "x-fast": 1.8, "default": 1.0}
VOLUMES = {"silent": -math.inf, "x-soft": -12, "soft": -6, "medium": 0, "loud": 3, "x-loud": 6, "default": 0}

_QUANTITY = re.compile(r"([+-]?)\s*+([0-9]++\.?[0-9]*+|\.[0-9]+)\s*+([a-z%]*)")
_POINT = re.compile(r"\(([^(),]*),([^(),]*)\)")
Label = TypeVar("Label", bound=str)


def _normal(value: str) -> str:
    return value.strip().lower().replace("−", "-")


def _quantity(value: str, units: Collection[str], forms: Iterable[str]) -> tuple[float, str, bool]:
    """Its number, its unit and whether it has a sign."""
    match = _QUANTITY.fullmatch(_normal(value))
    if not match or match[3] not in units or len(match[2]) > 100:
        raise InputError(f"is not understood; write one like {', '.join(forms)}")
    return float(match[1] + match[2]), match[3], bool(match[1])


def _within(number: float, low: float, high: float, unit: str) -> float:
    if not low - 1e-9 <= number <= high + 1e-9:
        raise InputError(f"is past the limit; keep it from {low:g}{unit} to {high:g}{unit}")
    return number


def choice(value: str, labels: Collection[Label]) -> Label:
    for label in labels:
        if label == _normal(value):
            return label
    raise InputError(f"is not understood; choose from {', '.join(labels)}")


def whole_number(value: str) -> int:
    if not re.fullmatch(r"\s*\+?[0-9]{1,6}\s*", value):
        raise InputError("is not understood; write a whole number")
    return int(value)


def pronunciation(value: str) -> str:
    if len(value) > limits.PRONUNCIATION_CHARACTERS:
        raise InputError(
            f"is longer than the limit of {limits.PRONUNCIATION_CHARACTERS} characters; split it"
        )
    return value


def seconds(value: str) -> Seconds:
    number, unit, _ = _quantity(value, ("s", "ms"), ("250ms", "1.5s"))
    return _within(number / 1000 if unit == "ms" else number, 0, limits.SECONDS, "s")


def duration(value: str) -> Seconds:
    return _within(seconds(value), 0.001, limits.SECONDS, "s")


def pitch(value: str) -> Change:
    if _normal(value) in PITCH_SEMITONES:
        return Change(2 ** (PITCH_SEMITONES[_normal(value)] / 12), from_default=True)
    number, unit, signed = _quantity(value, ("hz", "st", "%"), ("+2st", "-10%", "120Hz", *PITCH_SEMITONES))
    if unit == "st":
        return Change(2 ** (_within(number, -limits.SEMITONES, limits.SEMITONES, "st") / 12))
    if unit == "%":
        most = 2 ** (limits.SEMITONES / 12)
        return Change(1 + _within(number, 100 / most - 100, 100 * most - 100, "%") / 100)
    return _hertz(number, signed, limits.LOWEST_HERTZ)


def _hertz(number: float, signed: bool, lowest: float) -> Change:
    if signed:
        return Change(offset=_within(number, -limits.HIGHEST_HERTZ, limits.HIGHEST_HERTZ, "Hz"))
    return Change(0.0, _within(number, lowest, limits.HIGHEST_HERTZ, "Hz"))


def pitch_range(value: str) -> tuple[Change | None, Semitones]:
    """A change to the range, or semitones to add to its width."""
    if _normal(value) in RANGE_RATIOS:
        return Change(RANGE_RATIOS[_normal(value)], from_default=True), 0.0
    number, unit, signed = _quantity(value, ("hz", "st", "%"), ("+2st", "-10%", "60Hz", *RANGE_RATIOS))
    if unit == "st":
        return None, _within(number, -limits.SEMITONES, limits.SEMITONES, "st")
    if unit == "%":
        return Change(1 + _within(number, -100, 100 * limits.WIDEST_RANGE - 100, "%") / 100), 0.0
    return _hertz(number, signed, 0), 0.0


def contour(value: str) -> tuple[tuple[float, Change], ...]:
    """As SSML asks, points outside 0% to 100% are dropped, and the nearest are copied to the ends."""
    if _POINT.sub("", value).replace(",", "").strip():
        raise InputError("is not understood; write one like (0%,+2st) (100%,-10%)")
    targets = {
        _quantity(position, ("%",), ["(50%,+2st)"])[0] / 100: pitch(target)
        for position, target in _POINT.findall(value)
    }
    inside = sorted(position for position in targets if 0 <= position <= 1)
    if not inside:
        return ()
    ends = {0.0: targets[inside[0]], 1.0: targets[inside[-1]]}
    return tuple(
        (position, (ends.get(position) or targets[position])) for position in sorted({*inside, *ends})
    )


def rate(value: str, current: float) -> float:
    """A signed value changes the rate in force; any other is a multiple of the default rate."""
    if _normal(value) in RATES:
        return RATES[_normal(value)]
    number, unit, signed = _quantity(value, ("%", ""), ("80%", "+10%", "1.5", *RATES))
    if unit:
        result = current * (1 + number / 100) if signed or not number else number / 100  # 0% is Azure's
    else:
        result = current + number if signed else number
    _within(100 * result, 100 * limits.SLOWEST, 100 * limits.FASTEST, "%")
    return result


def volume(value: str, current: Decibels) -> Decibels:
    """SSML 1.0's numbers are linear amplitude, with the default at 100."""
    if _normal(value) in VOLUMES:
        return float(VOLUMES[_normal(value)])
    number, unit, signed = _quantity(value, ("db", "%", ""), ("+6dB", "-20%", "50", *VOLUMES))
    if unit == "db":
        result = current + number
    elif signed:
        result = current + _decibels(100 + number) if unit else _decibels(100 * 10 ** (current / 20) + number)
    else:
        result = _decibels(number)
    if result > limits.LOUDEST:
        raise InputError(f"is past the limit; keep it at most {limits.LOUDEST:+g}dB in all")
    return result


def _decibels(percent: float) -> Decibels:
    return 20 * math.log10(percent / 100) if percent > 0 else -math.inf

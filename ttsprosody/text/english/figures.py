"""Ranges, fractions, ratios and sums."""

import re

from ttsprosody.text import numbers
from ttsprosody.text.english.amounts import (
    DECIMAL,
    in_words,
    number_at,
    read_amount,
)
from ttsprosody.text.english.place import WordPlace, among
from ttsprosody.text.english.units import unit_name

_OPERATORS = {"−": "minus", "×": "times", "x": "by", "*": "times", "÷": "divided by", "^": "to the power of"}


def unmeasured(place: WordPlace) -> list[str] | None:
    """Ranges, fractions, ratios and sizes. The engine reads a plain number well."""
    if height := re.fullmatch(r"""([0-9])['′]([0-9]{1,2})(?:"|''|″)?""", place.text):
        return [f"{in_words(height[1])} foot {numbers.cardinal(int(height[2]))}"]
    if parts := re.fullmatch(rf"({DECIMAL})([x×:^*])({DECIMAL})(.*)", place.text):
        joint = {":": "to", "×": "by"}.get(parts[2]) or _OPERATORS[parts[2]]
        words = [in_words(parts[1]), joint, in_words(parts[3]), parts[4] and unit_name(parts[4], plural=True)]
        return None if None in words or parts[1] == "0" else [" ".join(map(str, words))]
    if ordinals := re.fullmatch("([0-9]{1,4})(?:st|nd|rd|th)[-–]([0-9]{1,4})(?:st|nd|rd|th)", place.text):
        return [" to ".join(numbers.ordinal(int(end)) for end in ordinals.groups())]
    if re.fullmatch("24/7|9/11|50[/-]50|20/20", place.text):
        return [" ".join(numbers.cardinal(int(part)) for part in re.split("[/-]", place.text))]
    if said := _share(place):
        return [said]
    amount = read_amount(place.text)
    if amount is None or amount.currency:
        return None
    ending = {"": "", "x": "times", "×": "times", "+": "plus"}.get(amount.rest)
    if amount.ranges and re.fullmatch(r"(-[a-z]+)+", amount.rest):
        ending = amount.rest[1:]
    if ending is None or re.fullmatch(DECIMAL, place.text):
        return None
    number = number_at(place, amount)
    if amount.ranges and among(place.before, "between"):
        number = number.replace(" to ", " and ")
    return [f"{amount.signs} {number} {ending}"]


def _share(place: WordPlace) -> str | None:
    """Two numbers with a slash that are not said as a fraction."""
    parts = re.fullmatch("([0-9]{1,3})/([0-9]{1,3})", place.text.replace("½", "1/2"))
    if not parts or int(parts[1]) > int(parts[2]):
        return None
    if parts[0] == "1/2" and among(place.after, "a an the") and not place.before.isdigit():
        return "half"
    if among(place.before, "page step part slide question"):
        return f"{parts[1]} of {parts[2]}"
    scored = among(place.after, "stars points") or among(place.before, "score scored rated rating")
    return f"{parts[1]} out of {parts[2]}" if scored or parts[0] == "10/10" else None


def arithmetic(place: WordPlace) -> list[str] | None:
    """A sign between two numbers. A spaced dash is a minus in a sum, and otherwise joins a range."""
    text = place.text
    if text in ("-", "–"):
        if any(token.text in ("=", "+", "×", "*", "÷", "equals") for token in place.tokens):
            return ["minus"]
        low, high = (re.sub(r"\D", "", end) for end in (place.before, place.after))
        return ["to"] if (len(low), low) < (len(high), high) or len(low) == len(high) == 1 else None
    if power := re.fullmatch("([a-z]|[0-9]{1,9})([²³])", text):
        return [f"{power[1].upper()} {'squared' if power[2] == '²' else 'cubed'}"]
    if "−" in text:
        return [text.replace("−", " minus ").replace("/", " over ")]
    return [_OPERATORS[text]] if text in _OPERATORS and text != "x" else None

"""Amounts with a currency or a unit."""

import re
from dataclasses import replace
from itertools import takewhile

from ttsprosody.linguistics.lexicon import WordClass
from ttsprosody.text import numbers
from ttsprosody.text.english.amounts import (
    SCALES,
    Amount,
    in_words,
    is_fraction,
    number_at,
    read_amount,
)
from ttsprosody.text.english.place import WordPlace, among, opens_noun_phrase, word_class
from ttsprosody.text.english.units import CURRENCIES, CURRENCY, inflected, per, unit_name

_SCALE_WORDS = "hundred thousand million billion trillion lakh crore"
_LABELS = "figure fig. table room seat gate flat apartment suite plan step item section exit platform"
_BEFORE_SECONDS = "in for after every within than about to at took take takes wait lasts lasted"
_VERBS = "went came goes comes paid spent left lost won covers costs buys includes makes"


def measured(place: WordPlace) -> list[str] | None:
    """An amount with a currency or a unit, which may stand in a token of its own."""
    if place.text.removesuffix(".") in CURRENCIES and (amount := read_amount(place.after)):
        said = _money(place.moved(1), amount._replace(currency=place.text.removesuffix(".")))
        words = " ".join(said or ()).split(maxsplit=len(said or ()))  # one word or more for each token
        return words if said and len(words) > len(said) else None
    amount = read_amount(place.text)
    if amount is None:
        return None
    return _money(place, amount) or _measure(place, amount)


def spaced(place: WordPlace) -> list[str] | None:
    """A round number with spaces between its thousands: 10 000."""
    groups = list(takewhile(re.compile("[0-9]{3}").fullmatch, map(place.near, range(1, 5))))
    text, last = ",".join([place.text, *groups]), place.position + len(groups)
    if not groups or place.before.isdigit() or not re.fullmatch(r"\D?([0-9]{1,2},.*00|[0-9]{3},.*000)", text):
        return None
    tokens = [
        *place.tokens[: place.position],
        replace(place.tokens[last], text=text),
        *place.tokens[last + 1 :],
    ]
    first, *rest = measured(place._replace(tokens=tokens)) or [in_words(text) or ""]
    words = first.split(maxsplit=len(groups))  # one word or more for each token
    return words + rest if len(words) > len(groups) else None


def _money(place: WordPlace, amount: Amount) -> list[str] | None:
    currency, rest, said = amount.currency, amount.rest, [f"{amount.signs} {amount.number}".strip()]
    if not currency and (glued := re.match(f"({CURRENCY})(?![a-zA-Z])", rest)):
        currency, rest = glued[1], rest[glued.end() :]
    scale = re.match(r"(?i)(?:-?(thousand|[mb]illion)|[kmb]|mn|bn|tn)\b", rest)
    counts = rest == "m" and among(place.after, "people users viewers voters jobs homes copies years tonnes")
    if scale and (currency or counts or scale[0].lower() == "bn" or scale[0] == "k"):
        said[0], rest = f"{said[0]} {scale[1] or SCALES[scale[0].lower()]}", rest[scale.end() :]
    elif not rest and (among(place.after, _SCALE_WORDS) or (currency and among(place.after, "m bn"))):
        said.append(SCALES.get(place.after.lower(), place.after))
    elif not currency and rest == "p" and len(amount.last) < 3:
        return [f"{said[0]} {'penny' if amount.last == '1' else 'pence'}"]
    else:
        scale = None
    if (
        not currency
        and not rest
        and place.near(len(said)) in CURRENCIES
        and not read_amount(place.near(len(said) + 1))
    ):
        currency = place.near(len(said))
        said.append("")
    ending = "plus" if rest == "+" else rest[1:] if re.fullmatch(r"(-[a-z]+)+", rest) else per(rest)
    if ending is None or not currency:
        return said if scale and not rest else None
    named_twice = among(place.near(len(said)), "dollars pounds euros")
    name, _, hundredth = CURRENCIES[currency].partition("|")
    exact = re.fullmatch(r"([0-9,]*)\.([0-9]{1,2})", amount.last)
    scaled = bool(scale) or any(said[1:])
    if exact and hundredth and not scaled and not amount.ranges:
        cents = int(exact[2].ljust(2, "0"))
        words = f"{amount.signs} {_with_cents(exact[1], cents, name, hundredth)} {ending}".strip()
        return words.rsplit(maxsplit=1) if said[1:] else [words]
    plural = (scaled or amount.last != "1") and not _describes(place, len(said), rest)
    said[-1] = f"{said[-1]} {'' if named_twice else inflected(name, plural)} {ending}".strip()
    return said if all(said) else None


def _with_cents(whole: str, cents: int, name: str, hundredth: str) -> str:
    count = int(whole.replace(",", "") or 0)
    large = f"{numbers.cardinal(count)} {inflected(name, count != 1)}"
    small = f"{numbers.cardinal(cents)} {inflected(hundredth, cents != 1)}"
    return f"{large} and {small}" if count and cents else small if cents else large


def _describes(place: WordPlace, length: int, rest: str) -> bool:
    """Whether it stands before a noun, and so is singular: "a 5 km run"."""
    following = place.near(length)
    if word_class(following) is not WordClass.CONTENT or not opens_noun_phrase(place.before):
        return rest.startswith("-")
    verb = following.endswith("ed") or among(following, _VERBS)  # "the $5 went"
    pointed = among(place.before, "the") or word_class(place.before) is WordClass.POSSESSIVE
    return rest.startswith("-") or among(place.before, "a an") or (pointed and not verb)


def _is_no_unit(place: WordPlace, amount: Amount, unit: str) -> bool:
    if amount.rest == "s" and amount.last.isdigit():  # "the 1990s", "two 747s"
        return amount.last.endswith("0") or not (amount.ranges or among(place.before, _BEFORE_SECONDS))
    if unit == "in" and not amount.rest:
        return not among(place.before, "ft ft.") and not (is_fraction(amount.last) and not place.near(2))
    compass = unit == "W" and not amount.rest and place.near(2).istitle()  # "5 W Main St"
    return compass or (len(unit) == 1 and unit.isalpha() and among(place.before, _LABELS))


def _measure(place: WordPlace, amount: Amount) -> list[str] | None:
    unit = amount.rest.removeprefix("-") or place.after
    length = 1 if amount.rest else 2
    if amount.currency or _is_no_unit(place, amount, unit):
        return None
    if unit == "°" and place.near(length) in ("C", "F"):
        unit, length = unit + place.near(length), length + 1
    elif unit in ("fl", "fl.") and among(place.near(length), "oz oz."):
        unit, length = "floz", length + 1
    elif unit in ("sq", "sq.", "cu", "cu.") and place.near(length):
        unit, length = place.near(length).removesuffix(".") + ("²" if "q" in unit else "³"), length + 1
    part = is_fraction(amount.last) and not place.before.isdigit()
    plural = amount.last != "1" and not part and not _describes(place, length, amount.rest)
    name = unit_name(unit, plural=plural or amount.ranges)
    if name is None:
        return None
    if part and not amount.ranges and unit != "%":
        name = f"of {'an' if re.match('[aeiou]|hour', name) else 'a'} {name}"
    number = f"{amount.signs} {number_at(place, amount)}"
    names = name.rsplit(maxsplit=1) if length > 2 - bool(amount.rest) else [name]
    return [f"{number} {names[0]}", *names[1:]] if amount.rest else [number, *names]

"""The kinds of `say-as` that Azure, Polly, Alexa and Google add. Each gives words, or None for a misfit."""

import re
import unicodedata
from decimal import Decimal

from ttsprosody.core.script import Token
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.text import foreign, numbers
from ttsprosody.text.english import amounts, measures, units
from ttsprosody.text.english.place import WordPlace

_AMOUNT = r"[-−]?[0-9][0-9.,'\s]{0,24}(?<=[0-9])"
_PERIODS = {"h": "hour", "m": "minute", "s": "second"}
_STREETS = {
    "st": "Street", "ave": "Avenue", "rd": "Road", "blvd": "Boulevard", "dr": "Drive", "ln": "Lane",
    "ct": "Court", "pl": "Place", "sq": "Square", "hwy": "Highway", "pkwy": "Parkway", "apt": "Apartment",
    "ste": "Suite", "n": "North", "s": "South", "e": "East", "w": "West", "ne": "Northeast",
    "nw": "Northwest", "se": "Southeast", "sw": "Southwest",
}  # fmt: skip


def _is_english(language: str) -> bool:
    return base_language(language) == "en"


def fraction(value: str, form: str, language: str) -> str | None:
    value = re.sub("[¼-¾⅐-⅞]", lambda sign: " " + unicodedata.normalize("NFKC", sign[0]), value).strip()
    match = re.fullmatch(r"(?:([0-9]{1,9})\s*[-+ ]\s*)?([0-9]{1,9})\s*[/⁄]\s*([0-9]{1,9})", value)
    if not match:
        return None
    if _is_english(language):
        return amounts.in_words(f"{match[1] or ''}+{match[2]}/{match[3]}", any_fraction=True)
    part = foreign.fraction(int(match[2]), int(match[3]), language)
    return part and f"{match[1] or ''} {part}"


def currency(value: str, form: str, language: str) -> str | None:
    match = re.fullmatch(rf"([^\d\s-]*)\s*({_AMOUNT})\s*(\S*)", value)
    sign = match and (match[1] or match[3])
    if _is_english(language) and (said := _measured(value, language)):
        return said
    if not match or not sign or (amount := _decimal(match[2])) is None:
        return None
    same = (code for code, name in units.CURRENCIES.items() if name == units.CURRENCIES.get(sign))
    code = next((code for code in (sign, *same) if re.fullmatch("[A-Z]{3}", code)), None)
    return code and foreign.money(amount, code, language)


def unit(value: str, form: str, language: str) -> str | None:
    if _is_english(language) and (said := _measured(value, language)):
        return said
    match = re.fullmatch(rf"({_AMOUNT})\s*(\D.*)", value)
    if not match or (amount := _decimal(match[1])) is None:
        return None
    if name := units.unit_name(match[2], plural=False):
        return foreign.measure(amount, name, language)
    names = (names for names in units.UNITS.values() if units.inflected(names, False) == match[2])
    named = next(names, None) if _is_english(language) else None  # Google puts "10 foot" in the plural
    return f"{match[1]} {units.inflected(named, amount != 1) if named else match[2]}"


def _measured(value: str, language: str) -> str | None:
    tokens = [Token(part) for part in re.sub(" in$", "in", value).split()]  # here "in" can only be inches
    whole = [tokens.pop(0).text] if re.match("[0-9]+ [0-9]+/", value) else []
    place = WordPlace([*map(Token, whole), *tokens], len(whole), language)
    said = measures.measured(place)
    return " ".join([*whole, *said]) if said and len(said) == len(tokens) else None


def _decimal(text: str) -> Decimal | None:
    """The last dot or comma is the decimal point, unless three figures follow it."""
    match = re.fullmatch(r"([-−]?)(0|[1-9][0-9]*(?:[.,'\s][0-9]{3})*)(?:[.,]([0-9]+))?", text)
    if not match:
        return None
    whole = re.sub("[^0-9]", "", match[2])
    return Decimal(f"{'-' * bool(match[1])}{whole}{'.' + match[3] if match[3] else ''}")


def duration(value: str, form: str, language: str) -> str | None:
    """01:18:30 with a format such as `hm`, Polly's 1'21", or ISO's PT1H30M."""
    figures = "([0-9]{1,6})"
    if match := re.fullmatch(f"PT(?:{figures}H)?(?:{figures}M)?(?:{figures}S)?", value):
        counts = dict(zip("hms", match.groups(), strict=True))
    elif match := re.fullmatch(f"(?:{figures}')?\\s*(?:{figures}(?:\"|''))?", value):
        counts = dict(zip("ms", match.groups(), strict=True))
    else:
        parts = value.split(":")
        order = "".join(dict.fromkeys(re.findall("[hms]", form))) or "hms"[: len(parts)]
        if len(order) != len(parts) or not all(re.fullmatch(figures, part) for part in parts):
            return None
        counts = dict(zip(order, parts, strict=True))
    given = [(int(count), _PERIODS[key]) for key, count in counts.items() if count]
    said = [_period(*period, language) for period in [p for p in given if p[0]] or given[-1:]]
    if not said or not all(said):
        return None
    joint = " and " if _is_english(language) and len(said) > 1 else " "
    return joint.join([" ".join(map(str, said[:-1])), str(said[-1])])


def _period(count: int, name: str, language: str) -> str | None:
    if _is_english(language):
        return f"{numbers.cardinal(count)} {units.inflected(name, count != 1)}"
    return foreign.measure(Decimal(count), name, language)


def address(value: str, form: str, language: str) -> str:
    if not _is_english(language):
        return value
    said, words = [], value.split()
    for i, word in enumerate(words):
        bare, comma = word.rstrip(".,"), "," * word.endswith(",")
        is_state = re.fullmatch("[A-Z]{2}", bare) and i > 0 and words[i - 1].endswith(",")
        is_saint = bare == "St" and not comma and words[i + 1 :] and (not i or not words[i - 1].isalpha())
        if re.fullmatch("[0-9]{5}(-[0-9]{4})?", bare):
            bare = numbers.digits(bare.replace("-", ""))
        elif re.fullmatch("[1-9][0-9]{3}", bare):
            bare = numbers.year(int(bare))
        elif is_state:
            bare = " ".join(bare)
        elif is_saint and not re.fullmatch(r"\d+(st|nd|rd|th)", words[i - 1]):
            bare = "Saint"
        said.append(_STREETS.get(bare.lower(), bare) + comma)
    return " ".join(said)


READERS = {"fraction": fraction, "currency": currency, "unit": unit, "duration": duration, "address": address}

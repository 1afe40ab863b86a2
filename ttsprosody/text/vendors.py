"""Expand the kinds of `say-as` that Azure, Polly, Alexa and Google add."""

import re
import unicodedata
from decimal import Decimal

from ttsprosody.core.script import Token
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.text import numbers
from ttsprosody.text.english import units
from ttsprosody.text.english.amounts import number_in_words
from ttsprosody.text.english.measures import read_money_or_measure
from ttsprosody.text.english.place import TokenWindow
from ttsprosody.text.foreign import foreign_fraction, foreign_measure, foreign_money

_AMOUNT = r"[-−]?[0-9][0-9.,'\s]{0,24}(?<=[0-9])"
_TIME_UNITS = {"h": "hour", "m": "minute", "s": "second"}
_STREETS = {
    "st": "Street", "ave": "Avenue", "rd": "Road", "blvd": "Boulevard", "dr": "Drive", "ln": "Lane",
    "ct": "Court", "pl": "Place", "sq": "Square", "hwy": "Highway", "pkwy": "Parkway", "apt": "Apartment",
    "ste": "Suite", "n": "North", "s": "South", "e": "East", "w": "West", "ne": "Northeast",
    "nw": "Northwest", "se": "Southeast", "sw": "Southwest",
}  # fmt: skip


def _is_english(language: str) -> bool:
    """Tell whether a language tag is any variety of English."""
    return base_language(language) == "en"


def expand_fraction(value: str, form: str, language: str) -> str | None:
    """Expand a fraction or a mixed number, such as "3/4" or "1+1/2"."""
    value = re.sub("[¼-¾⅐-⅞]", lambda sign: " " + unicodedata.normalize("NFKC", sign[0]), value).strip()
    match = re.fullmatch(r"(?:([0-9]{1,9})\s*[-+ ]\s*)?([0-9]{1,9})\s*[/⁄]\s*([0-9]{1,9})", value)
    if not match:
        return None
    if _is_english(language):
        return number_in_words(f"{match[1] or ''}+{match[2]}/{match[3]}", any_fraction=True)
    part = foreign_fraction(int(match[2]), int(match[3]), language)
    return part and f"{match[1] or ''} {part}"


def expand_currency(value: str, form: str, language: str) -> str | None:
    """Expand an amount with a currency's symbol or ISO code before or after it."""
    match = re.fullmatch(rf"([^\d\s-]*)\s*({_AMOUNT})\s*(\S*)", value)
    sign = match and (match[1] or match[3])
    if _is_english(language) and (spoken := _expand_english_measure(value, language)):
        return spoken
    if not match or not sign or (amount := _parse_decimal(match[2])) is None:
        return None
    synonyms = (code for code, name in units.CURRENCIES.items() if name == units.CURRENCIES.get(sign))
    code = next((code for code in (sign, *synonyms) if re.fullmatch("[A-Z]{3}", code)), None)
    return code and foreign_money(amount, code, language)


def expand_unit(value: str, form: str, language: str) -> str | None:
    """Expand an amount with a unit of measure."""
    if _is_english(language) and (spoken := _expand_english_measure(value, language)):
        return spoken
    match = re.fullmatch(rf"({_AMOUNT})\s*(\D.*)", value)
    if not match or (amount := _parse_decimal(match[1])) is None:
        return None
    if name := units.unit_name(match[2], plural=False):
        return foreign_measure(amount, name, language)
    names = (names for names in units.UNITS.values() if units.inflect(names, False) == match[2])
    named = next(names, None) if _is_english(language) else None  # Google puts "10 foot" in the plural
    return f"{match[1]} {units.inflect(named, amount != 1) if named else match[2]}"


def _expand_english_measure(value: str, language: str) -> str | None:
    """Expand money or a measure by the rules for English text, if they cover every word of it."""
    tokens = [Token(part) for part in re.sub(" in$", "in", value).split()]  # here "in" can only be inches
    whole = [tokens.pop(0).text] if re.match("[0-9]+ [0-9]+/", value) else []
    window = TokenWindow([*map(Token, whole), *tokens], len(whole), language)
    spoken = read_money_or_measure(window)
    return " ".join([*whole, *spoken]) if spoken and len(spoken) == len(tokens) else None


def _parse_decimal(text: str) -> Decimal | None:
    """Parse a number whose last dot or comma is the decimal point, unless three digits follow it."""
    match = re.fullmatch(r"([-−]?)(0|[1-9][0-9]*(?:[.,'\s][0-9]{3})*)(?:[.,]([0-9]+))?", text)
    if not match:
        return None
    whole = re.sub("[^0-9]", "", match[2])
    sign = "-" if match[1] else ""
    decimals = f".{match[3]}" if match[3] else ""
    return Decimal(sign + whole + decimals)


def expand_duration(value: str, form: str, language: str) -> str | None:
    """Expand a duration: 01:18:30 with a format such as `hm`, Polly's 1'21", or ISO's PT1H30M."""
    digits_pattern = "([0-9]{1,6})"
    if match := re.fullmatch(f"PT(?:{digits_pattern}H)?(?:{digits_pattern}M)?(?:{digits_pattern}S)?", value):
        counts = dict(zip("hms", match.groups(), strict=True))
    elif match := re.fullmatch(f"(?:{digits_pattern}')?\\s*(?:{digits_pattern}(?:\"|''))?", value):
        counts = dict(zip("ms", match.groups(), strict=True))
    else:
        parts = value.split(":")
        order = "".join(dict.fromkeys(re.findall("[hms]", form))) or "hms"[: len(parts)]
        if len(order) != len(parts) or not all(re.fullmatch(digits_pattern, part) for part in parts):
            return None
        counts = dict(zip(order, parts, strict=True))
    given = [(int(count), _TIME_UNITS[key]) for key, count in counts.items() if count]
    nonzero = [(count, name) for count, name in given if count]
    spoken = [_expand_time_unit(count, name, language) for count, name in nonzero or given[-1:]]
    if not spoken or not all(spoken):
        return None
    separator = " and " if _is_english(language) and len(spoken) > 1 else " "
    return separator.join([" ".join(map(str, spoken[:-1])), str(spoken[-1])])


def _expand_time_unit(count: int, name: str, language: str) -> str | None:
    """Expand a count of hours, minutes or seconds."""
    if _is_english(language):
        return f"{numbers.cardinal(count)} {units.inflect(name, count != 1)}"
    return foreign_measure(Decimal(count), name, language)


def expand_address(value: str, form: str, language: str) -> str:
    """Expand the street abbreviations, house number, state and ZIP code of an American address."""
    if not _is_english(language):
        return value
    spoken, words = [], value.split()
    for i, word in enumerate(words):
        bare = word.rstrip(".,")
        comma = "," if word.endswith(",") else ""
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
        spoken.append(_STREETS.get(bare.lower(), bare) + comma)
    return " ".join(spoken)


VENDOR_EXPANDERS = {
    "fraction": expand_fraction,
    "currency": expand_currency,
    "unit": expand_unit,
    "duration": expand_duration,
    "address": expand_address,
}

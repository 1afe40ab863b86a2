"""Expand `say-as` into words: the kinds in the W3C's note, and those of Azure, Polly, Alexa and Google.

Each `expand` function returns the words, or None if the text is not of its kind.
"""

import re
import unicodedata
from decimal import Decimal
from itertools import accumulate

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Token
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.text.dates import expand_date, expand_time
from ttsprosody.text.english import number_words, unit_names
from ttsprosody.text.english.amount_parser import number_in_words
from ttsprosody.text.english.money_and_measures import read_money_or_measure
from ttsprosody.text.english.token_window import TokenWindow
from ttsprosody.text.foreign_amounts import expand_amount, name_minus
from ttsprosody.text.foreign_numbers import foreign_fraction, foreign_measure, foreign_money, foreign_ordinal
from ttsprosody.text.reader_types import DraftToken, ReadingContext
from ttsprosody.text.ssml_document import quoted
from ttsprosody.text.tokeniser import split_long_token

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
    synonyms = (
        code for code, name in unit_names.CURRENCIES.items() if name == unit_names.CURRENCIES.get(sign)
    )
    code = next((code for code in (sign, *synonyms) if re.fullmatch("[A-Z]{3}", code)), None)
    return code and foreign_money(amount, code, language)


def expand_unit(value: str, form: str, language: str) -> str | None:
    """Expand an amount with a unit of measure."""
    if _is_english(language) and (spoken := _expand_english_measure(value, language)):
        return spoken
    match = re.fullmatch(rf"({_AMOUNT})\s*(\D.*)", value)
    if not match or (amount := _parse_decimal(match[1])) is None:
        return None
    if name := unit_names.unit_name(match[2], plural=False):
        return foreign_measure(amount, name, language)
    names = (names for names in unit_names.UNITS.values() if unit_names.inflect(names, False) == match[2])
    named = next(names, None) if _is_english(language) else None  # Google puts "10 foot" in the plural
    return f"{match[1]} {unit_names.inflect(named, amount != 1) if named else match[2]}"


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
        return f"{number_words.cardinal(count)} {unit_names.inflect(name, count != 1)}"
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
            bare = number_words.digits(bare.replace("-", ""))
        elif re.fullmatch("[1-9][0-9]{3}", bare):
            bare = number_words.year(int(bare))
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


# Each kind, and the values of `interpret-as` that ask for it.
ALIASES = {
    "characters": "characters character letters spell-out spell verbatim acronym alphanumeric",
    "digits": "digits number_digit number:digits vxml:digits",
    "cardinal": "cardinal number vxml:number",
    "ordinal": "ordinal number:ordinal",
    "date": "date",
    "time": "time",
    "telephone": "telephone phone vxml:phone",
    "fraction": "fraction",
    "currency": "currency vxml:currency",
    "unit": "unit measure",
    "duration": "duration",
    "address": "address",
}
BLEEPED_KINDS = ("expletive", "bleep")
PLAIN_TEXT_KINDS = ("name", "interjection", "url", "email", "net")  # as text they are read well enough
_KINDS = {alias: kind for kind, aliases in ALIASES.items() for alias in aliases.split()}
_MAX_VALUE_CHARACTERS = 200  # of anything that is not spelled


def expand_say_as(
    text: str, interpret_as: str, form: str, detail: str, *, context: ReadingContext
) -> list[DraftToken]:
    """Expand the text of a `say-as` element into tokens. `form` and `detail` are its `format` and `detail`.

    Raises `InputError`, with only the reason, if the text cannot be read that way.
    """
    kind, form = _KINDS.get(interpret_as.strip().lower()), form.strip().lower()
    if kind is None:
        raise InputError(f"interpret-as={quoted(interpret_as)} is not supported")
    if kind == "cardinal" and form in ("ordinal", "digits", "telephone"):  # SSML's early drafts
        kind = form
    text = " ".join(unicodedata.normalize("NFC", text).replace("−", "-").split())
    if kind == "characters":
        words = _spell_characters(text, detail, context)
    else:
        # The sentence's punctuation is often typed inside the element.
        value = text if text.lower().endswith(".m.") else text.rstrip(".,;:?! ")
        spoken = _expand(value, kind, form, detail, context.language) if value else ""
        if spoken is None:
            raise InputError(f"cannot take {quoted(text)} as {kind}")
        words = _to_tokens(name_minus(spoken, context.language), context)
        if words and not (kind == "ordinal" and text[len(value) :] == "."):
            words[-1].punctuation = text[len(value) :].strip()[:1]
    for word in words:
        word.original_text, word.abbreviated = text, False
    return words


def _expand(value: str, kind: str, form: str, detail: str, language: str) -> str | None:
    """Expand a value of any kind but `characters`."""
    english = base_language(language) == "en"
    if kind == "digits":
        return _expand_digits(value, english)
    if len(value) > _MAX_VALUE_CHARACTERS:
        return None
    names_marks = kind == "cardinal" and {form, detail} & {".", ","}
    if (
        kind in ("cardinal", "currency", "unit")
        and not names_marks
        and (said := expand_amount(value, language))
    ):
        return said
    if kind == "cardinal":
        return _expand_cardinal(value, form, detail, english)
    if kind == "ordinal":
        return _expand_ordinal(value, form, language)
    if kind == "time" and value.endswith(("'", '"')):  # Polly's minutes and seconds
        kind = "duration"
    if kind in VENDOR_EXPANDERS:
        return VENDOR_EXPANDERS[kind](value, form, language)
    if kind == "telephone":
        return _expand_telephone(value, english)
    if kind == "date":
        return expand_date(value, form, language)
    return expand_time(value, form, language)


def _to_tokens(spoken: str, context: ReadingContext) -> list[DraftToken]:
    """Split an expansion into tokens. A lone capital or symbol is spelled, and a comma ends a group."""
    words: list[DraftToken] = []
    for part in spoken.split():
        for text in split_long_token(part.removesuffix(",")):
            spell = len(text) == 1 and not text.isdecimal() and not text.islower()
            words.append(DraftToken(text, context, spell=spell))
        if words and part.endswith(","):
            words[-1].punctuation = ","
    return words


def _spell_characters(text: str, detail: str, context: ReadingContext) -> list[DraftToken]:
    """Make a spelled token of each character, with a comma after each group.

    Spaces separate the groups, unless `detail` gives their sizes: "3 1 2".
    """
    groups = [[c for c in group if unicodedata.category(c) != "Cf"] for group in text.split()]
    words = [DraftToken(character, context, spell=True) for group in groups for character in group]
    sizes = [int(size) for size in re.findall(r"\d{1,6}", detail)]
    if not sizes and any(len(group) > 1 for group in groups):
        sizes = [len(group) for group in groups]
    for end in accumulate(sizes):
        if 0 < end < len(words):
            words[end - 1].punctuation = ","
    return words


def _expand_digits(value: str, english: bool) -> str:
    """Expand a value character by character, with commas between its groups."""

    def name(character: str) -> str:
        """Return the word for one character."""
        if character.isdecimal():
            return number_words.digits(character) if english else character
        return "point" if english and character == "." else character.upper()[0]

    groups = [group for group in re.split(r"[\s()/–-]+", value.replace(",", "")) if group]
    separator = ", " if any(len(group) > 1 for group in groups) else " "
    return separator.join(" ".join(map(name, group)) for group in groups)


def _expand_cardinal(value: str, point: str, separator: str, english: bool) -> str | None:
    """Expand a cardinal. `point` may name the decimal point, and `separator` the thousands separator."""
    value = str(number_words.from_roman(value) or value)
    point = point if point in (".", ",") else ""
    separator = separator if separator in (".", ",") else ""
    if not (english or point or separator):  # the engine knows this language's own
        return value.replace(" ", "") if re.fullmatch(r"[+-]?\d[\d., ]*", value) else None
    point = point or ("," if separator == "." else ".")
    group = "[ '.]" if point == "," else "[ ',]"
    match = re.fullmatch(rf"([+-]?) ?(\d*(?:{group}\d{{2,3}})*)(?:[{point}](\d+))?", value)
    if not match or not (match[2] or match[3]):
        return None
    whole = re.sub(r"\D", "", match[2]) or "0"
    if not english:
        return match[1] + whole + (f",{match[3]}" if match[3] else "")
    sign = {"+": "plus", "-": "minus", "": ""}[match[1]]
    spoken = (
        number_words.cardinal(int(whole))
        if len(whole) <= number_words.MAX_DIGITS
        else number_words.digits(whole)
    )
    return f"{sign} {spoken}" + (f" point {number_words.digits(match[3])}" if match[3] else "")


def _expand_ordinal(value: str, gender: str, language: str) -> str | None:
    """Expand an ordinal that is written in digits or as a Roman numeral."""
    value = str(number_words.from_roman(value) or value)
    match = re.fullmatch(r"(\d{1,3}(?:[,. ]?\d{3}){0,6})(-?[^\W\d]{1,3})?", value)
    if not match:
        return None
    number = int(re.sub(r"\D", "", match[1]))
    if base_language(language) == "en":
        return number_words.ordinal(number)
    return foreign_ordinal(number, language, (match[2] or "").lstrip("-"), gender)


def _expand_telephone(value: str, english: bool) -> str | None:
    """Expand a telephone number digit by digit, in groups, with any extension."""
    if not re.search(r"\d", value):
        return None
    number, *extension = re.split(r"(?i)(?<=[\d\s,])(?:extension|ext\.?|x)\s*(?=\d+$)", value, maxsplit=1)
    groups = re.findall(r"[+*#]?[^\W_]+|[*#]", number)
    if len(groups) == 1 and (usual := re.fullmatch(r"(\+?1)?(\d{3})?(\d{3})(\d{4})", groups[0])):
        groups = [group for group in usual.groups() if group]
    spoken = [_expand_digits(group, english) for group in groups]
    spoken += [("extension " if english else "") + _expand_digits(digits, english) for digits in extension]
    return ", ".join(spoken).replace("+", "plus").replace("*", "star") if english else ", ".join(spoken)

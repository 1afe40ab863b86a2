"""Expand `say-as` into words, after the W3C note on its attribute values."""

import re
import unicodedata
from itertools import accumulate

from ttsprosody.core.errors import InputError
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.text import numbers
from ttsprosody.text.dates import expand_date, expand_time
from ttsprosody.text.document import quoted
from ttsprosody.text.foreign import foreign_ordinal
from ttsprosody.text.lexemes import split_long_token
from ttsprosody.text.pieces import Context, DraftToken
from ttsprosody.text.vendors import VENDOR_EXPANDERS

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
    text: str, interpret_as: str, form: str, detail: str, *, context: Context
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
        words = _to_tokens(spoken, context)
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


def _to_tokens(spoken: str, context: Context) -> list[DraftToken]:
    """Split an expansion into tokens. A lone capital or symbol is spelled, and a comma ends a group."""
    words: list[DraftToken] = []
    for part in spoken.split():
        for text in split_long_token(part.removesuffix(",")):
            spell = len(text) == 1 and not text.isdecimal() and not text.islower()
            words.append(DraftToken(text, context, spell=spell))
        if words and part.endswith(","):
            words[-1].punctuation = ","
    return words


def _spell_characters(text: str, detail: str, context: Context) -> list[DraftToken]:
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
            return numbers.digits(character) if english else character
        return "point" if english and character == "." else character.upper()[0]

    groups = [group for group in re.split(r"[\s()/–-]+", value.replace(",", "")) if group]
    separator = ", " if any(len(group) > 1 for group in groups) else " "
    return separator.join(" ".join(map(name, group)) for group in groups)


def _expand_cardinal(value: str, point: str, separator: str, english: bool) -> str | None:
    """Expand a cardinal. `point` may name the decimal point, and `separator` the thousands separator."""
    value = str(numbers.from_roman(value) or value)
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
    spoken = numbers.cardinal(int(whole)) if len(whole) <= numbers.MAX_DIGITS else numbers.digits(whole)
    return f"{sign} {spoken}" + (f" point {numbers.digits(match[3])}" if match[3] else "")


def _expand_ordinal(value: str, gender: str, language: str) -> str | None:
    """Expand an ordinal that is written in digits or as a Roman numeral."""
    value = str(numbers.from_roman(value) or value)
    match = re.fullmatch(r"(\d{1,3}(?:[,. ]?\d{3}){0,6})(-?[^\W\d]{1,3})?", value)
    if not match:
        return None
    number = int(re.sub(r"\D", "", match[1]))
    if base_language(language) == "en":
        return numbers.ordinal(number)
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

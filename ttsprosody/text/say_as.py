"""Expand `say-as` into words, after the W3C note on its attribute values."""

import re
import unicodedata
from itertools import accumulate

from ttsprosody.core.errors import InputError
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.text import dates, foreign, numbers, vendors
from ttsprosody.text.document import quoted
from ttsprosody.text.lexemes import split_long
from ttsprosody.text.pieces import Context, DraftToken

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
BLEEPED = ("expletive", "bleep")
ORDINARY = ("name", "interjection", "url", "email", "net")  # as text they are read well enough
_KINDS = {alias: kind for kind, aliases in ALIASES.items() for alias in aliases.split()}
_LONGEST_VALUE = 200  # characters, of anything that is not spelled


def say_as(text: str, interpret_as: str, form: str, detail: str, *, context: Context) -> list[DraftToken]:
    """Raises `InputError`, with the reason alone, if the text cannot be read that way."""
    kind, form = _KINDS.get(interpret_as.strip().lower()), form.strip().lower()
    if kind is None:
        raise InputError(f"interpret-as={quoted(interpret_as)} is not supported")
    if kind == "cardinal" and form in ("ordinal", "digits", "telephone"):  # SSML's early drafts
        kind = form
    text = " ".join(unicodedata.normalize("NFC", text).replace("−", "-").split())
    if kind == "characters":
        words = _characters(text, detail, context)
    else:
        # The sentence's punctuation is often typed inside the element.
        value = text if text.lower().endswith(".m.") else text.rstrip(".,;:?! ")
        said = _expand(value, kind, form, detail, context.language) if value else ""
        if said is None:
            raise InputError(f"cannot take {quoted(text)} as {kind}")
        words = _words(said, context)
        if words and not (kind == "ordinal" and text[len(value) :] == "."):
            words[-1].punctuation = text[len(value) :].strip()[:1]
    for word in words:
        word.stands_for, word.abbreviated = text, False
    return words


def _expand(value: str, kind: str, form: str, detail: str, language: str) -> str | None:
    english = base_language(language) == "en"
    if kind == "digits":
        return _one_by_one(value, english)
    if len(value) > _LONGEST_VALUE:
        return None
    if kind == "cardinal":
        return _cardinal(value, form, detail, english)
    if kind == "ordinal":
        return _ordinal(value, form, language)
    if kind == "time" and value.endswith(("'", '"')):  # Polly's minutes and seconds
        kind = "duration"
    if kind in vendors.READERS:
        return vendors.READERS[kind](value, form, language)
    if kind == "telephone":
        return _telephone(value, english)
    return (dates.date if kind == "date" else dates.time)(value, form, language)


def _words(said: str, context: Context) -> list[DraftToken]:
    """A capital or a sign that stands alone is spelled, and a comma ends a group."""
    words: list[DraftToken] = []
    for part in said.split():
        for text in split_long(part.removesuffix(",")):
            spell = len(text) == 1 and not text.isdecimal() and not text.islower()
            words.append(DraftToken(text, context, spell=spell))
        if words and part.endswith(","):
            words[-1].punctuation = ","
    return words


def _characters(text: str, detail: str, context: Context) -> list[DraftToken]:
    """Spaces part groups, or `detail` gives their sizes: "3 1 2"."""
    groups = [[c for c in group if unicodedata.category(c) != "Cf"] for group in text.split()]
    words = [DraftToken(character, context, spell=True) for group in groups for character in group]
    sizes = [int(size) for size in re.findall(r"\d{1,6}", detail)]
    if not sizes and any(len(group) > 1 for group in groups):
        sizes = [len(group) for group in groups]
    for end in accumulate(sizes):
        if 0 < end < len(words):
            words[end - 1].punctuation = ","
    return words


def _one_by_one(value: str, english: bool) -> str:
    def name(character: str) -> str:
        if character.isdecimal():
            return numbers.digits(character) if english else character
        return "point" if english and character == "." else character.upper()[0]

    groups = [group for group in re.split(r"[\s()/–-]+", value.replace(",", "")) if group]
    joint = ", " if any(len(group) > 1 for group in groups) else " "
    return joint.join(" ".join(map(name, group)) for group in groups)


def _cardinal(value: str, point: str, separator: str, english: bool) -> str | None:
    """`format` may name the decimal point, and `detail` the separator of thousands."""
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
    said = numbers.cardinal(int(whole)) if len(whole) <= numbers.MOST_DIGITS else numbers.digits(whole)
    return f"{sign} {said}" + (f" point {numbers.digits(match[3])}" if match[3] else "")


def _ordinal(value: str, gender: str, language: str) -> str | None:
    value = str(numbers.from_roman(value) or value)
    match = re.fullmatch(r"(\d{1,3}(?:[,. ]?\d{3}){0,6})(-?[^\W\d]{1,3})?", value)
    if not match:
        return None
    number = int(re.sub(r"\D", "", match[1]))
    if base_language(language) == "en":
        return numbers.ordinal(number)
    return foreign.ordinal(number, language, (match[2] or "").lstrip("-"), gender)


def _telephone(value: str, english: bool) -> str | None:
    if not re.search(r"\d", value):
        return None
    number, *extension = re.split(r"(?i)(?<=[\d\s,])(?:extension|ext\.?|x)\s*(?=\d+$)", value, maxsplit=1)
    groups = re.findall(r"[+*#]?[^\W_]+|[*#]", number)
    if len(groups) == 1 and (usual := re.fullmatch(r"(\+?1)?(\d{3})?(\d{3})(\d{4})", groups[0])):
        groups = [group for group in usual.groups() if group]
    said = [_one_by_one(group, english) for group in groups]
    said += [("extension " if english else "") + _one_by_one(digits, english) for digits in extension]
    return ", ".join(said).replace("+", "plus").replace("*", "star") if english else ", ".join(said)

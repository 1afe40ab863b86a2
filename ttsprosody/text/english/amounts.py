"""Take a written amount apart, and put its numbers into words."""

import re
import unicodedata
from typing import NamedTuple

from ttsprosody.text import numbers
from ttsprosody.text.english.place import WordPlace
from ttsprosody.text.english.units import CURRENCY

_GROUPED = "[0-9]{1,3}(?:,[0-9]{3}){1,5}|[0-9]{1,2}(?:,[0-9]{2}){1,3},[0-9]{3}"  # the second is Indian
DECIMAL = rf"(?:{_GROUPED}|[0-9]{{1,18}})(?:\.[0-9]+)?|\.[0-9]+"
_NUMBER = rf"[0-9]{{0,4}}[¼-¾⅐-⅞]|(?:[0-9]{{1,4}}[-+])?[0-9]{{1,3}}[/⁄][0-9]{{1,3}}(?![0-9])|{DECIMAL}"
_AMOUNT = rf"""(?x)
    (?P<signs>[~≈<>≤≥±+−-]{{0,2}}) (?P<currency>{CURRENCY})? (?P<minus>[−-])? (?P<low>{_NUMBER})
    (?: (?P<early>%|°|[kKmM])? [-–] (?:{CURRENCY})? (?P<high>{_NUMBER}) )? (?P<rest>(?!/[0-9])[^0-9,.].*)?"""
_SIGNS = {
    "~": "about", "≈": "about", "<": "less than", ">": "more than", "≤": "at most", "≥": "at least",
    "±": "plus or minus", "+": "plus", "−": "minus", "-": "minus",
}  # fmt: skip
SCALES = {
    "k": "thousand",
    "m": "million",
    "mn": "million",
    "b": "billion",
    "bn": "billion",
    "tn": "trillion",
}
_DENOMINATORS = (*range(2, 11), 12, 16, 32, 64, 100)  # 9/11 and 24/7 are no fractions


class Amount(NamedTuple):
    signs: str  # in words, like `number`
    number: str
    last: str  # the number, or the upper end of a range, as written
    ranges: bool
    currency: str
    rest: str  # what is written straight after it


def read_amount(text: str) -> Amount | None:
    if "€" in text and re.search("[0-9],[0-9]{2}€?$", text):  # €1.234,56
        text = text.replace(".", "").replace(",", ".")
    match = re.fullmatch(_AMOUNT, text) if any(map(str.isnumeric, text)) else None
    if not match:
        return None
    ends = [in_words(end) for end in (match["low"], match["high"]) if end]
    if not all(ends):
        return None
    if early := SCALES.get((match["early"] or "").lower()):
        ends[0] = f"{ends[0]} {early}" if match["currency"] else ends[0]
    signs = " ".join(_SIGNS[sign] for sign in match["signs"] + (match["minus"] or ""))
    number, last = " to ".join(map(str, ends)), match["high"] or match["low"]
    return Amount(signs, number, last, len(ends) > 1, match["currency"] or "", match["rest"] or "")


def in_words(number: str, *, any_fraction: bool = False) -> str | None:
    """A whole number, a decimal or a fraction.

    >>> in_words("1,200.05"), in_words("2½"), in_words("3/4")
    ('one thousand two hundred point zero five', 'two and a half', 'three quarters')
    """
    number = re.sub("[¼-¾⅐-⅞]", lambda sign: "+" + unicodedata.normalize("NFKC", sign[0]), number)
    if parts := re.fullmatch(r"(?:([0-9]*)[-+ ])?([0-9]{1,9})[/⁄]([0-9]{1,9})", number):
        above, below = int(parts[2]), int(parts[3])
        if not any_fraction and not (0 < above < below and below in _DENOMINATORS and parts[2][0] != "0"):
            return None
        said = numbers.fraction(above, below)
        return f"{numbers.cardinal(int(parts[1]))} {_and(said)}" if parts[1] else said
    if not re.fullmatch(DECIMAL, number) or re.match("0[0-9]", number):
        return None
    whole, _, decimals = number.replace(",", "").partition(".")
    said = numbers.cardinal(int(whole)) if whole else ""
    return f"{said} point {numbers.digits(decimals)}".strip() if decimals else said


def _and(fraction: str) -> str:
    return "and " + re.sub(r"^one (?=eigh)", "an ", fraction).replace(
        "one ", "a ", fraction.startswith("one ")
    )


def is_fraction(number: str) -> bool:
    return bool(re.fullmatch("[¼-¾⅐-⅞]|[0-9]+[/⁄][0-9]+", number))


def number_at(place: WordPlace, amount: Amount) -> str:
    mixed = is_fraction(amount.last) and not amount.ranges and re.fullmatch("[0-9]{1,3}", place.before)
    return _and(amount.number) if mixed else amount.number

"""Split a written amount such as "~$5-10k" into its parts, and put its number into words."""

import re
import unicodedata
from typing import NamedTuple

from ttsprosody.text.english import number_words
from ttsprosody.text.english.token_window import TokenWindow
from ttsprosody.text.english.unit_names import CURRENCY

_GROUPED_DIGITS = (
    "[0-9]{1,3}(?:,[0-9]{3}){1,5}|[0-9]{1,2}(?:,[0-9]{2}){1,3},[0-9]{3}"  # the second is Indian grouping
)
DECIMAL = rf"(?:{_GROUPED_DIGITS}|[0-9]{{1,18}})(?:\.[0-9]+)?|\.[0-9]+"
_NUMBER = rf"[0-9]{{0,4}}[¼-¾⅐-⅞]|(?:[0-9]{{1,4}}[-+])?[0-9]{{1,3}}[/⁄][0-9]{{1,3}}(?![0-9])|{DECIMAL}"
_AMOUNT = rf"""(?x)
    (?P<signs>[~≈<>≤≥±+−-]{{0,2}}) (?P<currency>{CURRENCY})? (?:(?<=Rs)\.)?+
    (?P<minus>[−-])? (?P<low>{_NUMBER})
    (?: (?P<low_scale>%|°|[kKmM])? [-–] (?:{CURRENCY})? (?P<high>{_NUMBER}) )?
    (?P<suffix>(?!/[0-9])[^0-9,.].*)?"""
_SIGN_WORDS = {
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
    """The parts of a written amount such as "~$5-10k"."""

    signs: str  # in words, such as "about" or "minus"
    number: str  # in words; a range has both ends
    first_number: str  # the number, or the lower end of a range, as written
    last_number: str  # the number, or the upper end of a range, as written
    is_range: bool
    currency: str
    suffix: str  # what is written straight after it


def parse_amount(text: str) -> Amount | None:
    """Split a token into its signs, currency, number or range, and suffix. Return None if it is no amount."""
    if "€" in text and re.search("[0-9],[0-9]{2}€?$", text):  # €1.234,56
        text = text.replace(".", "").replace(",", ".")
    match = re.fullmatch(_AMOUNT, text) if any(map(str.isnumeric, text)) else None
    if not match:
        return None
    ends = [number_in_words(end) for end in (match["low"], match["high"]) if end]
    if not all(ends):
        return None
    low_scale = SCALES.get((match["low_scale"] or "").lower())  # the first k of "$5k-10k"
    if low_scale and match["currency"]:
        ends[0] = f"{ends[0]} {low_scale}"
    signs = " ".join(_SIGN_WORDS[sign] for sign in match["signs"] + (match["minus"] or ""))
    number, last_number = " to ".join(map(str, ends)), match["high"] or match["low"]
    return Amount(
        signs,
        number,
        match["low"],
        last_number,
        len(ends) > 1,
        match["currency"] or "",
        match["suffix"] or "",
    )


def number_in_words(number: str, *, any_fraction: bool = False) -> str | None:
    """Spell a whole number, a decimal or a fraction, or return None if the text is none of them.

    Only common proper fractions count, unless `any_fraction` is set.

    >>> number_in_words("1,200.05"), number_in_words("2½"), number_in_words("3/4")
    ('one thousand two hundred point zero five', 'two and a half', 'three quarters')
    """
    number = re.sub("[¼-¾⅐-⅞]", lambda sign: "+" + unicodedata.normalize("NFKC", sign[0]), number)
    if parts := re.fullmatch(r"(?:([0-9]*)[-+ ])?([0-9]{1,9})[/⁄]([0-9]{1,9})", number):
        numerator, denominator = int(parts[2]), int(parts[3])
        if not any_fraction and not (
            0 < numerator < denominator and denominator in _DENOMINATORS and parts[2][0] != "0"
        ):
            return None
        spoken = number_words.fraction(numerator, denominator)
        return f"{number_words.cardinal(int(parts[1]))} {_as_mixed_fraction(spoken)}" if parts[1] else spoken
    if not re.fullmatch(DECIMAL, number) or re.match("0[0-9]", number):
        return None
    whole, _, decimals = number.replace(",", "").partition(".")
    spoken = number_words.cardinal(int(whole)) if whole else ""
    return f"{spoken} point {number_words.digits(decimals)}".strip() if decimals else spoken


def _as_mixed_fraction(fraction: str) -> str:
    """Word the fraction of a mixed number: "one half" becomes "and a half"."""
    if fraction.startswith("one "):
        part = fraction.removeprefix("one ")
        article = "an" if part.startswith("eigh") else "a"
        return f"and {article} {part}"
    return f"and {fraction}"


def is_fraction(number: str) -> bool:
    """Tell whether a written number is a fraction with no whole part."""
    return bool(re.fullmatch("[¼-¾⅐-⅞]|[0-9]+[/⁄][0-9]+", number))


def number_in_context(window: TokenWindow, amount: Amount) -> str:
    """Return an amount's number in words, with "and" if it is a fraction that follows a whole number."""
    mixed = (
        is_fraction(amount.last_number) and not amount.is_range and re.fullmatch("[0-9]{1,3}", window.before)
    )
    return _as_mixed_fraction(amount.number) if mixed else amount.number

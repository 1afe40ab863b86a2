"""Money, measures, ranges, fractions and sums."""

import re
import unicodedata
from typing import NamedTuple

from ttsprosody.linguistics.lexicon import WordClass
from ttsprosody.text import numbers
from ttsprosody.text.english.place import WordPlace, among, word_class
from ttsprosody.text.english.units import CURRENCIES, CURRENCY, inflected, per, unit_name

_DECIMAL = r"(?:[0-9]{1,3}(?:,[0-9]{3}){1,5}|[0-9]{1,18})(?:\.[0-9]+)?|\.[0-9]+"
_NUMBER = rf"[0-9]{{0,4}}[¼-¾⅐-⅞]|(?:[0-9]{{1,4}}[-+])?[0-9]{{1,3}}[/⁄][0-9]{{1,3}}(?![0-9])|{_DECIMAL}"
_AMOUNT = rf"""(?x)
    (?P<signs>[~≈<>≤≥±+−-]{{0,2}}) (?P<currency>{CURRENCY})? (?P<minus>[−-])? (?P<low>{_NUMBER})
    (?: (?P<early>%|°|[kKmM])? [-–] (?:{CURRENCY})? (?P<high>{_NUMBER}) )? (?P<rest>(?!/[0-9])[^0-9,.].*)?"""
_SIGNS = {
    "~": "about", "≈": "about", "<": "less than", ">": "more than", "≤": "at most", "≥": "at least",
    "±": "plus or minus", "+": "plus", "−": "minus", "-": "minus",
}  # fmt: skip
_OPERATORS = {"−": "minus", "×": "times", "x": "by", "*": "times", "÷": "divided by", "^": "to the power of"}
_SCALES = {
    "k": "thousand",
    "m": "million",
    "mn": "million",
    "b": "billion",
    "bn": "billion",
    "tn": "trillion",
}
_SCALE_WORDS = "hundred thousand million billion trillion lakh crore"
_DENOMINATORS = (*range(2, 11), 12, 16, 32, 64, 100)  # 9/11 and 24/7 are no fractions


class Amount(NamedTuple):
    signs: str  # in words, like `number`
    number: str
    last: str  # the number, or the upper end of a range, as written
    ranges: bool
    currency: str
    rest: str  # what is written straight after it


def _amount(text: str) -> Amount | None:
    match = re.fullmatch(_AMOUNT, text) if any(map(str.isnumeric, text)) else None
    if not match:
        return None
    ends = [in_words(end) for end in (match["low"], match["high"]) if end]
    if not all(ends):
        return None
    if early := _SCALES.get((match["early"] or "").lower()):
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
    if not re.fullmatch(_DECIMAL, number) or re.match("0[0-9]", number):
        return None
    whole, _, decimals = number.replace(",", "").partition(".")
    said = numbers.cardinal(int(whole)) if whole else ""
    return f"{said} point {numbers.digits(decimals)}".strip() if decimals else said


def _and(fraction: str) -> str:
    return "and " + re.sub(r"^one (?=eigh)", "an ", fraction).replace(
        "one ", "a ", fraction.startswith("one ")
    )


def _is_fraction(number: str) -> bool:
    return bool(re.fullmatch("[¼-¾⅐-⅞]|[0-9]+[/⁄][0-9]+", number))


def measured(place: WordPlace) -> list[str] | None:
    """An amount with a currency or a unit, which may stand in a token of its own."""
    if place.text.removesuffix(".") in CURRENCIES and (amount := _amount(place.after)):
        said = _money(place.moved(1), amount._replace(currency=place.text.removesuffix(".")))
        words = " ".join(said or ()).split(maxsplit=len(said or ()))  # one word or more for each token
        return words if said and len(words) > len(said) else None
    amount = _amount(place.text)
    if amount is None:
        return None
    return _money(place, amount) or _measure(place, amount)


def _money(place: WordPlace, amount: Amount) -> list[str] | None:
    currency, rest, said = amount.currency, amount.rest, [f"{amount.signs} {amount.number}".strip()]
    if not currency and (glued := re.match(f"({CURRENCY})(?![a-zA-Z])", rest)):
        currency, rest = glued[1], rest[glued.end() :]
    scale = re.match(r"(?i)(?:-?(thousand|[mb]illion)|[kmb]|mn|bn|tn)\b", rest)
    if scale and (currency or scale[0].lower() == "bn" or scale[0] == "k"):
        said[0], rest = f"{said[0]} {scale[1] or _SCALES[scale[0].lower()]}", rest[scale.end() :]
    elif not rest and (among(place.after, _SCALE_WORDS) or (currency and among(place.after, "m bn"))):
        said.append(_SCALES.get(place.after.lower(), place.after))
    elif not currency and rest == "p" and len(amount.last) < 3:
        return [f"{said[0]} {'penny' if amount.last == '1' else 'pence'}"]
    else:
        scale = None
    if (
        not currency
        and not rest
        and place.near(len(said)) in CURRENCIES
        and not _amount(place.near(len(said) + 1))
    ):
        currency = place.near(len(said))
        said.append("")
    ending = "plus" if rest == "+" else rest[1:] if re.fullmatch(r"(-[a-z]+)+", rest) else per(rest)
    if ending is None or not currency:
        return said if scale and not rest else None
    named_twice = among(place.near(len(said)), "dollars pounds euros")
    name, _, hundredth = CURRENCIES[currency].partition("|")
    exact = re.fullmatch(r"([0-9,]*)\.([0-9]{2})", amount.last)
    scaled = bool(scale) or any(said[1:])
    if exact and hundredth and not scaled and not amount.ranges:
        words = f"{amount.signs} {_with_cents(exact[1], int(exact[2]), name, hundredth)} {ending}".strip()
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
    before_noun = word_class(place.near(length)) is WordClass.CONTENT
    return rest.startswith("-") or (among(place.before, "a an") and before_noun)


def _measure(place: WordPlace, amount: Amount) -> list[str] | None:
    unit = amount.rest.removeprefix("-") or place.after
    length = 1 if amount.rest else 2
    decade = amount.rest == "s" and amount.last.isdigit() and amount.last.endswith("0")
    preposition = unit == "in" and length == 2 and not among(place.before, "ft ft.")
    if amount.currency or decade or preposition:
        return None
    if unit == "°" and place.near(length) in ("C", "F"):
        unit, length = unit + place.near(length), length + 1
    elif unit in ("sq", "sq.", "cu", "cu.") and place.near(length):
        unit, length = place.near(length).removesuffix(".") + ("²" if "q" in unit else "³"), length + 1
    part = _is_fraction(amount.last) and not place.before.isdigit()
    plural = amount.last != "1" and not part and not _describes(place, length, amount.rest)
    name = unit_name(unit, plural=plural or amount.ranges)
    if name is None:
        return None
    if part and not amount.ranges and unit != "%":
        name = f"of {'an' if re.match('[aeiou]|hour', name) else 'a'} {name}"
    number = f"{amount.signs} {_number(place, amount)}"
    names = name.rsplit(maxsplit=1) if length > 2 - bool(amount.rest) else [name]
    return [f"{number} {names[0]}", *names[1:]] if amount.rest else [number, *names]


def _number(place: WordPlace, amount: Amount) -> str:
    mixed = _is_fraction(amount.last) and not amount.ranges and re.fullmatch("[0-9]{1,3}", place.before)
    return _and(amount.number) if mixed else amount.number


def unmeasured(place: WordPlace) -> list[str] | None:
    """Ranges, fractions, ratios and sizes. The engine reads a plain number well."""
    if height := re.fullmatch(r"""([0-9])['′]([0-9]{1,2})(?:"|''|″)?""", place.text):
        return [f"{in_words(height[1])} foot {numbers.cardinal(int(height[2]))}"]
    if parts := re.fullmatch(rf"({_DECIMAL})([x×:^*])({_DECIMAL})(.*)", place.text):
        joint = {":": "to", "×": "by"}.get(parts[2]) or _OPERATORS[parts[2]]
        words = [in_words(parts[1]), joint, in_words(parts[3]), parts[4] and unit_name(parts[4], plural=True)]
        return None if None in words or parts[1] == "0" else [" ".join(map(str, words))]
    if ordinals := re.fullmatch("([0-9]{1,4})(?:st|nd|rd|th)[-–]([0-9]{1,4})(?:st|nd|rd|th)", place.text):
        return [" to ".join(numbers.ordinal(int(end)) for end in ordinals.groups())]
    if re.fullmatch("24/7|9/11|50/50|20/20", place.text):
        return [" ".join(numbers.cardinal(int(part)) for part in place.text.split("/"))]
    amount = _amount(place.text)
    if amount is None or amount.currency:
        return None
    ending = {"": "", "x": "times", "×": "times", "+": "plus"}.get(amount.rest)
    if amount.ranges and re.fullmatch(r"(-[a-z]+)+", amount.rest):
        ending = amount.rest[1:]
    if ending is None or re.fullmatch(_DECIMAL, place.text):
        return None
    number = _number(place, amount)
    if amount.ranges and among(place.before, "between"):
        number = number.replace(" to ", " and ")
    return [f"{amount.signs} {number} {ending}"]


def arithmetic(place: WordPlace) -> list[str] | None:
    """A sign between two numbers. A spaced dash is a minus in a sum, and otherwise joins a range."""
    text = place.text
    if text in ("-", "–"):
        if any(token.text in ("=", "+", "×", "*", "÷", "equals") for token in place.tokens):
            return ["minus"]
        low, high = (re.sub(r"\D", "", end) for end in (place.before, place.after))
        return ["to"] if (len(low), low) < (len(high), high) or len(low) == len(high) == 1 else None
    if "−" in text:
        return [text.replace("−", " minus ").replace("/", " over ")]
    return [_OPERATORS[text]] if text in _OPERATORS and text != "x" else None

"""Numbers in English words."""

import re

_SMALL = """zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen
    sixteen seventeen eighteen nineteen"""
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_SCALES = {
    10**18: "quintillion",
    10**15: "quadrillion",
    10**12: "trillion",
    10**9: "billion",
    10**6: "million",
    1000: "thousand",
    100: "hundred",
}
_ORDINALS = {
    "one": "first",
    "two": "second",
    "three": "third",
    "five": "fifth",
    "eight": "eighth",
    "nine": "ninth",
    "twelve": "twelfth",
}
_ROMAN = re.compile(r"M{0,3}(CM|CD|D?C{0,3})(XC|XL|L?X{0,3})(IX|IV|V?I{0,3})")
_ROMAN_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}
MOST_DIGITS = 21


def cardinal(number: int) -> str:
    """
    >>> cardinal(1042)
    'one thousand forty two'
    """
    if number < 20:
        return _SMALL.split()[number]
    size = next((size for size in _SCALES if size <= number), 10)
    count, rest = divmod(number, size)
    head = _TENS.split()[count - 2] if size == 10 else f"{cardinal(count)} {_SCALES[size]}"
    return f"{head} {cardinal(rest)}" if rest else head


def ordinal(number: int) -> str:
    *head, last = cardinal(number).split()
    return " ".join([*head, _ORDINALS.get(last) or re.sub("y$", "ie", last) + "th"])


def fraction(above: int, below: int) -> str:
    """
    >>> fraction(1, 2), fraction(3, 4), fraction(2, 3), fraction(1, 100)
    ('one half', 'three quarters', 'two thirds', 'one hundredth')
    """
    if below < 2:
        return f"{cardinal(above)} over {cardinal(below)}"
    part = {2: "half", 4: "quarter"}.get(below) or ordinal(below).removeprefix("one ")
    return f"{cardinal(above)} {part if above == 1 else 'halves' if below == 2 else part + 's'}"


def digits(text: str) -> str:
    return " ".join(cardinal(int(digit)) for digit in text)


def pair(number: int) -> str:
    """The minutes of a time or the end of a year: "oh five", "forty two"."""
    return f"oh {cardinal(number)}" if number < 10 else cardinal(number)


def year(number: int) -> str:
    century, rest = divmod(number, 100)
    if not 10 <= century < 100 or (century % 10 == 0 and rest < 10):
        return cardinal(number)
    return f"{cardinal(century)} {pair(rest) if rest else 'hundred'}"


def from_roman(text: str) -> int | None:
    if not text or not _ROMAN.fullmatch(text.upper()):
        return None
    values = [_ROMAN_VALUES[letter] for letter in text.upper()]
    return sum(
        -value if value < after else value for value, after in zip(values, [*values[1:], 0], strict=True)
    )

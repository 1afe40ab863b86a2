"""Spell numbers in English words.

num2words could spell the cardinals and ordinals, but it loads every language that it knows, which takes about
40 ms at each cold start. A test checks that the two agree.
"""

import re

_BELOW_TWENTY = """zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen
    fifteen sixteen seventeen eighteen nineteen"""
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
_IRREGULAR_ORDINALS = {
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
MAX_DIGITS = 21  # that the names in `_SCALES` can spell


def cardinal(number: int) -> str:
    """Spell a whole number that is not negative, with no "and", comma or hyphen.

    >>> cardinal(1042)
    'one thousand forty two'
    """
    if number < 20:
        return _BELOW_TWENTY.split()[number]
    size = next((size for size in _SCALES if size <= number), 10)
    count, rest = divmod(number, size)
    head = _TENS.split()[count - 2] if size == 10 else f"{cardinal(count)} {_SCALES[size]}"
    return f"{head} {cardinal(rest)}" if rest else head


def ordinal(number: int) -> str:
    """Spell an ordinal: 42 is "forty second"."""
    *head, last = cardinal(number).split()
    return " ".join([*head, _IRREGULAR_ORDINALS.get(last) or re.sub("y$", "ie", last) + "th"])


def fraction(numerator: int, denominator: int) -> str:
    """Spell a fraction.

    >>> fraction(1, 2), fraction(3, 4), fraction(2, 3), fraction(1, 100)
    ('one half', 'three quarters', 'two thirds', 'one hundredth')
    """
    if denominator < 2:
        return f"{cardinal(numerator)} over {cardinal(denominator)}"
    part = {2: "half", 4: "quarter"}.get(denominator) or ordinal(denominator).removeprefix("one ")
    if numerator != 1:
        part = "halves" if denominator == 2 else f"{part}s"
    return f"{cardinal(numerator)} {part}"


def digits(text: str) -> str:
    """Spell a string of digits one by one."""
    return " ".join(cardinal(int(digit)) for digit in text)


def digit_pair(number: int) -> str:
    """Spell the minutes of a time or the end of a year: "oh five", "forty two"."""
    return f"oh {cardinal(number)}" if number < 10 else cardinal(number)


def year(number: int) -> str:
    """Spell a year: 1984 is "nineteen eighty four", but 2005 is "two thousand five"."""
    century, rest = divmod(number, 100)
    if not 10 <= century < 100 or (century % 10 == 0 and rest < 10):
        return cardinal(number)
    return f"{cardinal(century)} {digit_pair(rest) if rest else 'hundred'}"


def from_roman(text: str) -> int | None:
    """Return the value of a Roman numeral in either case, or None if the text is not one."""
    if not text or not _ROMAN.fullmatch(text.upper()):
        return None
    values = [_ROMAN_VALUES[letter] for letter in text.upper()]
    return sum(
        -value if value < after else value for value, after in zip(values, [*values[1:], 0], strict=True)
    )

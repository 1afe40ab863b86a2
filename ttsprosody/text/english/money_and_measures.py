"""Read amounts with a currency or a unit of measure."""

import re
from dataclasses import replace
from itertools import takewhile

from ttsprosody.linguistics.word_classes import WordClass
from ttsprosody.text.english import number_words
from ttsprosody.text.english.amount_parser import (
    SCALES,
    Amount,
    is_fraction,
    number_in_context,
    number_in_words,
    parse_amount,
)
from ttsprosody.text.english.token_window import (
    TokenWindow,
    is_one_of,
    is_plural_noun,
    opens_noun_phrase,
    word_class,
)
from ttsprosody.text.english.unit_letters import is_false_unit, is_scale, means_minutes
from ttsprosody.text.english.unit_names import CURRENCIES, CURRENCY, UNITS, inflect, per_unit_words, unit_name

_SCALE_WORDS = "hundred thousand million billion trillion lakh crore"
_PRICE = re.compile(r"([0-9,]*)(?:\.([0-9]{1,2}))?")
_VERBS = "went came goes comes paid spent left lost won covers costs buys includes makes"


def read_money_or_measure(window: TokenWindow) -> list[str] | None:
    """Read an amount with a currency or a unit, which may stand in a token of its own."""
    if window.text.removesuffix(".") in CURRENCIES and (amount := parse_amount(window.after)):
        spoken = _read_money(window.shifted(1), amount._replace(currency=window.text.removesuffix(".")))
        words = " ".join(spoken or ()).split(maxsplit=len(spoken or ()))  # one word or more for each token
        return words if spoken and len(words) > len(spoken) else None
    amount = parse_amount(window.text)
    if amount is None:
        return None
    return _read_money(window, amount) or _read_measure(window, amount)


def read_spaced_thousands(window: TokenWindow) -> list[str] | None:
    """Read a round number with spaces between its thousands, such as "10 000", and any unit after it."""
    groups = list(takewhile(re.compile("[0-9]{3}").fullmatch, map(window.text_at, range(1, 5))))
    text, last = ",".join([window.text, *groups]), window.position + len(groups)
    if (
        not groups
        or window.before.isdigit()
        or not re.fullmatch(r"\D?([0-9]{1,2},.*00|[0-9]{3},.*000)", text)
    ):
        return None
    if groups[-1] != "000" and window.text_at(2) in UNITS and is_plural_noun(window.text_at(3)):
        return None  # "2 500 ml bottles"
    tokens = [
        *window.tokens[: window.position],
        replace(window.tokens[last], text=text),
        *window.tokens[last + 1 :],
    ]
    first, *rest = read_money_or_measure(window._replace(tokens=tokens)) or [number_in_words(text) or ""]
    words = first.split(maxsplit=len(groups))  # one word or more for each token
    return words + rest if len(words) > len(groups) else None


def _read_money(window: TokenWindow, amount: Amount) -> list[str] | None:
    """Read an amount with a currency or a scale such as "bn", with one reading for each token covered."""
    currency, suffix = amount.currency, amount.suffix
    readings = [f"{amount.signs} {amount.number}".strip()]
    # 1. Take a currency that is attached after the number: "5€".
    if not currency and (attached := re.match(f"({CURRENCY})(?![a-zA-Z])", suffix)):
        currency, suffix = attached[1], suffix[attached.end() :]
    # 2. Take a scale, attached or in the next token: "$5m", "$5 million".
    scale = re.match(r"(?i)(?:-?(thousand|[mb]illion)|[kmb]|mn|bn|tn)\b", suffix)
    if scale and (currency or is_scale(window, scale[0])):
        readings[0], suffix = f"{readings[0]} {scale[1] or SCALES[scale[0].lower()]}", suffix[scale.end() :]
    elif not suffix and (
        is_one_of(window.after, _SCALE_WORDS)
        or (is_one_of(window.after, "m bn") and (currency or is_scale(window.shifted(1), window.after)))
    ):
        readings.append(SCALES.get(window.after.lower(), window.after))
    elif not currency and suffix == "p" and len(amount.last_number) < 3:
        return [f"{readings[0]} {'penny' if amount.last_number == '1' else 'pence'}"]
    else:
        scale = None
    # 3. Take a currency from the next token: "5 USD".
    if (
        not currency
        and not suffix
        and window.text_at(len(readings)) in CURRENCIES
        and not parse_amount(window.text_at(len(readings) + 1))
    ):
        currency = window.text_at(len(readings))
        readings.append("")
    # 4. Read what is left of the suffix: "$5+", "$5-a-day", "$5/kg".
    ending: str | None
    if suffix == "+":
        ending = "plus"
    elif re.fullmatch(r"(-[a-z]+)+", suffix):
        ending = suffix[1:]
    else:
        ending = per_unit_words(suffix)
    if ending is None or not currency:
        abbreviated = scale or (readings[1:] and is_one_of(window.after, "m bn"))
        return readings if abbreviated and not suffix else None
    # 5. Name the currency, and its hundredths if the price has decimals.
    named_twice = is_one_of(window.text_at(len(readings)), "dollars pounds euros")
    name, _, hundredth = CURRENCIES[currency].partition("|")
    scaled = bool(scale) or any(readings[1:])
    ends = [amount.first_number, amount.last_number] if amount.is_range else [amount.last_number]
    prices = [price for end in ends if (price := _PRICE.fullmatch(end))]
    if len(prices) == len(ends) and any(price[2] for price in prices) and hundredth and not scaled:
        words = f"{amount.signs} {_price_range(prices, name, hundredth)} {ending}".strip()
        return words.rsplit(maxsplit=1) if readings[1:] else [words]
    plural = (scaled or amount.last_number != "1") and not _modifies_noun(window, len(readings), suffix)
    readings[-1] = f"{readings[-1]} {'' if named_twice else inflect(name, plural)} {ending}".strip()
    return readings if all(readings) else None


def _price_range(prices: list[re.Match[str]], name: str, hundredth: str) -> str:
    """Word one price or two. Two whole amounts share the currency's name: "five to ten dollars"."""
    cents = [int((price[2] or "").ljust(2, "0")) for price in prices]
    words = [_with_cents(price[1], part, name, hundredth) for price, part in zip(prices, cents, strict=True)]
    if len(prices) > 1 and not any(cents):
        words[0] = number_words.cardinal(int(prices[0][1].replace(",", "") or 0))
    return " to ".join(words)


def _with_cents(whole: str, cents: int, name: str, hundredth: str) -> str:
    """Word a price in whole units and hundredths, leaving out a part that is zero."""
    count = int(whole.replace(",", "") or 0)
    units_words = f"{number_words.cardinal(count)} {inflect(name, count != 1)}"
    cents_words = f"{number_words.cardinal(cents)} {inflect(hundredth, cents != 1)}"
    if count and cents:
        return f"{units_words} and {cents_words}"
    return cents_words if cents else units_words


def _modifies_noun(window: TokenWindow, length: int, suffix: str) -> bool:
    """Tell whether an amount of `length` tokens modifies a noun, and so is singular: "a 5 km run"."""
    following = window.text_at(length)
    if word_class(following) is not WordClass.CONTENT or not opens_noun_phrase(window.before):
        return suffix.startswith("-")
    verb = following.endswith("ed") or is_one_of(following, _VERBS)  # "the $5 went"
    definite = is_one_of(window.before, "the") or word_class(window.before) is WordClass.POSSESSIVE
    return suffix.startswith("-") or is_one_of(window.before, "a an") or (definite and not verb)


def _read_measure(window: TokenWindow, amount: Amount) -> list[str] | None:
    """Read an amount with a unit of measure, with one reading for each token covered."""
    unit = amount.suffix.removeprefix("-") or window.after
    length = 1 if amount.suffix else 2  # in tokens
    if unit == "m" and means_minutes(window):
        unit = "min"
    if amount.currency or is_false_unit(window, amount, unit):
        return None
    if unit == "°" and window.text_at(length) in ("C", "F"):
        unit, length = unit + window.text_at(length), length + 1
    elif unit in ("fl", "fl.") and is_one_of(window.text_at(length), "oz oz."):
        unit, length = "floz", length + 1
    elif unit in ("sq", "sq.", "cu", "cu.") and window.text_at(length):
        unit, length = window.text_at(length).removesuffix(".") + ("²" if "q" in unit else "³"), length + 1
    is_part_of_one = is_fraction(amount.last_number) and not window.before.isdigit()
    plural = (
        amount.last_number != "1" and not is_part_of_one and not _modifies_noun(window, length, amount.suffix)
    )
    name = unit_name(unit, plural=plural or amount.is_range)
    if name is None:
        return None
    if is_part_of_one and not amount.is_range and unit != "%":
        name = f"of {'an' if re.match('[aeiou]|hour', name) else 'a'} {name}"
    number = f"{amount.signs} {number_in_context(window, amount)}"
    unit_tokens = length if amount.suffix else length - 1
    names = name.rsplit(maxsplit=1) if unit_tokens > 1 else [name]
    return [f"{number} {names[0]}", *names[1:]] if amount.suffix else [number, *names]

"""Read numbers with no unit or currency: ranges, fractions, ratios, sizes and arithmetic."""

import re

from ttsprosody.text.english import number_words
from ttsprosody.text.english.amount_parser import DECIMAL, number_in_context, number_in_words, parse_amount
from ttsprosody.text.english.token_window import TokenWindow, is_one_of
from ttsprosody.text.english.unit_names import unit_name

_OPERATORS = {"−": "minus", "×": "times", "x": "by", "*": "times", "÷": "divided by", "^": "to the power of"}
_SUM_OPERATORS = _OPERATORS | {"-": "minus", "+": "plus", "/": "over", "=": "equals", "**": _OPERATORS["^"]}


def read_number_expression(window: TokenWindow) -> list[str] | None:
    """Read a height, size, ratio, range, fraction or signed number. The engine reads a plain number well."""
    if height := re.fullmatch(r"""([0-9])['′]([0-9]{1,2})(?:"|''|″)?""", window.text):
        return [f"{number_in_words(height[1])} foot {number_words.cardinal(int(height[2]))}"]
    if parts := re.fullmatch(rf"({DECIMAL})([x×:^*])({DECIMAL})(.*)", window.text):
        operator = {":": "to", "×": "by"}.get(parts[2]) or _OPERATORS[parts[2]]
        words = [
            number_in_words(parts[1]),
            operator,
            number_in_words(parts[3]),
            parts[4] and unit_name(parts[4], plural=True),
        ]
        return None if None in words or parts[1] == "0" else [" ".join(map(str, words))]
    if ordinals := re.fullmatch("([0-9]{1,4})(?:st|nd|rd|th)[-–]([0-9]{1,4})(?:st|nd|rd|th)", window.text):
        return [" to ".join(number_words.ordinal(int(end)) for end in ordinals.groups())]
    if re.fullmatch("24/7|9/11|50[/-]50|20/20", window.text):
        return [" ".join(number_words.cardinal(int(part)) for part in re.split("[/-]", window.text))]
    if spoken := _read_part_of_total(window):
        return [spoken]
    amount = parse_amount(window.text)
    if amount is None or amount.currency:
        return None
    ending = {"": "", "x": "times", "×": "times", "+": "plus"}.get(amount.suffix)
    if amount.is_range and re.fullmatch(r"(-[a-z]+)+", amount.suffix):
        ending = amount.suffix[1:]
    if ending is None or (re.fullmatch(DECIMAL, window.text) and window.text[0] != "."):
        return None
    if _is_serial_number(window.text):
        return None
    number = number_in_context(window, amount)
    if amount.is_range and is_one_of(window.before, "between"):
        number = number.replace(" to ", " and ")
    return [f"{amount.signs} {number} {ending}"]


def _is_serial_number(text: str) -> bool:
    """Tell whether two numbers with a hyphen make no range or score, as in "64-6221541" or "9876-123"."""
    parts = re.fullmatch("([0-9]+)-([0-9]+)", text)
    if not parts:
        return False
    low, high = parts.groups()
    falls = len(high) > 2 and len(low) > 3 and int(high) < int(low)
    return falls or len(high.rstrip("0")) > len(low) + 2


def read_sum(window: TokenWindow) -> list[str] | None:
    """Read arithmetic that is written with no spaces, such as "2*3*4" or "5*6=30"."""
    parts = re.split(r"(\*\*|[-−+*×÷/^=])", window.text)
    operands, operators = parts[::2], parts[1::2]
    if not set(operators) & {"*", "**", "×", "÷", "^", "="}:  # the others are in dates and names too
        return None
    words = [part.upper() if re.fullmatch("[a-zA-Z]", part) else number_in_words(part) for part in operands]
    if not all(words) or (len(operands) == 2 and not any(map(str.isdigit, window.text))):
        return None
    names = [_SUM_OPERATORS[operator] for operator in operators]
    return [" ".join(f"{word} {name}" for word, name in zip(words, [*names, ""], strict=True))]


def _read_part_of_total(window: TokenWindow) -> str | None:
    """Read two numbers with a slash that are not said as a fraction, as in "page 2/5" or "4/5 stars"."""
    parts = re.fullmatch("([0-9]{1,3})/([0-9]{1,3})", window.text.replace("½", "1/2"))
    if not parts or int(parts[1]) > int(parts[2]):
        return None
    if parts[0] == "1/2" and is_one_of(window.after, "a an the") and not window.before.isdigit():
        return "half"
    if is_one_of(window.before, "page step part slide question"):
        return f"{parts[1]} of {parts[2]}"
    is_score = is_one_of(window.after, "stars points") or is_one_of(
        window.before, "score scored rated rating"
    )
    return f"{parts[1]} out of {parts[2]}" if is_score or parts[0] == "10/10" else None


def read_operator(window: TokenWindow) -> list[str] | None:
    """Read an operator or a power. A spaced dash is a minus in a sum, and otherwise joins a range."""
    text = window.text
    if text in ("-", "–"):
        if any(token.text in ("=", "+", "×", "*", "÷", "equals") for token in window.tokens):
            return ["minus"]
        low, high = (re.sub(r"\D", "", end) for end in (window.before, window.after))
        ascending = (len(low), low) < (len(high), high)
        return ["to"] if ascending or len(low) == len(high) == 1 else None
    if power := re.fullmatch("([a-z]|[0-9]{1,9})([²³])", text):
        return [f"{power[1].upper()} {'squared' if power[2] == '²' else 'cubed'}"]
    if re.fullmatch(r"\*[0-9.]+|[0-9.]+\*", text):  # beside a bracket: "3*(4+5)"
        return [text.replace("*", " times ")]
    if "−" in text:
        return [text.replace("−", " minus ").replace("/", " over ")]
    return [_OPERATORS[text]] if text in _OPERATORS and text != "x" else None

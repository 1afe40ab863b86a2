"""Read numbers that name rather than count: telephone numbers, PINs and labels such as "#1"."""

import re
from itertools import takewhile

from ttsprosody.linguistics.word_classes import WordClass
from ttsprosody.text.english import number_words
from ttsprosody.text.english.token_window import TokenWindow, is_one_of, is_plural_noun, word_class

_CODES = "code pin passcode password otp zip postcode extension ext. combination"
_NUMBER_LABELS = {"no": "number", "nos": "numbers", "p": "page", "pp": "pages", "fig": "figure"} | {
    "figs": "figures", "vol": "volume", "ch": "chapter", "chap": "chapter", "№": "number", "#": "number",
}  # fmt: skip


def read_telephone_number(window: TokenWindow) -> list[str] | None:
    """Read digit by digit a number such as 555-0123, 1-800-555-0199 or +44 20 7946 0958."""
    text = window.text
    if re.fullmatch(r"\+[0-9]{1,3}", text):  # +44 20 7946 0958
        spaced = list(takewhile(re.compile("[0-9]{1,8}").fullmatch, map(window.text_at, range(1, 7))))
        if len("".join(spaced)) > 6:
            return [f"plus {number_words.digits(text[1:])}", *map(number_words.digits, spaced)]
    if re.fullmatch("[0-9]{3}", text) and window.position + 1 < len(window.tokens):  # (555) 555-0123
        following = window.tokens[window.position + 1].text
        if window.tokens[window.position].punctuation == "—" and re.fullmatch("[0-9]{3}-[0-9]{4}", following):
            return [number_words.digits(text)]
    if not re.fullmatch(r"\+?[0-9]{1,4}(?:-[0-9]{2,4}){2,4}|[0-9]{3}[-.](?:[0-9]{3}\.)?[0-9]{4}", text):
        return None
    if re.fullmatch(r"[0-9]{2}0-[0-9]{2}00|[0-9]{3}\.[0-9]{4}", text) or is_one_of(
        window.before, "pages pp. ad"
    ):
        return None
    spoken = ", ".join(map(number_words.digits, re.findall("[0-9]+", text)))
    return [f"plus {spoken}" if text.startswith("+") else spoken]


def read_code(window: TokenWindow) -> list[str] | None:
    """Read digit by digit a PIN or another code: "Your code is 1234", "the card ending in 2010"."""
    if not re.fullmatch("[0-9]{4,10}", window.text) or is_plural_noun(window.after):
        return None
    if window.text.endswith("00") and word_class(window.after) is WordClass.CONTENT:  # "1200 square feet"
        return None
    steps = -1
    while is_one_of(window.written_at(steps), "is was number no. now"):
        steps -= 1
    ends_in = is_one_of(window.text_at(-2), "ending ends") and window.mentions("card account number phone")
    return (
        [number_words.digits(window.text)] if ends_in or is_one_of(window.written_at(steps), _CODES) else None
    )


def read_number_label(window: TokenWindow) -> list[str] | None:
    """Read "#1", or an abbreviation such as "No." or "pp." before a number."""
    if match := re.fullmatch("[#№]([0-9]{1,6})", window.text):
        return [f"number {number_words.cardinal(int(match[1]))}"]
    if window.text == "P.":  # an initial: "Taylor, P. 1995"
        return None
    name = _NUMBER_LABELS.get(window.text.lower().removesuffix("."))
    return [name] if name and not window.text[-1].isalpha() and window.after[:1].isdigit() else None

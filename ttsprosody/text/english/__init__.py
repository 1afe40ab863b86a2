"""English text normalisation: expand numbers, dates, money and symbols into the words that a person says.

Each token keeps its text, and gains its spoken words. A rule, named `read_*`, looks at one token among its
neighbours. It returns None if it does not apply, or else one reading for that token and one for each
following token that it covers. In a reading a lone capital is a letter's name, and `word/ipa` gives a
pronunciation.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from ttsprosody.core.script import Sentence, Token
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.text.english import number_words
from ttsprosody.text.english.all_capitals import read_shouted_word
from ttsprosody.text.english.homographs import read_homograph
from ttsprosody.text.english.roman_numerals import read_roman_numeral
from ttsprosody.text.english.token_window import TokenWindow

Rule = Callable[[TokenWindow], Sequence[str] | None]

_RULES_FOR_WORDS: tuple[Rule, ...] = (read_roman_numeral, read_homograph, read_shouted_word)


@cache
def _all_rules() -> tuple[Rule, ...]:
    """Return every rule, in order of precedence. Text with no digit or symbol never imports these."""
    from ttsprosody.text.english import addresses, phone_numbers_and_codes
    from ttsprosody.text.english.dates_and_times import (
        read_date,
        read_era,
        read_month_and_day,
        read_time,
        read_weekday,
    )
    from ttsprosody.text.english.money_and_measures import read_money_or_measure, read_spaced_thousands
    from ttsprosody.text.english.ranges_and_sums import read_number_expression, read_operator, read_sum
    from ttsprosody.text.english.years import read_year

    return (
        addresses.read_web_address,
        addresses.read_street,
        addresses.read_state_and_zip_code,
        read_date,
        read_month_and_day,
        read_weekday,
        read_era,
        read_time,
        phone_numbers_and_codes.read_telephone_number,
        phone_numbers_and_codes.read_number_label,
        read_spaced_thousands,
        read_money_or_measure,
        phone_numbers_and_codes.read_code,
        read_year,
        read_number_expression,
        read_sum,
        read_operator,
        *_RULES_FOR_WORDS,
    )


def normalise_sentence(sentence: Sentence, language: str) -> Sentence:
    """Give each English token of a sentence its spoken words, where they differ from its text.

    `language` applies to tokens whose speaker has none.
    """
    tokens = [item for item in sentence.items if isinstance(item, Token)]
    index = 0
    while index < len(tokens):
        window = TokenWindow(tokens, index, tokens[index].style.speaker.language or language)
        readings = _apply_rules(window)
        for i, reading in enumerate(readings, index):
            if reading != tokens[i].text:
                tokens[i] = replace(tokens[i], said=_reading_to_tokens(reading, window))
        index += len(readings) or 1
    if not any(token.said for token in tokens):
        return sentence
    rewritten = iter(tokens)
    return replace(
        sentence, items=tuple(next(rewritten) if isinstance(item, Token) else item for item in sentence.items)
    )


def _apply_rules(window: TokenWindow) -> Sequence[str]:
    """Return the readings from the first rule that applies, or nothing."""
    if not window.text or base_language(window.language) != "en":
        return ()
    neighbours = window.tokens[max(window.position - 1, 0) : window.position + 3]
    beside_number = any(token.text[:1].isdigit() for token in neighbours)
    is_plain_word = window.text.replace("'", "").isalpha() and not beside_number
    for rule in _RULES_FOR_WORDS if is_plain_word else _all_rules():
        if readings := rule(window):
            return readings
    return ()


def _reading_to_tokens(reading: str, window: TokenWindow) -> tuple[Token, ...]:
    """Split a reading into tokens, adding the "and" of British numbers."""
    if not window.american:
        reading = _british_and_pattern().sub(r"\1 and ", reading)
    words = []
    for word in reading.split():
        text, _, ipa = word.removesuffix(",").partition("/")
        spell = len(text) == 1 and text.isupper()
        punctuation = "," if word.endswith(",") else ""
        words.append(Token(text, punctuation, ipa or None, spell))
    return tuple(words)


@cache
def _british_and_pattern() -> re.Pattern[str]:
    """Compile the pattern for where British English says "and", as in "one hundred and five"."""
    small = "|".join(number_words.cardinal(number) for number in (*range(1, 20), *range(20, 100, 10)))
    return re.compile(
        rf"\b(hundred|(?:thousand|illion)(?! (?:\w+ ){{1,2}}(?:hundred|thousand))) (?=(?:{small})\b)"
    )

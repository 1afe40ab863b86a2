"""Say written English as a person would. Each token keeps its text, and gains the words that it is said as.

A rule looks at one place and returns the words for the token there and for any that it takes with it,
or None. In those words a lone capital is a letter's name, and `word/ipa` gives a pronunciation.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from ttsprosody.core.script import Sentence, Token
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.text import numbers
from ttsprosody.text.english import capitals, heteronyms, numerals
from ttsprosody.text.english.place import WordPlace

Rule = Callable[[WordPlace], Sequence[str] | None]

_RULES_FOR_WORDS: tuple[Rule, ...] = (numerals.roman, heteronyms.heteronym, capitals.shouted)


@cache
def _all_rules() -> tuple[Rule, ...]:
    """The first that fits decides. Text with no figure or sign does not pay for importing them."""
    from ttsprosody.text.english import addresses, calendar, figures, measures

    return (
        addresses.address,
        addresses.street,
        calendar.date,
        calendar.month_and_day,
        calendar.weekday,
        calendar.era,
        calendar.time,
        numerals.telephone,
        numerals.numbered,
        measures.spaced,
        measures.measured,
        calendar.year,
        figures.unmeasured,
        figures.arithmetic,
        *_RULES_FOR_WORDS,
    )


def in_words(sentence: Sentence, language: str) -> Sentence:
    """`language` is that of tokens whose speaker has none."""
    tokens = [item for item in sentence.items if isinstance(item, Token)]
    index = 0
    while index < len(tokens):
        place = WordPlace(tokens, index, tokens[index].style.speaker.language or language)
        readings = _readings(place)
        for i, reading in enumerate(readings, index):
            if reading != tokens[i].text:
                tokens[i] = replace(tokens[i], said=spoken_words(reading, place))
        index += len(readings) or 1
    if not any(token.said for token in tokens):
        return sentence
    rewritten = iter(tokens)
    return replace(
        sentence, items=tuple(next(rewritten) if isinstance(item, Token) else item for item in sentence.items)
    )


def _readings(place: WordPlace) -> Sequence[str]:
    if not place.text or base_language(place.language) != "en":
        return ()
    neighbours = place.tokens[max(place.position - 1, 0) : place.position + 3]
    beside_figure = any(token.text[:1].isdigit() for token in neighbours)
    ordinary = place.text.replace("'", "").isalpha() and not beside_figure
    return next(filter(None, (rule(place) for rule in (_RULES_FOR_WORDS if ordinary else _all_rules()))), ())


def spoken_words(reading: str, place: WordPlace) -> tuple[Token, ...]:
    if not place.american:
        reading = _british_and().sub(r"\1 and ", reading)
    words = []
    for word in reading.split():
        text, _, ipa = word.removesuffix(",").partition("/")
        spell = len(text) == 1 and text.isupper()
        words.append(Token(text, "," * word.endswith(","), ipa or None, spell))
    return tuple(words)


@cache
def _british_and() -> re.Pattern[str]:
    small = "|".join(numbers.cardinal(number) for number in (*range(1, 20), *range(20, 100, 10)))
    return re.compile(
        rf"\b(hundred|(?:thousand|illion)(?! (?:\w+ ){{1,2}}(?:hundred|thousand))) (?=(?:{small})\b)"
    )

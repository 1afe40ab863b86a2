"""`say-as` amounts outside English, from Unicode's CLDR and num2words. None if they lack the language.

The libraries are imported only when a document needs them.
"""

import datetime
import re
from contextlib import suppress
from decimal import Decimal
from functools import cache
from typing import Any

from ttsprosody.linguistics.lexicon import base_language

_CLDR_NAMES = {"cmn": "zh", "hyw": "hy"}
_NUM2WORDS = {code: code for code in ("am", "az", "be", "cy", "fa", "kn", "pl", "ro", "sl", "te", "uk")} | {
    "nb": "no", "no": "no",
}  # fmt: skip
_ENGINE_READS_DOT = ("kl", "lv")  # "3." is an ordinal to eSpeak
_GENDERS = {"feminine": "ª|a|è?re|а?я", "neuter": "о?е"}  # the endings that show them
# The words for one, half, a third and a quarter, and how a plural is made. Smaller parts are ordinals.
_FRACTIONS = {
    "de": ("ein", "halb", "Drittel", "Viertel", "^", ""),
    "es": ("un", "medio", "tercio", "cuarto", "$", "s"),
    "fr": ("un", "demi", "tiers", "quart", "s?$", "s"),
    "it": ("un", "mezzo", "terzo", "quarto", "o$", "i"),
    "nl": ("een", "half", "derde", "kwart", "^", ""),
    "pt": ("um", "meio", "terço", "quarto", "$", "s"),
}


def ordinal(number: int, language: str, ending: str = "", gender: str = "") -> str | None:
    """
    >>> ordinal(3, "fr"), ordinal(3, "ru", "я"), ordinal(3, "pl")
    ('troisième', 'третья', 'trzeci')
    """
    base = base_language(language)
    if base == "ja":  # CLDR spells it in kanji, which eSpeak cannot read
        return f"だい{number}"
    gender = next((name for name, shown in _GENDERS.items() if re.fullmatch(shown, ending)), gender)
    if base == "de" and ending[-1:] in ("n", "r", "s", "m"):
        gender = ending[-1]
    forms = (f"-{gender}", "-masculine", "-common", "")
    if said := _spelled(number, base, *(f"spellout-ordinal{form}" for form in forms)):
        return said
    if base in _NUM2WORDS:
        from num2words import num2words

        with suppress(ArithmeticError, LookupError, NotImplementedError, TypeError, ValueError):
            return str(num2words(number, to="ordinal", lang=_NUM2WORDS[base]))
    return f"{number}." if base in _ENGINE_READS_DOT else None


def fraction(above: int, below: int, language: str) -> str | None:
    base = base_language(language)
    if base == "ru":
        form = "feminine" if above % 10 == 1 and above % 100 != 11 else "plural-genitive"
        words = (
            _spelled(above, base, "spellout-cardinal-feminine"),
            _spelled(below, base, f"spellout-ordinal-{form}"),
        )
        return " ".join(map(str, words)) if all(words) else None
    if base not in _FRACTIONS or below < 2:
        return None
    one, *named, end, plural = _FRACTIONS[base]
    part = named[below - 2] if below < 5 else f"{ordinal(below, base)}{'l' * (base == 'de')}"
    return f"{one} {part}" if above == 1 else f"{above} {re.sub(end, plural, part, count=1)}"


def money(amount: Decimal, code: str, language: str) -> str | None:
    """The whole units, their name, and then the hundredths, as prices are said."""
    from babel.numbers import get_currency_name

    if not (locale := _locale(language)):
        return None
    whole, hundredths = divmod(round(abs(amount) * 100), 100)
    count = _FRACTIONS[locale.language][0] if amount // 1 == 1 and locale.language in _FRACTIONS else whole
    return f"{'-' * (amount < 0)}{count} {get_currency_name(code, whole, locale)} {hundredths or ''}"


def measure(amount: Decimal, unit: str, language: str) -> str | None:
    """`unit` is its English name, in the singular."""
    from babel.units import UnknownUnitError, format_unit

    if not (locale := _locale(language)):
        return None
    name = unit.lower().removeprefix("degree ").replace(" ", "-")
    known = next((key for key in locale._data["unit_patterns"] if key.partition("-")[2] == name), name)
    with suppress(UnknownUnitError):
        return format_unit(amount, known, "long", "0.#########", locale)
    return None


def date(year: int, month: int, day: int, language: str) -> str | None:
    from babel.dates import format_date

    with suppress(ValueError):
        locale = _locale(language)
        return locale and format_date(datetime.date(year, month, day), "long", locale)
    return None


def _locale(language: str) -> Any:
    from babel import Locale, UnknownLocaleError

    base = base_language(language)
    with suppress(UnknownLocaleError, ValueError):
        return Locale(_CLDR_NAMES.get(base, base)) if base.isalpha() else None
    return None


def _spelled(number: int, language: str, *rule_sets: str) -> str | None:
    """By the first of those rule sets that the language has."""
    rules = _rules(_CLDR_NAMES.get(language, language))
    name = next((name for name in rule_sets if rules and name in rules.rulesets), None)
    if name is None:
        return None
    from unicode_rbnf.engine import RbnfError

    with suppress(RbnfError):
        return str(rules.format_number(number, ruleset_names=[name]).text).replace("\xad", "")
    return None


@cache
def _rules(language: str) -> Any:
    from unicode_rbnf import RbnfEngine

    return RbnfEngine.for_language(language) if language in RbnfEngine.get_supported_languages() else None

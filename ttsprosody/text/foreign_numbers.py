"""Expand ordinals, fractions, money, measures and dates outside English, with Unicode's CLDR and num2words.

Each function returns None if the libraries lack the language. They are imported only when needed.
"""

import datetime
import re
from contextlib import suppress
from decimal import Decimal
from functools import cache
from typing import Any

from ttsprosody.linguistics.language_tags import base_language, dialect

_CLDR_NAMES = {"cmn": "zh", "hyw": "hy"}
_NUM2WORDS_CODES = {
    **{code: code for code in ("am", "az", "be", "cy", "fa", "kn", "no", "pl", "ro", "sl", "te", "uk")},
    "nb": "no",
}
_ENGINE_READS_DOT = ("kl", "lv")  # "3." is an ordinal to eSpeak
_GENDER_ENDINGS = {"feminine": "ª|a|è?re|а?я", "neuter": "о?е"}
# The words for one, half, a third and a quarter, then the pattern and the replacement that make a plural.
# Smaller parts are ordinals.
_FRACTIONS = {
    "de": ("ein", "halb", "Drittel", "Viertel", "^", ""),
    "es": ("un", "medio", "tercio", "cuarto", "$", "s"),
    "fr": ("un", "demi", "tiers", "quart", "s?$", "s"),
    "it": ("un", "mezzo", "terzo", "quarto", "o$", "i"),
    "nl": ("een", "half", "derde", "kwart", "^", ""),
    "pt": ("um", "meio", "terço", "quarto", "$", "s"),
}


def foreign_ordinal(number: int, language: str, ending: str = "", gender: str = "") -> str | None:
    """Spell an ordinal. A written `ending`, such as the "re" of "1re", overrules `gender`.

    >>> foreign_ordinal(3, "fr"), foreign_ordinal(3, "ru", "я"), foreign_ordinal(3, "pl")
    ('troisième', 'третья', 'trzeci')
    """
    base = base_language(language)
    if base == "ja":  # CLDR spells it in kanji, which eSpeak cannot read
        return f"だい{number}"
    gender = next(
        (name for name, pattern in _GENDER_ENDINGS.items() if re.fullmatch(pattern, ending)), gender
    )
    if base == "de" and ending[-1:] in ("n", "r", "s", "m"):
        gender = ending[-1]
    forms = (f"-{gender}", "-masculine", "-common", "")
    if spoken := spell_by_rules(number, base, *(f"spellout-ordinal{form}" for form in forms)):
        return spoken
    if base in _NUM2WORDS_CODES:
        from num2words import num2words

        with suppress(ArithmeticError, LookupError, NotImplementedError, TypeError, ValueError):
            return str(num2words(number, to="ordinal", lang=_NUM2WORDS_CODES[base]))
    return f"{number}." if base in _ENGINE_READS_DOT else None


def foreign_fraction(numerator: int, denominator: int, language: str, case: str = "") -> str | None:
    """Put a fraction into words. In Russian, `case` may be "genitive"."""
    base = base_language(language)
    if base == "ru":
        feminine = f"feminine-{case}" if case else "feminine"
        form = feminine if numerator % 10 == 1 and numerator % 100 != 11 else "plural-genitive"
        words = (
            spell_by_rules(numerator, base, f"spellout-cardinal-{feminine}"),
            spell_by_rules(denominator, base, f"spellout-ordinal-{form}"),
        )
        return " ".join(map(str, words)) if all(words) else None
    if base not in _FRACTIONS or denominator < 2:
        return None
    one, *named, end, plural = _FRACTIONS[base]
    if denominator < 5:
        part = named[denominator - 2]
    else:
        suffix = "l" if base == "de" else ""  # fünfte, fünftel
        part = f"{foreign_ordinal(denominator, base)}{suffix}"
    return f"{one} {part}" if numerator == 1 else f"{numerator} {re.sub(end, plural, part, count=1)}"


def foreign_money(amount: Decimal, code: str, language: str) -> str | None:
    """Write a price as it is said: the whole units, the name of ISO currency `code`, then the hundredths."""
    from babel.numbers import get_currency_name

    if not (locale := babel_locale(language)):
        return None
    whole, hundredths = divmod(round(abs(amount) * 100), 100)
    count = _FRACTIONS[locale.language][0] if amount // 1 == 1 and locale.language in _FRACTIONS else whole
    sign = "-" if amount < 0 else ""
    return f"{sign}{count} {get_currency_name(code, whole, locale)} {hundredths or ''}"


def foreign_measure(amount: Decimal, unit: str, language: str) -> str | None:
    """Write an amount with its unit's full name. `unit` is the English name, in the singular."""
    from babel.units import UnknownUnitError, format_unit

    if not (locale := babel_locale(language)):
        return None
    name = unit.lower().removeprefix("degree ").replace(" ", "-")
    known = next((key for key in locale._data["unit_patterns"] if key.partition("-")[2] == name), name)
    with suppress(UnknownUnitError):
        return format_unit(amount, known, "long", "0.#########", locale)
    return None


def foreign_date(year: int, month: int, day: int, language: str) -> str | None:
    """Write a date in the language's long format."""
    from babel.dates import format_date

    with suppress(ValueError):
        locale = babel_locale(language)
        return locale and format_date(datetime.date(year, month, day), "long", locale)
    return None


def babel_locale(language: str) -> Any:
    """Return Babel's locale for a language, or None if it has none."""
    from babel import Locale, UnknownLocaleError

    base = base_language(language)
    with suppress(UnknownLocaleError, ValueError):
        if base in ("es", "pt"):  # their regions differ in decimal marks and plurals
            return Locale(base, dialect(language).partition("-")[2].upper() or base.upper())
    with suppress(UnknownLocaleError, ValueError):
        return Locale(_CLDR_NAMES.get(base, base)) if base.isalpha() else None
    return None


def spell_by_rules(number: int, language: str, *rule_sets: str) -> str | None:
    """Spell a number with the first of the CLDR rule sets that the language has."""
    rules = _spelling_rules(_CLDR_NAMES.get(language, language))
    name = next((name for name in rule_sets if rules and name in rules.rulesets), None)
    if name is None:
        return None
    from unicode_rbnf.engine import RbnfError

    with suppress(RbnfError):
        spelled = str(rules.format_number(number, ruleset_names=[name]).text).replace("\xad", "")
        return re.sub(r"\b(тр|четыр)ех", r"\1ёх", spelled)  # CLDR omits the dots, which eSpeak needs
    return None


@cache
def _spelling_rules(language: str) -> Any:
    """Load a language's CLDR rules for spelling numbers, or return None if it has none."""
    from unicode_rbnf import RbnfEngine

    return RbnfEngine.for_language(language) if language in RbnfEngine.get_supported_languages() else None

"""Say a number with its sign and its unit or currency, in agreement, in eight languages besides English.

CLDR gives the plural rules, the names of units and the inflected numerals. A number that needs no inflection
stays in digits, which engines pronounce better than a long spelled word.
"""

import re
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from ttsprosody.linguistics.language_tags import base_language, region
from ttsprosody.text.foreign_numbers import babel_locale, foreign_fraction, spell_by_rules


class _Words(NamedTuple):
    """The words of one language that CLDR lacks."""

    plus: str
    to: str  # in a range
    per: str
    before_hundredths: str
    # Everyday names, as CLDR's are formal: "Russian roubles". After a bar comes the name of a hundredth.
    # The forms are the singular and the plural, or those for 1, 2, 5 and a fraction.
    currencies: str


WORDS = {
    "de": _Words("plus", "bis", "pro", "", """
        EUR Euro|Cent  USD Dollar|Cent  GBP Pfund|Penny/Pence  CHF Franken|Rappen  JPY Yen"""),
    "nl": _Words("plus", "tot", "per", "", "EUR euro|cent  USD dollar|cent  GBP pond|penny/pence  JPY yen"),
    "fr": _Words("plus", "à", "par", "", """
        EUR euro/euros|centime/centimes  USD dollar/dollars|cent/cents  GBP livre/livres|penny/pence
        CHF franc/francs|centime/centimes  JPY yen/yens"""),
    "es": _Words("más", "a", "por", "con", """
        EUR euro/euros|céntimo/céntimos  USD dólar/dólares|centavo/centavos  JPY yen/yenes
        GBP libra/libras|penique/peniques  MXN peso/pesos|centavo/centavos"""),
    "it": _Words("più", "a", "per", "e", """
        EUR euro|centesimo/centesimi  USD dollaro/dollari|centesimo/centesimi  JPY yen
        GBP sterlina/sterline|penny/pence  CHF franco/franchi|centesimo/centesimi"""),
    "pt": _Words("mais", "a", "por", "e", """
        EUR euro/euros|cêntimo/cêntimos  USD dólar/dólares|centavo/centavos  JPY iene/ienes
        GBP libra/libras|péni/pence  BRL real/reais|centavo/centavos"""),
    "ru": _Words("плюс", "", "за", "", """
        RUB рубль/рубля/рублей/рубля|копейка/копейки/копеек/копейки  JPY иена/иены/иен/иены
        EUR евро|цент/цента/центов/цента  USD доллар/доллара/долларов/доллара|цент/цента/центов/цента
        GBP фунт/фунта/фунтов/фунта|пенс/пенса/пенсов/пенса"""),
    "pl": _Words("plus", "", "za", "", """
        PLN złoty/złote/złotych/złotego|grosz/grosze/groszy/grosza  JPY jen/jeny/jenów/jena
        EUR euro|cent/centy/centów/centa  USD dolar/dolary/dolarów/dolara|cent/centy/centów/centa
        GBP funt/funty/funtów/funta|pens/pensy/pensów/pensa"""),
}  # fmt: skip
_FEMININE = ("libra", "livre", "sterlina", "копейка", "иена")
_CLDR_UNITS = {"°C": "temperature-celsius", "°F": "temperature-fahrenheit", "%": "concentr-percent"}
_PLURAL_EXAMPLES = {"one": "1", "few": "2", "many": "5", "other": "2.5"}
_AFTER_MILLIONS = {"es": "de ", "fr": "de ", "it": "di ", "pt": "de "}


class Amount(NamedTuple):
    """A number as it was written, and what it counts."""

    sign: str  # "-", "+" or none
    whole: int
    decimals: str = ""
    unit: str = ""  # °C, °F, °, % or a currency's ISO code
    case: str = ""  # that a preposition asks for: "genitive" in Russian and Polish, "dative" in German

    @property
    def is_money(self) -> bool:
        """Whether the unit is a currency."""
        return self.unit.isalpha()


def say_amount(amount: Amount, language: str) -> tuple[str, str]:
    """Return the words for the number with its sign, and those for the unit with any hundredths.

    >>> say_amount(Amount("-", 21, unit="°C"), "es"), say_amount(Amount("", 2, "02", "RUB"), "ru")
    (('menos veintiún', 'grados Celsius'), ('2', 'рубля две копейки'))
    """
    base = base_language(language)
    name, hundredth = _unit_forms(amount.unit, base)
    if not hundredth or len(amount.decimals) not in (1, 2):
        number, unit = _count(amount, name, language)
    else:
        cents = Amount("", int(amount.decimals.ljust(2, "0")), case=amount.case)
        number, unit = _count(amount._replace(decimals=""), name, language)
        if cents.whole and not amount.whole:
            number, unit = _count(cents, hundredth, language)
        elif cents.whole >= 10 and base in ("de", "fr", "nl"):  # "12 Euro 50"
            unit += f" {cents.whole}"
        elif cents.whole:
            unit = " ".join(
                [unit, *WORDS[base].before_hundredths.split(), *_count(cents, hundredth, language)]
            )
    return f"{say_sign(amount.sign, base)} {number}".strip(), unit


def say_sign(sign: str, language: str) -> str:
    """Return the word for "-" or "+", or nothing for no sign."""
    if sign == "-":
        return str(spell_by_rules(-1, language, "spellout-numbering")).split()[0]
    return WORDS[language].plus if sign else ""


def _count(amount: Amount, forms: dict[str, str], language: str) -> tuple[str, str]:
    """Return an unsigned number and the form of a noun, in agreement. With no `forms` there is no noun."""
    base = base_language(language)
    gender = "feminine" if forms.get("one") in _FEMININE else "masculine"
    # Only a noun shortens "uno" to "un", and "por ciento" is none.
    before_noun = bool(forms) and not (amount.unit == "%" and base in ("es", "it"))
    if amount.decimals:
        number = _say_decimal(amount, language)
    elif base in ("de", "it") and amount.whole != 1:
        number = str(amount.whole)
    elif before_noun or amount.case == "genitive":
        number = _inflect(amount.whole, gender, amount.case, base)
    else:
        number = str(amount.whole)
    if not forms:
        return number, ""
    category = babel_locale(language).plural_form(Decimal(f"{amount.whole}.{amount.decimals}"))
    if amount.case == "genitive" and not amount.decimals:  # a fraction's form is the genitive singular
        category = "other" if category == "one" else "many"
    if category == "many" and base in _AFTER_MILLIONS and amount.unit != "%":
        elided = base == "fr" and forms["other"].startswith("e")
        return number, ("d'" if elided else _AFTER_MILLIONS[base]) + forms["other"]
    return number, forms[category]


def _inflect(number: int, gender: str, case: str, language: str) -> str:
    """Spell a number in a gender and a case, or leave it in digits if that is how it is counted anyway."""
    rules = "m" if case == "dative" else f"{gender}-{case}".rstrip("-")
    spelled = spell_by_rules(number, language, f"spellout-cardinal-{rules}")
    if not spelled or spelled == spell_by_rules(number, language, "spellout-numbering"):
        return str(number)
    return spelled


def _say_decimal(amount: Amount, language: str) -> str:
    """Write a decimal with the language's own mark, which engines read, or in Russian as a fraction."""
    if base_language(language) != "ru":
        return f"{amount.whole}{decimal_mark(language)}{amount.decimals}"
    if len(amount.decimals) > 3:
        return f"{amount.whole} запятая {' '.join(amount.decimals)}"
    ends_in_one = amount.whole % 10 == 1 and amount.whole % 100 != 11
    wholes = ("целой" if amount.case else "целая") if ends_in_one else "целых"
    parts = foreign_fraction(int(amount.decimals), 10 ** len(amount.decimals), "ru", amount.case)
    return f"{_inflect(amount.whole, 'feminine', amount.case, 'ru')} {wholes} {parts}"


def decimal_mark(language: str) -> str:
    """Return the decimal mark: a comma, except in the parts of Latin America that write and say a point."""
    if base_language(language) == "es" and (region(language) or "419" in language):
        return str(babel_locale(language).number_symbols["latn"]["decimal"])
    return ","


@cache
def _unit_forms(unit: str, language: str) -> tuple[dict[str, str], dict[str, str]]:
    """Return the names of a unit and of its hundredth, each by plural category, or empty if it has none."""
    if not unit:
        return {}, {}
    if entry := re.search(rf"{re.escape(unit)} (\S+)", WORDS[language].currencies):
        name, _, hundredth = entry[1].partition("|")
        return _parse_forms(name), _parse_forms(hundredth) if hundredth else {}
    return {category: _cldr_name(unit, Decimal(n), language) for category, n in _PLURAL_EXAMPLES.items()}, {}


def _parse_forms(entry: str) -> dict[str, str]:
    """Map each plural category to its form, from an entry such as "euro/euros"."""
    forms = entry.split("/")
    return {category: forms[min(i, len(forms) - 1)] for i, category in enumerate(_PLURAL_EXAMPLES)}


def _cldr_name(unit: str, count: Decimal, language: str) -> str:
    """Return CLDR's name for a unit or a currency, in the form that goes with `count`."""
    from babel.numbers import get_currency_name
    from babel.units import format_unit

    if unit.isalpha():
        return get_currency_name(unit, count, language)
    if unit == "°":  # CLDR has only the sign in some languages
        return _cldr_name("°C", count, language).split()[0]
    return " ".join(format_unit(count, _CLDR_UNITS[unit], "long", locale=language).split()[1:])


@cache
def measure_words(language: str) -> dict[str, str]:
    """Map the first word of each form of each unit's name in CLDR, in lower case, to CLDR's key."""
    units = babel_locale(language)._data["unit_patterns"]
    patterns = ((form, key) for key in units for form in units[key].get("long", {}).values())
    return {word[1].lower(): key for form, key in patterns if (word := re.match(r"\{0\}\s(\w{3,})", form))}

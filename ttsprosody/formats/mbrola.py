"""IPA in the phones of one MBROLA database. MBROLA stops at the first phone that its database lacks."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import zip_longest

from ttsprosody.formats.mbrola_phones import DATABASES
from ttsprosody.formats.phonesets import nearest_symbol, table
from ttsprosody.formats.sampa import from_sampa, to_sampa
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.linguistics.phones import PhoneClass, articulation
from ttsprosody.linguistics.utterance import Phone

_ENGLISH = {"us": "en", "en": "en-gb"}  # these databases spell English in ways of their own
# What speakers use in place of a sound, best first, where its articulation alone would mislead.
_SUBSTITUTES = table("""
    j iɪ  w uʊv  ʋ vw  v ʋw  ɥ jy  β b  ð d  ɣ ɡ  θ s  ʝ j  ŋ n  ɲ n  ʎ l  ɾ rʁ  r ɾʁɹ  ɹ rɾʁ  ʁ ʀrɾx  ʀ ʁr
    h ɦx_  ɦ h_  x χh  χ xh  ç xʃ  ʔ _  ɜ ɐə  ɕ ʃ  ʑ ʒ  ʂ ʃ  ʐ ʒ  ɫ l  ɐ a
""")
_GLIDES = {"i": "j", "ɪ": "j", "u": "w", "ʊ": "w"}
_IPA_SEGMENT = re.compile("[^\\W\\d_ʰ-˿][\u0300-\u036fʰ-˿]*")
_NASAL = "\u0303"


def default_database(language: str) -> str | None:
    """Return the MBROLA database to write a language for, or `None` for plain SAMPA.

    Only a language whose databases agree on their phones has one.
    """
    british = language.lower().replace("_", "-").startswith("en-gb")
    return "en1" if british else {"en": "us1", "es": "es1"}.get(base_language(language))


def in_context(phones: Sequence[Phone], database: str) -> list[Phone]:
    """Replace phones at the end of a syllable with the database's allophones.

    Some databases have phones for that place, and some make a nasal there part of its vowel.
    """
    names, fitted = _database_names(database), list[Phone]()
    for phone, after in zip_longest(phones, phones[1:]):
        ends_syllable = after is None or after.start > phone.end + 1e-6 or after.kind < PhoneClass.LIQUID
        after_vowel = fitted and fitted[-1].kind is PhoneClass.VOWEL
        if ends_syllable and f"{phone.symbol}." in names:
            fitted.append(replace(phone, symbol=f"{phone.symbol}."))
        elif ends_syllable and database.startswith("br") and phone.kind is PhoneClass.NASAL and after_vowel:
            fitted[-1] = replace(fitted[-1], symbol=fitted[-1].symbol[0] + _NASAL, end=phone.end)
        else:
            fitted.append(phone)
    return fitted


@cache
def _database_names(database: str) -> dict[str, str]:
    """Return a database's phone names, by their IPA."""
    language = "en" if database.startswith("us") else ""
    entries = (re.split("=(?=.)", entry) for entry in DATABASES[database])
    return {_decomposed(ipa[0] if ipa else from_sampa(name, language)): name for name, *ipa in entries}


def _decomposed(symbol: str) -> str:
    """Normalise an IPA symbol: diacritics apart from their letters, but for ç, and ɡ for g."""
    return unicodedata.normalize("NFD", symbol).replace("c\u0327", "ç").replace("g", "ɡ")


@cache
def database_phones(symbol: str, database: str, *, stressed: bool = False) -> tuple[str, ...]:
    """Return the database's nearest phones to an IPA symbol. MBROLA stops at a phone that it lacks.

    That is one phone, or several for a diphthong or an affricate that the database lacks.

    >>> database_phones("oɪ", "es1"), database_phones("a", "it3", stressed=True), database_phones("ɲ", "br3")
    (('o', 'i'), ('a1',), ('nh',))
    """
    names, symbol = _database_names(database), _decomposed(symbol)
    if database[:2] in _ENGLISH and set(own := to_sampa(symbol, _ENGLISH[database[:2]])) <= {*names.values()}:
        return own
    # 1. The symbol itself, with or without its length and diacritics.
    plain = re.sub("[^\\w\u0303]|[\\dʰ-˿]", "", symbol)
    for form in (symbol, symbol.replace("ː", ""), symbol + "ː", plain, plain + "ː"):
        if name := (stressed and names.get("ˈ" + form)) or names.get(form):
            return (name,)
    # 2. A diphthong or affricate: in another spelling, or else part by part.
    sounds = _IPA_SEGMENT.findall(symbol)
    if len(sounds) > 1 and (name := names.get(plain.replace("ɪ", "i").replace("ʊ", "u"))):
        return (name,)
    if len(sounds) > 1:
        if _is_vowel(sounds[-2]) and _GLIDES.get(sounds[-1]) in names:
            sounds[-1] = _GLIDES[sounds[-1]]
        first, *rest = sounds
        parts = [
            database_phones(first, database, stressed=stressed),
            *(database_phones(s, database) for s in rest),
        ]
        return tuple(dict.fromkeys(name for part in parts for name in part))
    if not sounds:
        return ("_",)
    # 3. A listed substitute, or else the phone with the nearest articulation.
    if substitute := next((s for s in _SUBSTITUTES.get(plain, "") if s in names or s == "_"), None):
        return (names.get(substitute, "_"),)
    candidates = [
        s for s in names if s == s.strip("ˈ.") and (_NASAL in s) == (_NASAL in symbol and _is_vowel(symbol))
    ]
    if not candidates:
        return (*database_phones(symbol.replace(_NASAL, ""), database, stressed=stressed), names["n"])
    found = nearest_symbol(symbol.replace("\u0329", ""), candidates)
    return ((stressed and names.get("ˈ" + found)) or names[found],)


def _is_vowel(symbol: str) -> bool:
    """Tell whether an IPA symbol is a vowel."""
    return articulation(symbol).kind is PhoneClass.VOWEL

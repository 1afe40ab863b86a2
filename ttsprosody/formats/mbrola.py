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
_STAND_INS = table("""
    j iɪ  w uʊv  ʋ vw  v ʋw  ɥ jy  β b  ð d  ɣ ɡ  θ s  ʝ j  ŋ n  ɲ n  ʎ l  ɾ rʁ  r ɾʁɹ  ɹ rɾʁ  ʁ ʀrɾx  ʀ ʁr
    h ɦx_  ɦ h_  x χh  χ xh  ç xʃ  ʔ _  ɜ ɐə  ɕ ʃ  ʑ ʒ  ʂ ʃ  ʐ ʒ  ɫ l  ɐ a
""")
_GLIDES = {"i": "j", "ɪ": "j", "u": "w", "ʊ": "w"}
_SOUND = re.compile("[^\\W\\d_ʰ-˿][\u0300-\u036fʰ-˿]*")
_NASAL = "\u0303"


def default_database(language: str) -> str | None:
    """For the languages whose databases agree. Any other is written in plain SAMPA."""
    british = language.lower().replace("_", "-").startswith("en-gb")
    return "en1" if british else {"en": "us1", "es": "es1"}.get(base_language(language))


def in_context(phones: Sequence[Phone], database: str) -> list[Phone]:
    """Some databases have phones for the end of a syllable, and make a nasal there part of its vowel."""
    names, fitted = _names(database), list[Phone]()
    for phone, after in zip_longest(phones, phones[1:]):
        closes = after is None or after.start > phone.end + 1e-6 or after.kind < PhoneClass.LIQUID
        after_vowel = fitted and fitted[-1].kind is PhoneClass.VOWEL
        if closes and f"{phone.symbol}." in names:
            fitted.append(replace(phone, symbol=f"{phone.symbol}."))
        elif closes and database.startswith("br") and phone.kind is PhoneClass.NASAL and after_vowel:
            fitted[-1] = replace(fitted[-1], symbol=fitted[-1].symbol[0] + _NASAL, end=phone.end)
        else:
            fitted.append(phone)
    return fitted


@cache
def _names(database: str) -> dict[str, str]:
    """By their IPA."""
    language = "en" if database.startswith("us") else ""
    entries = (re.split("=(?=.)", entry) for entry in DATABASES[database])
    return {_apart(ipa[0] if ipa else from_sampa(name, language)): name for name, *ipa in entries}


def _apart(symbol: str) -> str:
    return unicodedata.normalize("NFD", symbol).replace("c\u0327", "ç").replace("g", "ɡ")


@cache
def database_phones(symbol: str, database: str, *, stressed: bool = False) -> tuple[str, ...]:
    """One phone, or several for a diphthong or an affricate that the database lacks.

    >>> database_phones("oɪ", "es1"), database_phones("a", "it3", stressed=True), database_phones("ɲ", "br3")
    (('o', 'i'), ('a1',), ('nh',))
    """
    names, symbol = _names(database), _apart(symbol)
    if database[:2] in _ENGLISH and set(own := to_sampa(symbol, _ENGLISH[database[:2]])) <= {*names.values()}:
        return own
    plain = re.sub("[^\\w\u0303]|[\\dʰ-˿]", "", symbol)
    for form in (symbol, symbol.replace("ː", ""), symbol + "ː", plain, plain + "ː"):
        if name := (stressed and names.get("ˈ" + form)) or names.get(form):
            return (name,)
    sounds = _SOUND.findall(symbol)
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
    if stand_in := next((s for s in _STAND_INS.get(plain, "") if s in names or s == "_"), None):
        return (names.get(stand_in, "_"),)
    like = [
        s for s in names if s == s.strip("ˈ.") and (_NASAL in s) == (_NASAL in symbol and _is_vowel(symbol))
    ]
    if not like:
        return (*database_phones(symbol.replace(_NASAL, ""), database, stressed=stressed), names["n"])
    found = nearest_symbol(symbol.replace("\u0329", ""), like)
    return ((stressed and names.get("ˈ" + found)) or names[found],)


def _is_vowel(symbol: str) -> bool:
    return articulation(symbol).kind is PhoneClass.VOWEL

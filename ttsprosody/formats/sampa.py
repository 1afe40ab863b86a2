"""SAMPA as MBROLA's voices spell it, to and from IPA."""

import re
from collections.abc import Collection
from functools import cache

from ttsprosody.core.units import Seconds
from ttsprosody.formats.phonesets import guess_language, is_unknown
from ttsprosody.linguistics.language_tags import base_language, is_british
from ttsprosody.linguistics.phones import PhoneClass, articulation, parse_pairs
from ttsprosody.linguistics.utterance import Phone
from ttsprosody.linguistics.x_sampa import SAMPA_SYMBOLS

_IPA = {symbol: name for name, symbol in SAMPA_SYMBOLS.items()}
_SAMPA_SIGN = re.compile("|".join(map(re.escape, sorted(SAMPA_SYMBOLS, key=len, reverse=True))))

# Whole phones that a language's voices name in their own way. `+` joins two phones.
_READ = {
    "en": parse_pairs("r ɹ  r= ɚ  i iː  u uː  A ɑː  O ɔː  e ɛ  EI eɪ  AI aɪ  @U oʊ"),
    "es": parse_pairs("r ɾ  rr r  jj ʝ"),
}
_WRITE = {
    "en": parse_pairs("""
        ɹ r  ɚ r=  ɜː r=  ɝ r=  iː i  uː u  ɑː A  ɔː O  oː O  o O  eɪ EI  aɪ AI  oʊ @U  əʊ @U  ɐ @  ᵻ I  ɒ A
        a {  e E  ʔ t  ɫ l  ɬ l  x k  l̩ @+l  m̩ @+m  n̩ @+n  əl @+l  iə i+@  aɪə AI+@  aɪɚ AI+r=
        ɑːɹ A+r  ɔːɹ O+r  oːɹ O+r  ɛɹ E+r  ɪɹ I+r  ʊɹ U+r
    """),
    "en-gb": parse_pairs("""
        ɹ r  ɛ e  a {  ɐ @  ᵻ I  i I  oʊ @U  iə I@  ʔ t  x k  l̩ @+l  m̩ @+m  n̩ @+n  əl @+l  aɪə aI+@
    """),
}


@cache
def from_sampa(label: str, language: str = "en") -> str:
    """Convert a SAMPA phone name to IPA.

    >>> from_sampa("tS"), from_sampa("EI"), from_sampa("E", "fr")
    ('tʃ', 'eɪ', 'ɛ')
    """
    own = _READ.get(base_language(language), {})
    return own.get(label) or _SAMPA_SIGN.sub(lambda sign: SAMPA_SYMBOLS[sign[0]], label)


@cache
def to_sampa(symbol: str, language: str = "en") -> tuple[str, ...]:
    """Convert an IPA symbol to one SAMPA phone, or two where MBROLA has no single one.

    English is spelled for the database us1, and `en-gb` for en1.

    >>> to_sampa("dʒ"), to_sampa("ɑːɹ")
    (('dZ',), ('A', 'r'))
    """
    british = is_british(language)
    own = _WRITE.get("en-gb" if british else base_language(language), {})
    if symbol in own:
        return tuple(own[symbol].split("+"))
    return ("".join(_IPA.get(sign, sign if sign.isascii() else "") for sign in symbol) or "@",)


def make_phone(label: str, start: Seconds, end: Seconds, language: str) -> Phone:
    """Make a phone from a SAMPA label. A vowel takes the stress mark that stands before it."""
    stress = {'"': 1, "'": 1, "%": 2}.get(label[0], 0) if len(label) > 1 else 0
    name = label[1:] if stress else label
    symbol = "ə" if is_unknown(label) else from_sampa(name, language)
    return Phone(symbol, start, end, stress if articulation(symbol).kind is PhoneClass.VOWEL else 0, label)


def is_sampa(labels: Collection[str]) -> bool:
    """Tell whether these phone names are SAMPA and not IPA, ARPAbet or one of Festival's sets."""
    if guess_language(labels) or not all(label.isascii() for label in labels):
        return False
    return any(re.search(r"[A-Z@{}:?~\\]|^\d", label) for label in labels)

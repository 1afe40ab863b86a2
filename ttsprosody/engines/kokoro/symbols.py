"""Spell eSpeak's phones in Kokoro's symbols, which are IPA with one letter for a diphthong or affricate."""

import re
from collections.abc import Container, Sequence
from typing import NamedTuple

from ttsprosody.linguistics.utterance import Phone, Word

_COMMON = {"aɪ": "I", "aʊ": "W", "eɪ": "A", "oʊ": "O", "ɔɪ": "Y", "dʒ": "ʤ", "tʃ": "ʧ"}
_ENGLISH = _COMMON | {"əl": "ᵊl", "n̩": "ᵊn", "ɚ": "əɹ", "ɾ": "T", "ʔ": "t", "r": "ɹ", "x": "k", "ɬ": "l"}
_ENGLISH |= {"ɐ": "ə", "ᵻ": "ə", "o": "ɔ"}
SPELLINGS = {
    "en-us": {"ɜː": "ɜɹ"} | _ENGLISH | {"ː": ""},
    "en-gb": {"əʊ": "Q", "eə": "ɛː", "iə": "ɪə"} | _ENGLISH,
}
OTHER_SPELLINGS = _COMMON | {"dz": "ʣ", "ts": "ʦ", "r.": "ɽ", "ɐ̃ʊ": "ɐ̃ʊ̃"}
STRESS_MARKS = ("", "ˈ", "ˌ")  # by `Phone.stress`


class Spelling(NamedTuple):
    """Words in Kokoro's symbols."""

    symbols: str
    spans: list[tuple[int, int]]  # for each phone, its first symbol and the one after its last


def spell_words(words: Sequence[Word], language: str, known: Container[str]) -> Spelling:
    """Write words and their punctuation in the `known` symbols."""
    symbols, spans = "", []
    for word in words:
        for phone in word.phones:
            spelled = _spell_phone(phone, word, language, known)
            if spelled == "ɹ" and symbols.endswith("ɹ"):  # eSpeak's linking r, which "ɚ" already has
                spelled = ""
            spans.append((len(symbols), len(symbols) + len(spelled)))
            symbols += spelled
        symbols += "".join(mark for mark in word.punctuation if mark in known) + " "
    return Spelling(symbols.rstrip(), spans)


def _spell_phone(phone: Phone, word: Word, language: str, known: Container[str]) -> str:
    """Write one phone, with its stress mark, as Kokoro's own lexicon would."""
    spellings = SPELLINGS.get(language, OTHER_SPELLINGS)
    if language in SPELLINGS and phone.symbol == "ɐ" and len(word.phones) == 1:  # the article "a"
        return "ɐ"
    spelled = re.sub("|".join(map(re.escape, spellings)), lambda found: spellings[found[0]], phone.symbol)
    stress = STRESS_MARKS[phone.stress]
    if spelled == "I" and phone is word.phones[0]:  # the pronoun, which eSpeak leaves unstressed
        stress = stress or "ˌ"
    return stress + ("".join(symbol for symbol in spelled if symbol in known and symbol != ".") or "ə")

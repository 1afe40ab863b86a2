"""Deal with the letters that eSpeak cannot read, and say so."""

import re
import unicodedata

from ttsprosody.core.errors import log
from ttsprosody.engines.espeak.library import Session
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.text.languages import script_of, writes_in

_STYLED = "[\uff10-\uff19\uff21-\uff3a\uff41-\uff5a\U0001d400-\U0001d7ff]"  # wide, bold or italic
_HEBREW_POINTS = "[\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7]"
_CHINESE = ("cmn", "yue", "hak")


def readable(text: str, espeak: Session) -> str:
    """The text without what eSpeak would give by its code number, or what would garble the words after it."""
    if text.isascii():
        return text
    text = re.sub(_STYLED, lambda letter: unicodedata.normalize("NFKC", letter[0]), text)
    text, points = re.subn(_HEBREW_POINTS, "", text)
    if points:
        log.warning("eSpeak cannot read Hebrew vowel points; it guesses the vowels from the letters alone")
    return "".join(c if c.isascii() or not c.isalnum() else _letter(c, text, espeak) for c in text)


def _letter(letter: str, word: str, espeak: Session) -> str:
    language, script = base_language(espeak.language), script_of(letter)
    if script == "CJK" and language not in _CHINESE:
        cure = "write them in kana" if language == "ja" else "name their language with --language or xml:lang"
        what = "kanji" if language == "ja" else "Chinese characters"
        log.warning(f"eSpeak cannot read {what} in {language!r}, and says only that they are letters; {cure}")
    elif not espeak.phonemes(letter, ipa=False) and (script == "CJK" or not writes_in(language, script)):
        # Looking for its name can leave eSpeak with another language's phonemes until the clause ends.
        if len(word) > 1:
            log.warning(f"eSpeak cannot read {letter!r} in {language!r}; it is left out")
        return " "
    return letter

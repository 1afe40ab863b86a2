"""Remove the letters that eSpeak cannot read, with a warning."""

import re
import unicodedata

from ttsprosody.core.errors import log
from ttsprosody.engines.espeak.library import Session
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.text.languages import script_of, writes_in

_STYLED_LETTERS = "[\uff10-\uff19\uff21-\uff3a\uff41-\uff5a\U0001d400-\U0001d7ff]"  # wide, bold or italic
_HEBREW_POINTS = "[\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7]"
_GARBLING_RANGES = (("\u13a0", "\u13ff"), ("\ua700", "\uabff"))  # Cherokee, and what eSpeak takes for Korean
_PROBE = "1 2 3"
_CHINESE = ("cmn", "yue", "hak")


def readable_text(text: str, espeak: Session) -> str:
    """Remove the letters that eSpeak would read as code numbers, or that would garble later words."""
    if text.isascii():
        return text
    text = re.sub(_STYLED_LETTERS, lambda letter: unicodedata.normalize("NFKC", letter[0]), text)
    text, points = re.subn(_HEBREW_POINTS, "", text.replace("ŉ", "'n"))
    if points:
        log.warning("eSpeak cannot read Hebrew vowel points; it guesses the vowels from the letters alone")
    return "".join(c if c.isascii() else _readable_letter(c, text, espeak) for c in text)


def _readable_letter(letter: str, word: str, espeak: Session) -> str:
    """Return a non-ASCII letter of `word`, or a space if eSpeak cannot read it."""
    language, script = base_language(espeak.language), script_of(letter)
    if script == "CJK" and language not in _CHINESE:
        cure = "write them in kana" if language == "ja" else "name their language with --language or xml:lang"
        what = "kanji" if language == "ja" else "Chinese characters"
        log.warning(f"eSpeak cannot read {what} in {language!r}, and says only that they are letters; {cure}")
    elif _garbles_next_words(letter, espeak) or (
        (script == "CJK" or not writes_in(language, script)) and not espeak.phonemes(letter, ipa=False)
    ):
        if len(word) > 1 or not letter.isalnum():  # a whole word that is lost has a warning of its own
            log.warning(f"eSpeak cannot read {letter!r} in {language!r}; it is left out")
        return " "
    return letter


def _garbles_next_words(letter: str, espeak: Session) -> bool:
    """Return whether a letter would corrupt the words after it.

    Looking up a rare letter's name can leave eSpeak in another language until the clause ends.
    """
    if not any(first <= letter <= last for first, last in _GARBLING_RANGES):
        return False
    expected = espeak.phonemes(_PROBE, ipa=True)[1:]
    return espeak.phonemes(f"{letter} {_PROBE}", ipa=True)[-len(expected) :] != expected

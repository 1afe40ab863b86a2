"""Tell a corpus's language from its words, where that is clear."""

import re
import unicodedata
from collections import Counter

# Scripts that one of eSpeak's languages all but owns.
_SCRIPTS = {
    "GREEK": "el", "HEBREW": "he", "HANGUL": "ko", "HIRAGANA": "ja", "THAI": "th", "ARMENIAN": "hy",
    "GEORGIAN": "ka", "TAMIL": "ta", "TELUGU": "te", "KANNADA": "kn", "MALAYALAM": "ml", "GUJARATI": "gu",
    "GURMUKHI": "pa", "SINHALA": "si", "BENGALI": "bn",
}  # fmt: skip
# Frequent words that the neighbouring languages lack.
_WORDS = {
    "en": "the and of that with it his her he she you they have had this from were",
    "es": "el los las y del su sus pero muy había cuando más hay fue",
    "de": "der und ist nicht ein eine sich auf ich mit dem sie auch",
    "fr": "les et est une dans pour pas qui elle vous avec au sur était",
    "it": "che di della gli è per più sono nel anche questo",
    "nl": "het een van ik zijn niet hij dat voor naar ook",
    "pt": "não uma com em ao ele ela são muito foi você",
    "pl": "się nie że jest jak przez był tylko już",
}
LEAST_SHARE = 0.06  # of the words


def guess_language(text: str) -> str | None:
    """
    >>> guess_language("Он ушёл."), guess_language("El perro y los gatos."), guess_language("Kuusi palaa.")
    ('ru', 'es', None)
    """
    text = text.lower()
    scripts = Counter(unicodedata.name(letter, "?").split()[0] for letter in text if letter.isalpha())
    script = max(scripts, key=scripts.__getitem__, default="")
    if script == "CYRILLIC":
        return _cyrillic(text)
    if script != "LATIN":
        return _SCRIPTS.get(script)
    words = Counter(re.findall(r"\w+", text))
    hits = sorted((sum(words[word] for word in common.split()), code) for code, common in _WORDS.items())
    (second, _), (best, language) = hits[-2:]
    return language if best >= max(LEAST_SHARE * words.total(), 3 * second, 2) else None


def _cyrillic(text: str) -> str | None:
    letters = set(re.findall("[\u0400-\u052f]", text))
    beyond_russian = letters - set("абвгдеёжзийклмнопрстуфхцчшщъыьэюя")
    if beyond_russian:
        return "uk" if beyond_russian <= set("іїєґ") and "ы" not in letters else None
    return "bg" if text.count("ъ") > 2 and not letters & set("ыэё") else "ru"

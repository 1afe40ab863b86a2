"""Detect a text's language, and switch language for words in another writing system."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache

from ttsprosody.core.errors import log
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.text.reader_types import Piece, TextRun
from ttsprosody.text.tokeniser import PUNCTUATION

# Scripts that are used mostly by one of eSpeak's languages.
_MAIN_LANGUAGE_OF_SCRIPT = {
    "GREEK": "el", "HEBREW": "he", "HANGUL": "ko", "HIRAGANA": "ja", "THAI": "th", "ARMENIAN": "hy",
    "GEORGIAN": "ka", "TAMIL": "ta", "TELUGU": "te", "KANNADA": "kn", "MALAYALAM": "ml", "GUJARATI": "gu",
    "GURMUKHI": "pa", "SINHALA": "si", "BENGALI": "bn", "KATAKANA": "ja", "ORIYA": "or", "MYANMAR": "my",
    "ETHIOPIC": "am",
}  # fmt: skip
# The other languages that use each script.
_OTHER_LANGUAGES_OF_SCRIPT = {
    "CYRILLIC": "ru uk be bg mk sr bs hr kk ky ba tt cv nog uz kaa tk mn tg az", "GREEK": "grc",
    "ARMENIAN": "hyw",
    "ARABIC": "ar fa ur sd ug ku ps", "DEVANAGARI": "hi mr ne kok sa", "BENGALI": "as bpy", "MYANMAR": "shn",
    "ETHIOPIC": "ti", "CJK": "cmn yue hak zh ja", "HIRAGANA": "ja", "CHEROKEE": "chr", "SHAVIAN": "en",
}  # fmt: skip
# In a script that several languages share, the first of these that is found decides.
_DISTINCTIVE_PATTERNS = {
    "ARABIC": {"ug": "[ۆۇۈېۋ]", "sd": "[ڪٻڀٺٽڄ]", "ur": "[ٹڈڑںے]", "fa": "[پچژگکی]", "ar": "."},
    "DEVANAGARI": {"mr": "आहे|आणि|ळ", "ne": "छन्|हुन्छ|तपाई| छ ", "hi": "है|में|और|नहीं|नमस्ते|आप|हूँ| क[ाीेो] "},
    "CJK": {
        "ja": "[ぁ-ヿ]",
        "yue": "[嘅咗喺唔哋嚟]",
        "cmn": "[的是了我你他她们們这這吗嗎在不有好谢謝]|[一-鿿]{6}",
    },
    "CYRILLIC": {"be": "ў", "mk": "[ѓќѕ]", "sr": "[ђћ]", "kk": "[ұқ]"},
}
# Frequent words that the neighbouring languages lack.
_COMMON_WORDS = {
    "en": "the and of that with it his her he she you they have had this from were",
    "es": "el los las y del su sus pero muy había cuando más hay fue",
    "de": "der und ist nicht ein eine sich auf ich mit dem sie auch",
    "fr": "les et est une dans pour pas qui elle vous avec au sur était",
    "it": "che di della gli è per più sono nel anche questo",
    "nl": "het een van ik zijn niet hij dat voor naar ook",
    "pt": "não uma com em ao ele ela são muito foi você",
    "pl": "się nie że jest jak przez był tylko już",
}
_MIN_COMMON_WORD_SHARE = 0.06  # of all the words in the text

# First words of the Unicode names of letters that belong to no one script.
_SCRIPTLESS_PREFIXES = (
    "MODIFIER",
    "COMBINING",
    "VARIATION",
    "KATAKANA-HIRAGANA",
    "IDEOGRAPHIC",
    "CARON",
    "?",
)


@cache
def script_of(letter: str) -> str:
    """Return a letter's script as Unicode names it, such as CYRILLIC. Accents and modifiers give ""."""
    plain = unicodedata.normalize("NFKC", letter)[0]
    script = unicodedata.name(plain, "?").split()[0]
    return "" if script in _SCRIPTLESS_PREFIXES or unicodedata.category(plain)[0] not in "LM" else script


def writes_in(language: str, script: str) -> bool:
    """Tell whether a language is written in a script. Latin letters count for every language."""
    base = base_language(language)
    return (
        script in ("", "LATIN")
        or base == _MAIN_LANGUAGE_OF_SCRIPT.get(script)
        or base in _OTHER_LANGUAGES_OF_SCRIPT.get(script, "").split()
    )


def guess_language(text: str) -> str | None:
    """Guess a text's language code, or return None if it is not clear.

    >>> guess_language("Он ушёл."), guess_language("El perro y los gatos."), guess_language("Kuusi palaa.")
    ('ru', 'es', None)
    """
    text = text.lower()
    scripts = Counter(script_of(letter) for letter in text if letter.isalpha())
    script = max(scripts, key=scripts.__getitem__, default="")
    for language, pattern in _DISTINCTIVE_PATTERNS.get(script, {}).items():
        if re.search(pattern, f"{text} "):
            return language
    if script == "CYRILLIC":
        return _guess_cyrillic_language(text)
    if script != "LATIN":
        return _MAIN_LANGUAGE_OF_SCRIPT.get(script)
    # In Latin letters, one language must have many more of its common words than any other.
    words = Counter(re.findall(r"\w+", text))
    hits = sorted(
        (sum(words[word] for word in common.split()), code) for code, common in _COMMON_WORDS.items()
    )
    (runner_up, _), (best, language) = hits[-2:]
    return language if best >= max(_MIN_COMMON_WORD_SHARE * words.total(), 3 * runner_up, 2) else None


def _guess_cyrillic_language(text: str) -> str | None:
    """Tell Russian, Ukrainian and Bulgarian apart by their letters. Other alphabets give None."""
    letters = set(re.findall("[\u0400-\u052f]", text))
    beyond_russian = letters - set("абвгдеёжзийклмнопрстуфхцчшщъыьэюя")
    if beyond_russian:
        return "uk" if beyond_russian <= set("іїєґ") and "ы" not in letters else None
    # Russian has its hard sign only before е, ё, ю and я.
    return "bg" if re.search(r"ъ[бвгджзклмнпрстфхцчшщ]", text) and not letters & set("ыэё") else "ru"


_SAMPLE_CHARACTERS = 20_000  # enough to guess a language from
_SENTENCE_END_SIGNS = re.escape(
    "".join(sign for sign, plain in PUNCTUATION.items() if plain and plain in ".?!…")
)


def switch_languages(pieces: Iterable[TextRun | Piece], text: str, source: str) -> Iterator[TextRun | Piece]:
    """Give each span in a foreign writing system the language that it seems to be in.

    `text` is the whole document. Text that SSML gives to a named voice stays with that voice.
    """

    @cache
    def language_of(script: str) -> str | None:
        """Guess the language of the document's text in one writing system, and warn if it is unclear."""
        start = next((i for i, letter in enumerate(text) if _script_family(letter) == script), 0)
        sample = "".join(
            c if _script_family(c) == script else " " for c in text[start : start + _SAMPLE_CHARACTERS]
        )
        language = guess_language(sample)
        if language is None:
            log.warning(
                f"{source}: it has {script.title()} writing whose language is not clear, so it may be "
                "spelled out; name the language with --language or xml:lang"
            )
        return language

    for piece in pieces:
        if not isinstance(piece, TextRun) or piece.text.isascii() or piece.context.style.speaker.name:
            yield piece
            continue
        for start, end, script in _script_spans(piece.text, piece.context.language):
            yield piece.part(start, end, piece.context.with_language(script and language_of(script)))


@cache
def _script_family(character: str) -> str:
    """Return a character's writing system, counting kana as CJK because Japanese mixes the two."""
    script = script_of(character) if unicodedata.category(character)[0] in "LM" else ""
    return "CJK" if script in ("HIRAGANA", "KATAKANA") else script


def _script_spans(text: str, language: str) -> Iterator[tuple[int, int, str]]:
    """Split text into (start, end, script) spans. The script is empty where the language itself uses it."""
    start, script, last = 0, None, 0
    for first, end, found in _letter_runs(text):
        found = "" if writes_in(language, found) else found
        if script is not None and found != script:
            # Numbers and signs go with the words before them, up to the end of a sentence.
            gap = text[last:first]
            cut = re.match(rf"(?s).*[{_SENTENCE_END_SIGNS}](?!\d)\S{{0,9}}\s|.*\s|.*", gap)
            boundary = last + (cut.end() if cut else 0)
            yield start, boundary, script
            start = boundary
        script, last = found, end
    yield start, len(text), script or ""


def _letter_runs(text: str) -> Iterator[tuple[int, int, str]]:
    """Yield (start, end, script) for each run of letters in one writing system.

    A lone letter of a script such as Greek is a symbol, as in 5 μm, and is skipped.
    """
    start, script = 0, ""
    for i, character in enumerate(f"{text} "):
        found = _script_family(character)
        if found == script:
            continue
        if not found and unicodedata.category(character)[0] in "LM":  # an accent belongs to its letter
            continue
        is_symbol = i - start == 1 and script not in ("LATIN", "CYRILLIC", "CJK", "HANGUL")
        if script and not is_symbol:
            yield start, i, script
        start, script = i, found

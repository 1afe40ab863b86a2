"""Give words in another script to the language that writes in it."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

from ttsprosody.core.errors import log
from ttsprosody.text.languages import guess_language, script_of, writes_in
from ttsprosody.text.pieces import Context, Piece, Text
from ttsprosody.text.signs import PUNCTUATION

_SAMPLE = 20_000  # characters from which a script's language is told
_STOPS = re.escape("".join(sign for sign, plain in PUNCTUATION.items() if plain and plain in ".?!…"))


def switch_languages(pieces: Iterable[Text | Piece], text: str, source: str) -> Iterator[Text | Piece]:
    """`text` is the whole document. What SSML gives to a voice by name stays with it."""

    @cache
    def language_of(script: str) -> str | None:
        start = next((i for i, letter in enumerate(text) if _family(letter) == script), 0)
        sample = "".join(c if _family(c) == script else " " for c in text[start : start + _SAMPLE])
        language = guess_language(sample)
        if language is None:
            log.warning(
                f"{source}: it has {script.title()} writing whose language is not clear, so it may be "
                "spelled out; name the language with --language or xml:lang"
            )
        return language

    for piece in pieces:
        if not isinstance(piece, Text) or piece.text.isascii() or piece.context.style.speaker.name:
            yield piece
            continue
        marks = piece.marks
        for start, end, script in _runs(piece.text, piece.context.language):
            own = [(offset - start, mark) for offset, mark in marks if offset < end or end == len(piece.text)]
            marks = marks[len(own) :]
            yield Text(piece.text[start:end], _spoken_in(script and language_of(script), piece.context), own)


def _spoken_in(language: str | None, context: Context) -> Context:
    if not language:
        return context
    speaker = replace(context.style.speaker, language=language)
    return replace(context, language=language, style=replace(context.style, speaker=speaker))


@cache
def _family(character: str) -> str:
    """Its script, with kana counted among the Chinese characters that they are mixed with."""
    script = script_of(character) if unicodedata.category(character)[0] in "LM" else ""
    return "CJK" if script in ("HIRAGANA", "KATAKANA") else script


def _runs(text: str, language: str) -> Iterator[tuple[int, int, str]]:
    """Spans that cover the text, each with its script if that is foreign to the language."""
    start, script, last = 0, None, 0
    for first, end, found in _words(text):
        found = "" if writes_in(language, found) else found
        if script is not None and found != script:
            # Numbers and signs go with the words before them, up to the end of a sentence.
            gap = text[last:first]
            cut = re.match(rf"(?s).*[{_STOPS}](?!\d)\S{{0,9}}\s|.*\s|.*", gap)
            yield start, (start := last + (cut.end() if cut else 0)), script
        script, last = found, end
    yield start, len(text), script or ""


def _words(text: str) -> Iterator[tuple[int, int, str]]:
    """Runs of letters of one script. Greek letters are symbols unless they make a word, as in 5 μm."""
    start, script = 0, ""
    for i, character in enumerate(f"{text} "):
        found = _family(character)
        if found != script and not (script and not found and unicodedata.category(character)[0] in "LM"):
            if script and not (i - start == 1 and script not in ("LATIN", "CYRILLIC", "CJK", "HANGUL")):
                yield start, i, script
            start, script = i, found

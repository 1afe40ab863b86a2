"""Switch language for words in another writing system."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

from ttsprosody.core.errors import log
from ttsprosody.text.languages import guess_language, script_of, writes_in
from ttsprosody.text.pieces import Context, Piece, Text
from ttsprosody.text.signs import PUNCTUATION

_SAMPLE_CHARACTERS = 20_000  # enough to guess a language from
_SENTENCE_END_SIGNS = re.escape(
    "".join(sign for sign, plain in PUNCTUATION.items() if plain and plain in ".?!…")
)


def switch_languages(pieces: Iterable[Text | Piece], text: str, source: str) -> Iterator[Text | Piece]:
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
        if not isinstance(piece, Text) or piece.text.isascii() or piece.context.style.speaker.name:
            yield piece
            continue
        marks = piece.marks
        for start, end, script in _script_spans(piece.text, piece.context.language):
            span_marks = [
                (offset - start, mark) for offset, mark in marks if offset < end or end == len(piece.text)
            ]
            marks = marks[len(span_marks) :]
            yield Text(
                piece.text[start:end],
                _with_language(script and language_of(script), piece.context),
                span_marks,
            )


def _with_language(language: str | None, context: Context) -> Context:
    """Return the context with another language, or unchanged if none is given."""
    if not language:
        return context
    speaker = replace(context.style.speaker, language=language)
    return replace(context, language=language, style=replace(context.style, speaker=speaker))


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

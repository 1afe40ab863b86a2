"""Find the words in text, and give each the punctuation that follows it."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from ttsprosody.core.script import Mark
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.text import limits
from ttsprosody.text.pieces import Context, DraftToken, Edge, Piece, Text

_SPELLINGS = {
    ".": ".。．｡।॥۔։።",
    ",": ",，、､،",
    ";": ";；؛",
    ":": ":：",
    "?": "?？؟‽⁇⁈⁉\u037e",
    "!": "!！‼",
    "…": "…⋯",
    "—": "-‒–—―⸺()[]{}（）［］｛｝【】〔〕",
    "": "\"'“”„‟‚‛«»‹›「」『』《》〈〉＂`¿¡•◦▪‣●■・",
}
_PUNCTUATION = {sign: plain for plain, signs in _SPELLINGS.items() for sign in signs}
_CLOSERS = "\"'”“»«›」』)]}）"
_LETTER = rf"[^\s{re.escape(''.join(_PUNCTUATION))}]"
_LEXEME = re.compile(
    rf"""(?P<word>
        (?i:https?://|ftp://|www\.) [^\s<>"“”«»()\[\]{{}}—…。，]{{0,2000}} [\w/]
      | (?: (?<![\w.)\]%-]) (?:-\.?|\.) (?=[$€£]?\d) )?            # -5 and .5
        {_LETTER}++
        (?: (?: ['-] | (?<=\d)[,:–](?=\d) | (?<=[$€£])\.(?=\d)
              | (?<=\w)\.(?=\w) (?!(?<=[a-z]\.)[A-Z][a-z]) )       # but "end.Then" lacks a space
            {_LETTER}++ )*+
    )
    | (?P<hyphen> (?<=\w)-(?!-) | (?<!-)-(?=\w) )                  # "pre- and post-war" has no dash
    | \S""",
    re.VERBOSE,
)
_TERMINAL_COLOUR = re.compile(r"\x1b\[[0-9;]{0,20}[mK]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f]")
_INVISIBLE = re.compile(
    "[\xad\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u206f\ud800-\uf8ff\ufe00-\ufe0f\ufeff"
    "\ufff9-\uffff\U000e0000-\U000e01ef]"
)
_LOOKALIKES = str.maketrans("’‘ʼ´‐‑−", "''''---")
_DECORATION = "*_~^|\\\u200c\u200d"
_WORD_SIGNS = "&%@#/§‰"
_CLITIC = re.compile(r"\s*('(?:s|d|ll|re|ve))(?![\w'])")
_BLANK_LINE = re.compile(r"(?>\r\n?|\n)[^\S\r\n]*+[\r\n]|[\f\u2029]")
_BLOCK = re.compile(r".{1,4000}(?:\Z|(?<![-\r])\s)|.{1,4000}", re.DOTALL)
_WRAPPED_HYPHEN = re.compile(r"(?<=[^\W\d])-\r?\n[ \t]*(?=\w)")


def clean(text: str) -> str:
    """Without control and invisible characters, and with one spelling of apostrophe and hyphen."""
    return _INVISIBLE.sub("", _CONTROL.sub(" ", _TERMINAL_COLOUR.sub("", text))).translate(_LOOKALIKES)


def plain_text(text: str, context: Context) -> Iterator[Text | Edge]:
    """Paragraphs in short blocks, so that a book is never copied whole."""
    start = 0
    while start < len(text):
        blank = _BLANK_LINE.search(text, start)
        end, following = blank.span() if blank else (len(text), len(text))
        for block in _BLOCK.finditer(text, start, end):
            yield Text(_WRAPPED_HYPHEN.sub("-", clean(block[0])), context)
        yield Edge.PARAGRAPH
        start = following


def words_of(text: str, context: Context) -> list[DraftToken]:
    return [piece for piece in find_words([Text(clean(text), context)]) if isinstance(piece, DraftToken)]


def find_words(pieces: Iterable[Text | Piece]) -> Iterator[Piece]:
    """Punctuation joins the word before it across any space or tag, so layout changes nothing."""
    word: DraftToken | None = None
    after: list[Piece] = []
    edge = 0
    for piece in _lexemes(pieces):
        if isinstance(piece, DraftToken):
            if word:
                yield word
            yield from after
            word, after, edge = piece, [], 0
        elif not isinstance(piece, str):
            if piece is not Edge.PARAGRAPH or edge != Edge.PARAGRAPH:
                after.append(piece)
            edge = max(edge, piece) if isinstance(piece, Edge) else edge
        elif word and not edge:
            _attach(word, piece)
        elif word and edge == Edge.SENTENCE and not word.punctuation and piece in ".?!":
            word.punctuation = piece
    if word:
        yield word
    yield from after


def _lexemes(pieces: Iterable[Text | Piece]) -> Iterator[Piece | str]:
    after_word = False
    for piece in pieces:
        found = _scan(piece, after_word) if isinstance(piece, Text) else [piece]
        for lexeme in found:
            yield lexeme
            after_word = after_word if isinstance(lexeme, Mark) else isinstance(lexeme, DraftToken)


def _scan(run: Text, after_word: bool) -> Iterator[Piece | str]:
    """Its words, marks and signs. A mark inside a word goes before it."""
    marks = run.marks[::-1]
    clitic = _CLITIC.match(run.text) if after_word else None
    if clitic:
        yield clitic[1]
    for match in _LEXEME.finditer(run.text, clitic.end() if clitic else 0):
        while marks and marks[-1][0] < match.end():
            yield marks.pop()[1]
        if match["word"]:
            yield from (DraftToken(part, run.context) for part in _speakable(match))
        elif not match["hyphen"]:
            yield match[0]
    yield from (mark for _, mark in reversed(marks))


def _speakable(match: re.Match[str]) -> list[str]:
    """Nothing for decoration, and several parts for an absurdly long word."""
    text = unicodedata.normalize("NFC", match[0].strip(_DECORATION))
    if not any(map(str.isalnum, text)):
        around = match.string[max(match.start() - 2, 0) : match.end() + 2]
        if re.fullmatch(r"\d\s[*^]\s\d", around):
            return [match[0]]
        is_word = any(c in _WORD_SIGNS or unicodedata.category(c) in ("Sm", "Sc", "So") for c in text)
        is_rule = (len(text) > 2 and len(set(text)) == 1) or "\u2500" <= text[:1] <= "\u259f"
        if is_rule or not is_word:
            return []
    return split_long(text)


def split_long(text: str) -> list[str]:
    size = limits.TOKEN_CHARACTERS
    return [text[start : start + size] for start in range(0, len(text), size)]


def _attach(word: DraftToken, sign: str) -> None:
    if len(sign) > 1:
        _add_clitic(word, sign)
        return
    word.enclosed |= sign in _CLOSERS and bool(word.punctuation)
    plain = _PUNCTUATION[sign]
    if sign == ";" and base_language(word.context.language) == "el":
        plain = "?"
    if plain == "." and not word.enclosed and word.punctuation.endswith((".", "…")):
        word.punctuation = word.punctuation[:-1] + "…"
    elif word.punctuation.count(plain) < (2 if plain == "." else 1):  # "(in the U.S.)." has two dots
        word.punctuation += plain


def _add_clitic(word: DraftToken, clitic: str) -> None:
    """The "'s" of `<emphasis>Ann</emphasis>'s` is no word of its own."""
    word.text += clitic
    word.spell = False
    if word.ipa:
        last = word.ipa[-1]
        plural = "ɪz" if last in "szʃʒʧʤ" else "s" if last in "ptkfθ" else "z"
        word.ipa += {"'s": plural, "'d": "d", "'ll": "əl", "'re": "ɚ", "'ve": "əv"}[clitic]

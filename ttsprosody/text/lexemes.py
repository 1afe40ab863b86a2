"""Split a run of text into words and the signs between them."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache

from ttsprosody.core.script import Mark
from ttsprosody.text import limits
from ttsprosody.text.pieces import Clitic, Context, DraftToken, Gap, Text
from ttsprosody.text.signs import PUNCTUATION

_LETTER = rf"[^\s{re.escape(''.join(PUNCTUATION))}]"
_URL = r"""(?i:https?://|ftp://|www\.) [^\s<>"“”«»()\[\]{}—…。，]{0,2000} [\w/]"""
_ENGLISH_WORD = rf"""
      (?<![\w'"]) \d' \d\d?(?:"|'')                                # a height
    | (?<=\d\s) [-–] (?=\s[$€£]?\d)                                # a range or a difference
    | (?: (?<![\w.)\]%-]) (?:-\.?|\.) (?=[$€£]?\d) )?              # -5 and .5
      {_LETTER}++
      (?: (?: ['-] | (?<=\d)[,:](?=\d) | (?:(?<=[\d%])|(?<=\d[a-z])|(?<=\d[ap]m))–(?=[$€£]?\d)
            | (?<=[$€£−])\.(?=\d)
            | (?<=\w)\.(?=\w) (?!(?<=[a-z]\.)[A-Z][a-z]) )         # but "end.Then" lacks a space
          {_LETTER}++ )*+"""
# A sign with no space on either side ends nothing, so the engine gets it inside the word.
_VERBATIM_WORD = rf"""
      (?<!\S) '[nkst] (?![\w'])                                    # Afrikaans and Dutch
    | (?: (?<!\S) (?:-(?=\d)|\.) )? {_LETTER}++ (?: (?:['‘`.,;:?!-] | (?<=\d)–(?=\d)) {_LETTER}++ )*+"""
_CLITIC = re.compile(r"\s*('(?:s|d|ll|re|ve))(?![\w'])")
_DECORATION = "*_~^|\\\u200c\u200d"
_SPOKEN_SYMBOLS = "&%@#/§‰"


@cache
def _lexeme_pattern(word: str) -> re.Pattern[str]:
    """Compile the pattern that matches one word, gap or punctuation sign, given the pattern of a word."""
    # "pre- and post-war" has no dash.
    return re.compile(
        rf"(?P<word> {_URL} | {word} ) | (?P<gap> \s+ | (?<=\w)-(?!-) | (?<!-)-(?=\w) ) | \S", re.VERBOSE
    )


def scan_run(run: Text, after_word: bool) -> Iterator[DraftToken | Mark | Clitic | Gap | str]:
    """Yield the words, marks, gaps and punctuation signs of one run of text.

    A mark inside a word comes before it. `after_word` says that a word precedes the run, so that the run may
    start with that word's clitic.
    """
    context, marks = run.context, run.marks[::-1]  # reversed, so that pop() gives the next
    clitic = _CLITIC.match(run.text) if after_word else None
    if clitic:
        yield Clitic(clitic[1])
    lexeme = _lexeme_pattern(_VERBATIM_WORD if context.verbatim else _ENGLISH_WORD)
    for match in lexeme.finditer(run.text, clitic.end() if clitic else 0):
        while marks and marks[-1][0] < match.end():
            yield marks.pop()[1]
        if match["word"]:
            yield from (
                DraftToken(part, context) for part in split_long_token(_strip_decoration(match, context))
            )
        else:
            yield Gap(match[0]) if match["gap"] else match[0]
    yield from (mark for _, mark in reversed(marks))


def _strip_decoration(match: re.Match[str], context: Context) -> str:
    """Strip decoration such as asterisks from a matched word. The result may be empty."""
    text = unicodedata.normalize("NFC", match[0])
    if context.as_engine:
        return text
    if (len(text) > 2 and len(set(text)) == 1 and not text.isalnum()) or _is_box_drawing(text):
        return ""
    if context.verbatim:
        return text.strip("*_") or text
    bare = text.strip(_DECORATION)
    if any(map(str.isalnum, bare)):
        return f"~{bare}" if re.match(r"~[$€£]?\d", text) else bare  # here the tilde means "about"
    if re.fullmatch(r"\d\s[*^]\s\d", match.string[max(match.start() - 2, 0) : match.end() + 2]):
        return text  # an operator between two numbers
    is_word = any(c in _SPOKEN_SYMBOLS or unicodedata.category(c) in ("Sm", "Sc", "So", "Pd") for c in bare)
    return bare if is_word else ""


def _is_box_drawing(text: str) -> bool:
    """Tell whether the text is drawn with box or block characters."""
    return "\u2500" <= text[0] <= "\u259f" and not any(map(str.isalnum, text))


def split_long_token(text: str) -> list[str]:
    """Cut text into parts that are no longer than a token may be."""
    size = limits.TOKEN_CHARACTERS
    return [text[start : start + size] for start in range(0, len(text), size)]

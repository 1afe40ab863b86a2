"""Clean text, split it into words, and give each word the punctuation that follows it."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache

from ttsprosody.core.script import Mark
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.text import limits
from ttsprosody.text.reader_types import Clitic, DraftToken, Gap, Piece, ReadingContext, TextBoundary, TextRun

# Each plain punctuation sign, and the characters that count as it. Quotes, bullets and bars count as none.
_PUNCTUATION_VARIANTS = {
    ".": ".。．｡।॥۔։።፨෴།༎။។᙮᠃︒﹒",
    ",": ",，、､،՝፣၊᠂︐︑﹐﹑",
    ";": ";；؛፤\u0387︔﹔",
    ":": ":：፥፦︓﹕",
    "?": "?？؟‽⁇⁈⁉\u037e፧︖﹖",
    "!": "!！‼︕﹗",
    "…": "…⋯︙",
    "—": "-‒–—―⸺()[]{}（）［］｛｝【】〔〕",
    "": "\"'‘“”„‟‚‛«»‹›「」『』《》〈〉＂`¿¡•◦▪‣●■・|",
}
PUNCTUATION = {sign: plain for plain, signs in _PUNCTUATION_VARIANTS.items() for sign in signs}
CLOSING_SIGNS = "\"'‘”“»«›」』)]}）"
# Armenian marks a question or an exclamation on a vowel, and ends the sentence as it does a statement.
WORD_INTERNAL_PUNCTUATION = {"՞": "?", "՜": "!"}

_TERMINAL_COLOUR = re.compile(r"\x1b\[[0-9;]{0,20}[mK]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f]")
_INVISIBLE = re.compile(
    "(?P<flag>🏴[\U000e0061-\U000e007a]{5}\U000e007f)|"  # Scotland's, for one, is spelled in invisible tags
    "[\xad\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u206f\ud800-\uf8ff\ufe00-\ufe0f\ufeff"
    "\ufff9-\uffff\U000e0000-\U000e01ef]"
)
_LOOKALIKES = str.maketrans("’´‐‑", "''--")
_LOOKALIKES_IN_ENGLISH = _LOOKALIKES | str.maketrans("‘ʼ", "''")  # elsewhere these may be letters
# Signs that belong to the next word although the spacing does not show it: `« oui`, or the bracket of `f(x`.
DETACHED_OPENING_SIGNS = re.compile(
    r"""(?:(?<= )(["'“‘„‚(\[¿¡]+) |((?<= )« |(?<=[.?!…] )[—–] |[(\[{「『（]+))$"""
)


def clean_text(text: str, *, verbatim: bool = False) -> str:
    """Remove control and invisible characters, and normalise apostrophes and hyphens."""
    visible = _INVISIBLE.sub(r"\g<flag>", _CONTROL.sub(" ", _TERMINAL_COLOUR.sub("", text)))
    return visible.translate(_LOOKALIKES if verbatim else _LOOKALIKES_IN_ENGLISH)


def clean_run(
    text: str, context: ReadingContext, offsets: Sequence[int] = (), omit: Collection[int] = ()
) -> TextRun:
    """Make a run of cleaned text, less the characters at the indices `omit`. `offsets` are kept in step."""
    unseen = (match for pattern in (_TERMINAL_COLOUR, _INVISIBLE) for match in pattern.finditer(text))
    if gone := {*omit, *(i for match in unseen if not match.lastgroup for i in range(*match.span()))}:
        text = "".join(character for i, character in enumerate(text) if i not in gone)
        offsets = [offset for i, offset in enumerate(offsets) if i not in gone]
    cleaned = clean_text(text, verbatim=context.verbatim)
    return TextRun(cleaned, context, offsets=offsets if len(cleaned) == len(offsets) else ())


_LETTER = rf"[^\s{re.escape(''.join(PUNCTUATION))}]"
_URL = r"""(?i:https?://|ftp://|www\.) [^\s<>"“”«»()\[\]{}—…。，]{0,2000} [\w/]"""
_ENGLISH_WORD = rf"""
      (?<![\w'"]) \d' \d\d?(?:"|'')                                # a height
    | (?<=\d\s) [-–] (?=\s[$€£]?\d)                                # a range or a difference
    | (?: (?<![\w.)\]%-]) (?:-\.?|\.) (?=[$€£]?\d) )?              # -5 and .5
      {_LETTER}++
      (?: (?: ['-] | (?<=\d)[,:](?=\d) | (?:(?<=[\d%])|(?<=\d[a-z])|(?<=\d[ap]m))–(?=[$€£]?\d)
            | (?<=[$€£−])\.(?=\d) | (?<=\d)[-–]\.(?=\d)
            | (?<=\w)\.(?=\w) (?!(?<=[a-z]\.)[A-Z][a-z]) )         # but "end.Then" lacks a space
          {_LETTER}++ )*+"""
# A sign with no space on either side ends nothing, so the engine gets it inside the word.
_VERBATIM_WORD = rf"""
      (?<!\S) '[nkst] (?![\w'])                                    # Afrikaans and Dutch
    | (?: (?<!\S) (?:-(?=\d)|\.) )? {_LETTER}++ (?: (?:['‘`.,;:?!-] | (?<=\d)–(?=\d)) {_LETTER}++ )*+"""
_CLITIC = re.compile(r"\s*('(?:s|d|ll|re|ve))(?![\w'])")
_DECORATION = "*_~^\\\u200c\u200d"
_SPOKEN_SYMBOLS = "&%@#/§‰"


@cache
def _lexeme_pattern(word: str) -> re.Pattern[str]:
    """Compile the pattern that matches one word, gap or punctuation sign, given the pattern of a word."""
    # "pre- and post-war" has no dash.
    return re.compile(
        rf"(?P<word> {_URL} | {word} ) | (?P<gap> \s+ | (?<=\w)-(?!-) | (?<!-)-(?=\w) ) | \S", re.VERBOSE
    )


def scan_run(run: TextRun, after_word: bool) -> Iterator[DraftToken | Mark | Clitic | Gap | str]:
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
            yield from _words_of(match, run)
        else:
            yield Gap(match[0]) if match["gap"] else match[0]
    yield from (mark for _, mark in reversed(marks))


def _words_of(match: re.Match[str], run: TextRun) -> Iterator[DraftToken]:
    """Yield the token of a matched word, or several if it is very long, or none if it is decoration."""
    text = _strip_decoration(match, run.context)
    start = run.text.find(text, match.start(), match.end())
    for part in split_long_token(text):
        if start < 0:  # its accents were composed, so only the whole word can be placed
            offsets = run.locate(*match.span())
        else:
            offsets, start = run.locate(start, start + len(part)), start + len(part)
        yield DraftToken(part, run.context, offsets=offsets)


def _strip_decoration(match: re.Match[str], context: ReadingContext) -> str:
    """Strip decoration such as asterisks from a matched word. The result may be empty."""
    text = unicodedata.normalize("NFC", match[0])
    if context.as_engine:
        return text
    if (len(text) > 2 and len(set(text)) == 1 and not text.isalnum()) or _is_box_drawing(text):
        return ""
    bare = text.strip(_DECORATION)
    if bare == "-" and text != bare:
        return ""  # the dash of "*-*" is no word, and eSpeak would give it the next word's phones
    if context.verbatim:
        return text.strip("*_") or text
    around = match.string[max(match.start() - 1, 0) : match.end() + 1]
    if re.search(r"\d\*\(|\)\*[\d(]", around):  # a product with a bracket
        return text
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


_SPACES = re.compile(r"[^\S\xa0\u202f]+")
_MAX_GAP_CHARACTERS = 24  # kept of what stands between two words


def tokenise_text(text: str, context: ReadingContext, offsets: Sequence[int] = ()) -> list[DraftToken]:
    """Clean a short string and return its words, each with its punctuation."""
    pieces = tokenise([clean_run(text, context, offsets)])
    return [piece for piece in pieces if isinstance(piece, DraftToken)]


def tokenise(pieces: Iterable[TextRun | Piece]) -> Iterator[Piece]:
    """Replace each run of text with its words, and pass the other pieces through.

    Punctuation joins the word before it across any space or tag, so layout changes nothing. A word is
    therefore held back until the next one starts.
    """
    word: DraftToken | None = None  # the word that is held back
    pending: list[Piece] = []  # the breaks, marks, clips and boundaries since that word
    boundary = 0  # the strongest boundary since that word, or 0
    gap_text = ""  # the signs and spaces since that word or boundary
    for piece in _scan_pieces(pieces):
        if isinstance(piece, DraftToken):
            closing, piece.before = _split_gap(gap_text if word and not boundary else f" {gap_text.lstrip()}")
            detached = DETACHED_OPENING_SIGNS.search(closing if word and not boundary else f".{closing}")
            piece.opening_signs = piece.before or (detached[1] or detached[2] if detached else "")
            if (boundary or not word) and closing.strip() in ("»", "›"):  # here they can only be German's
                piece.opening_signs = closing.strip()
            if word:
                word.after = word.after if boundary else closing
                yield word
            yield from pending
            word, pending, boundary, gap_text = piece, [], 0, ""
        elif isinstance(piece, Clitic):
            if word and not boundary:
                add_clitic(word, piece)
        elif isinstance(piece, str):
            gap_text = _SPACES.sub(" ", gap_text + piece)[-_MAX_GAP_CHARACTERS:]
            if isinstance(piece, Gap) or not word:
                continue
            if not boundary:
                _attach_punctuation(word, piece)
            elif boundary == TextBoundary.SENTENCE and not word.punctuation and piece in ".?!":
                word.punctuation, word.after = piece, None
        else:
            if piece is not TextBoundary.PARAGRAPH or boundary != TextBoundary.PARAGRAPH:
                pending.append(piece)
            if isinstance(piece, TextBoundary):
                if word and not boundary:
                    word.after = _split_gap(f"{gap_text.rstrip()} ")[0]
                boundary, gap_text = max(boundary, piece), ""
    if word:
        word.after = word.after if boundary else _split_gap(f"{gap_text.rstrip()} ")[0]
        yield word
    yield from pending


def _split_gap(typed: str) -> tuple[str, str]:
    """Split what was typed between two words at its last space: what closes one and what opens the next."""
    if typed == " ":
        return typed, ""
    closing, space, opening = typed.rpartition(" ")
    return (closing + space, opening) if space else (opening, "")


def _scan_pieces(pieces: Iterable[TextRun | Piece]) -> Iterator[Piece | str]:
    """Scan every run of text, adding a gap wherever only a tag separates two words."""
    after_word = False
    for piece in pieces:
        if not isinstance(piece, TextRun):
            yield from (Gap(" "), piece) if isinstance(piece, DraftToken) else (piece,)
            after_word = after_word if isinstance(piece, Mark) else isinstance(piece, DraftToken)
            continue
        separated = False
        for lexeme in scan_run(piece, after_word):
            if isinstance(lexeme, DraftToken) and not separated:
                yield Gap(" ")  # a tag separates words as a space does
            yield lexeme
            separated = separated or isinstance(lexeme, DraftToken | Gap)
            if not isinstance(lexeme, Mark) and not (isinstance(lexeme, Gap) and lexeme.isspace()):
                after_word = isinstance(lexeme, DraftToken)


def _attach_punctuation(word: DraftToken, sign: str) -> None:
    """Add a sign to a word's punctuation in its plain form. Repeated dots become an ellipsis."""
    word.enclosed |= sign in CLOSING_SIGNS and bool(word.punctuation)
    plain = PUNCTUATION[sign]
    if sign == ";" and base_language(word.context.language) == "el":
        plain = "?"
    if plain == "." and not word.enclosed and word.punctuation.endswith((".", "…")):
        word.punctuation = word.punctuation[:-1] + "…"
    elif word.punctuation.count(plain) < (2 if plain == "." else 1):  # "(in the U.S.)." has two dots
        word.punctuation += plain


def add_clitic(word: DraftToken, clitic: str) -> None:
    """Join a clitic to its word's text and IPA, as for `<emphasis>Ann</emphasis>'s`."""
    word.text += clitic
    word.shown = word.shown and word.shown + clitic
    word.spell = False
    if word.ipa:
        last = word.ipa[-1]
        if last in "szʃʒʧʤ":  # sibilants
            plural = "ɪz"
        elif last in "ptkfθ":  # other voiceless consonants
            plural = "s"
        else:
            plural = "z"
        word.ipa += {"'s": plural, "'d": "d", "'ll": "əl", "'re": "ɚ", "'ve": "əv"}[clitic]

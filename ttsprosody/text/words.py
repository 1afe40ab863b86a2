"""Find the words in text, and give each the punctuation that follows it."""

import re
from collections.abc import Iterable, Iterator

from ttsprosody.core.script import Mark
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.text.lexemes import scan_run
from ttsprosody.text.pieces import Clitic, Context, DraftToken, Edge, Gap, Piece, Text
from ttsprosody.text.signs import CLOSING_SIGNS, DETACHED_OPENING_SIGNS, PUNCTUATION, clean_text

_SPACES = re.compile(r"[^\S\xa0\u202f]+")
_MAX_GAP_CHARACTERS = 24  # kept of what stands between two words


def tokenise_text(text: str, context: Context) -> list[DraftToken]:
    """Clean a short string and return its words, each with its punctuation."""
    pieces = tokenise([Text(clean_text(text, verbatim=context.verbatim), context)])
    return [piece for piece in pieces if isinstance(piece, DraftToken)]


def tokenise(pieces: Iterable[Text | Piece]) -> Iterator[Piece]:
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
            if word:
                word.after = word.after if boundary else closing
                yield word
            yield from pending
            word, pending, boundary, gap_text = piece, [], 0, ""
        elif isinstance(piece, Clitic):
            if word and not boundary:
                _add_clitic(word, piece)
        elif isinstance(piece, str):
            gap_text = _SPACES.sub(" ", gap_text + piece)[-_MAX_GAP_CHARACTERS:]
            if isinstance(piece, Gap) or not word:
                continue
            if not boundary:
                _attach_punctuation(word, piece)
            elif boundary == Edge.SENTENCE and not word.punctuation and piece in ".?!":
                word.punctuation, word.after = piece, None
        else:
            if piece is not Edge.PARAGRAPH or boundary != Edge.PARAGRAPH:
                pending.append(piece)
            if isinstance(piece, Edge):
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


def _scan_pieces(pieces: Iterable[Text | Piece]) -> Iterator[Piece | str]:
    """Scan every run of text, adding a gap wherever only a tag separates two words."""
    after_word = False
    for piece in pieces:
        if not isinstance(piece, Text):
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


def _add_clitic(word: DraftToken, clitic: str) -> None:
    """Join a clitic to its word's text and IPA, as for `<emphasis>Ann</emphasis>'s`."""
    word.text += clitic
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

"""Find the words in text, and give each the punctuation that follows it."""

import re
from collections.abc import Iterable, Iterator

from ttsprosody.core.script import Mark
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.text.lexemes import scan
from ttsprosody.text.pieces import Clitic, Context, DraftToken, Edge, Gap, Piece, Text
from ttsprosody.text.signs import CLOSERS, PARTED_OPENER, PUNCTUATION, clean

_SPACES = re.compile(r"[^\S\xa0\u202f]+")
_LONGEST_GAP = 24  # characters that are kept of what stands between two words


def words_of(text: str, context: Context) -> list[DraftToken]:
    pieces = find_words([Text(clean(text, verbatim=context.verbatim), context)])
    return [piece for piece in pieces if isinstance(piece, DraftToken)]


def find_words(pieces: Iterable[Text | Piece]) -> Iterator[Piece]:
    """Punctuation joins the word before it across any space or tag, so layout changes nothing."""
    word: DraftToken | None = None
    after: list[Piece] = []
    edge, typed = 0, ""
    for piece in _lexemes(pieces):
        if isinstance(piece, DraftToken):
            closing, piece.before = _parted(typed if word and not edge else f" {typed.lstrip()}")
            parted = PARTED_OPENER.search(closing if word and not edge else f".{closing}")
            piece.opener = piece.before or (parted[1] or parted[2] if parted else "")
            if word:
                word.after = word.after if edge else closing
                yield word
            yield from after
            word, after, edge, typed = piece, [], 0, ""
        elif isinstance(piece, Clitic):
            if word and not edge:
                _add_clitic(word, piece)
        elif isinstance(piece, str):
            typed = _SPACES.sub(" ", typed + piece)[-_LONGEST_GAP:]
            if isinstance(piece, Gap) or not word:
                continue
            if not edge:
                _attach(word, piece)
            elif edge == Edge.SENTENCE and not word.punctuation and piece in ".?!":
                word.punctuation, word.after = piece, None
        else:
            if piece is not Edge.PARAGRAPH or edge != Edge.PARAGRAPH:
                after.append(piece)
            if isinstance(piece, Edge):
                if word and not edge:
                    word.after = _parted(f"{typed.rstrip()} ")[0]
                edge, typed = max(edge, piece), ""
    if word:
        word.after = word.after if edge else _parted(f"{typed.rstrip()} ")[0]
        yield word
    yield from after


def _parted(typed: str) -> tuple[str, str]:
    """What closes one word and what opens the next: they part at the last space."""
    if typed == " ":
        return typed, ""
    closing, space, opening = typed.rpartition(" ")
    return (closing + space, opening) if space else (opening, "")


def _lexemes(pieces: Iterable[Text | Piece]) -> Iterator[Piece | str]:
    after_word = False
    for piece in pieces:
        if not isinstance(piece, Text):
            yield from (Gap(" "), piece) if isinstance(piece, DraftToken) else (piece,)
            after_word = after_word if isinstance(piece, Mark) else isinstance(piece, DraftToken)
            continue
        parted = False
        for lexeme in scan(piece, after_word):
            if isinstance(lexeme, DraftToken) and not parted:
                yield Gap(" ")  # a tag parts words as a space does
            yield lexeme
            parted = parted or isinstance(lexeme, DraftToken | Gap)
            if not isinstance(lexeme, Mark) and not (isinstance(lexeme, Gap) and lexeme.isspace()):
                after_word = isinstance(lexeme, DraftToken)


def _attach(word: DraftToken, sign: str) -> None:
    word.enclosed |= sign in CLOSERS and bool(word.punctuation)
    plain = PUNCTUATION[sign]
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

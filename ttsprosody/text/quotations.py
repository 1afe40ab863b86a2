"""Mark the quoted questions and exclamations that do not end their sentence: `"Ready?" Tom asked.`"""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice

from ttsprosody.linguistics.reporting_clauses import LONGEST_SUBJECT, continues_quotation
from ttsprosody.text.reader_types import DraftToken, Piece, TextBoundary


def mark_reported(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Pass the pieces on, setting `reported` on each word that ends such a quotation."""
    stream = iter(pieces)
    ahead: deque[Piece] = deque()
    while (piece := ahead.popleft() if ahead else next(stream, None)) is not None:
        if isinstance(piece, DraftToken) and _closes_quotation(piece):
            ahead.extend(islice(stream, max(LONGEST_SUBJECT + 1 - len(ahead), 0)))
            words = _clause_opening(ahead)
            # A dash is weaker evidence than a quotation mark: after it, a name begins a new sentence.
            piece.reported = continues_quotation(words if piece.enclosed else words[:1], quoted=True)
        yield piece


def _closes_quotation(word: DraftToken) -> bool:
    """Tell whether `word` is the last of a quoted question or exclamation."""
    closed = word.enclosed or "—" in word.punctuation  # Russian and Spanish close speech with a dash
    return closed and ("?" in word.punctuation or "!" in word.punctuation)


def _clause_opening(pieces: Iterable[Piece]) -> list[str]:
    """Return the first words as written, as far as any punctuation or the end of the sentence."""
    words = []
    for piece in pieces:
        if isinstance(piece, TextBoundary):
            break
        if isinstance(piece, DraftToken):
            words.append(piece.written)
            is_title = piece.punctuation == "." and len(piece.written) < 5  # "Mrs. Lee asked"
            if piece.before or (piece.punctuation and not is_title):
                break
    return words

"""Find the clause that says who spoke: in `"Are you there?" Tom asked.` the sentence goes on."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ttsprosody.linguistics.reporting import LONGEST_NAME, NO_NAMES, SAYING_VERBS
from ttsprosody.text.pieces import DraftToken, Edge, Piece


def mark_reported(pieces: Iterable[Piece]) -> Iterator[Piece]:
    stream = iter(pieces)
    ahead: deque[Piece] = deque()
    while (piece := ahead.popleft() if ahead else next(stream, None)) is not None:
        if isinstance(piece, DraftToken) and _may_be_reported(piece):
            ahead.extend(islice(stream, max(LONGEST_NAME + 1 - len(ahead), 0)))
            piece.reported = _reports(list(ahead), named=piece.enclosed)
        yield piece


def _may_be_reported(word: DraftToken) -> bool:
    closed = word.enclosed or "—" in word.punctuation  # Russian and Spanish close speech with a dash
    return closed and ("?" in word.punctuation or "!" in word.punctuation)


def _reports(ahead: Sequence[Piece], *, named: bool) -> bool:
    """Whether these begin in lower case or, if `named` may be, with a name and a verb of saying."""
    first = True
    for word in ahead:
        if isinstance(word, Edge):
            return False
        if not isinstance(word, DraftToken):
            continue
        if word.written[:1].islower():
            return first or word.written in SAYING_VERBS
        titled = word.punctuation == "." and len(word.written) < 5  # "Mrs. Lee asked"
        is_name = word.written[:1].isupper() and word.written not in NO_NAMES
        if not (named and is_name) or word.before or (word.punctuation and not titled):
            return False
        first = False
    return False

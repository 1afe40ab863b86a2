"""Time the words of a text as they were written, whatever was said for them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from ttsprosody.core.script import Offsets, Token
from ttsprosody.core.units import Seconds
from ttsprosody.linguistics.utterance import Word
from ttsprosody.synthesis.captions import as_written


class WrittenWord(NamedTuple):
    """A written word, with the time in which it is spoken and its place in the document."""

    text: str
    start: Seconds
    end: Seconds
    caption: str  # with its quotes, its punctuation and the space after it
    offsets: Offsets | None


def written_words(words: Sequence[Word], tokens: Sequence[Token]) -> list[WrittenWord]:
    """Return each written word that was spoken. It may have become several tokens, and each several words."""
    owners: list[int] = []  # for each token, the first of those that are said for the same written word
    for index, token in enumerate(tokens):
        owners.append(owners[-1] if owners and token.written == "" else index)
    timed = []
    for owner, group in groupby(words, lambda word: owners[word.token]):
        spoken = list(group)
        first, last = tokens[owner], tokens[spoken[-1].token]
        whole = replace(last, text=first.written or first.text, signs=(first.signs[0], last.signs[1]))
        timed.append(
            WrittenWord(whole.text, spoken[0].start, spoken[-1].end, as_written(whole), first.offsets)
        )
    return timed

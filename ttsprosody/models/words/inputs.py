"""What the word predictor sees of a sentence: each word's spelling, shape and punctuation."""

from collections.abc import Sequence
from typing import NamedTuple
from zlib import crc32

import numpy as np

from ttsprosody.core.units import Ints
from ttsprosody.linguistics.features import Columns, counts_around
from ttsprosody.linguistics.lexicon import spelling

ENDINGS = 1024  # a word's last three letters are hashed to one of these
LONGEST_WORD = 20  # bytes
NUMBER = "twenty"  # stands for any word with a digit
# The keys are feature names that voices store; "cry" is an exclamation mark.
_MARKS = {"comma": ",", "colon": ";:—", "stop": ".…", "question": "?", "cry": "!"}
_INFLECTIONS = ("'s", "s", "es", "d", "ed", "ing", "ly", "ness")


class WrittenWord(NamedTuple):
    """A word's spelling and the punctuation after it."""

    text: str
    punctuation: str


def key_of(text: str) -> bytes:
    """Return the normalised spelling under which a word is looked up in the vocabulary."""
    return (NUMBER if any(map(str.isdigit, text)) else spelling(text).rstrip(".")).encode(errors="replace")


def word_rows(words: Sequence[WrittenWord], vocabulary: np.ndarray) -> Ints:
    """Return each word's index in the sorted `vocabulary`, or else its stem's, or else 0 (unknown)."""

    def row(key: bytes) -> int:
        for ending in (b"", *map(str.encode, _INFLECTIONS)):
            stem = key.removesuffix(ending)
            at = int(vocabulary.searchsorted(stem[:LONGEST_WORD]))
            if at < len(vocabulary) and vocabulary[at] == stem:
                return at
        return 0

    return np.array([row(key_of(word.text)) for word in words])


def ending_rows(words: Sequence[WrittenWord]) -> Ints:
    """Hash each word's last three letters to an index below `ENDINGS`."""
    return np.array([crc32(key_of(word.text)[-3:]) % ENDINGS for word in words])


def word_columns(words: Sequence[WrittenWord]) -> Columns:
    """Return each word's punctuation, length, capitalisation and position, as named features."""
    letters = np.array([len(key_of(word.text)) for word in words], float)
    punctuated = np.array([bool(word.punctuation) for word in words])
    columns = {
        name: np.array([any(mark in word.punctuation for mark in marks) for word in words], float)
        for name, marks in _MARKS.items()
    }
    columns["letters"] = np.log1p(letters)
    columns["capital"] = np.array([i > 0 and w.text[:1].isupper() for i, w in enumerate(words)], float)
    for scope, group in (
        ("clause", np.cumsum(punctuated) - punctuated),
        ("sentence", np.zeros(len(words), int)),
    ):
        for side, count in zip(("before", "after"), counts_around(letters, group), strict=True):
            columns[f"{scope}_letters_{side}"] = np.log1p(np.minimum(count, 120) / 10)
    return columns

"""The word predictor: word vectors, convolutions and LSTMs. `recipes/word_predictor.py` trains it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple
from zlib import crc32

import numpy as np

from ttsprosody.core.units import Floats, Ints
from ttsprosody.linguistics.features import Columns, counts_around, feature_matrix
from ttsprosody.linguistics.word_classes import lookup_form
from ttsprosody.models.base import Stored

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


def vocabulary_key(text: str) -> bytes:
    """Return the normalised spelling under which a word is looked up in the vocabulary."""
    return (NUMBER if any(map(str.isdigit, text)) else lookup_form(text).rstrip(".")).encode(errors="replace")


def word_rows(words: Sequence[WrittenWord], vocabulary: np.ndarray) -> Ints:
    """Return each word's index in the sorted `vocabulary`, or else its stem's, or else 0 (unknown)."""

    def row(key: bytes) -> int:
        for ending in (b"", *map(str.encode, _INFLECTIONS)):
            stem = key.removesuffix(ending)
            at = int(vocabulary.searchsorted(stem[:LONGEST_WORD]))
            if at < len(vocabulary) and vocabulary[at] == stem:
                return at
        return 0

    return np.array([row(vocabulary_key(word.text)) for word in words])


def ending_rows(words: Sequence[WrittenWord]) -> Ints:
    """Hash each word's last three letters to an index below `ENDINGS`."""
    return np.array([crc32(vocabulary_key(word.text)[-3:]) % ENDINGS for word in words])


def word_columns(words: Sequence[WrittenWord]) -> Columns:
    """Return each word's punctuation, length, capitalisation and position, as named features."""
    letters = np.array([len(vocabulary_key(word.text)) for word in words], float)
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


class WordProsody(NamedTuple):
    """The predictions for one sentence, with one value per word in each array."""

    accent: Floats  # the chance that it is prominent
    prominence: Floats  # how much: about 0 for "the", and 2 for a strong accent
    pause: Floats  # the chance of a pause after it
    lengthening: Floats  # of its phones, in standard deviations
    pitch: Floats  # a row for each word: see `Word.pitch`. Predictors of format 2 give empty rows


@dataclass(frozen=True, eq=False)
class WordPredictor(Stored):
    """A network that predicts each word's prominence, pause, lengthening and pitch from the text."""

    vocabulary: np.ndarray  # sorted bytes
    vectors: Ints  # a row for each of those, and then for each hashed ending
    step: Floats  # the quantisation step of `vectors`
    inputs: np.ndarray  # the names of the other columns
    dilations: Ints
    first: Floats  # each matrix's last row is its bias
    context: Floats  # (layers, 3 × width + 1, width)
    recurrent: Floats  # bidirectional LSTMs: (layers, 2 directions, 1.5 × width + 1, 2 × width)
    last: Floats
    focus_per_prominence: Floats  # see `accents.py`

    def predict(self, words: Sequence[WrittenWord]) -> WordProsody:
        """Predict the prosody of one sentence, which must have at least one word."""
        return self._cached_predict(tuple(words))

    @cached_property
    def _cached_predict(self) -> Callable[[tuple[WrittenWord, ...]], WordProsody]:
        """`_predict` with a cache, as most sentences are asked for twice: for pauses, then for accents."""
        return lru_cache(maxsize=4)(self._predict)

    def _predict(self, words: Sequence[WrittenWord]) -> WordProsody:
        """Run the network: embeddings, an input layer, residual convolutions and LSTMs, and the outputs."""
        first, context, recurrent, last = self._weights
        rows = np.array([word_rows(words, self.vocabulary), len(self.vocabulary) + ending_rows(words)])
        features = np.hstack(
            [self.vectors[rows].sum(axis=0) * self.step, feature_matrix(word_columns(words), self.inputs)]
        )
        state = np.maximum(features @ first[:-1] + first[-1], 0)
        for dilation, layer in zip(self.dilations, context, strict=True):
            padded = np.zeros((len(state) + 2 * dilation, state.shape[1]))
            padded[dilation:-dilation] = state
            window = np.hstack([padded[: -2 * dilation], state, padded[2 * dilation :]])
            state = state + np.maximum(window @ layer[:-1] + layer[-1], 0)
        for layer in recurrent:
            state = state + bidirectional_lstm(state, layer)
        outputs = state @ last[:-1] + last[-1]
        accent, prominence, pause, lengthening = outputs[:, :4].T
        return WordProsody(
            _sigmoid(accent), np.maximum(prominence, 0), _sigmoid(pause), lengthening, outputs[:, 4:]
        )

    @cached_property
    def _weights(self) -> list[Floats]:
        """The weight arrays in double precision."""
        return [weights.astype(float) for weights in (self.first, self.context, self.recurrent, self.last)]


def bidirectional_lstm(rows: Floats, weights: Floats) -> Floats:
    """Run an LSTM over `rows` in each direction, and return the two outputs side by side.

    `weights[direction]` has rows for the input, the previous output and the bias. Its columns are the input
    gate, the forget gate, the candidate and the output gate.
    """
    width, size = rows.shape[1], weights.shape[2] // 4
    driven = np.array([rows, rows[::-1]]) @ weights[:, :width] + weights[:, -1:]
    feedback, cell, output = weights[:, width:-1], np.zeros((2, 1, size)), np.zeros((2, 1, size))
    # A sigmoid is a tanh at half the scale, so one call serves the gates and the candidate.
    scale, gates = np.array([0.5, 0.5, 1, 0.5]).repeat(size), np.empty((2, 1, 4 * size))
    entry, forget, candidate, release = (gates[..., i * size : (i + 1) * size] for i in range(4))
    offset, outputs = 1 - scale, np.empty((2, len(rows), size))
    for step in range(len(rows)):
        gates[:] = np.tanh((driven[:, step : step + 1] + output @ feedback) * scale) * scale + offset
        cell = forget * cell + entry * candidate
        outputs[:, step : step + 1] = output = release * np.tanh(cell)
    return np.hstack([outputs[0], outputs[1, ::-1]])


def _sigmoid(log_odds: Floats) -> Floats:
    """Convert log odds to a probability."""
    return (1 + np.tanh(log_odds / 2)) / 2

"""Share out durations for fast speech as people do: vowels shorten more than consonants."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from ttsprosody.engines.piper.reading import PiperReading
from ttsprosody.engines.piper.symbols import MARKS, STRESS
from ttsprosody.engines.tokens import parse_phone
from ttsprosody.linguistics.phones import PhoneClass

CONSONANT_COMPRESSIBILITY = 0.4  # relative to a vowel's


def compress_durations(reading: PiperReading, rate: float) -> PiperReading:
    """Redistribute a reading's durations for decoding at a fast `rate`.

    As in human speech, vowels shorten more than consonants and no sound is left out. Time moves only within
    each word, and pauses keep theirs.
    """
    if rate <= 1:
        return reading
    ids, lengths = reading.ids, reading.encoded.lengths.copy()
    # A blank counts as the symbol after it.
    symbols = [entry.symbol or ids[min(i + 1, len(ids) - 1)].symbol for i, entry in enumerate(ids)]
    marks = np.cumsum([symbol in set(MARKS) for symbol in symbols])
    for _, group in groupby(range(len(ids)), lambda i: (ids[i].token, marks[i])):
        word = list(group)
        original = lengths[word]
        slack = (original - 1) * [_compressibility(symbols[i]) for i in word]
        kept = np.maximum(original - slack * original.sum() * (1 - 1 / rate) / max(slack.sum(), 1e-9), 1)
        lengths[word] = kept * original.sum() / kept.sum()
    return replace(reading, encoded=reading.encoded._replace(lengths=lengths))


def _compressibility(symbol: str) -> float:
    """Return how readily a symbol shortens, where a vowel is 1."""
    vowel = symbol in f"{STRESS}ː " or parse_phone(symbol, 0, 0).kind is PhoneClass.VOWEL
    return 1.0 if vowel else CONSONANT_COMPRESSIBILITY

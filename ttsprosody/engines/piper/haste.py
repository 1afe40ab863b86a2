"""Speak fast as people do: vowels give way more than consonants, and no sound is left out."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from ttsprosody.engines.piper.reading import PiperReading
from ttsprosody.engines.piper.symbols import MARKS, STRESS
from ttsprosody.engines.tokens import marked_phone
from ttsprosody.linguistics.phones import PhoneClass

CONSONANT_GIVE = 0.4  # of a vowel's


def hurried(reading: PiperReading, rate: float) -> PiperReading:
    """To be sounded at `rate`. Time moves only within each word, and pauses keep theirs."""
    if rate <= 1:
        return reading
    ids, lengths = reading.ids, reading.encoded.lengths.copy()
    symbols = [entry.symbol or ids[min(i + 1, len(ids) - 1)].symbol for i, entry in enumerate(ids)]
    marks = np.cumsum([symbol in set(MARKS) for symbol in symbols])
    for _, group in groupby(range(len(ids)), lambda i: (ids[i].token, marks[i])):
        word = list(group)
        own = lengths[word]
        give = (own - 1) * [_give(symbols[i]) for i in word]
        kept = np.maximum(own - give * own.sum() * (1 - 1 / rate) / max(give.sum(), 1e-9), 1)
        lengths[word] = kept * own.sum() / kept.sum()
    return replace(reading, encoded=reading.encoded._replace(lengths=lengths))


def _give(symbol: str) -> float:
    vowel = symbol in f"{STRESS}ː " or marked_phone(symbol, 0, 0).kind is PhoneClass.VOWEL
    return 1.0 if vowel else CONSONANT_GIVE

"""Find where a reader would take a breath that no punctuation asks for."""

from collections.abc import Collection, Sequence

import numpy as np

from ttsprosody.models.words.inputs import WrittenWord
from ttsprosody.models.words.model import WordPredictor

LIKELY = 0.5  # a pause with this chance is taken however short the phrases
# Lengths are in letters, of which a syllable has about three.
SHORTEST, EASY = 12, 60
STRAIN = 20  # letters beyond `EASY` that cost as much as one unit of log odds, squared


def find_breaths(
    words: Sequence[WrittenWord], predictor: WordPredictor, forbidden: Collection[int] = ()
) -> list[int]:
    """The words to pause after: the likeliest places that leave no phrase too long to say in one breath."""
    letters = np.cumsum([0, *(len(word.text) for word in words)])
    stops = [i for i, word in enumerate(words, 1) if word.punctuation or i == len(words)]
    clauses = [
        (a, b) for a, b in zip([0, *stops], stops, strict=False) if letters[b] - letters[a] >= 2 * SHORTEST
    ]
    if not clauses:
        return []
    chances = np.clip(predictor.predict(words).pause, 1e-4, 1 - 1e-4)
    costs = np.log((1 - chances) / chances) - np.log((1 - LIKELY) / LIKELY)
    costs[list(forbidden)] = np.inf
    return [a + i for a, b in clauses for i in _cheapest_cuts(letters[a : b + 1], costs[a:b])]


def _cheapest_cuts(letters: np.ndarray, costs: np.ndarray) -> list[int]:
    """`letters[i]` come before word `i`, and `costs[i]` is that of a pause after it."""
    best, previous = np.zeros(len(letters)), np.zeros(len(letters), int)
    for stop in range(1, len(letters)):
        lengths = letters[stop] - letters[:stop]
        totals = best[:stop] + (np.maximum(lengths - EASY, 0) / STRAIN) ** 2
        totals[lengths < SHORTEST] = np.inf
        previous[stop] = totals.argmin()
        best[stop] = totals.min() + (costs[stop - 1] if stop < len(costs) else 0)
    cuts, stop = [], int(previous[-1])
    while stop:
        cuts.append(stop - 1)
        stop = int(previous[stop])
    return cuts[::-1]

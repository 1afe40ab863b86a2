"""How many listeners and sentences it takes to show a difference of a given size."""

from bisect import bisect_left
from dataclasses import dataclass
from math import hypot

from ttsprosody.listening.statistics import CONFIDENCE, Spread

# From the ratings of the Voice Conversion Challenge 2020, by benchmarks/ratings.py.
USUAL_SPREAD = Spread(listener=0.35, sentence=0.40, noise=0.90)
MOST = 5000  # listeners or sentences


@dataclass(frozen=True)
class Goal:
    difference: float  # in steps of the scale
    power: float  # the chance of showing it
    comparisons: int
    spread: Spread

    def chance(self, listeners: int, sentences: int, heard: int) -> float:
        """That the report finds the difference, if each listener hears `heard` of the sentences.

        Holm's adjustment is taken at its strictest, where no other comparison shows anything.
        """
        from scipy.stats import nct, t

        votes = listeners * heard
        sentences = min(sentences, votes)
        noise = self.spread.noise**2 / votes
        by_listener = self.spread.listener**2 / listeners + noise
        by_sentence = self.spread.sentence**2 / sentences + noise
        variance = by_listener + by_sentence - noise
        # Satterthwaite's degrees of freedom, as in the report.
        weight = by_listener**2 / (listeners - 1) + by_sentence**2 / (sentences - 1) + noise**2 / (votes - 1)
        freedom = max(variance**2 / weight, min(listeners, sentences) - 1)
        needed = t.isf((1 - CONFIDENCE) / 2 / self.comparisons, freedom)
        return float(nct.sf(needed, freedom, self.difference / variance**0.5))

    def listeners(self, sentences: int, heard: int) -> int | None:
        """The fewest that reach the goal. None if the sentences are too few for any number."""
        counts = range(2, MOST + 1)
        if sentences < 2 or self.chance(MOST, sentences, heard) < self.power:
            return None
        return counts[bisect_left(counts, self.power, key=lambda n: self.chance(n, sentences, heard))]

    def fewest_sentences(self, heard: int | None) -> int | None:
        counts = range(2, MOST + 1)
        found = bisect_left(counts, self.power, key=lambda n: self.chance(MOST, n, min(heard or n, n)))
        return counts[found] if found < len(counts) else None


def within(spread: Spread, widest: float) -> Spread:
    """A scale of three answers cannot hold the spread of five grades."""
    share = min(1.0, widest / hypot(*spread))
    return Spread(*(share * part for part in spread))

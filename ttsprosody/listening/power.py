"""Work out how many listeners and sentences it takes to show a difference of a given size."""

from bisect import bisect_left
from dataclasses import dataclass
from math import hypot

from ttsprosody.listening.statistics import CONFIDENCE, Spread

# From the ratings of the Voice Conversion Challenge 2020, by benchmarks/ratings.py.
USUAL_SPREAD = Spread(listener=0.35, sentence=0.40, noise=0.90)
MAX_SAMPLE_SIZE = 5000  # listeners or sentences


@dataclass(frozen=True)
class Goal:
    """A difference to be shown with a given statistical power, and the sample sizes that show it."""

    difference: float  # in steps of the scale
    power: float  # the chance of showing it
    comparisons: int  # how many the report adjusts for
    spread: Spread

    def chance(self, listeners: int, sentences: int, heard: int) -> float:
        """Return the probability that the report finds the difference.

        Each listener hears `heard` of the sentences. Holm's adjustment is taken at its strictest, where no
        other comparison shows anything.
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
        critical_t = t.isf((1 - CONFIDENCE) / 2 / self.comparisons, freedom)
        return float(nct.sf(critical_t, freedom, self.difference / variance**0.5))

    def listeners(self, sentences: int, heard: int) -> int | None:
        """Return the fewest listeners that give the power, or None if the sentences are too few."""
        counts = range(2, MAX_SAMPLE_SIZE + 1)
        if sentences < 2 or self.chance(MAX_SAMPLE_SIZE, sentences, heard) < self.power:
            return None
        return counts[bisect_left(counts, self.power, key=lambda n: self.chance(n, sentences, heard))]

    def fewest_sentences(self, heard: int | None) -> int | None:
        """Return the fewest sentences with which some number of listeners gives the power, or None."""
        counts = range(2, MAX_SAMPLE_SIZE + 1)
        index = bisect_left(
            counts, self.power, key=lambda n: self.chance(MAX_SAMPLE_SIZE, n, min(heard or n, n))
        )
        return counts[index] if index < len(counts) else None


def limit_spread(spread: Spread, widest: float) -> Spread:
    """Scale `spread` down so that its total standard deviation is at most `widest`.

    A scale of three answers cannot hold the spread of five grades.
    """
    share = min(1.0, widest / hypot(*spread))
    return Spread(*(share * part for part in spread))

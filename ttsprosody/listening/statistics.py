"""A mean whose interval allows for both listeners and sentences, and two tests."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ttsprosody.core.units import Floats, Ints

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    mean: float | None = None
    interval: tuple[float, float] | None = None
    p: float | None = None  # two-sided, against a mean of zero
    caveat: str = ""  # why there is no interval
    error: float | None = None  # the standard error
    freedom: float | None = None

    @property
    def t(self) -> float | None:
        return self.mean / self.error if self.mean is not None and self.error else None

    def joint_interval(self, count: int) -> tuple[float, float] | None:
        """Wide enough that `count` of them hold together, by Bonferroni's rule."""
        from scipy.stats import t

        if self.mean is None or self.error is None:
            return None
        margin = float(t.isf((1 - CONFIDENCE) / 2 / count, self.freedom)) * self.error
        return self.mean - margin, self.mean + margin


class Spread(NamedTuple):
    """Standard deviations of the gap between two systems, in steps of the scale."""

    listener: float
    sentence: float
    noise: float  # of one vote


def crossed_mean(
    scores: Sequence[float], listeners: Sequence[Hashable], sentences: Sequence[Hashable]
) -> Estimate:
    """Each listener scores each sentence at most once. Any cells may be empty."""
    from scipy.stats import t

    if not len(scores):
        return Estimate(caveat="no votes")
    mean = float(np.mean(scores))
    residuals, groupings = np.asarray(scores) - mean, (_codes(listeners), _codes(sentences))
    for name, codes in zip(("listener", "sentence"), groupings, strict=True):
        if not codes.any():
            return Estimate(mean, caveat=f"only one {name}")
    if np.ptp(scores) == 0:
        return Estimate(mean, caveat="all votes are equal")
    variance, freedom = _two_way_variance(residuals, *groupings)
    error = variance**0.5
    margin = float(t.ppf((1 + CONFIDENCE) / 2, freedom)) * error
    p = float(2 * t.sf(abs(mean) / error, freedom))
    return Estimate(mean, (mean - margin, mean + margin), p, error=error, freedom=freedom)


def _codes(labels: Sequence[Hashable]) -> Ints:
    codes: dict[Hashable, int] = {}
    return np.array([codes.setdefault(label, len(codes)) for label in labels])


def _two_way_variance(residuals: Floats, listeners: Ints, sentences: Ints) -> tuple[float, float]:
    """Of the mean, with Satterthwaite's degrees of freedom.

    Votes that share a listener or a sentence may covary. In a full table this is the crossed analysis of
    variance's (MS listeners + MS sentences - MS residual) / N.
    """
    count = len(residuals)
    groupings = (listeners, sentences, np.arange(count))
    squares = np.array([np.sum(np.bincount(codes, residuals) ** 2) for codes in groupings])
    related = np.array([np.sum(np.bincount(codes) ** 2) for codes in groupings])  # pairs of votes
    signs = np.array([1, 1, -1])
    one_way = squares / (count**2 - related)
    # Allowing for two effects must not give less than allowing for neither.
    variance = max(signs @ squares / (count**2 - signs @ related), one_way[2])
    freedoms = count**2 / related - 1  # unequal groups count as fewer
    # An effect that the votes do not show costs no degrees of freedom.
    shown = one_way[:2] > one_way[2]
    parts = np.append(shown, 1 - shown.sum()) * one_way
    freedom = parts.sum() ** 2 / np.sum(parts**2 / freedoms)
    return float(variance), float(max(freedom, freedoms.min()))


def spread_of(scores: Mapping[tuple[int, str], int]) -> Spread | None:
    """From scores by listener and sentence, if some share a listener, some a sentence, and some neither.

    Half the mean squared gap between two votes is the variance of all that they do not share.
    """
    if not scores:
        return None
    values = np.array(list(scores.values()), float)

    def gaps(codes: Ints) -> Floats:
        """Over pairs of votes in one group: the sum of squared gaps, and twice their number."""
        sizes, sums = np.bincount(codes), np.bincount(codes, values)
        return np.array([np.sum(sizes * np.bincount(codes, values**2) - sums**2), np.sum(sizes**2 - sizes)])

    one_listener, one_sentence = (gaps(_codes(labels)) for labels in zip(*scores, strict=True))
    unrelated = gaps(np.zeros(len(values), int)) - one_listener - one_sentence
    if not (one_listener[1] and one_sentence[1] and unrelated[0]):
        return None
    total, *others = (squares / pairs for squares, pairs in (unrelated, one_listener, one_sentence))
    listener, sentence = (max(total - other, 0) for other in others)
    return Spread(*np.sqrt([listener, sentence, max(total - listener - sentence, 0)]).tolist())


def binomial_p(better: int, worse: int) -> float | None:
    """Exact and two-sided, with ties left out.

    >>> round(binomial_p(9, 1), 4)
    0.0215
    """
    from scipy.stats import binomtest

    return float(binomtest(better, better + worse).pvalue) if better + worse else None


def holm(values: Sequence[float | None]) -> list[float | None]:
    """P-values adjusted so that the chance of any false finding among them stays at the level chosen.

    >>> holm([0.01, None, 0.04, 0.03])
    [0.03, None, 0.06, 0.06]
    """
    ranked = sorted((value, index) for index, value in enumerate(values) if value is not None)
    adjusted, highest = list(values), 0.0
    for rank, (value, index) in enumerate(ranked):
        adjusted[index] = highest = min(max(highest, value * (len(ranked) - rank)), 1.0)
    return adjusted

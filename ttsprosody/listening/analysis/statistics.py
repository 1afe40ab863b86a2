"""Confidence intervals that allow for both listeners and sentences, the sign test, and Holm's adjustment."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ttsprosody.core.units import Floats, Ints

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    """A mean score, with its confidence interval and t-test where the votes allow them."""

    mean: float | None = None
    interval: tuple[float, float] | None = None
    p: float | None = None  # two-sided, against a mean of zero
    caveat: str = ""  # why there is no interval
    error: float | None = None  # the standard error
    freedom: float | None = None  # degrees of freedom

    @property
    def t(self) -> float | None:
        """The t statistic against a mean of zero."""
        return self.mean / self.error if self.mean is not None and self.error else None

    def joint_interval(self, count: int) -> tuple[float, float] | None:
        """Return Bonferroni's interval, which is wide enough that `count` of them hold together."""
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
    """Estimate the mean score, with listeners and sentences as crossed random effects.

    The arguments have an entry for each vote. A listener scores each sentence at most once, and need not
    score them all.
    """
    from scipy.stats import t

    if not len(scores):
        return Estimate(caveat="no votes")
    mean = float(np.mean(scores))
    residuals, groupings = np.asarray(scores) - mean, (_integer_codes(listeners), _integer_codes(sentences))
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


def _integer_codes(labels: Sequence[Hashable]) -> Ints:
    """Number the distinct labels from 0, in order of first appearance."""
    codes: dict[Hashable, int] = {}
    return np.array([codes.setdefault(label, len(codes)) for label in labels])


def _two_way_variance(residuals: Floats, listeners: Ints, sentences: Ints) -> tuple[float, float]:
    """Return the variance of the mean, and Satterthwaite's degrees of freedom.

    Votes that share a listener or a sentence may covary. In a full table this is the crossed analysis of
    variance's (MS listeners + MS sentences - MS residual) / N.
    """
    count = len(residuals)
    # 1. Estimate the variance three ways: clustered by listener, by sentence, and not at all.
    groupings = (listeners, sentences, np.arange(count))
    squares = np.array([np.sum(np.bincount(codes, residuals) ** 2) for codes in groupings])
    related_pairs = np.array([np.sum(np.bincount(codes) ** 2) for codes in groupings])
    one_way = squares / (count**2 - related_pairs)
    # 2. Add the first two, less the third, which both include. The result must not fall below the third.
    signs = np.array([1, 1, -1])
    variance = max(signs @ squares / (count**2 - signs @ related_pairs), one_way[2])
    # 3. Pool the degrees of freedom. An effect that the votes do not show costs none.
    freedoms = count**2 / related_pairs - 1  # unequal groups count as fewer
    has_effect = one_way[:2] > one_way[2]
    parts = np.append(has_effect, 1 - has_effect.sum()) * one_way
    freedom = parts.sum() ** 2 / np.sum(parts**2 / freedoms)
    return float(variance), float(max(freedom, freedoms.min()))


def estimate_spread(scores: Mapping[tuple[int, str], int]) -> Spread | None:
    """Estimate the listener, sentence and noise components from scores by listener and sentence.

    Half the mean squared gap between two votes is the variance of all that they do not share. Returns None
    unless some votes share a listener, some a sentence, and some neither.
    """
    if not scores:
        return None
    values = np.array(list(scores.values()), float)

    def gaps(codes: Ints) -> Floats:
        """Sum the squared gaps between votes in the same group, and count those pairs twice."""
        sizes, sums = np.bincount(codes), np.bincount(codes, values)
        return np.array([np.sum(sizes * np.bincount(codes, values**2) - sums**2), np.sum(sizes**2 - sizes)])

    same_listener, same_sentence = (gaps(_integer_codes(labels)) for labels in zip(*scores, strict=True))
    unrelated = gaps(np.zeros(len(values), int)) - same_listener - same_sentence
    if not (same_listener[1] and same_sentence[1] and unrelated[0]):
        return None
    total, *others = (squares / pairs for squares, pairs in (unrelated, same_listener, same_sentence))
    listener, sentence = (max(total - other, 0) for other in others)
    return Spread(*np.sqrt([listener, sentence, max(total - listener - sentence, 0)]).tolist())


def binomial_p(better: int, worse: int) -> float | None:
    """Return the exact two-sided p-value of the sign test, with ties left out.

    >>> round(binomial_p(9, 1), 4)
    0.0215
    """
    from scipy.stats import binomtest

    return float(binomtest(better, better + worse).pvalue) if better + worse else None


def holm(values: Sequence[float | None]) -> list[float | None]:
    """Adjust p-values by Holm's method, which bounds the chance of any false finding among them.

    >>> holm([0.01, None, 0.04, 0.03])
    [0.03, None, 0.06, 0.06]
    """
    ranked = sorted((value, index) for index, value in enumerate(values) if value is not None)
    adjusted, highest = list(values), 0.0
    for rank, (value, index) in enumerate(ranked):
        adjusted[index] = highest = min(max(highest, value * (len(ranked) - rank)), 1.0)
    return adjusted

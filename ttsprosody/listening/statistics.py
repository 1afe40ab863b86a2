"""A mean whose interval allows for both listeners and sentences, and two tests."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from ttsprosody.core.units import Floats, Ints

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    mean: float | None = None
    interval: tuple[float, float] | None = None
    p: float | None = None  # two-sided, against a mean of zero
    caveat: str = ""  # why there is no interval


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
    return Estimate(mean, (mean - margin, mean + margin), float(2 * t.sf(abs(mean) / error, freedom)))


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

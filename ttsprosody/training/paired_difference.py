"""The difference between two systems' correlations on the same sentences, with its confidence interval."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ttsprosody.core.units import Floats

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Difference:
    """One system's score less the baseline's.

    Attributes:
        difference: Above zero, it favours the system.
        interval: The 95% interval for other sentences like these; `None` with fewer than three.
    """

    difference: float
    interval: tuple[float, float] | None


def correlation_difference(system: Sequence[Floats], baseline: Sequence[Floats]) -> Difference:
    """Subtract the baseline's pooled correlation from the system's, with a jackknife interval.

    Each side has, for each sentence, the two rows of values to correlate. Sentences are left out whole,
    because the frames of one are far from independent.
    """
    from scipy.stats import t

    ours, theirs = (np.array([_moments(*rows) for rows in side]) for side in (system, baseline))
    difference, count = float(_pearson(ours.sum(axis=0)) - _pearson(theirs.sum(axis=0))), len(ours)
    if count < 3:
        return Difference(difference, None)
    without_each = _pearson(ours.sum(axis=0) - ours) - _pearson(theirs.sum(axis=0) - theirs)
    margin = float(t.ppf((1 + CONFIDENCE) / 2, count - 1) * np.sqrt((count - 1) * without_each.var()))
    return Difference(difference, (difference - margin, difference + margin))


def _moments(x: Floats, y: Floats) -> list[float]:
    """Return the sums from which a correlation follows. Those of several sentences add up."""
    return [len(x), x.sum(), y.sum(), float(x @ x), float(y @ y), float(x @ y)]


def _pearson(moments: Floats) -> Floats:
    """Return the correlation for each row of `moments`, or 0 where one side is constant."""
    count, x, y, xx, yy, xy = moments.T
    scale = np.sqrt(np.maximum((count * xx - x * x) * (count * yy - y * y), 0))
    return (count * xy - x * y) / np.where(scale > 0, scale, np.inf)

"""Build the list of dictionaries (the paper's figure 2), merging similar classes in each."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ttsprosody.core.units import Bools, Floats, Ints

VALUES = 32  # more than any feature takes
VOID = -1
PRIOR_UNITS = 150.0  # a combination with this many units is trusted half way from the class it refines
CHANCE = 5.0  # variances of its mean: a combination further than this from that class is trusted sooner
MOST_CLASSES = 100
FEWER = 0.8  # each configuration tried has this share of the last one's classes


@dataclass(frozen=True, eq=False)
class Samples:
    """The corpus's units."""

    shapes: Floats  # (units, parameters), in a space where distance is RMS error
    weights: Floats  # voiced time, with a mean of one
    aside: Bools  # kept out of the patterns, to judge them

    def sums(self, classes: Ints, size: int, among: Bools) -> tuple[Floats, Floats]:
        """The weight of each class, and the weighted sum of its shapes."""
        weights = self.weights * (among & (classes != VOID))
        columns = [np.bincount(classes % size, weights * column, size) for column in self.shapes.T]
        return np.bincount(classes % size, weights, size).astype(float), np.transpose(columns)

    def errors(self, predicted: Floats) -> Floats:
        """Weighted and squared, for each unit set aside; zero for the rest."""
        return self.weights * self.aside * np.sum((self.shapes - predicted) ** 2, axis=1)


@dataclass(frozen=True, eq=False)
class Dictionary:
    feature: str  # the one that it adds
    table: Ints  # from a class of the last dictionary (rows) and the feature's value, to a class or VOID
    members: Ints  # each unit's class
    best: Bools  # of each class: it predicts its units better than the earlier dictionaries do


def list_dictionaries(
    samples: Samples, features: Mapping[str, Ints], *, count: int, merging: bool
) -> Iterator[Dictionary]:
    """Each dictionary splits the classes of the last by the most useful feature left, then merges."""
    unused = {name: values for name, values in features.items() if np.ptp(values)}
    classes = np.zeros(len(samples.shapes), int)
    deepest = _predict(samples, classes, samples.shapes)
    least_errors = samples.errors(deepest)
    for _ in range(min(count, len(unused))):
        feature = select_best_feature(samples, classes, unused, deepest)
        cells = _combine(classes, unused.pop(feature))
        table = np.full((classes.max() + 1) * VALUES, VOID)
        seen, weights, means = _trusted_means(samples, cells, deepest)
        table[seen] = np.arange(len(seen))
        if merging:
            configurations = (np.append(c, VOID)[table] for c in merge_classes(weights, means))
            table = min(
                reversed(list(configurations)),  # of equals, the smallest
                key=lambda t: samples.errors(_predict(samples, _look_up(t, cells), deepest)).sum(),
            )
        classes = _look_up(table, cells)
        deepest = _predict(samples, classes, deepest)
        errors, known = samples.errors(deepest), classes != VOID
        best = np.bincount(classes[known], (least_errors - errors)[known]) > 0
        least_errors = np.where(known & best[classes], errors, least_errors)
        yield Dictionary(feature, table.reshape(-1, VALUES), classes, best)


def select_best_feature(samples: Samples, classes: Ints, unused: Mapping[str, Ints], deepest: Floats) -> str:
    def error(name: str) -> float:
        cells = _combine(classes, unused[name])
        seen, _, means = _trusted_means(samples, cells, deepest)
        row = np.minimum(np.searchsorted(seen, cells), len(seen) - 1)
        return samples.errors(np.where((seen[row] == cells)[:, None], means[row], deepest)).sum()

    return min(unused, key=error)


def merge_classes(weights: Floats, means: Floats) -> Iterator[Ints]:
    """Join the most similar pair again and again (Ward). Yields ever coarser numberings of the classes."""
    weights, means, owner = weights.copy(), means.copy(), np.arange(len(weights))
    alive = np.ones(len(weights), bool)

    def costs_from(i: int) -> Floats:
        costs = weights * weights[i] / (weights + weights[i]) * np.sum((means - means[i]) ** 2, axis=1)
        costs[~alive] = costs[i] = np.inf
        return costs

    costs = np.array([costs_from(i) for i in range(len(weights))])
    wanted = MOST_CLASSES
    for left in range(len(weights), 0, -1):
        if left <= wanted:
            yield np.unique(owner, return_inverse=True)[1]
            wanted = int(FEWER * left)
        if left > 1:
            i, j = divmod(int(costs.argmin()), len(costs))
            means[i] = np.average(means[[i, j]], axis=0, weights=weights[[i, j]])
            weights[i] += weights[j]
            owner[owner == j], alive[j] = i, False
            costs[j] = costs[:, j] = np.inf
            costs[i] = costs[:, i] = costs_from(i)


def _combine(classes: Ints, values: Ints) -> Ints:
    return np.where(classes == VOID, VOID, classes * VALUES + values)


def _look_up(table: Ints, cells: Ints) -> Ints:
    return np.where(cells == VOID, VOID, table[cells])


def _trusted_means(samples: Samples, cells: Ints, deepest: Floats) -> tuple[Ints, Floats, Floats]:
    """The combinations that occur, their weights, and their means drawn towards the class that each refines.

    A thin combination then resembles its parent, not whichever class its few units match by chance,
    unless it differs beyond doubt, as the end of a question does.
    """
    modelling = np.flatnonzero(~samples.aside)
    seen, first = np.unique(cells[modelling], return_index=True)
    weights, sums = (part[seen] for part in samples.sums(cells, seen[-1] + 1, ~samples.aside))
    parents = deepest[modelling[first]]
    offsets = sums / weights[:, None] - parents
    variance = np.mean((samples.shapes - deepest) ** 2) * offsets.shape[1]
    doubt = CHANCE * variance / (weights * np.sum(offsets**2, axis=1) + 1e-9)
    trust = np.maximum(weights / (weights + PRIOR_UNITS), 1 - doubt)
    return seen, weights, parents + trust[:, None] * offsets


def _predict(samples: Samples, classes: Ints, otherwise: Floats) -> Floats:
    weights, sums = samples.sums(classes, classes.max() + 1, ~samples.aside)
    return np.where((classes == VOID)[:, None], otherwise, (sums / weights[:, None])[classes])

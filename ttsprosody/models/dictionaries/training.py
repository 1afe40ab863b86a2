"""Build the list of dictionaries (the paper's figure 2), merging similar classes in each."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ttsprosody.core.units import Bools, Floats, Ints

VALUES = 32  # more than any feature takes
VOID = -1  # the class of a unit that a dictionary has no entry for
PRIOR_UNITS = 150.0  # a cell with this many units is shrunk half way to its parent class
SIGNIFICANCE = 5.0  # in variances of its mean; a cell further than this from its parent is shrunk less
MAX_CLASSES = 100
CLASS_RATIO = 0.8  # each configuration tried has this share of the last one's classes


@dataclass(frozen=True, eq=False)
class Samples:
    """The corpus's units, as training data."""

    shapes: Floats  # (units, parameters), in a space where distance is RMS error
    weights: Floats  # voiced time, with a mean of one
    held_out: Bools  # kept out of the patterns, to judge them

    def sums(self, classes: Ints, size: int, among: Bools) -> tuple[Floats, Floats]:
        """Return each class's total weight and weighted sum of shapes, over the units in `among`."""
        weights = self.weights * (among & (classes != VOID))
        columns = [np.bincount(classes % size, weights * column, size) for column in self.shapes.T]
        return np.bincount(classes % size, weights, size).astype(float), np.transpose(columns)

    def errors(self, predicted: Floats) -> Floats:
        """Return the weighted squared error of each held-out unit, and zero for the others."""
        return self.weights * self.held_out * np.sum((self.shapes - predicted) ** 2, axis=1)


@dataclass(frozen=True, eq=False)
class Dictionary:
    """One dictionary of the list: the previous one's classes, split by one more feature."""

    feature: str  # the one that it adds
    table: Ints  # from a class of the last dictionary (rows) and the feature's value, to a class or VOID
    members: Ints  # each unit's class
    best: Bools  # of each class: it predicts its units better than the earlier dictionaries do


def list_dictionaries(
    samples: Samples, features: Mapping[str, Ints], *, count: int, merging: bool
) -> Iterator[Dictionary]:
    """Yield up to `count` dictionaries.

    Each splits the classes of the last by the most useful feature left, and then merges similar classes.
    """
    unused = {name: values for name, values in features.items() if np.ptp(values)}
    classes = np.zeros(len(samples.shapes), int)
    predicted = _predict(samples, classes, samples.shapes)
    least_errors = samples.errors(predicted)
    for _ in range(min(count, len(unused))):
        # 1. Split the classes by the best feature left.
        feature = select_best_feature(samples, classes, unused, predicted)
        cells = _cells(classes, unused.pop(feature))
        table = np.full((classes.max() + 1) * VALUES, VOID)
        seen, weights, means = _shrunk_means(samples, cells, predicted)
        table[seen] = np.arange(len(seen))
        # 2. Merge similar classes, and keep the configuration with the least held-out error.
        if merging:
            configurations = (np.append(c, VOID)[table] for c in merge_classes(weights, means))
            table = min(
                reversed(list(configurations)),  # of equals, the smallest
                key=lambda t: samples.errors(_predict(samples, _look_up(t, cells), predicted)).sum(),
            )
        # 3. Mark the classes that predict better than every earlier dictionary.
        classes = _look_up(table, cells)
        predicted = _predict(samples, classes, predicted)
        errors, known = samples.errors(predicted), classes != VOID
        best = np.bincount(classes[known], (least_errors - errors)[known]) > 0
        least_errors = np.where(known & best[classes], errors, least_errors)
        yield Dictionary(feature, table.reshape(-1, VALUES), classes, best)


def select_best_feature(
    samples: Samples, classes: Ints, unused: Mapping[str, Ints], predicted: Floats
) -> str:
    """Return the unused feature that gives the least held-out error when it splits the classes."""

    def error(name: str) -> float:
        cells = _cells(classes, unused[name])
        seen, _, means = _shrunk_means(samples, cells, predicted)
        row = np.minimum(np.searchsorted(seen, cells), len(seen) - 1)
        return samples.errors(np.where((seen[row] == cells)[:, None], means[row], predicted)).sum()

    return min(unused, key=error)


def merge_classes(weights: Floats, means: Floats) -> Iterator[Ints]:
    """Merge the most similar pair of classes repeatedly (Ward), yielding ever coarser numberings."""
    weights, means, merged_into = weights.copy(), means.copy(), np.arange(len(weights))
    active = np.ones(len(weights), bool)

    def costs_from(i: int) -> Floats:
        costs = weights * weights[i] / (weights + weights[i]) * np.sum((means - means[i]) ** 2, axis=1)
        costs[~active] = costs[i] = np.inf
        return costs

    costs = np.array([costs_from(i) for i in range(len(weights))])
    next_size = MAX_CLASSES
    for remaining in range(len(weights), 0, -1):
        if remaining <= next_size:
            yield np.unique(merged_into, return_inverse=True)[1]
            next_size = int(CLASS_RATIO * remaining)
        if remaining > 1:
            i, j = divmod(int(costs.argmin()), len(costs))
            means[i] = np.average(means[[i, j]], axis=0, weights=weights[[i, j]])
            weights[i] += weights[j]
            merged_into[merged_into == j], active[j] = i, False
            costs[j] = costs[:, j] = np.inf
            costs[i] = costs[:, i] = costs_from(i)


def _cells(classes: Ints, values: Ints) -> Ints:
    """Number each unit's cell: its combination of class and feature value."""
    return np.where(classes == VOID, VOID, classes * VALUES + values)


def _look_up(table: Ints, cells: Ints) -> Ints:
    """Map cells to classes, keeping `VOID`."""
    return np.where(cells == VOID, VOID, table[cells])


def _shrunk_means(samples: Samples, cells: Ints, predicted: Floats) -> tuple[Ints, Floats, Floats]:
    """Return the cells that occur, their weights, and their means shrunk towards their parent classes.

    A cell with few units then resembles its parent, not whichever class those units match by chance, unless
    it differs beyond doubt, as the end of a question does.
    """
    training = np.flatnonzero(~samples.held_out)
    seen, first = np.unique(cells[training], return_index=True)
    weights, sums = (part[seen] for part in samples.sums(cells, seen[-1] + 1, ~samples.held_out))
    parents = predicted[training[first]]
    offsets = sums / weights[:, None] - parents
    variance = np.mean((samples.shapes - predicted) ** 2) * offsets.shape[1]
    doubt = SIGNIFICANCE * variance / (weights * np.sum(offsets**2, axis=1) + 1e-9)
    trust = np.maximum(weights / (weights + PRIOR_UNITS), 1 - doubt)
    return seen, weights, parents + trust[:, None] * offsets


def _predict(samples: Samples, classes: Ints, otherwise: Floats) -> Floats:
    """Predict each unit's shape as its class's mean, or as `otherwise` if it has no class."""
    weights, sums = samples.sums(classes, classes.max() + 1, ~samples.held_out)
    return np.where((classes == VOID)[:, None], otherwise, (sums / weights[:, None])[classes])

"""Real listeners' ratings: the spreads that `cmos plan` assumes, and how often our interval covers.

python benchmarks/ratings.py RATINGS.csv.gz [PANELS]

The ratings are the Voice Conversion Challenge 2020's (Zhao Yi and others, CC BY 4.0): 5-grade quality of
converted voices, from the English listeners whom the organisers kept.
"""

import csv
import gzip
import sys
from itertools import combinations

import numpy as np

from ttsprosody.listening.analysis.statistics import crossed_mean


def read_grades(path):
    """By system, listener and item, with NaN where there is none. Of a repeated rating, the first."""
    with gzip.open(path, "rt") as stream:
        rows = [row for row in csv.DictReader(stream) if row["organisers_verdict"] == "Valid"]
    columns = ("system", "listener", "item")
    places = [np.unique([row[name] for row in rows], return_inverse=True)[1] for name in columns]
    grades = np.full([place.max() + 1 for place in places], np.nan)
    for row, *cell in reversed(list(zip(rows, *places, strict=True))):
        grades[tuple(cell)] = int(row["score"])
    return grades


def spreads(grades):
    """Standard deviations of the gap between two systems: between listeners, between items, and the rest.

    What a listener or an item adds to every system cancels in a gap. The rest is added once by each system.
    """
    centred = grades - np.nanmean(grades, axis=(1, 2), keepdims=True)
    table = np.stack([np.nan_to_num(centred), np.isfinite(centred)], axis=-1)

    def covariance(*differing):
        """Of two ratings that differ on exactly these axes, by inclusion and exclusion."""
        products, pairs = sum(
            (-1) ** (len(differing) - size) * (table.sum(axis=axes) ** 2).reshape(-1, 2).sum(axis=0)
            for size in range(len(differing) + 1)
            for axes in combinations(differing, size)
        )
        return products / pairs

    system, listener, item = range(3)
    by_listener = covariance(item) - covariance(item, system)
    by_item = covariance(listener) - covariance(listener, system)
    rest = covariance() - covariance(system) - by_listener - by_item
    return np.sqrt(2 * np.array([by_listener, by_item, rest]))


def mean_and_margins(table):
    """The margin of our interval, and that of one which takes the votes as independent."""
    cells = np.nonzero(np.isfinite(table))
    found = crossed_mean(table[cells], *(axis.tolist() for axis in cells))
    if found.interval is None:
        return None
    return found.mean, np.array(
        [np.ptp(found.interval) / 2, 1.96 * table[cells].std(ddof=1) / len(cells[0]) ** 0.5]
    )


def coverage(grades, size, panels, *, gaps=False):
    """How often a random panel's result is within the two margins, combined, of the other listeners'."""
    rng, covered = np.random.default_rng(0), []
    for _ in range(panels):
        first, second = rng.choice(len(grades), 2, replace=False)
        table = rng.permutation(grades[first] - grades[second] if gaps else grades[first])
        panel, rest = mean_and_margins(table[:size]), mean_and_margins(table[size:])
        if panel and rest:
            covered.append(abs(panel[0] - rest[0]) <= np.hypot(panel[1], rest[1]))
    return *np.mean(covered, axis=0), len(covered)


if __name__ == "__main__":
    grades, panels = read_grades(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 4000
    print("{} systems, {} listeners, {} items".format(*grades.shape))
    print("spread of a gap: listeners {:.2f}, items {:.2f}, the rest {:.2f}".format(*spreads(grades)))
    print(f"\n{'':<24}{'covered':>9}{'if independent':>16}{'panels':>8}")
    for gaps, size in (False, 8), (False, 15), (False, 30), (True, 15), (True, 30):
        label = f"{'gap' if gaps else 'MOS'}, {size} listeners"
        print("{:<24}{:>9.1%}{:>16.1%}{:>8}".format(label, *coverage(grades, size, panels, gaps=gaps)))

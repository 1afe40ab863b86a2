"""Dynamic time warping between two readings of one text."""

import numpy as np

from ttsprosody.core.units import Floats, Ints


def matching_frames(frames: Floats, others: Floats) -> Ints:
    """Return, for each row of `frames`, the first row of `others` that the cheapest DTW path pairs it with.

    Rows are compared by cosine distance.

    >>> matching_frames(np.eye(3)[[0, 0, 1, 2]], np.eye(3)[[0, 1, 1, 2]]).tolist()
    [0, 0, 1, 3]
    """
    distances = 1 - _unit_rows(frames) @ _unit_rows(others).T
    rows, columns = distances.shape
    # totals[i, j] is the least cost of pairing the first i frames with the first j others. A cell needs
    # only the two anti-diagonals before its own, so each anti-diagonal is filled at once.
    totals = np.full((rows + 1, columns + 1), np.inf)
    totals[0, 0] = 0
    for diagonal in range(2, rows + columns + 1):
        i = np.arange(max(1, diagonal - columns), min(rows, diagonal - 1) + 1)
        j = diagonal - i
        before = np.minimum(totals[i - 1, j - 1], np.minimum(totals[i - 1, j], totals[i, j - 1]))
        totals[i, j] = before + distances[i - 1, j - 1]

    matches = np.zeros(rows, int)
    cell = rows, columns
    while cell != (0, 0):
        row, column = cell
        matches[row - 1] = column - 1
        cell = min([(row - 1, column - 1), (row - 1, column), (row, column - 1)], key=totals.__getitem__)
    return matches


def _unit_rows(rows: Floats) -> Floats:
    """Scale each row to unit length."""
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-9)

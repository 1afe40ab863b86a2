"""Viterbi search for the cheapest path through a lattice."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ttsprosody.core.units import Floats, Ints


def viterbi(
    target_costs: Sequence[Floats],
    join_costs: Callable[[int, Ints], Floats],
    *,
    beam: int | None = None,
) -> tuple[list[int], float]:
    """Choose the cheapest sequence of one candidate per step, and return its indices and total cost.

    `target_costs[i]` holds the cost of each candidate at step `i`. `join_costs(i, before)` gives the
    costs from the candidates `before` of step `i - 1` (rows) to all those of step `i` (columns).
    `beam` keeps only that many paths at each step; without it the search is exact.

    >>> viterbi([np.array([0.0, 1.0]), np.array([5.0, 0.0])], lambda i, before: 9 - 9 * np.eye(2)[before])
    ([1, 1], 1.0)
    """
    if not len(target_costs):
        return [], 0.0
    total = target_costs[0]
    backpointers = []
    for step in range(1, len(target_costs)):
        if beam is not None and beam < len(total):
            before = np.argpartition(total, beam)[:beam]
        else:
            before = np.arange(len(total))
        arriving = total[before, None] + join_costs(step, before)
        best = arriving.argmin(axis=0)
        backpointers.append(before[best])
        total = arriving[best, np.arange(len(best))] + target_costs[step]
    path = [int(total.argmin())]
    for pointers in reversed(backpointers):
        path.append(int(pointers[path[-1]]))
    return path[::-1], float(total.min())


class BestPath(NamedTuple):
    """A lattice of costs as `viterbi` takes them, with the path and the total that it found."""

    target_costs: Sequence[Floats]
    join_costs: Callable[[int, Ints], Floats]
    choices: list[int]
    total: float

    def margins(self, step: int) -> Floats:
        """Return how much the total would rise if each candidate of `step` replaced the chosen one."""
        costs = self.target_costs[step]
        if step > 0:
            costs = costs + self.join_costs(step, np.array([self.choices[step - 1]]))[0]
        if step + 1 < len(self.choices):
            costs = costs + self.join_costs(step + 1, np.arange(len(costs)))[:, self.choices[step + 1]]
        return costs - costs[self.choices[step]]

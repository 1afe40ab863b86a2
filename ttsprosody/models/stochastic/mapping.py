"""The stochastic mapping that both layers use (equations 6 and 8), smoothed for unseen input."""

from collections.abc import Sequence

import numpy as np

from ttsprosody.core.units import Bools, Floats, Ints
from ttsprosody.numerics.viterbi import viterbi

VARIATION = 1.0  # the scale of the noise on each cost, in a seeded reading


def count_pairs(rows: Ints, columns: Ints, shape: tuple[int, int]) -> Floats:
    """Count how often each pair of row and column occurs."""
    counts = np.zeros(shape, np.float32)
    np.add.at(counts, (rows, columns), 1)
    return counts


def witten_bell(counts: Floats, fallback: Floats) -> Floats:
    """Estimate P(column

    row) with Witten-Bell smoothing.

    The more kinds of outcome a row has had, the more weight goes to `fallback`.
    """
    kinds = np.maximum(np.count_nonzero(counts, axis=1, keepdims=True), 1)
    return (counts + kinds * fallback) / (counts.sum(axis=1, keepdims=True) + kinds)


def conditional(counts: Floats, allowed: Bools | bool = True) -> Floats:
    """Estimate P(column

    row), falling back on how common each allowed column is over all rows.
    """
    overall = (counts.sum(axis=0) + 0.5) * allowed
    return witten_bell(counts, overall / overall.sum(axis=-1, keepdims=True))


def transitions(sequences: Sequence[Ints], states: int, allowed: Bools | bool = True) -> Floats:
    """Estimate P(state

    the state before). An extra last row is for the start of a sequence.
    """
    before = np.concatenate([np.append(states, sequence[:-1]) for sequence in sequences])
    return conditional(count_pairs(before, np.concatenate(sequences), (states + 1, states)), allowed)


def likeliest_states(outputs: Floats, moves: Floats, rng: np.random.Generator | None = None) -> Ints:
    """Find the likeliest state sequence by Viterbi search (equations 6 and 8).

    `outputs` has shape (steps, states), and `moves` comes from `transitions`.
    """
    with np.errstate(divide="ignore"):
        costs, joins = -np.log(outputs), -np.log(moves)
    costs[0] += joins[-1]
    if rng is not None:
        costs -= VARIATION * rng.gumbel(size=costs.shape)
    return np.array(viterbi(list(costs), lambda _, before: joins[before])[0])

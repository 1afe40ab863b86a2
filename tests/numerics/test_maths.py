from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.tree import DecisionTreeRegressor

from ttsprosody.core.contour import Contour, span_times
from ttsprosody.numerics.trees import Forest
from ttsprosody.numerics.viterbi import viterbi


@given(st.lists(st.integers(1, 4), min_size=1, max_size=5), st.integers(0, 999))
def test_viterbi_equals_brute_force(sizes, seed):
    rng = np.random.default_rng(seed)
    targets, joins = [rng.random(size) for size in sizes], rng.random((len(sizes), 4, 4))

    def total(path):
        return sum(targets[i][c] + (i > 0) * joins[i, path[i - 1], c] for i, c in enumerate(path))

    def join_costs(i, before):
        return joins[i][before, : sizes[i]]

    best = min(product(*map(range, sizes)), key=total)
    assert viterbi(targets, join_costs) == (list(best), pytest.approx(total(best)))
    pruned, cost = viterbi(targets, join_costs, beam=2)
    assert cost == pytest.approx(total(pruned))


@given(st.floats(0, 100), st.floats(1e-4, 2))
def test_span_times_rise_and_keep_their_ends(start, length):
    times = span_times(start, start + length)
    assert (times[0], times[-1]) == (start, start + length)
    assert np.diff(times).min() > 0 and np.diff(times).max() < 0.00502


def test_a_contour_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        Contour(np.arange(3.0), np.ones(3)).f0[0] = 2


def test_a_forest_predicts_what_scikit_learn_does():
    rng = np.random.default_rng(0)
    rows, outputs, unseen = rng.normal(size=(300, 4)), rng.normal(size=(300, 2)), rng.normal(size=(50, 4))
    trees = [DecisionTreeRegressor(max_depth=depth).fit(rows, outputs) for depth in (1, 7)]
    forest = Forest.from_arrays(Forest.from_sklearn(trees).arrays("f"), "f")
    assert forest.predict(unseen) == pytest.approx(sum(tree.predict(unseen) for tree in trees), abs=1e-5)


def test_a_forest_that_could_loop_is_refused():
    arrays = Forest.from_sklearn([DecisionTreeRegressor().fit([[0], [1]], [0, 1])]).arrays("f")
    arrays["f.children"][1] = -1
    with pytest.raises(ValueError, match="not trees"):
        Forest.from_arrays(arrays, "f")

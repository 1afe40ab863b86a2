from itertools import combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttsprosody.alignment.forced_aligner import best_path

SKIPS = {1: (0, 0.0), 4: (2, 0.7), 6: (5, 0.0)}


def total(scores, path):
    left_out = set(range(6)) - set(path)
    if left_out & {1, 4} or len(left_out & {2, 3}) == 1:
        return -np.inf
    return scores[path, np.arange(len(path))].sum() + 0.7 * (2 in left_out)


@given(st.integers(0, 10**6), st.integers(2, 7))
def test_it_finds_the_path_that_trying_them_all_finds(seed, frames):
    scores = np.random.default_rng(seed).normal(size=(6, frames))
    best = max(total(scores, list(path)) for path in combinations_with_replacement(range(6), frames))
    path = best_path(scores, SKIPS)
    assert (np.diff(path) >= 0).all()
    assert total(scores, path) == pytest.approx(best)


def test_too_few_frames_have_no_path():
    assert best_path(np.zeros((6, 1)), SKIPS) is None

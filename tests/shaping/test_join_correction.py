from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttsprosody.core.contour import Contour, span_times
from ttsprosody.shaping.join_correction import correct_joins, find_joins, move_edges


def test_the_papers_example():
    times = span_times(1.5, 2.5)
    moved = move_edges(Contour(times, np.full(len(times), 100.0)), 96, 115)
    assert moved.f0 - 100 == pytest.approx(19 * times - 32.5)


@given(st.lists(st.floats(0.01, 1), min_size=2, max_size=6), st.integers(0, 999))
def test_joins_close_and_shapes_change_by_a_line(lengths, seed):
    rng = np.random.default_rng(seed)
    spans = [span_times(a, b) for a, b in pairwise(np.cumsum([0, *lengths]))]
    pieces = [Contour(times, rng.uniform(150, 250, len(times))) for times in spans]
    corrected = correct_joins(pieces)
    assert [join.after - join.before for join in find_joins(corrected)] == pytest.approx([0] * len(spans[1:]))
    assert (corrected[0].f0[0], corrected[-1].f0[-1]) == pytest.approx((pieces[0].f0[0], pieces[-1].f0[-1]))
    for old, new in zip(pieces, corrected, strict=True):
        change = new.f0 - old.f0
        assert change == pytest.approx(np.interp(old.times, old.times[[0, -1]], change[[0, -1]]), abs=1e-6)


def test_each_piece_takes_a_share_of_the_step_in_proportion_to_its_length():
    short = Contour(np.array([0, 1.0]), np.array([100, 100.0]))
    long = Contour(np.array([1, 4.0]), np.array([140, 140.0]))
    # Of the 40 Hz, the short piece takes a quarter, so that both gain a slope of 10 Hz a second.
    corrected = np.array([piece.f0 for piece in correct_joins([short, long])])
    assert corrected == pytest.approx(np.array([[100, 110], [110, 140]]))


def test_a_reset_across_a_pause_stays():
    pieces = [
        Contour(np.array([0, 1.0]), np.array([120, 90.0])),
        Contour(np.array([1.3, 2]), np.array([130, 95.0])),
    ]
    assert [piece.f0.tolist() for piece in correct_joins(pieces)] == [[120, 90], [130, 95]]

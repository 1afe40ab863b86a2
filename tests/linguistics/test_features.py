import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ttsprosody.linguistics.features import NONE, group_indices, neighbours


@given(st.lists(st.integers(1, 4), min_size=1, max_size=5), st.integers(-3, 3))
def test_a_neighbour_lies_in_the_same_group(sizes, offset):
    group = group_indices(sizes)
    rows = range(len(group))
    expected = [i + offset if i + offset in rows and group[i + offset] == group[i] else NONE for i in rows]
    found = neighbours({"row": np.arange(len(group)), "one": np.ones(len(group))}, [1, offset], group)
    assert found[f"row{offset:+}"].tolist() == expected

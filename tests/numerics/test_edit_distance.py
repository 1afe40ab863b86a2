from functools import cache

from hypothesis import given, settings
from hypothesis import strategies as st

from ttsprosody.numerics.edit_distance import levenshtein

sequences = st.lists(st.sampled_from(["a", "b", "sil"]), max_size=7).map(tuple)


@cache
def by_definition(reference, found):
    if not reference or not found:
        return len(reference) + len(found), len(reference)
    wrong = reference[0] != found[0]
    ways = [
        (by_definition(reference[1:], found[1:]), wrong, wrong),
        (by_definition(reference[1:], found), 1, 1),
        (by_definition(reference, found[1:]), 1, 0),
    ]
    return min((total + edits, missed + misses) for (total, missed), edits, misses in ways)


@settings(derandomize=True)
@given(sequences, sequences)
def test_levenshtein_follows_its_recursive_definition(reference, found):
    assert levenshtein(reference, found) == by_definition(reference, found)

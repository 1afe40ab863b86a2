"""The overlap of each passage's decay with what follows it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttsprosody.linguistics.utterance import Phone
from ttsprosody.linguistics.utterance_builder import make_utterance, make_word
from ttsprosody.synthesis.decay import overlap_decays
from ttsprosody.synthesis.speech import Speech

RATE = 100


def part(length, decay):
    """A passage, or with no decay a silence such as those between subtitles."""
    if not decay:
        return Speech(np.zeros(length), RATE)
    utterance = make_utterance([make_word("ah", [Phone("ɑ", 0, length / RATE)], "en")], length / RATE, "en")
    return Speech(np.linspace(0.05, 0.01, length + decay), RATE, utterance=utterance)


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(0, 20)), min_size=1, max_size=8))
def test_no_part_moves_and_each_decay_sounds_over_those_after_it(sizes):
    parts, lengths = [part(*size) for size in sizes], [length for length, _ in sizes]
    starts = np.cumsum([0, *lengths[:-1]])
    expected = np.zeros(max(start + len(p.samples) for start, p in zip(starts, parts, strict=True)))
    for start, p in zip(starts, parts, strict=True):
        expected[start : start + len(p.samples)] += p.samples
    overlapped = [p.samples for p in overlap_decays(parts)]
    assert list(map(len, overlapped)) == lengths
    assert np.concatenate(overlapped) == pytest.approx(expected[: sum(lengths)])

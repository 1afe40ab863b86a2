import io
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from making import example_of, random_sentences, utterance_of

from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.options import NoOptions, pick_options
from ttsprosody.models.base import Request
from ttsprosody.models.chatr.costs import (
    DEFAULT_WEIGHTS,
    ChatrOptions,
    cepstral_distance,
    difference_cost,
    parse_subcosts,
    threshold_cost,
)
from ttsprosody.models.chatr.model import Chatr
from ttsprosody.models.chatr.unit_table import Inventory
from ttsprosody.shaping.join_correction import concatenate_pieces, correct_joins, find_joins

SYMBOLS = "ə ɪ iː ɑː ɔː ɛ aɪ ɚ uː n t d l ɹ s ʃ k h"
ENGLISH = Inventory(SYMBOLS.split(), [50] * len(SYMBOLS.split()))


def trained(texts, seed=0):
    """Each recording gets its own register and spectra, so that no two units tie."""
    rng = np.random.default_rng(seed)
    examples = [example_of(text, rng.uniform(170, 230)) for text in texts]
    examples = [replace(e, cepstra=rng.normal(0, 2, e.cepstra.shape)) for e in examples]
    return Chatr.train(examples, 200.0, NoOptions()), examples


@pytest.fixture(scope="module")
def corpus():
    return trained(random_sentences(60))


@pytest.fixture(scope="module")
def model(corpus):
    return corpus[0]


def test_threshold_is_twenty_hertz_either_way():
    assert threshold_cost(np.array(200.0), np.array([179, 180, 220, 221])).tolist() == [1, 0, 0, 1]


def test_difference_wants_the_targets_step_at_any_height():
    assert difference_cost(150, np.array([160, 150, 175]), 200, 210).tolist() == [0, 10, 15]


def test_cepstral_distance_is_euclidean():
    ends, starts = np.random.default_rng(0).normal(size=(2, 5, 12))
    assert cepstral_distance(ends, starts) == pytest.approx(np.linalg.norm(ends[:, None] - starts, axis=2))


@pytest.mark.parametrize("subcosts", ["none", "slope", "threshold", "difference", "all", "partial"])
@pytest.mark.parametrize("seed", range(3))
def test_unpruned_search_equals_brute_force(subcosts, seed):
    model, _ = trained(["mano mola.", "noma lona.", "amon, olam."], seed)
    target = example_of("mona")
    search = model.search(
        target.utterance, target.pitch, ChatrOptions(subcosts=subcosts, preselect=0, beam=0)
    )
    pools = [candidates.pool.units for candidates in search.targets.candidates]
    own = [search.weigh(search.target_subcosts(i)) for i in range(4)]
    joins = {i: search.weigh(search.join_subcosts(i, pools[i - 1], pools[i])) for i in (1, 2, 3)}

    def total(path):
        return sum(own[i][path[i]] for i in range(4)) + sum(joins[i][path[i - 1], path[i]] for i in joins)

    best = min(product(*(range(len(pool)) for pool in pools)), key=total)
    found = search.run()
    assert found.units.tolist() == [pool[i] for pool, i in zip(pools, best, strict=True)]
    assert found.cost == pytest.approx(total(best), rel=1e-4)
    rows = [search.costs_of(i, found.units[i - 1], found.units[[i]]) for i in range(len(found.units))]
    assert sum(sum(row.values()) for row in rows) == pytest.approx(found.cost, 1e-4)


def test_neighbours_in_a_recording_join_for_nothing(model):
    search = model.search(utterance_of("lemon"), None, ChatrOptions())
    units = np.flatnonzero(model.table.joined)[:50]
    costs = search.weigh(search.join_subcosts(1, units - 1, units))
    assert not costs.diagonal().any()
    assert np.count_nonzero(costs) == 50 * 49


def test_the_table_keeps_times_and_pitch(corpus):
    model, examples = corpus
    spans = np.concatenate([e.utterance.spans for e in examples])
    middles = np.concatenate([e.melody.at(e.utterance.spans.mean(axis=1)) for e in examples])
    assert model.table.spans == pytest.approx(spans, abs=0.001)
    assert 200 * 2 ** (model.table.pitch[:, 2] / 12) == pytest.approx(middles, abs=0.6)


@pytest.mark.parametrize("level", [175, 235])
def test_pitch_follows_the_guide(model, level):
    utterance = utterance_of("the mellow animal ran alone.")
    guide = Contour(np.array([0.0]), np.array([level]))
    pieces = model.predict(utterance, Request(200, ChatrOptions(subcosts="all"), guide))
    assert concatenate_pieces(pieces, utterance.duration).median == pytest.approx(level, abs=12)


@pytest.mark.parametrize("text", ["a", "pst", "ʘǂ", "жук, щёлк!", "One. Two? " + "melon lane " * 30])
def test_any_utterance_gets_a_continuous_contour_with_no_guide(model, text):
    utterance = utterance_of(text)
    pieces = correct_joins(model.predict(utterance, Request(200, ChatrOptions())))
    assert sum(np.ptp(piece.times) for piece in pieces) == pytest.approx(np.diff(utterance.spans).sum())
    assert all(join.before == pytest.approx(join.after) for join in find_joins(pieces))
    assert all(piece.f0.min() > 120 and piece.f0.max() < 320 for piece in pieces)


def test_partial_subcosts_count_only_in_accented_and_final_vowels(model):
    search = model.search(utterance_of("the animal in a lemon"), None, ChatrOptions(subcosts="partial"))
    symbols = search.targets.segments.symbols
    counted = [i for i in range(len(symbols)) if "threshold" in search.target_subcosts(i)]
    assert [(i, symbols[i]) for i in counted] == [(3, "a"), (13, "e"), (15, "o")]


def test_a_seed_varies_the_choice_repeatably(model):
    search = model.search(utterance_of("a mellow moon ran in the lane."), None, ChatrOptions())
    first, again, other = (search.run(np.random.default_rng(seed)).units.tolist() for seed in (1, 1, 2))
    assert first == again != other


def test_stored_weights_stay_unless_overridden(model):
    stream = io.BytesIO()
    np.savez(stream, **replace(model, weights=replace(DEFAULT_WEIGHTS, power=7)).arrays())
    loaded = Chatr.from_arrays(np.load(io.BytesIO(stream.getvalue()), allow_pickle=False))
    options = loaded.with_voice_weights(pick_options(ChatrOptions, {"pitch": "0"}))
    assert (options.power, options.pitch, options.context) == (7, 0, DEFAULT_WEIGHTS.context)


def test_another_format_is_refused(model):
    with pytest.raises(ValueError, match="format"):
        Chatr.from_arrays(model.arrays() | {"format": np.array(2)})


def test_subcost_names():
    assert parse_subcosts("none") == (set(), False)
    assert parse_subcosts("Slope, difference") == ({"slope", "difference"}, False)
    assert parse_subcosts("partial") == (parse_subcosts("all").names, True)


@pytest.mark.parametrize("text", ["slop", "", "none,slope"])
def test_bad_subcosts_are_refused(text):
    with pytest.raises(InputError, match="subcost"):
        ChatrOptions(subcosts=text)


@pytest.mark.parametrize(
    "case",
    [
        "ɾ t",
        "ʔ t",
        "n̩ ə n",
        "ᵻ ɪ",
        "ɐ ə",
        "ɑːɹ ɑː ɹ",
        "aɪɚ aɪ ɚ",
        "əl ə l",
        "i iː",
        "ɔ ɔː",
        "tʲ t",
        "ʂ ʃ",
        "r ɹ",
    ],
)
def test_missing_phones_back_off(case):
    symbol, *expected = case.split()
    assert [ENGLISH.nearest(part) for part in ENGLISH.split(symbol)] == expected


@given(st.text(min_size=1, max_size=5))
def test_every_symbol_has_units(symbol):
    parts = ENGLISH.split(symbol)
    assert parts and all(ENGLISH.usable(part) for part in parts)

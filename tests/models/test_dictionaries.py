from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from making import example_of, examples_with_questions, random_sentences, utterance_of

from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.options import pick_options
from ttsprosody.models.base import Request
from ttsprosody.models.dictionaries.model import (
    MAX_BEZIER_POINTS,
    PROGRESS,
    Dictionaries,
    DictionariesOptions,
    DictionariesTraining,
    bernstein,
    bezier_metric,
    blend,
    fit_bezier,
)
from ttsprosody.models.dictionaries.training import VOID, Samples, list_dictionaries, merge_classes
from ttsprosody.models.dictionaries.units import UnitType, find_units
from ttsprosody.shaping.join_correction import concatenate_pieces
from ttsprosody.training.contour_scores import score_contours

control_points = st.lists(st.floats(-12, 12), min_size=1, max_size=MAX_BEZIER_POINTS).map(np.array)


@pytest.fixture(scope="module")
def examples():
    return [example_of(text) for text in random_sentences(80)]


@pytest.fixture(scope="module")
def model(examples):
    return Dictionaries.train(examples, 200, DictionariesTraining())


def contour(model, utterance, rng=None, **options):
    return concatenate_pieces(
        model.predict(utterance, Request(200, DictionariesOptions(**options), rng=rng)), utterance.duration
    )


@given(control_points)
def test_fitting_recovers_control_points_and_the_metric_gives_rms(points):
    pitch = bernstein(PROGRESS, len(points)) @ points
    assert fit_bezier(pitch, len(points)) == pytest.approx(points, abs=1e-6)
    assert np.linalg.norm(points @ bezier_metric(len(points))) == pytest.approx(np.sqrt(np.mean(pitch**2)))


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("ig", ["ofthelemonranonit", "tin"]),
        ("sg1", ["ofthelemon", "ranonit", "tin"]),
        ("sg2", ["ofthe", "lemon", "ranonit", "tin"]),
        ("sg3", ["ofthelemon", "monranonit", "tin"]),
        ("syllable", ["of", "the", "le", "mon", "ran", "on", "it", "tin"]),
    ],
)
def test_units(kind, expected):
    utterance = utterance_of("Of the lemon ran on it, tin.")
    anchors = find_units(utterance, kind).anchors
    assert [
        "".join(p.symbol for p in utterance.phones if a < p.start + 0.01 < b) for a, *_, b in anchors
    ] == expected
    assert (np.diff(anchors) > 0).all()


def test_sg3_units_leave_gaps_inside_a_phrase():
    first, second = find_units(utterance_of("Tin of the of a lime."), "sg3").anchors
    assert second[0] - first[-1] == pytest.approx(5 * 0.08)  # "the of"


def test_the_papers_features():
    features = find_units(utterance_of("Of the lemon ran on it, tin?"), "sg1").features
    names = ["typeSE", "nIGSE", "nSGSE", "nSylSE", "nSGIG", "nPhonIG", "nSylSG", "posSTSG", "posSTFinSG"]
    assert [features[name][0] for name in names] == [1, 2, 3, 8, 2, 17, 4, 1, 2]
    assert features["posSGIG"].tolist() == [1, 2, 0]


def test_blending_fades_overlaps_and_bridges_gaps():
    times = np.arange(601) * 0.005
    anchors, levels = np.array([[0, 1], [0.5, 1.5], [2.5, 3]]), np.array([[0.0], [4], [-2]])
    curve = blend(times, anchors, (0, 1), levels)
    assert curve[[50, 150, 250, 400, 550]] == pytest.approx([0, 2, 4, 1, -2], abs=0.01)
    assert np.abs(np.diff(curve)).max() < 0.1


def test_the_most_similar_classes_merge_first():
    steps = [c.tolist() for c in merge_classes(np.ones(4), np.array([[0], [10], [0.1], [11.0]]))]
    assert steps == [[0, 1, 2, 3], [0, 1, 0, 2], [0, 1, 0, 1], [0, 0, 0, 0]]


def test_features_come_in_order_of_use_and_classes_that_differ_in_nothing_merge():
    rng = np.random.default_rng(0)
    features = {name: rng.integers(0, 8, 8000) for name in ("noise", "weak", "strong")}
    shapes = 5.0 * (features["strong"] > 3) + features["weak"] % 2 + rng.normal(0, 0.3, 8000)
    samples = Samples(shapes[:, None], np.ones(8000), np.arange(8000) % 4 == 0)
    merged, whole = (list(list_dictionaries(samples, features, count=9, merging=m)) for m in (True, False))
    assert [d.feature for d in merged] == ["strong", "weak", "noise"]
    assert len(merged[1].best) < 16 < len(whole[1].best) == 64
    assert whole[1].best.all()
    assert whole[2].best.mean() < 0.5


def test_the_three_strategies(model):
    units = find_units(utterance_of("Tin ran alone."), "sg3")
    units = replace(units, features={"a": np.array([0, 0, 1]), "b": np.array([0, 1, 0])})
    refined = np.array([[1, 2], [3, VOID], [4, VOID], [VOID, VOID], [VOID, VOID]])
    best = np.array([True, True, True, True, False])
    listed = replace(model, features=["a", "b"], cuts=np.full((2, 1), 0.5), refined=refined, best=best)
    chosen = {name: listed.classify(units, name).tolist() for name in ("dp", "nemid", "bd")}
    assert chosen == {"dp": [3, 0, 4], "nemid": [3, 1, 4], "bd": [3, 1, 2]}


@pytest.mark.parametrize(
    ("kind", "least"), list(zip(get_args(UnitType), [0.3, 0.75, 0.8, 0.8, 0.85], strict=True))
)
def test_every_unit_type_learns_the_tune(examples, kind, least):
    model = Dictionaries.train(examples, 200, DictionariesTraining(kind, bezier_points=6))
    unseen = [example_of(text) for text in random_sentences(15, seed=1)]
    assert score_contours(unseen, [contour(model, e.utterance, microprosody=False) for e in unseen]).r > least


def test_a_few_questions_among_statements_keep_their_rise():
    model = Dictionaries.train(examples_with_questions(), 200, DictionariesTraining())
    asked, told = (contour(model, utterance_of(f"The moon ran in a lane alone{m}")).f0[-1] for m in "?.")
    assert asked > 1.3 * told


@pytest.mark.parametrize("text", ["A.", "Pst!", "Lemon. Of it? Tin, tin", "the mellow animal " * 20])
@pytest.mark.parametrize("phone", [0.002, 0.08])
def test_any_utterance_is_covered_and_in_range(model, text, phone):
    utterance = utterance_of(text, phone)
    pieces = model.predict(utterance, Request(200, DictionariesOptions()))
    assert [tuple(p.times[[0, -1]]) for p in pieces] == [(p.start, p.end) for p in utterance.phrases]
    assert all((piece.f0 > 150).all() and (piece.f0 < 280).all() for piece in pieces)


def test_a_seed_varies_the_reading_and_leaves_the_model_alone(model):
    utterance = utterance_of("The moon ran alone.")
    plain = contour(model, utterance).f0
    one, again, two = (contour(model, utterance, np.random.default_rng(seed)).f0 for seed in (1, 1, 2))
    assert np.array_equal(one, again)
    assert not np.allclose(one, two)
    assert np.array_equal(plain, contour(model, utterance).f0)


def test_a_stored_model_speaks_the_same(model, tmp_path):
    np.savez(tmp_path / "model.npz", allow_pickle=False, **model.arrays())
    loaded, utterance = (
        Dictionaries.from_arrays(np.load(tmp_path / "model.npz")),
        utterance_of("A lemon ran."),
    )
    assert np.array_equal(contour(loaded, utterance).f0, contour(model, utterance).f0)


def test_a_corpus_of_one_monotone_word_and_a_silent_recording():
    example = example_of("Ma.")
    flat, silent = (
        replace(example, pitch=Contour(example.pitch.times, 0 * example.pitch.f0 + f)) for f in (200, 0)
    )
    model = Dictionaries.train([silent] + [flat] * 19, 200, DictionariesTraining())
    assert contour(model, utterance_of("The lemon ran.")).f0 == pytest.approx(200)


@pytest.mark.parametrize("setting", ["bezier_points=0", "bezier_points=17", "dictionary_count=0"])
def test_impossible_choices_are_refused(setting):
    with pytest.raises(InputError, match=setting):
        pick_options(DictionariesTraining, dict([setting.split("=")]))

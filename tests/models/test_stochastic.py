import subprocess
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from making import example_of, examples_with_questions, random_sentences, utterance_of

from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.formats import utt
from ttsprosody.models.base import Request
from ttsprosody.models.stochastic import syntax
from ttsprosody.models.stochastic.model import (
    Stochastic,
    StochasticOptions,
    StochasticTraining,
    conditional,
    likeliest_states,
    transitions,
)
from ttsprosody.models.stochastic.word_shapes import (
    AFTER,
    BENDS,
    LABELS,
    PROGRESS,
    bends,
    chain_words,
    fit_controls,
    from_knots,
    may_follow,
    pause_labels,
    shape_labels,
    to_knots,
    word_curve,
)
from ttsprosody.shaping.join_correction import concatenate_pieces
from ttsprosody.training.contour_scores import score_contours

PARSE = """(voice_kal_diphone) (require 'scfg)
(set! scfg_grammar (load (path-append datadir "scfg_wsj_wp20.gram") t))
(set! u (utt.synth (Utterance Text "The old man saw a boat in the storm.")))
(ProbParse u) (utt.save u "parsed.utt")"""
three_pitches = st.tuples(*[st.floats(-9, 9)] * 3)


@pytest.fixture(scope="module")
def model():
    return Stochastic.train([example_of(text) for text in random_sentences(120)], 200, StochasticTraining())


@pytest.fixture(scope="module")
def parsed(festival, tmp_path_factory):
    folder = tmp_path_factory.mktemp("parse")
    (folder / "parse.scm").write_text(PARSE)
    subprocess.run([festival, "-b", "parse.scm"], cwd=folder, check=True)
    return utt.read(folder / "parsed.utt")


def contour(model, utterance, rng=None, **options):
    return concatenate_pieces(
        model.predict(utterance, Request(200, StochasticOptions(**options), rng=rng)), utterance.duration
    )


def words_with(knots):
    return from_knots(np.array(knots, float), np.full(len(knots), 0.5))


def unparsed(utterance):
    return utterance.with_words(replace(word, syntax=()) for word in utterance.words)


@given(three_pitches, st.sampled_from(BENDS.tolist()))
def test_fitting_recovers_a_words_curve(knots, bend):
    pitch = word_curve(np.array(knots), bend, PROGRESS)
    fitted = fit_controls(pitch[None])
    again = word_curve(to_knots(fitted)[0], bends(fitted)[0], PROGRESS)
    assert again == pytest.approx(pitch, abs=1e-6)


def test_the_seven_shapes_and_a_pause_ends_a_succession():
    rise, fall = (0, 1, 2), (2, 1, 0)
    words = words_with([rise, rise, rise, fall, fall, (0, 2, 0), (2, 0, 2), (0, 0.5, 0)])
    assert shape_labels(words, "#./.....#", 1.0) == "rsrfgpvc"


def test_pauses_are_labelled_by_length():
    utterance = utterance_of("Moon ran, alone")
    assert pause_labels(utterance.words) == "#./#"
    assert pause_labels(utterance.retimed(2 * utterance.spans, 9).words) == "#.%#"


@given(st.lists(st.tuples(three_pitches, st.sampled_from("./%")), min_size=1, max_size=8))
def test_any_labelling_is_a_path_that_the_search_allows(words):
    pauses = "#" + "".join(pause for _, pause in words[1:]) + "#"
    shapes = shape_labels(words_with([knots for knots, _ in words]), pauses, 1.0)
    path = [LABELS.index(pauses[i] + shape + pauses[i + 1]) for i, shape in enumerate(shapes)]
    assert may_follow()[[-1, *path[:-1]], path].all()


def test_words_chain_without_drifting_and_restart_after_a_pause():
    falls, pauses = words_with([(1, 0, -1)] * 30), "#" + "." * 28 + "/#"
    free, anchored = (chain_words(falls, pauses, anchoring=a, limits=np.array([-9, 9])) for a in (0, 1))
    assert free[:, 2].tolist() == [-1, -3, -5, -7] + [-9] * 25 + [-1]
    assert anchored[:, 2].tolist() == [-1] * 30
    for knots in (free, anchored):
        assert knots[1:, 0].tolist() == [*knots[:28, 2], 1]


def test_smoothing_leaves_nothing_impossible():
    table = conditional(np.array([[9.0, 0, 0], [0, 0, 0], [1, 1, 0]]))
    assert table.sum(axis=1) == pytest.approx(1)
    assert table.min() > 0
    assert table[0, 0] > 0.9


@given(st.integers(0, 1000))
def test_the_search_finds_the_likeliest_path(seed):
    rng = np.random.default_rng(seed)
    outputs, moves = rng.random((4, 3)), transitions(list(rng.integers(0, 3, (5, 4))), 3)

    def probability(path):
        return np.prod(outputs[range(4), path] * moves[[-1, *path[:-1]], path])

    best = max(probability(list(path)) for path in product(range(3), repeat=4))
    assert probability(likeliest_states(outputs, moves)) == pytest.approx(best)


def test_the_shallow_parse_in_order():
    walk = syntax.triples(utterance_of("The lemon ran in a lane and he fell, alas?").phrases)
    nodes = ["word word", "word word", "NP PP", "word word", "word word", "NP S", "word word", "word word"]
    assert [after for *_, after in walk] == [*nodes, "MINOR", "END QUESTION"]
    assert walk[:2] == [("START", "DETERMINER", "word word"), ("word word", "CONTENT '-", "word word")]


def test_festivals_parse_is_used_where_there_is_one(parsed):
    assert all(word.syntax for word in parsed.words)
    festivals, ours = (syntax.triples(u.phrases) for u in (parsed, unparsed(parsed)))
    assert festivals[2][2] == "NP XP"  # only a real parse finds the verb phrase after "man"
    assert ours[2][2] == "word word"


def test_a_voice_copes_with_the_other_kind_of_parse(parsed):
    times = np.arange(0, parsed.duration, 0.005)
    pitch = Contour(times, np.interp(times, [0, parsed.duration], [240, 160]))
    for trained, spoken in ((parsed, unparsed(parsed)), (unparsed(parsed), parsed)):
        example = replace(example_of("A."), utterance=trained, pitch=pitch)
        model = Stochastic.train([example] * 20, 200, StochasticTraining())
        assert score_contours([example], [contour(model, spoken)]).r > 0.9


def test_pauses_are_predicted_from_syntax_alone(model):
    predicted = model.predict_labels(syntax.triples(utterance_of("The moon ran a melon, in a lane").phrases))
    assert "".join(AFTER[predicted]) == "..../..#"


def test_codewords_follow_the_tune_more_closely_than_means(model):
    unseen = [example_of(text) for text in random_sentences(20, seed=1)]
    vq, means = (
        score_contours(
            unseen, [contour(model, e.utterance, parameters=name, microprosody=False) for e in unseen]
        )
        for name in ("vq", "means")
    )
    assert vq.r > means.r > 0.5


@pytest.mark.parametrize("text", ["A.", "Pst!", "Lemon. Of it? Who, me", "the mellow animal " * 20])
@pytest.mark.parametrize("parameters", ["vq", "means"])
def test_any_utterance_is_covered_smoothly_and_in_range(model, text, parameters):
    utterance = utterance_of(text)
    pieces = model.predict(utterance, Request(200, StochasticOptions(parameters, microprosody=False)))
    assert [tuple(p.times[[0, -1]]) for p in pieces] == [(p.start, p.end) for p in utterance.phrases]
    for piece in pieces:
        assert 170 < piece.f0.min() <= piece.f0.max() < 250
        assert np.abs(np.diff(piece.f0)).max() < 12


def test_a_few_questions_among_statements_keep_their_rise():
    model = Stochastic.train(examples_with_questions(), 200, StochasticTraining())
    asked, told = (contour(model, utterance_of(f"The moon ran in a lane alone{m}")).f0[-1] for m in "?.")
    assert asked > 1.3 * told


def test_a_seed_varies_the_reading(model):
    utterance = utterance_of("The moon ran in a mellow lane alone.")
    one, again, two = (contour(model, utterance, np.random.default_rng(seed)).f0 for seed in (1, 1, 2))
    assert np.array_equal(one, again)
    assert not np.allclose(one, two)


def test_a_stored_model_speaks_the_same(model, tmp_path):
    np.savez(tmp_path / "model.npz", allow_pickle=False, **model.arrays())
    loaded, utterance = Stochastic.from_arrays(np.load(tmp_path / "model.npz")), utterance_of("A lemon ran.")
    assert np.array_equal(contour(loaded, utterance).f0, contour(model, utterance).f0)


def test_a_corpus_of_one_monotone_word_and_a_silent_recording():
    example = example_of("Ma.")
    flat, silent = (
        replace(example, pitch=Contour(example.pitch.times, 0 * example.pitch.f0 + f)) for f in (200, 0)
    )
    model = Stochastic.train([silent] + [flat] * 30, 200, StochasticTraining())
    assert len(model.codebook) == 1
    assert contour(model, utterance_of("The lemon, ran.")).f0 == pytest.approx(200)


def test_impossible_choices_are_refused():
    with pytest.raises(InputError, match="codebook_size=0: give 1 to"):
        StochasticTraining(0)
    with pytest.raises(InputError, match="anchoring=2: give 0 to 1"):
        StochasticOptions(anchoring=2)

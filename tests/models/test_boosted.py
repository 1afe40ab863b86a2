from dataclasses import replace

import numpy as np
import pytest
from making import example_of, random_sentences, utterance_of

import ttsprosody
from ttsprosody.models.base import Request, session_levels
from ttsprosody.models.boosted import network
from ttsprosody.models.boosted.model import Boosted, BoostedTraining
from ttsprosody.models.rhythm import Rhythm
from ttsprosody.numerics.trees import Forest


@pytest.fixture(scope="module")
def examples():
    return [example_of(text) for text in random_sentences(40)]


@pytest.fixture(scope="module")
def model(examples):
    return Boosted.train(examples, 200, BoostedTraining(networks=1))


def test_the_written_gradient_is_the_true_one():
    rng = np.random.default_rng(0)
    weights = {name: values.astype(float) for name, values in network.initial_weights(5, 3, rng).items()}
    sentence, phone = np.repeat([0, 1], [11, 3]), np.sort(rng.integers(0, 14, 30))
    batch, slope = (
        network.Batch(rng.normal(size=(14, 5)), sentence, rng.normal(size=(30, 3)), phone),
        rng.normal(size=(30, 1)),
    )
    gradients = network.forward(weights, batch, np.random.default_rng(1))[1](slope)
    for name, values in weights.items():
        nudge = 1e-8 * rng.normal(size=values.shape)
        up, down = (
            np.vdot(
                network.forward(weights | {name: values + sign * nudge}, batch, np.random.default_rng(1))[0],
                slope,
            )
            for sign in (1, -1)
        )
        assert (up - down) / 2 == pytest.approx(np.sum(gradients[name] * nudge), rel=1e-4, abs=0)


def test_boosted_trees_learn_a_function():
    rows = np.random.default_rng(0).uniform(-1, 1, (3000, 2))
    truth = 10 + rows[:, 0] + np.abs(rows[:, 1])
    forest = Forest.boost(rows[:2500], truth[:2500], trees=80, depth=4, rate=0.2)
    assert forest.predict(rows[2500:])[:, 0] == pytest.approx(truth[2500:], abs=0.15)


def test_it_learns_a_known_tune_at_its_full_spread(model):
    unseen = [example_of(text) for text in random_sentences(8, seed=1)]
    contours = [model.predict(e.utterance, Request(200))[0] for e in unseen]
    predicted = np.concatenate([contour.f0 for contour in contours])
    natural = np.concatenate([e.pitch.at(contour.times) for e, contour in zip(unseen, contours, strict=True)])
    assert np.corrcoef(natural, predicted)[0, 1] > 0.95
    assert predicted.std() / natural.std() == pytest.approx(1, abs=0.12)


def lowered(example):
    """The same tune, less 4 semitones in its second half."""
    late = example.pitch.times > example.utterance.duration / 2
    return replace(example, pitch=example.pitch.scaled(2 ** (-4 * late / 12)))


def fall(model):
    f0 = model.predict(utterance_of("The mellow moon ran in a lane alone."), Request(200))[0].f0
    return 12 * np.log2(f0[: len(f0) // 3].mean() / f0[-len(f0) // 3 :].mean())


@pytest.fixture(scope="module")
def two_speakers(examples):
    return Boosted.of_speakers([examples, [lowered(example) for example in examples]], 200, network.LEARNING)


def test_several_speakers_are_blended_in_their_shares(two_speakers):
    first, mixed, second = (fall(two_speakers.blended([1 - share, share])) for share in (0, 0.25, 1))
    assert second - first == pytest.approx(4, abs=1)
    assert mixed == pytest.approx(0.75 * first + 0.25 * second, abs=0.1)


def test_adapting_moves_the_tune_towards_the_new_speaker(examples, model):
    adapted = model.adapted([lowered(example) for example in examples], 200, BoostedTraining())
    assert fall(Boosted.from_arrays(adapted.arrays())) - fall(model) > 2


@pytest.mark.parametrize("networks", [0, 2])
def test_a_blend_has_no_trees_and_adapts_too(examples, two_speakers, networks):
    blend = Boosted.from_arrays(two_speakers.blended([1, 0]).arrays())
    assert (blend.forest, len(blend.networks)) == (None, 1)
    adapted = blend.adapted([lowered(example) for example in examples], 200, BoostedTraining(networks))
    assert len(adapted.networks) == networks
    assert fall(Boosted.from_arrays(adapted.arrays())) - fall(blend) > 2


def test_storing_changes_nothing(model):
    utterance = utterance_of("A lemon, a melon.")
    before, after = (
        m.predict(utterance, Request(200))[0] for m in (model, Boosted.from_arrays(model.arrays()))
    )
    assert np.array_equal(before.f0, after.f0)


def test_a_sentences_tune_does_not_depend_on_its_neighbours(model):
    (alone,) = model.predict(utterance_of("The moon ran alone."), Request(200))
    followed, _ = model.predict(utterance_of("The moon ran alone. A lemon."), Request(200))
    assert followed.f0 == pytest.approx(alone.f0)


def test_session_drift_is_found():
    same = example_of("The moon ran alone.")
    examples = [replace(same, pitch=same.pitch.scaled(2 ** (step / 12))) for step in [-1] * 30 + [1] * 30]
    assert session_levels(examples, 200)[[5, 55]] == pytest.approx([-1, 1])


def test_rhythm_learns_final_lengthening_and_keeps_pauses(examples):
    def lengthened(utterance):
        lasts = [phone is phrase.phones[-1] for phrase in utterance.phrases for phone in phrase.phones]
        return utterance.retimed(utterance.spans + np.outer(lasts, [0, 0.1]), utterance.duration)

    rhythm = Rhythm.train([replace(e, utterance=lengthened(e.utterance)) for e in examples])
    retimed = Rhythm.from_arrays(rhythm.arrays()).retime(utterance_of("In a lane, alone.", phone=0.3))
    expected = [0.08] * 6 + [0.18] + [0.08] * 4 + [0.18]
    assert [phone.duration for phone in retimed.phones] == pytest.approx(expected, abs=0.015)
    assert retimed.phrases[1].start - retimed.phrases[0].end == pytest.approx(0.2)


@pytest.mark.parametrize("language, rhythm", [("en", "voice"), ("pl", "engine")])
def test_the_default_rhythm_is_the_voices_only_in_its_own_language(language, rhythm):
    default, named = (ttsprosody.say("1, 2, 3.", language=language, rhythm=r) for r in (None, rhythm))
    assert np.array_equal(default.samples, named.samples)


def test_rhythm_chooses_whose_timing_is_spoken():
    text = "Several travellers waited by the gate."
    spoken, engine = (ttsprosody.say(text, rhythm=rhythm).utterance for rhythm in ("voice", "engine"))
    assert np.diff(spoken.spans) == pytest.approx(np.diff(ttsprosody.voices()[0].rhythm.retime(engine).spans))
    assert np.abs(np.diff(spoken.spans) - np.diff(engine.spans)).mean() > 0.01

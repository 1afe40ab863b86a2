import sys
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from making import example_of, random_sentences, utterance_of

import ttsprosody
from ttsprosody.core.errors import InputError
from ttsprosody.models.base import Request
from ttsprosody.models.tilt.analysis_synthesis import fit_events, fit_rfc, pitch_at
from ttsprosody.models.tilt.detector import FEATURE_SETS, Detector, DetectorFile
from ttsprosody.models.tilt.labels import STEP, Label, agreement, automatic_labels, f0_frames, fill_label_gaps
from ttsprosody.models.tilt.model import Tilt, TiltOptions, TiltTraining
from ttsprosody.numerics.rise_fall import PHRASE_END, PHRASE_START, Event

TIMES = np.arange(260) * STEP
EVENTS = [
    Event(PHRASE_START, 0.2, 185),
    Event.from_tilt("a", 0.6, 230, 90, 0.3, 0),
    Event.from_tilt("a", 1.4, 210, 70, 0.3, -1 / 3),
    Event.from_tilt("b", 2.2, 220, 60, 0.2, 1),
    Event(PHRASE_END, 2.22, 220),
]
F0 = pitch_at(EVENTS, TIMES)


def reading(seed):
    """Two accents and perhaps a rising boundary, with their true labels."""
    rng = np.random.default_rng(seed)
    events = [e._replace(time=e.time + rng.uniform(-0.1, 0.1) * (e.label == "a")) for e in EVENTS]
    if seed % 2:
        events[3:] = [Event(PHRASE_END, 2.22, 160)]
    f0 = pitch_at(events, TIMES) * rng.normal(1, 0.003, len(TIMES))
    marked = [Label(round(e.start / STEP), round(e.end / STEP) + 3, e.label) for e in events if not e.is_edge]
    return f0, fill_label_gaps(marked, f0)


@pytest.fixture(scope="module")
def detectors():
    tracks, labels = zip(*map(reading, range(12)), strict=True)
    return {name: Detector.train(tracks, labels, name) for name in FEATURE_SETS}


@pytest.fixture(scope="module")
def examples():
    return [example_of(text) for text in random_sentences(40)]


@pytest.fixture(scope="module")
def model(examples):
    return Tilt.train(examples, 200, TiltTraining())


def kinds(labels):
    return " ".join(label.kind for label in labels)


def test_automatic_labels_find_the_accents_and_the_rising_boundary():
    assert [label.kind for label in automatic_labels(F0) if label.kind != "c"] == [
        "sil",
        "a",
        "a",
        "b",
        "sil",
    ]


def test_correctness_ignores_insertions_and_accuracy_does_not():
    reference, found = ([Label(0, 1, k) for k in text.split()] for text in ("sil a c b", "sil c a c a"))
    assert agreement([reference], [found]) == (0.75, 0.5)


@pytest.mark.parametrize("feature_set", FEATURE_SETS)
@pytest.mark.parametrize("register", [0.5, 1, 1.7])
def test_the_detector_finds_unseen_events_in_any_register(detectors, feature_set, register):
    tracks, labels = zip(*map(reading, range(20, 26)), strict=True)
    assert agreement(labels, [detectors[feature_set].detect(f0 * register) for f0 in tracks]).accuracy > 0.85


def test_a_kind_of_event_that_was_never_labelled_is_never_detected():
    tracks, labels = zip(*map(reading, range(1, 12, 2)), strict=True)
    assert "b" not in kinds(Detector.train(tracks, labels, "smoothed").detect(F0))


@given(
    st.lists(
        st.tuples(st.integers(1, 40), st.sampled_from([0, 0, 90, 100, 130, 400])), min_size=1, max_size=9
    )
)
def test_any_pitch_gives_whole_labels_and_orderly_events(detectors, stretches):
    f0 = np.concatenate([np.linspace(hz, 1.1 * hz, length) for length, hz in stretches])
    for labels in (automatic_labels(f0), detectors["interpolated"].detect(f0)):
        assert [label.start for label in labels] + [len(f0)] == [0] + [label.stop for label in labels]
        events = fit_events(f0, labels)
        assert all(a.end < b.start for a, b in pairwise(events))
        assert all(80 < e.f0 - e.rise <= e.f0 < 490 and e.f0 + e.fall > 80 for e in events)


def test_rfc_fitting_recovers_a_rise_and_a_fall_of_unlike_slopes():
    event = Event("a", 0.3, 200, rise=50, rise_duration=0.1, fall=-20, fall_duration=0.25)
    assert fit_rfc(event.at(TIMES), Label(20, 56, "a"))[1:] == pytest.approx(event[1:])


def test_refinement_moves_misplaced_edges_back():
    labels = fill_label_gaps([Label(52, 84, "a"), Label(122, 152, "a"), Label(206, 223, "b")], F0)
    rough, refined = (
        pitch_at(events, TIMES) - F0
        for events in (fit_events(F0, labels, strides=()), fit_events(F0, labels))
    )
    assert refined.std() < 0.7 < 2 < rough.std()
    assert [e.tilt for e in fit_events(F0, labels)[1:4]] == pytest.approx([0, -1 / 3, 1], abs=0.15)


def test_the_model_learns_the_speakers_accents(model):
    example = example_of("the mellow animal ran in a lane, and the moon of a lemon.")
    pieces = model.predict(example.utterance, Request(200, TiltOptions()))
    ours = np.concatenate([piece.f0 for piece in pieces])
    natural = np.concatenate([example.pitch.at(piece.times) for piece in pieces])
    assert np.corrcoef(ours, natural)[0, 1] > 0.85
    assert 0.7 < ours.std() / natural.std() < 1.3


@pytest.mark.parametrize("text", ["a", "mm", "no. yes? oh, a!", "the lemon ran " * 20])
@pytest.mark.parametrize("phone", [0.01, 0.08, 0.5])
def test_every_phrase_gets_a_smooth_contour(model, text, phone):
    utterance = utterance_of(text, phone)
    pieces = model.predict(utterance, Request(200, TiltOptions(threshold=0), rng=np.random.default_rng(1)))
    assert [(p.times[0], p.times[-1]) for p in pieces] == [(p.start, p.end) for p in utterance.phrases]
    assert all(p.f0.min() > 150 and p.f0.max() < 300 and np.abs(np.diff(p.f0)).max() < 20 for p in pieces)


def test_a_stored_model_predicts_the_same_and_a_seed_varies_it(model):
    def tune(model, rng=None):
        return model.predict(utterance_of("the lemon ran alone."), Request(200, TiltOptions(), rng=rng))[0].f0

    assert np.array_equal(tune(model), tune(Tilt.from_arrays(model.arrays())))
    assert np.abs(tune(model) - tune(model, np.random.default_rng(0))).max() > 1


def test_a_users_labels_decide_what_the_model_learns(examples, model, tmp_path):
    given = {}
    for example in examples:
        f0, end = f0_frames(example.pitch), round(example.utterance.phrases[-1].end / STEP)
        given[example.name] = fill_label_gaps([Label(end - 40, end - 20, "b")], f0)
    (tmp_path / "d.npz").write_bytes(DetectorFile(model.detector, given).serialise())
    taught = Tilt.train(examples, 200, TiltTraining(str(tmp_path / "d.npz")))

    def labels(model):
        return {
            e.label
            for e in next(model.events(utterance_of("the moon ran alone."), Request(200, TiltOptions())))
        }

    assert "b" in labels(taught) - labels(model)


def test_labels_of_a_namesake_recording_are_not_used(model):
    annotation = DetectorFile(model.detector, {"a0001": automatic_labels(F0)})
    assert annotation.own_labels("a0001", F0) and not annotation.own_labels("a0001", F0[:-9])


@pytest.mark.parametrize("content", [b"", b"time,f0", b"PK\3\4 cut"])
def test_a_damaged_detector_is_refused(tmp_path, content):
    (tmp_path / "d.npz").write_bytes(content)
    with pytest.raises(InputError, match="not a detector"):
        DetectorFile.read(tmp_path / "d.npz")


def test_without_hmmlearn_a_detector_is_a_first_estimate_and_tilt_train_names_the_cure(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "hmmlearn", None)
    assert "a" in kinds(Detector.train([F0] * 20, [automatic_labels(F0)] * 20, "interpolated").detect(F0))
    with pytest.raises(ttsprosody.InputError, match=r"pip install '.\[tilt\]'"):
        ttsprosody.tilt_train(tmp_path, tmp_path / "detector")

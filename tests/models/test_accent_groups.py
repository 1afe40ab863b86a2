import numpy as np
import pytest
from making import example_of, random_sentences, utterance_of

import ttsprosody
from ttsprosody.core.contour import Contour
from ttsprosody.models.accent_groups import (
    CLASSES,
    AccentGroups,
    AccentGroupsOptions,
    Place,
    accent_groups,
    class_distances,
)
from ttsprosody.models.base import Request


@pytest.fixture(scope="module")
def model():
    return AccentGroups.train([example_of(text) for text in random_sentences(60)], 200, None)


def test_groups_end_at_accents_and_the_last_takes_the_tail():
    groups = accent_groups(utterance_of("The lemon in a tin fell on him, alas?"))
    assert [(g.before, g.after, g.place) for g in groups] == [
        (1, 1, Place.INITIAL),
        (2, 0, Place.MEDIAL),
        (0, 2, Place.FINAL),
        (0, 1, Place.ONLY),
    ]
    assert len(CLASSES) == 48
    assert CLASSES[groups[2].class_index].tolist() == [Place.FINAL, 1, 2]


def test_a_class_backs_off_to_another_stress_then_to_statements():
    final_question = CLASSES.tolist().index([Place.FINAL, 1, 0])
    distance = dict(zip(map(tuple, CLASSES.tolist()), class_distances(final_question), strict=True))
    order = [(2, 1, 0), (2, 1, 1), (3, 1, 0), (2, 0, 0), (2, 2, 0), (1, 1, 0)]
    assert np.all(np.diff([distance[key] for key in order]) > 0)


def test_the_peak_lands_on_the_stressed_vowel_at_any_tempo(model):
    utterance = utterance_of("In a of the monumental lime?", phone=0.13)  # a class that training lacks
    pieces = model.predict(utterance, Request(200, AccentGroupsOptions()))
    for group, piece in zip(accent_groups(utterance), pieces, strict=True):
        vowel = group.syllables[group.before].nucleus
        assert vowel.start <= piece.times[piece.f0.argmax()] <= vowel.end


def test_each_unit_knows_its_recording_unless_the_voice_was_stored_without(model):
    sources = [
        (text, pytest.approx(g.syllables[0].start, abs=0.006), pytest.approx(g.syllables[-1].end, abs=0.006))
        for text in random_sentences(60)
        for g in accent_groups(utterance_of(text))
    ]
    stored = AccentGroups.from_arrays(model.arrays())
    assert [stored.source_of(unit) for unit in range(len(model.classes))] == sources
    older = {name: array for name, array in model.arrays().items() if not name.startswith(("rec", "start"))}
    assert AccentGroups.from_arrays(older).source_of(0) is None


def test_a_guide_draws_the_selection_towards_it(model):
    utterance = utterance_of("The moon ran in the lane alone.")

    def height(guide):
        request = Request(200, AccentGroupsOptions(), Contour(np.zeros(1), np.array([guide])))
        return np.mean([piece.f0.mean() for piece in model.predict(utterance, request)])

    assert height(260.0) > height(160.0) + 3


def test_in_real_utterances_the_correction_is_one_line_a_group_and_closes_each_join(slt):
    largest = 0
    for name in (slt / "valid.txt").read_text().split()[:12]:
        path = slt / f"festival/utts/{name}.utt"
        on, off = (
            ttsprosody.predict(path, voice="slt", model="accent-groups", joins=j) for j in (True, False)
        )
        change = Contour(on.contour.times, on.contour.f0 - off.contour.f0 + 1000)
        for group in accent_groups(on.utterance):
            start = group.syllables[0].start
            part = change.between(start + 1e-4, group.syllables[-1].end - 1e-4)
            assert np.abs(np.diff(part.f0, 2)).max() < 1e-6
            if group.place in (Place.MEDIAL, Place.FINAL):
                largest = max(largest, step_at(off.contour, start))
                assert step_at(on.contour, start) < 1
    assert largest > 5


def step_at(contour, time):
    """Between where the frames on either side are heading."""
    before, after = contour.between(time - 0.0101, time - 1e-4), contour.between(time + 1e-4, time + 0.0101)
    return abs(np.subtract(*(np.polyval(np.polyfit(s.times, s.f0, 1), time) for s in (before, after))))

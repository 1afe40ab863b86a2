from collections import Counter

import pytest

from ttsprosody.listening.design.trial_order import plan_trials, session_minutes
from ttsprosody.listening.study import Stimulus


def scored(study, slot):
    return [trial for trial in plan_trials(study, slot) if trial.kind == "test"]


@pytest.mark.parametrize(
    ("sentences", "subset", "listeners"), [(10, None, 2), (7, None, 4), (10, 4, 5), (9, 6, 3)]
)
def test_every_pair_is_heard_equally_often_on_each_side(paper_study, sentences, subset, listeners):
    study = paper_study("ccr", sentences, "abc", per_listener=subset)
    plans = [scored(study, slot) for slot in range(listeners)]
    counts = Counter(trial for trials in plans for trial in trials)
    assert (len(counts), len(set(counts.values()))) == (sentences * 6, 1)
    for trials in plans:
        sides = Counter(trial.systems for trial in trials)
        assert (
            len({(t.sentence, frozenset(t.systems)) for t in trials})
            == len(trials)
            == 3 * (subset or sentences)
        )
        assert all(abs(sides[pair] - sides[pair[::-1]]) <= 2 for pair in study.design.pairs)


def test_practice_comes_first_and_traps_are_identical_pairs_in_varied_places(paper_study):
    study, places = paper_study(), set()
    for slot in range(10):
        trials = plan_trials(study, slot)
        assert Counter(trial.kind for trial in trials[2:]) == {"test": 20, "trap": 5}
        assert all((trial.systems[0] == trial.systems[1]) == (trial.kind == "trap") for trial in trials)
        places.add(tuple(i for i, trial in enumerate(trials) if trial.kind == "trap"))
    assert len(places) == 10


@pytest.mark.parametrize("sentences", [1, 12])
def test_a_graded_trap_repeats_an_earlier_clip(paper_study, sentences):
    trials = plan_trials(paper_study("mos", sentences, traps=4), 0)
    traps = [index for index, trial in enumerate(trials) if trial.kind == "trap"]
    assert len(traps) == 4
    assert all(trials[index]._replace(kind="test") in trials[:index] for index in traps)


def test_the_seed_and_the_slot_decide_the_order(paper_study):
    assert plan_trials(paper_study(), 3) == plan_trials(paper_study(), 3)
    assert plan_trials(paper_study(), 3) not in (
        plan_trials(paper_study(), 5),
        plan_trials(paper_study(seed=1), 3),
    )


def test_a_baseline_meets_each_other_system(paper_study):
    trials = scored(paper_study("ccr", 2, "abc", baseline="b"), 0)
    assert {"".join(sorted(trial.systems)) for trial in trials} == {"ab", "bc"}


def test_a_sitting_is_timed_as_its_clips_are_played(paper_study):
    study = paper_study(sentences=2, practice=0, traps=0, per_listener=1)
    study.stimuli["0"]["new"], study.stimuli["1"]["new"] = Stimulus("", 60.0), Stimulus("", 180.0)
    assert (
        session_minutes(study) == 1 + 4
    )  # both clips last as long as the longer, and listeners hear either pair

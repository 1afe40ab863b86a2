from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from ttsprosody.audio.pitch import track_pitch
from ttsprosody.listening.analysis.results import analyse
from ttsprosody.listening.analysis.screening import reasons_to_exclude
from ttsprosody.listening.analysis.simulated_listeners import SimulatedPanel, simulate
from ttsprosody.listening.design.study_file import read_study_file
from ttsprosody.listening.design.trial_order import plan_trials
from ttsprosody.listening.stimuli.clip_processing import spoil
from ttsprosody.listening.study import SCALES, SPOILT, load_study


@pytest.fixture
def default_study(paper_study, tmp_path):
    """With the checks that a study file gets when it names none."""

    def make(scale):
        systems = '[[systems]]\nname = "old"\n[[systems]]\nname = "new"'
        (tmp_path / "s.toml").write_text(
            f'scale = "{scale}"\nquestions = {{q = "?"}}\nsentences = ["A."]\n{systems}'
        )
        return replace(paper_study(scale, 10), design=read_study_file(tmp_path / "s.toml").design)

    return make


@pytest.mark.parametrize("scale", SCALES)
def test_habits_and_guesses_are_screened_out_and_honest_noise_is_not(default_study, scale):
    study = default_study(scale)

    def excluded(listeners):
        return np.mean([bool(reasons_to_exclude(one, study)) for one in listeners])

    def panels(panel):
        return [one for seed in range(100) for one in simulate(study, 10, panel, seed)]

    assert excluded(panels(SimulatedPanel(careless=1))) >= 0.95
    assert excluded(panels(SimulatedPanel({"new": 0.5}, slips=0.02))) < 0.05
    listeners = simulate(study, 10, SimulatedPanel(), 0)
    for answer in study.design.scale.answers:
        for vote in (vote for one in listeners for vote in one.votes):
            vote.answers["q"] = answer
        assert excluded(listeners) == 1


def test_hearing_no_difference_is_fair_only_with_the_gold_right(default_study):
    study = default_study("ccr")
    attentive, idle = simulate(study, 2, SimulatedPanel(), 0)
    for vote in attentive.votes + idle.votes:
        vote.answers["q"] = 0
    for vote in attentive.votes:
        if vote.trial.kind == "gold":
            vote.answers["q"] = 1 if vote.trial.systems[0] == SPOILT else -1
    idle.votes[0].answers["q"] = 1
    results = analyse(study, [attentive, idle])
    assert [entry.reasons for entry in results.listeners] == [
        [],
        ["missed 6 of 6 gold answers and 0 of 4 traps"],
    ]
    assert results.comparisons[0].counts == {0: 10}


def test_gold_takes_both_sides_and_training_includes_one(default_study):
    for slot in range(5):
        trials = plan_trials(default_study("ccr"), slot)
        assert Counter(t.systems for t in trials if t.kind == "gold") == {
            ("old", SPOILT): 3,
            (SPOILT, "old"): 3,
        }
        assert [SPOILT in t.systems for t in trials if t.kind == "practice"] == [False, True]


def test_a_spoilt_note_wobbles_by_several_semitones():
    times = np.arange(16000) / 16000
    note = sum(np.sin(2 * np.pi * 150 * n * times) / n for n in range(1, 12))
    pitch = track_pitch(spoil(note, 16000), 16000)
    assert len(spoil(note, 16000)) == len(note)
    assert np.percentile(pitch.f0[pitch.voiced], [3, 97]) == pytest.approx([105, 195], rel=0.05)


def test_the_experimenter_may_supply_the_worse_clips(folder_study):
    made = folder_study('gold_folder = "newsys"', gold=2)
    for versions in load_study(made).stimuli.values():
        worse, supplied = (
            soundfile.read(made / "stimuli" / versions[name].file)[0] for name in (SPOILT, "newsys")
        )
        assert np.array_equal(worse, supplied)

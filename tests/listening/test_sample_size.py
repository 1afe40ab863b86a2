import runpy

import numpy as np
import pytest
from needs import ROOT, shared
from running import succeeds
from scipy import stats

from ttsprosody.core.errors import InputError
from ttsprosody.listening.analysis.simulated_listeners import SimulatedPanel, simulate
from ttsprosody.listening.analysis.statistics import Spread, estimate_spread
from ttsprosody.listening.collection.vote_store import VoteStore
from ttsprosody.listening.design.sample_size import USUAL_SPREAD, PowerAnalysis, cmos_plan
from ttsprosody.listening.stimuli.build_study import EXAMPLES
from ttsprosody.listening.study import load_study

RATINGS = runpy.run_path(ROOT / "benchmarks/ratings.py")
SIMULATED = runpy.run_path(ROOT / "benchmarks/listening.py")


@pytest.fixture(scope="module")
def grades():
    return RATINGS["read_grades"](shared("samples/ratings/vcc2020.csv.gz"))


def test_the_usual_spread_is_that_of_the_real_ratings(grades):
    assert RATINGS["spreads"](grades) == pytest.approx(USUAL_SPREAD, abs=0.005)


def test_real_panels_cover_the_other_listeners_result(grades):
    covered, if_independent, _ = RATINGS["coverage"](grades, 15, 1000)
    assert 0.92 <= covered <= 0.97 and if_independent < 0.8


def test_both_estimates_recover_a_known_spread():
    rng = np.random.default_rng(0)
    own = (
        rng.normal(0, 0.6, (2, 300, 1)) + rng.normal(0, 0.3, (2, 1, 300)) + rng.normal(0, 0.8, (2, 300, 300))
    )
    grades = own + rng.normal(size=(300, 1)) + rng.normal(size=300)
    grades[:, rng.random((300, 300)) < 0.7] = np.nan
    gaps = {cell: gap for cell, gap in np.ndenumerate(grades[0] - grades[1]) if np.isfinite(gap)}
    for found in estimate_spread(gaps), RATINGS["spreads"](grades):
        assert found == pytest.approx(np.sqrt(2) * np.array([0.6, 0.3, 0.8]), rel=0.12)
    assert estimate_spread({}) is estimate_spread({(1, "a"): 1, (1, "b"): 2}) is None


def test_with_only_listeners_varying_it_is_the_textbook_t_test():
    assert PowerAnalysis(0.5, 0.8, 1, Spread(1, 0, 0)).listeners(100, 100) == 34
    expected = stats.nct.sf(stats.t.isf(0.025 / 5, 19), 19, 20**0.5 / 2)
    assert PowerAnalysis(0.5, 0.8, 5, Spread(1, 0, 0)).chance(20, 100, 100) == pytest.approx(expected)


def test_the_planned_size_finds_the_difference_as_often_as_promised():
    plan, goal = cmos_plan(EXAMPLES / "intonation.toml"), PowerAnalysis(0.5, 0.8, 3, USUAL_SPREAD)
    assert SIMULATED["found"](goal, plan.listeners, 24, 12, 1000) == pytest.approx(0.8, abs=0.04)
    assert goal.chance(plan.listeners - 1, 24, 12) < 0.8
    assert "MOS ratings of converted voices" in " ".join(plan.text.split())


def test_too_few_sentences_cannot_be_made_up_for_by_listeners():
    plan = cmos_plan(EXAMPLES / "intonation.toml", difference=0.2)
    assert plan.listeners is None and "no number" in plan.text
    assert all(needed for sentences, needed in plan.by_sentences.items() if sentences > 24)
    assert b"as written" in succeeds(
        "cmos", "plan", EXAMPLES / "swapped-accent-groups.toml", "--difference", "0.3"
    )


def test_a_pilot_replaces_the_usual_spread(folder_study, tmp_path):
    made = folder_study("traps = 0", sentences=20)
    with pytest.raises(InputError, match="too few votes"):
        cmos_plan(made, pilot=made)
    study = load_study(made)
    VoteStore(made / "votes.sqlite", study).add(
        simulate(study, 20, SimulatedPanel(listener=1.2, sentence=0.2), 0)
    )
    plan = cmos_plan(tmp_path / "study.toml", pilot=made)
    assert plan.listeners > 2 * cmos_plan(made).listeners and "SIMULATED" in plan.text


@pytest.mark.parametrize(
    "asked", [{"difference": 0}, {"difference": 4}, {"difference": 0.001}, {"power": 80}]
)
def test_a_goal_out_of_reach_is_refused(asked):
    with pytest.raises(InputError, match=next(iter(asked))):
        cmos_plan(EXAMPLES / "intonation.toml", **asked)

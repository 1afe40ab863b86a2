from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ttsprosody.listening.analysis.results import analyse
from ttsprosody.listening.analysis.screening import reasons_to_exclude
from ttsprosody.listening.analysis.simulated_listeners import SimulatedPanel, simulate
from ttsprosody.listening.analysis.statistics import crossed_mean
from ttsprosody.listening.collection.listener import Listener
from ttsprosody.listening.design.trial_order import plan_trials


def estimate(table, kept=None):
    cells = np.nonzero(np.ones_like(table) if kept is None else kept)
    return crossed_mean(table[cells].tolist(), *(axis.tolist() for axis in cells))


def sitting(study, answer, *, seconds=5, trials=None, slot=0):
    listener = Listener(slot, "", True, 0, plan_trials(study, slot))
    for count, trial in enumerate(listener.trials[:trials], 1):
        listener.add_vote({"q": answer(trial)}, count * seconds)
    return listener


def test_a_full_table_gives_the_crossed_analysis_of_variance():
    rng = np.random.default_rng(0)
    table = rng.normal(size=(9, 1)) + rng.normal(size=(1, 12)) + rng.normal(size=(9, 12))
    rows, columns = 12 * table.mean(1).var(ddof=1), 9 * table.mean(0).var(ddof=1)
    rest = (107 * table.var(ddof=1) - 8 * rows - 11 * columns) / 88
    total = rows + columns - rest
    freedom = total**2 / (rows**2 / 8 + columns**2 / 11 + rest**2 / 88)
    expected = stats.t.interval(0.95, freedom, table.mean(), np.sqrt(total / 108))
    assert np.ptp(estimate(table).interval) == pytest.approx(np.ptp(expected), rel=0.02)


def test_votes_that_share_nothing_give_students_interval():
    scores = [1, 0, 2, -1, 1, 3]
    found, student = crossed_mean(scores, range(6), range(6)), stats.ttest_1samp(scores, 0)
    assert (*found.interval, found.p) == pytest.approx((*student.confidence_interval(), student.pvalue))
    assert (found.t, found.freedom) == pytest.approx((student.statistic, student.df))
    assert found.joint_interval(5) == pytest.approx(student.confidence_interval(0.99))


@pytest.mark.parametrize(
    ("shape", "listener", "sentence", "heard"),
    [
        ((14, 30), 0.4, 0.4, 1),
        ((14, 30), 0.7, 0, 1),
        ((14, 30), 0, 0.7, 1),
        ((14, 30), 0.15, 0.15, 1),
        ((6, 8), 0.9, 0.9, 1),
        ((30, 40), 0.4, 0.4, 0.3),
        ((20, 20), 0.4, 0.4, np.linspace(0.1, 1, 20)[:, None]),
    ],
)
def test_the_interval_covers_the_true_mean_of_whole_votes(shape, listener, sentence, heard):
    rng, studies = np.random.default_rng(1), 2000
    latent = stats.norm(0.5, np.linalg.norm([listener, sentence, 0.8]))
    truth, covered = -3 + latent.sf(np.arange(-2.5, 3)).sum(), 0
    for _ in range(studies):
        effects = rng.normal(0, listener, (shape[0], 1)) + rng.normal(0, sentence, shape[1])
        table = np.clip(np.round(effects + rng.normal(0.5, 0.8, shape)), -3, 3)
        low, high = estimate(table, rng.random(shape) < heard).interval
        covered += low <= truth <= high
    assert 0.93 <= covered / studies <= 0.97


@pytest.mark.parametrize(
    ("table", "caveat"),
    [
        ([[]], "no votes"),
        ([[1, 2]], "only one listener"),
        ([[1], [2]], "only one sentence"),
        ([[1, 1]] * 2, "equal"),
    ],
)
def test_too_little_gives_a_reason_and_no_interval(table, caveat):
    found = estimate(np.array(table))
    assert (found.interval, found.p) == (None, None) and caveat in found.caveat


@given(st.dictionaries(st.tuples(st.integers(0, 3), st.integers(0, 3)), st.integers(-3, 3), min_size=1))
def test_any_votes_give_an_interval_that_agrees_with_its_p_value(votes):
    found = crossed_mean(list(votes.values()), *zip(*votes, strict=True))
    if not found.caveat:
        low, high = found.interval
        assert -np.inf < low < found.mean < high < np.inf
        assert (found.p < 0.05) == (not low <= 0 <= high)


def test_the_sign_is_corrected_for_order_and_only_tests_are_scored(paper_study):
    study = paper_study(systems="abc")

    def answer(trial):
        a, b = ("abc".index(system) for system in trial.systems)
        return -3 if trial.kind == "practice" else b - a

    results = analyse(study, [sitting(study, answer, slot=slot) for slot in range(2)])
    assert {r.label: r.counts for r in results.comparisons} == {
        "b vs a": {1: 40},
        "c vs a": {2: 40},
        "c vs b": {1: 40},
    }
    assert results.comparisons[0].binomial_p == pytest.approx(3 * 2 * 0.5**40, abs=0)


@pytest.mark.parametrize("scale", ["ccr", "campillo", "preference", "mos"])
def test_with_no_gold_a_real_gap_is_found_and_random_listeners_are_usually_screened_out(paper_study, scale):
    study, panel = paper_study(scale), SimulatedPanel({"old": 0.8})
    attentive = analyse(study, simulate(study, 100, panel, 0))
    careless = analyse(study, simulate(study, 200, replace(panel, careless=1), 0))
    assert attentive.comparisons[0].winner == "old"
    assert np.mean([entry.kept for entry in attentive.listeners]) > 0.85
    assert np.mean([entry.kept for entry in careless.listeners]) < 0.33


def test_each_screening_rule_gives_its_reason(paper_study):
    study = paper_study()

    def reasons(answer, **options):
        return reasons_to_exclude(sitting(study, answer, **options), study)

    assert reasons(lambda trial: 0) == []
    assert reasons(lambda trial: 1) == ['always answered "B slightly better"']
    assert reasons(lambda trial: 0, trials=5) == ["stopped after 5 of 27 trials"]
    assert reasons(lambda trial: 0, seconds=1.5) == [
        "answered 27 of 27 trials in less time than the sound lasts"
    ]
    assert reasons(lambda t: -2 * (t.kind == "trap")) == [
        "rated identical pairs 2.00 steps apart on average (limit 1)"
    ]


def test_simulated_votes_never_mix_with_others(paper_study):
    study = paper_study()
    first, second = (sitting(study, lambda trial: 0, slot=slot) for slot in range(2))
    results = analyse(study, [first, replace(second, simulated=False)], screen=False)
    assert (results.simulated, len(results.comparisons[0].scores)) == (False, 20)
    assert results.listeners[0][1:] == (["simulated"], False)

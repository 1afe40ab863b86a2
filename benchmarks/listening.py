"""How often the interval covers the truth, whom screening removes, and whether `cmos plan` is right.

python benchmarks/listening.py [coverage|screening|power] [STUDIES]

All listeners here are simulated.
"""

import math
import sys
from dataclasses import replace

import numpy as np
from scipy.stats import norm

from ttsprosody.listening.analysis.results import analyse
from ttsprosody.listening.analysis.screening import reasons_to_exclude
from ttsprosody.listening.analysis.simulated_listeners import SimulatedPanel, simulate
from ttsprosody.listening.analysis.statistics import crossed_mean
from ttsprosody.listening.design.sample_size import USUAL_SPREAD, PowerAnalysis
from ttsprosody.listening.study import SCALES, SPOILT, Design, Stimulus, Study

USUAL = SimulatedPanel({"new": 0.5})
HONEST = replace(USUAL, slips=0.02)
# Name: scale, listeners, sentences, sentences for each listener, share of votes lost, panel.
SETTINGS = {
    "both effects": ("ccr", 14, 30, None, 0, USUAL),
    "strong effects": ("ccr", 14, 30, None, 0, replace(USUAL, listener=0.9, sentence=0.9)),
    "listeners only": ("ccr", 14, 30, None, 0, replace(USUAL, listener=0.7, sentence=0)),
    "sentences only": ("ccr", 14, 30, None, 0, replace(USUAL, listener=0, sentence=0.7)),
    "weak effects": ("ccr", 14, 30, None, 0, replace(USUAL, listener=0.15, sentence=0.15)),
    "neither effect": ("ccr", 14, 30, None, 0, replace(USUAL, listener=0, sentence=0)),
    "leaning to a side": ("ccr", 14, 30, None, 0, replace(USUAL, side=0.6)),
    "near the scale's end": ("ccr", 14, 30, None, 0, SimulatedPanel({"new": 2.2})),
    "small": ("ccr", 6, 8, None, 0, USUAL),
    "small, neither effect": ("ccr", 6, 8, None, 0, replace(USUAL, listener=0, sentence=0)),
    "subsets": ("ccr", 30, 40, 12, 0, USUAL),
    "one sentence each": ("ccr", 60, 12, 1, 0, USUAL),
    "unbalanced": ("ccr", 20, 20, None, 0.9, USUAL),
    "5-point": ("campillo", 14, 30, None, 0, USUAL),
    "preference": ("preference", 20, 20, None, 0, USUAL),
    "MOS": ("mos", 20, 20, None, 0, USUAL),
}


def paper_study(scale, sentences, per_listener=None):
    design = Design("", "", scale, {"q": ""}, ["old", "new"], None, 0, 0, None, per_listener)
    stimuli = {str(n): dict.fromkeys([*design.systems, SPOILT], Stimulus("", 1.0)) for n in range(sentences)}
    return Study(design, dict.fromkeys(stimuli, ""), stimuli, 16000, -23, {}, [])


def true_mean(scale, panel):
    """Of the rounded and clipped answer, over all listeners and sentences."""
    low, high = min(scale.answers), max(scale.answers)
    variance = panel.listener**2 + panel.sentence**2 + panel.noise**2
    variance = variance if scale.paired else variance / 2 + panel.trap_noise**2
    answer = norm((low + high) / 2 + panel.merits["new"], math.sqrt(variance + panel.side**2))
    return low + sum(answer.sf(step + 0.5) for step in range(low, high))


def coverage(setting, studies):
    """Of our interval, and of one that treats votes as independent."""
    scale, count, sentences, per_listener, lost, panel = SETTINGS[setting]
    study = paper_study(scale, sentences, per_listener)
    study = replace(study, design=replace(study.design, traps=0))
    truth, covered, naive = true_mean(study.design.scale, panel), 0, 0
    for seed in range(studies):
        listeners = simulate(study, count, panel, seed)
        for index, listener in enumerate(listeners):
            del listener.votes[round(len(listener.votes) * (1 - lost * index / count)) :]
        results = analyse(study, listeners, screen=False)
        result = (results.grades or results.comparisons)[-1]
        low, high = result.estimate.interval
        covered += low <= truth <= high
        scores, mean = result.scores.values(), result.estimate.mean
        naive += abs(mean - truth) <= 1.96 * math.hypot(*(score - mean for score in scores)) / len(scores)
    return covered / studies, naive / studies


def excluded(scale, panel, count, habit=None):
    """With the default checks. Listeners are drawn 20 to a study, so that the sentences vary too."""
    study = paper_study(scale, 20)
    checks = {"gold": SCALES[scale].gold, "traps": SCALES[scale].traps_with_gold}
    study = replace(study, design=replace(study.design, **checks))
    listeners = [one for seed in range(count // 20) for one in simulate(study, 20, panel, seed)]
    for vote in (vote for one in listeners for vote in one.votes if habit is not None):
        vote.answers["q"] = habit
    return np.mean([bool(reasons_to_exclude(one, study)) for one in listeners])


def found(goal, listeners, sentences, heard, studies):
    """The share of studies whose test shows the difference, at the strictest of Holm's levels."""
    rng, spread = np.random.default_rng(0), goal.spread
    who, what = np.repeat(range(listeners), heard), np.arange(listeners * heard) % sentences
    votes = (
        goal.difference
        + rng.normal(0, spread.listener, (studies, listeners))[:, who]
        + rng.normal(0, spread.sentence, (studies, sentences))[:, what]
        + rng.normal(0, math.sqrt(spread.noise**2 - 1 / 12), (studies, len(who)))  # rounding adds the rest
    )
    who, what = who.tolist(), what.tolist()
    return np.mean([crossed_mean(row, who, what).p < 0.05 / goal.comparisons for row in votes.round()])


def print_coverage(studies):
    print(f"{'SIMULATED':<22}{'covered':>9}{'if independent':>16}")
    for setting in SETTINGS:
        print("{:<22}{:>9.1%}{:>16.1%}".format(setting, *coverage(setting, studies)), flush=True)


def print_screening(count):
    print(f"{'SIMULATED, excluded':<22}{'one answer':>12}{'random':>12}{'honest':>12}{'less sure':>12}")
    for name, scale in SCALES.items():
        habit = min(excluded(name, USUAL, 100, answer) for answer in scale.answers)
        panels = replace(USUAL, careless=1), HONEST, replace(HONEST, spoilt=-1.5)
        print(
            f"{name:<22}"
            + "".join(f"{x:>12.1%}" for x in (habit, *(excluded(name, p, count) for p in panels)))
        )


def print_power(studies):
    print("SIMULATED: difference, comparisons, sentences, heard, listeners planned, power planned and found")
    for difference, comparisons, sentences, heard in (
        (0.5, 3, 24, 12),
        (0.3, 1, 40, 20),
        (1, 1, 8, 8),
        (0.2, 6, 200, 10),
    ):
        goal = PowerAnalysis(difference, 0.8, comparisons, USUAL_SPREAD)
        sizes = goal.listeners(sentences, heard), sentences, heard
        powers = f"{goal.chance(*sizes):.1%} {found(goal, *sizes, studies):.1%}"
        print(difference, comparisons, sentences, heard, sizes[0], powers)


if __name__ == "__main__":
    parts = {"coverage": print_coverage, "screening": print_screening, "power": print_power}
    for part in sys.argv[1:2] or parts:
        parts[part](int(sys.argv[2]) if sys.argv[2:] else 2000)

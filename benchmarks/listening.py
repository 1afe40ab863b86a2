"""How often the interval covers the truth, and whom screening removes. All listeners here are simulated.

python benchmarks/listening.py [STUDIES]
"""

import math
import sys
from dataclasses import replace

from scipy.stats import norm

from ttsprosody.listening.results import analyse
from ttsprosody.listening.screening import reasons_to_exclude
from ttsprosody.listening.simulation import Panel, simulate
from ttsprosody.listening.study import Design, Stimulus, Study

USUAL = Panel({"new": 0.5})
# Name: scale, listeners, sentences, sentences for each listener, share of votes lost, panel.
SETTINGS = {
    "both effects": ("ccr", 14, 30, None, 0, USUAL),
    "strong effects": ("ccr", 14, 30, None, 0, replace(USUAL, listener=0.9, sentence=0.9)),
    "listeners only": ("ccr", 14, 30, None, 0, replace(USUAL, listener=0.7, sentence=0)),
    "sentences only": ("ccr", 14, 30, None, 0, replace(USUAL, listener=0, sentence=0.7)),
    "weak effects": ("ccr", 14, 30, None, 0, replace(USUAL, listener=0.15, sentence=0.15)),
    "neither effect": ("ccr", 14, 30, None, 0, replace(USUAL, listener=0, sentence=0)),
    "leaning to a side": ("ccr", 14, 30, None, 0, replace(USUAL, side=0.6)),
    "near the scale's end": ("ccr", 14, 30, None, 0, Panel({"new": 2.2})),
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
    stimuli = {str(n): dict.fromkeys(design.systems, Stimulus("", 1.0)) for n in range(sentences)}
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


def excluded(scale, panel, count):
    study = paper_study(scale, 20)
    return sum(bool(reasons_to_exclude(one, study)) for one in simulate(study, count, panel, 0)) / count


if __name__ == "__main__":
    studies = int(sys.argv[1]) if sys.argv[1:] else 2000
    print(f"{'SIMULATED':<22}{'covered':>9}{'if independent':>16}")
    for setting in SETTINGS:
        print("{:<22}{:>9.1%}{:>16.1%}".format(setting, *coverage(setting, studies)), flush=True)
    print(f"\n{'excluded':<22}{'random':>9}{'attentive':>16}")
    for scale in ("ccr", "campillo", "preference", "mos"):
        shares = (excluded(scale, replace(USUAL, careless=share), studies) for share in (1, 0))
        print("{:<22}{:>9.1%}{:>16.1%}".format(scale, *shares))

"""Simulate listeners, to rehearse a study and to check the statistics. They hear no audio."""

import random
import time
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from ttsprosody.listening.collection.listener import Listener
from ttsprosody.listening.design.trial_order import Trial, plan_trials, sound_seconds
from ttsprosody.listening.study import SPOILT, Study

SIMULATED_ANSWER_SECONDS = 2.0


@dataclass(frozen=True)
class SimulatedPanel:
    """A statistical model of a group of listeners.

    Sizes are in steps of the scale. The fields from `listener` to `side` are standard deviations.
    """

    merits: Mapping[str, float] = field(default_factory=dict)  # by system; zero if not given
    listener: float = 0.4  # how listeners differ about the gap between two systems
    sentence: float = 0.4  # how that gap differs between sentences
    noise: float = 0.8  # of one judgement of two different clips
    trap_noise: float = 0.5  # of one judgement of a clip against itself
    side: float = 0.15  # a listener's leaning to A or B, or to high or low grades
    careless: float = 0.0  # the share who answer at random
    slips: float = 0.0  # the share of an honest listener's answers that are random
    spoilt: float = -2.0  # the merit of a spoilt clip, from that of the reference


def simulate(study: Study, count: int, panel: SimulatedPanel, seed: int) -> list[Listener]:
    """Return `count` simulated listeners, each with a vote on every trial."""
    rng, design = random.Random(seed), study.design
    values = list(design.scale.answers)
    merits = {**panel.merits, SPOILT: panel.merits.get(design.reference, 0.0) + panel.spoilt}

    def effects(spread: float) -> defaultdict[Any, float]:
        """Return random effects that are drawn on first use, and whose differences have this spread."""
        return defaultdict(lambda: rng.gauss(0, spread / 2**0.5))

    by_listener, by_sentence, by_clip = effects(panel.listener), effects(panel.sentence), effects(panel.noise)

    def opinion(slot: int, trial: Trial, question: str) -> float:
        """Return a listener's judgement of one trial, before their bias and the rounding to the scale."""
        qualities = [
            merits.get(system, 0.0)
            + by_listener[slot, system, question]
            + by_sentence[trial.sentence, system, question]
            for system in trial.systems
        ]
        if design.scale.paired:
            return (
                qualities[1]
                - qualities[0]
                + rng.gauss(0, panel.trap_noise if trial.kind == "trap" else panel.noise)
            )
        clip_effect = by_clip[slot, trial.sentence, trial.systems, question]
        return fmean(values) + qualities[0] + clip_effect + rng.gauss(0, panel.trap_noise)

    listeners = []
    for slot in range(count):
        clock, careless, bias = time.time(), rng.random() < panel.careless, rng.gauss(0, panel.side)
        listener = Listener(slot + 1, "SIMULATED", True, clock, plan_trials(study, slot), slot=slot)
        for trial in listener.trials:
            answers = {}
            for question in design.questions:
                if careless or (panel.slips and rng.random() < panel.slips):
                    answers[question] = rng.choice(values)
                else:
                    answer = round(opinion(slot, trial, question) + bias)
                    answers[question] = min(max(answer, values[0]), values[-1])
            clock += SIMULATED_ANSWER_SECONDS + sound_seconds(study, trial)
            listener.add_vote(answers, clock)
        listeners.append(listener)
    return listeners

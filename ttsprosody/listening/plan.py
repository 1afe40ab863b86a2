"""Which trials a listener gets, in which order, and on which sides."""

import random
from typing import Literal, NamedTuple

from ttsprosody.listening.study import Study

FEWEST_TRAPS = 3


class Trial(NamedTuple):
    kind: Literal["practice", "test", "trap"]
    sentence: str
    systems: tuple[str, ...]  # A and B, or the one that is graded


def plan(study: Study, slot: int) -> list[Trial]:
    """For the listener who came after `slot` others."""
    design = study.design
    rng = random.Random(f"{design.seed} listener {slot}")
    tests = scored_trials(study, slot, min(design.per_listener or len(study.sentences), len(study.sentences)))
    trials = _shuffled(tests, rng)
    traps = (
        min(design.scale.traps, max(len(tests) // 2, FEWEST_TRAPS)) if design.traps is None else design.traps
    )
    # A grade can only be checked against an earlier one, so there a trap repeats a clip from the first half.
    models = tests if design.scale.paired else trials[: max(len(trials) // 2, traps)]
    for model in _drawn(models, traps, rng):
        if design.scale.paired:
            earliest, trap = 0, Trial("trap", model.sentence, (rng.choice(model.systems),) * 2)
        else:
            earliest, trap = min(trials.index(model) + 3, len(trials)), model._replace(kind="trap")
        trials.insert(rng.randint(earliest, len(trials)), trap)
    return [trial._replace(kind="practice") for trial in _drawn(tests, design.practice, rng)] + trials


def scored_trials(study: Study, slot: int, count: int) -> list[Trial]:
    """Listeners take `count` sentences each from one ring, so all sentences are heard equally often.

    A pair changes sides from one sentence to the next, and again each time round the ring.
    """
    ring = list(study.sentences)
    random.Random(study.design.seed).shuffle(ring)
    trials = []
    for step in range(slot * count, (slot + 1) * count):
        lap, place = divmod(step, len(ring))
        if study.design.scale.paired:
            for index, pair in enumerate(study.design.pairs):
                trials.append(Trial("test", ring[place], pair[::-1] if (lap + place + index) % 2 else pair))
        else:
            trials += [Trial("test", ring[place], (system,)) for system in study.design.systems]
    return trials


def _shuffled(trials: list[Trial], rng: random.Random) -> list[Trial]:
    """With no sentence twice running, while another is left."""
    waiting, order = rng.sample(trials, len(trials)), list[Trial]()
    while waiting:
        others = (i for i, trial in enumerate(waiting) if not order or trial.sentence != order[-1].sentence)
        order.append(waiting.pop(next(others, 0)))
    return order


def _drawn(trials: list[Trial], count: int, rng: random.Random) -> list[Trial]:
    order = rng.sample(trials, len(trials))
    return [order[i % len(order)] for i in range(count)]

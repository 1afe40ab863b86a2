"""Which trials a listener gets, in which order, and on which sides."""

import random
from math import ceil
from statistics import fmean
from typing import Literal, NamedTuple, TypeVar

from ttsprosody.core.units import Seconds
from ttsprosody.listening.study import SPOILT, Study

T = TypeVar("T")

FEWEST_TRAPS = 3
SECONDS_TO_ANSWER = 3


class Trial(NamedTuple):
    kind: Literal["practice", "test", "trap", "gold"]
    sentence: str
    systems: tuple[str, ...]  # A and B, or the one that is graded


def plan(study: Study, slot: int) -> list[Trial]:
    """For the listener who holds this place in the balanced plan, counted from 0."""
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
    practice = _drawn(tests, design.practice, rng)
    if design.gold:
        *checks, anchor = _gold_trials(study, tests, design.gold + 1, rng)
        for check in checks:
            trials.insert(rng.randint(0, len(trials)), check)
        if len(practice) > 1:
            practice[-1] = anchor  # so that training shows how bad a clip can be
    return [trial._replace(kind="practice") for trial in practice] + trials


def _gold_trials(study: Study, tests: list[Trial], count: int, rng: random.Random) -> list[Trial]:
    """The spoilt clip is A and B by turns, so that no habit passes."""
    sides = (study.design.reference, SPOILT) if study.design.scale.paired else (SPOILT,)
    sentences = _drawn(list(dict.fromkeys(trial.sentence for trial in tests)), count, rng)
    turns = enumerate(sentences, rng.randrange(2))
    return [Trial("gold", sentence, sides[::-1] if turn % 2 else sides) for turn, sentence in turns]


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


def _drawn(items: list[T], count: int, rng: random.Random) -> list[T]:
    order = rng.sample(items, len(items))
    return [order[i % len(order)] for i in range(count)]


def sound_seconds(study: Study, trial: Trial) -> Seconds:
    return sum(study.stimuli[trial.sentence][system].seconds for system in trial.systems)


def played_seconds(study: Study, sentence: str) -> Seconds:
    """Every version is sent as long as the longest."""
    return max(version.seconds for version in study.stimuli[sentence].values())


def minutes(study: Study) -> int:
    """How long a sitting takes on average, with one minute to read and to set the volume."""
    design = study.design
    seconds = fmean(
        sum(
            len(trial.systems) * played_seconds(study, trial.sentence)
            + SECONDS_TO_ANSWER * len(design.questions)
            for trial in plan(study, slot)
        )
        for slot in range(ceil(len(study.sentences) / (design.per_listener or len(study.sentences))))
    )
    return 1 + design.headphone_check + max(round(seconds / 60), 1)

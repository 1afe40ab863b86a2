"""Choose a listener's trials, their order, and which system is A and which is B."""

import random
from math import ceil
from statistics import fmean
from typing import Literal, NamedTuple, TypeVar

from ttsprosody.core.units import Seconds
from ttsprosody.listening.study import SPOILT, Study

T = TypeVar("T")

MIN_TRAPS = 3
SECONDS_TO_ANSWER = 3


class Trial(NamedTuple):
    """One clip to grade, or one pair of clips to compare.

    Only a `test` is scored. A `trap` plays a clip against itself or repeats one, and `gold` plays a spoilt
    clip; both check the listener.
    """

    kind: Literal["practice", "test", "trap", "gold"]
    sentence: str
    systems: tuple[str, ...]  # A and B, or the one that is graded

    @property
    def system_a(self) -> str:
        """The system that is played first, or alone."""
        return self.systems[0]

    @property
    def system_b(self) -> str | None:
        """The system that is played second, or None if one clip is graded alone."""
        return self.systems[1] if len(self.systems) > 1 else None


def plan_trials(study: Study, slot: int) -> list[Trial]:
    """Return the trials of the listener who holds this `slot` of the balanced design, counted from 0."""
    design = study.design
    rng = random.Random(f"{design.seed} listener {slot}")

    # 1. Shuffle this slot's test trials.
    tests = scored_trials(study, slot, min(design.per_listener or len(study.sentences), len(study.sentences)))
    trials = _shuffle_without_repeats(tests, rng)

    # 2. Insert the traps.
    traps = design.traps
    if traps is None:
        traps = min(design.scale.traps, max(len(tests) // 2, MIN_TRAPS))
    # A grade can only be checked against an earlier one, so there a trap repeats a clip from the first half.
    originals = tests if design.scale.paired else trials[: max(len(trials) // 2, traps)]
    for original in _draw(originals, traps, rng):
        if design.scale.paired:
            system = rng.choice(original.systems)
            earliest, trap = 0, Trial("trap", original.sentence, (system, system))
        else:
            earliest, trap = min(trials.index(original) + 3, len(trials)), original._replace(kind="trap")
        trials.insert(rng.randint(earliest, len(trials)), trap)

    # 3. Draw the practice trials, which come first, and insert the gold ones.
    practice = _draw(tests, design.practice, rng)
    if design.gold:
        *checks, anchor = _gold_trials(study, tests, design.gold + 1, rng)
        for check in checks:
            trials.insert(rng.randint(0, len(trials)), check)
        if len(practice) > 1:
            practice[-1] = anchor  # so that training shows how bad a clip can be
    return [trial._replace(kind="practice") for trial in practice] + trials


def _gold_trials(study: Study, tests: list[Trial], count: int, rng: random.Random) -> list[Trial]:
    """Draw `count` gold trials. The spoilt clip is A and B by turns, so that no fixed answer passes."""
    sides = (study.design.reference, SPOILT) if study.design.scale.paired else (SPOILT,)
    sentences = _draw(list(dict.fromkeys(trial.sentence for trial in tests)), count, rng)
    turns = enumerate(sentences, rng.randrange(2))
    return [Trial("gold", sentence, sides[::-1] if turn % 2 else sides) for turn, sentence in turns]


def scored_trials(study: Study, slot: int, count: int) -> list[Trial]:
    """Return the test trials of one slot, over `count` sentences.

    The slots take their sentences in turn from one shuffled ring, so all sentences are heard equally often. A
    pair changes sides from one sentence to the next, and again each time round the ring.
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


def _shuffle_without_repeats(trials: list[Trial], rng: random.Random) -> list[Trial]:
    """Shuffle trials so that no sentence comes twice running, while another is left."""
    waiting, order = rng.sample(trials, len(trials)), list[Trial]()
    while waiting:
        others = (i for i, trial in enumerate(waiting) if not order or trial.sentence != order[-1].sentence)
        order.append(waiting.pop(next(others, 0)))
    return order


def _draw(items: list[T], count: int, rng: random.Random) -> list[T]:
    """Draw `count` items at random, repeating none until all have been drawn."""
    order = rng.sample(items, len(items))
    return [order[i % len(order)] for i in range(count)]


def sound_seconds(study: Study, trial: Trial) -> Seconds:
    """Return the total length of a trial's clips, without the padding that blinds them."""
    return sum(study.stimuli[trial.sentence][system].seconds for system in trial.systems)


def played_seconds(study: Study, sentence: str) -> Seconds:
    """Return the length at which each version of a sentence is played, which is that of the longest."""
    return max(version.seconds for version in study.stimuli[sentence].values())


def session_minutes(study: Study) -> int:
    """Estimate how long a listener takes, with one minute to read and one for any headphone check."""
    design = study.design

    def trial_seconds(trial: Trial) -> Seconds:
        listening = len(trial.systems) * played_seconds(study, trial.sentence)
        return listening + SECONDS_TO_ANSWER * len(design.questions)

    # The mean is over enough slots to cover every sentence.
    slots = ceil(len(study.sentences) / (design.per_listener or len(study.sentences)))
    seconds = fmean(sum(map(trial_seconds, plan_trials(study, slot))) for slot in range(slots))
    preparation = 2 if design.headphone_check else 1
    return preparation + max(round(seconds / 60), 1)

"""From listeners' votes to scores for each system and each pair."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ttsprosody.listening.listeners import Listener
from ttsprosody.listening.plan import Trial
from ttsprosody.listening.screening import reasons_to_exclude
from ttsprosody.listening.statistics import CONFIDENCE, Estimate, binomial_p, crossed_mean, holm
from ttsprosody.listening.study import SPOILT, Study

Scores = dict[tuple[int, str], int]  # by listener and sentence


@dataclass(frozen=True)
class Result:
    """One system's grades, or its scores against a reference. Above zero favours `system`."""

    question: str
    system: str
    reference: str | None
    scores: Scores
    estimate: Estimate
    p: float | None = None  # from the same variance as the interval, with Holm's adjustment
    binomial_p: float | None = None  # likewise adjusted

    @property
    def label(self) -> str:
        return f"{self.system} vs {self.reference}" if self.reference else self.system

    @property
    def counts(self) -> Counter[int]:
        return Counter(self.scores.values())

    @property
    def better(self) -> int:
        return sum(score > 0 for score in self.scores.values())

    @property
    def worse(self) -> int:
        return sum(score < 0 for score in self.scores.values())

    @property
    def winner(self) -> str | None:
        if self.p is None or self.p >= 1 - CONFIDENCE:
            return None
        return self.system if sum(self.scores.values()) > 0 else self.reference

    def by_sentence(self) -> dict[str, list[int]]:
        found = defaultdict(list)
        for (_, sentence), score in self.scores.items():
            found[sentence].append(score)
        return dict(found)


class Screened(NamedTuple):
    listener: Listener
    reasons: list[str]
    kept: bool


@dataclass(frozen=True)
class Results:
    study: Study
    listeners: list[Screened]  # those who voted
    comparisons: list[Result]
    grades: list[Result]  # on the MOS scale
    simulated: bool  # no person voted, so every figure comes from simulated votes
    silent: list[Listener]  # those who joined and gave no vote


def analyse(study: Study, listeners: Sequence[Listener], *, screen: bool = True) -> Results:
    """Even without screening, named listeners stay out and simulated votes never mix with people's."""
    design, voters = study.design, [listener for listener in listeners if listener.votes]
    simulated = bool(voters) and all(listener.simulated for listener in voters)
    screened = []
    for listener in voters:
        if listener.simulated and not simulated:
            screened.append(Screened(listener, ["simulated"], False))
        elif listener.excluded:
            screened.append(Screened(listener, [f"{listener.excluded} (by the experimenter)"], False))
        else:
            reasons = reasons_to_exclude(listener, study)
            screened.append(Screened(listener, reasons, not (screen and reasons)))
    scores = _scores(study, [entry.listener for entry in screened if entry.kept])

    def result(question: str, system: str, reference: str | None) -> Result:
        found = scores[question, system, reference]
        if reference and not design.scale.paired:
            own, other = scores[question, system, None], scores[question, reference, None]
            found = {cell: own[cell] - other[cell] for cell in own if cell in other}
        estimate = crossed_mean(
            list(found.values()), [cell[0] for cell in found], [cell[1] for cell in found]
        )
        return Result(question, system, reference, found, estimate)

    comparisons = [result(q, rival, reference) for q in design.questions for reference, rival in design.pairs]
    grades = [
        result(q, name, None) for q in design.questions for name in design.systems if not design.scale.paired
    ]
    silent = [listener for listener in listeners if not listener.votes]
    return Results(study, screened, _tested(comparisons), grades, simulated, silent)


def oriented(study: Study, trial: Trial, answer: int) -> tuple[str, str | None, int]:
    """System, reference and score: the answer, with its sign turned if the reference was B."""
    if len(trial.systems) == 1:
        return trial.systems[0], None, answer
    a, b = trial.systems
    return (a, b, -answer) if (b, a) in study.design.pairs or a == SPOILT else (b, a, answer)


def _scores(study: Study, listeners: Sequence[Listener]) -> dict[tuple[str, str, str | None], Scores]:
    scores: dict[tuple[str, str, str | None], Scores] = defaultdict(dict)
    for listener in listeners:
        for vote in listener.votes:
            if vote.trial.kind == "test":
                for question, answer in vote.answers.items():
                    system, reference, score = oriented(study, vote.trial, answer)
                    scores[question, system, reference][listener.number, vote.trial.sentence] = score
    return scores


def _tested(results: Sequence[Result]) -> list[Result]:
    """All pairs and questions are one family."""
    means = holm([result.estimate.p for result in results])
    signs = holm([binomial_p(result.better, result.worse) for result in results])
    return [replace(r, p=p, binomial_p=sign) for r, p, sign in zip(results, means, signs, strict=True)]

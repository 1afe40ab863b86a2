"""Turn listeners' votes into scores for each system and each pair of systems."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ttsprosody.listening.analysis.screening import reasons_to_exclude
from ttsprosody.listening.analysis.statistics import CONFIDENCE, Estimate, binomial_p, crossed_mean, holm
from ttsprosody.listening.collection.listener import Listener
from ttsprosody.listening.design.trial_order import Trial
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
        """The system's name, or the pair's."""
        return f"{self.system} vs {self.reference}" if self.reference else self.system

    @property
    def counts(self) -> Counter[int]:
        """The number of votes with each score."""
        return Counter(self.scores.values())

    @property
    def better(self) -> int:
        """The number of votes for `system` over the reference."""
        return sum(score > 0 for score in self.scores.values())

    @property
    def worse(self) -> int:
        """The number of votes for the reference over `system`."""
        return sum(score < 0 for score in self.scores.values())

    @property
    def winner(self) -> str | None:
        """The system that is rated higher, or None if the difference is not significant."""
        if self.p is None or self.p >= 1 - CONFIDENCE:
            return None
        return self.system if sum(self.scores.values()) > 0 else self.reference

    def by_sentence(self) -> dict[str, list[int]]:
        """Group the scores by sentence."""
        grouped = defaultdict(list)
        for (_, sentence), score in self.scores.items():
            grouped[sentence].append(score)
        return dict(grouped)


class Screened(NamedTuple):
    """A listener, the reasons to leave them out, and whether their votes count."""

    listener: Listener
    reasons: list[str]
    kept: bool


@dataclass(frozen=True)
class Results:
    """The outcome of a whole study: who was kept, and every comparison and grade."""

    study: Study
    listeners: list[Screened]  # those who voted
    comparisons: list[Result]
    grades: list[Result]  # on the MOS scale
    simulated: bool  # no person voted, so every figure comes from simulated votes
    silent: list[Listener]  # those who joined and gave no vote


def analyse(study: Study, listeners: Sequence[Listener], *, screen: bool = True) -> Results:
    """Screen the listeners, and estimate every comparison and grade from those who are kept.

    Even without screening, those whom the experimenter excluded stay out, and simulated votes never mix with
    people's.
    """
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
    scores = _collect_scores(study, [entry.listener for entry in screened if entry.kept])

    def result(question: str, system: str, reference: str | None) -> Result:
        """Estimate one system's grade, or its score against `reference`."""
        cells = scores[question, system, reference]
        if reference and not design.scale.paired:  # compare one listener's two grades of each sentence
            own, other = scores[question, system, None], scores[question, reference, None]
            cells = {cell: own[cell] - other[cell] for cell in own if cell in other}
        estimate = crossed_mean(
            list(cells.values()), [listener for listener, _ in cells], [sentence for _, sentence in cells]
        )
        return Result(question, system, reference, cells, estimate)

    comparisons = [
        result(question, rival, reference)
        for question in design.questions
        for reference, rival in design.pairs
    ]
    grades = []
    if not design.scale.paired:
        grades = [result(question, name, None) for question in design.questions for name in design.systems]
    silent = [listener for listener in listeners if not listener.votes]
    return Results(study, screened, _with_adjusted_p(comparisons), grades, simulated, silent)


def orient_answer(study: Study, trial: Trial, answer: int) -> tuple[str, str | None, int]:
    """Return an answer as (system, reference, score), with its sign turned if the reference was B."""
    if len(trial.systems) == 1:
        return trial.systems[0], None, answer
    a, b = trial.systems
    return (a, b, -answer) if (b, a) in study.design.pairs or a == SPOILT else (b, a, answer)


def _collect_scores(study: Study, listeners: Sequence[Listener]) -> dict[tuple[str, str, str | None], Scores]:
    """Collect the test trials' scores by question, system and reference."""
    scores: dict[tuple[str, str, str | None], Scores] = defaultdict(dict)
    for listener in listeners:
        for vote in listener.votes:
            if vote.trial.kind == "test":
                for question, answer in vote.answers.items():
                    system, reference, score = orient_answer(study, vote.trial, answer)
                    scores[question, system, reference][listener.number, vote.trial.sentence] = score
    return scores


def _with_adjusted_p(results: Sequence[Result]) -> list[Result]:
    """Add p-values to the comparisons, with Holm's adjustment over all pairs and questions together."""
    mean_ps = holm([result.estimate.p for result in results])
    sign_ps = holm([binomial_p(result.better, result.worse) for result in results])
    return [
        replace(r, p=p, binomial_p=sign_p) for r, p, sign_p in zip(results, mean_ps, sign_ps, strict=True)
    ]

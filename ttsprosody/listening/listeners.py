"""One listener's sitting."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ttsprosody.core.units import Seconds
from ttsprosody.listening import headphones
from ttsprosody.listening.plan import Trial
from ttsprosody.listening.study import Design

Stage = Literal["headphones", "trial", "done", "no_headphones", "full"]


class Vote(NamedTuple):
    trial: Trial
    answers: dict[str, int]  # by question, as given: in a pair, above zero favours B
    time: float
    seconds: Seconds  # since the listener's last vote, by the server's clock


@dataclass
class Listener:
    number: int
    code: str  # a secret until the end
    simulated: bool
    started: float
    trials: list[Trial]
    votes: list[Vote] = field(default_factory=list)  # for the first so many trials
    slot: int = 0  # the place in the balanced plan
    id: str | None = None  # from the link
    about: dict[str, str] = field(default_factory=dict)  # the answers to the listener questions
    headphones: list[bool] = field(default_factory=list)  # whether each answer of that check was right
    excluded: str | None = None  # the experimenter's reason
    displaced: bool = False  # stayed away while others filled the study

    @property
    def finished(self) -> bool:
        return len(self.votes) == len(self.trials)

    def stage(self, design: Design) -> Stage:
        if self.finished:
            return "done"
        passed = headphones.passed(self.headphones) if design.headphone_check else True
        if passed is False:
            return "no_headphones"
        return "full" if self.displaced else "trial" if passed else "headphones"

    def secret(self, position: int, part: str) -> str:
        """Seeds one sound in a way that the listener cannot foresee."""
        return f"{self.code} {self.started} {position} {part}"

    def note(self, answers: dict[str, int], when: float) -> None:
        since = self.votes[-1].time if self.votes else self.started
        self.votes.append(Vote(self.trials[len(self.votes)], answers, when, when - since))

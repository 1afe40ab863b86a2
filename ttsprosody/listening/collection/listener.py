"""A listener: their trials, their votes, and how far they have got."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ttsprosody.core.units import Seconds
from ttsprosody.listening.collection import headphones
from ttsprosody.listening.design.trial_order import Trial
from ttsprosody.listening.study import Design

Stage = Literal["headphones", "trial", "done", "no_headphones", "full"]


class Vote(NamedTuple):
    """A listener's answers to one trial."""

    trial: Trial
    answers: dict[str, int]  # by question, as given: in a pair, above zero favours B
    time: float
    seconds: Seconds  # since the listener's last vote, by the server's clock


@dataclass
class Listener:
    """One person who takes the test, or one simulated listener."""

    number: int
    code: str  # the completion code, which is a secret until the end
    simulated: bool
    started: float
    trials: list[Trial]
    votes: list[Vote] = field(default_factory=list)  # in the order of `trials`
    slot: int = 0  # the place in the balanced plan
    id: str | None = None  # from the link
    about: dict[str, str] = field(default_factory=dict)  # the answers to the listener questions
    headphones: list[bool] = field(default_factory=list)  # whether each answer of that check was right
    excluded: str | None = None  # the experimenter's reason for leaving them out
    displaced: bool = False  # stayed away while others filled the study

    @property
    def finished(self) -> bool:
        """Whether every trial has a vote."""
        return len(self.votes) == len(self.trials)

    def stage(self, design: Design) -> Stage:
        """Return the stage of the test that the page should show this listener."""
        if self.finished:
            return "done"
        passed = headphones.passed(self.headphones) if design.headphone_check else True
        if passed is False:
            return "no_headphones"
        if self.displaced:
            return "full"
        return "trial" if passed else "headphones"

    def noise_seed(self, position: int, part: str) -> str:
        """Return a seed for one sound's noise, which the listener cannot foresee."""
        return f"{self.code} {self.started} {position} {part}"

    def add_vote(self, answers: dict[str, int], when: float) -> None:
        """Add a vote on the next trial, given at the Unix time `when`."""
        previous = self.votes[-1].time if self.votes else self.started
        self.votes.append(Vote(self.trials[len(self.votes)], answers, when, when - previous))

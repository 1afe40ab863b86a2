"""Whose votes are left out, and why. No rule looks at which system a listener preferred."""

from statistics import fmean

from ttsprosody.listening.study import Study
from ttsprosody.listening.votes import Listener

HURRIED_SHARE = 0.1
LEAST_FOR_A_HABIT = 10  # trials


def reasons_to_exclude(listener: Listener, study: Study) -> list[str]:
    scale, votes, reasons = study.design.scale, listener.votes, []
    if not listener.finished:
        reasons.append(f"stopped after {len(votes)} of {len(listener.trials)} trials")
    miss = trap_miss(listener)
    if listener.finished and miss is not None and miss > scale.tolerance:
        what = "identical pairs" if scale.paired else "repeated clips"
        reasons.append(f"rated {what} {miss:.2f} steps apart on average (limit {scale.tolerance:g})")
    hurried = sum(
        vote.seconds < sum(study.stimuli[vote.trial.sentence][name].seconds for name in vote.trial.systems)
        for vote in votes
    )
    if hurried > HURRIED_SHARE * len(votes):
        reasons.append(f"answered {hurried} of {len(votes)} trials in less time than the sound lasts")
    answers = {answer for vote in votes for answer in vote.answers.values()}
    # Hearing no difference in any pair is a fair result.
    if len(votes) >= LEAST_FOR_A_HABIT and len(answers) == 1 and answers != {0}:
        reasons.append(f'always answered "{scale.answers[answers.pop()]}"')
    return reasons


def trap_miss(listener: Listener) -> float | None:
    """The mean distance from "the same", or from the listener's first grade for that clip."""
    first = {vote.trial[1:]: vote.answers for vote in listener.votes if vote.trial.kind == "test"}
    misses = [
        abs(answer - (0 if len(vote.trial.systems) == 2 else first[vote.trial[1:]][question]))
        for vote in listener.votes
        if vote.trial.kind == "trap"
        for question, answer in vote.answers.items()
    ]
    return fmean(misses) if misses else None

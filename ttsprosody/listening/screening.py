"""Whose votes are left out, and why. No rule looks at which system a listener preferred."""

from statistics import fmean

from ttsprosody.listening.listeners import Listener
from ttsprosody.listening.plan import sound_seconds
from ttsprosody.listening.study import SPOILT, Design, Study
from ttsprosody.listening.words import completed

HURRIED_SHARE = 0.1
MISSED_SHARE = 0.25  # of gold trials and traps together
MISSED_GOLD_SHARE = 0.5
LEAST_FOR_A_HABIT = 10  # trials


def reasons_to_exclude(listener: Listener, study: Study) -> list[str]:
    design, votes, reasons = study.design, listener.votes, []
    if not listener.finished:
        reasons.append(f"stopped after {len(votes)} of {len(listener.trials)} trials")
    elif failure := (_failed_checks if design.gold else _failed_traps)(listener, design):
        reasons.append(failure)
    hurried = sum(vote.seconds < sound_seconds(study, vote.trial) for vote in votes)
    if hurried > HURRIED_SHARE * len(votes):
        reasons.append(f"answered {hurried} of {len(votes)} trials in less time than the sound lasts")
    answers = {answer for vote in votes for answer in vote.answers.values()}
    # With no gold, hearing no difference in any pair is a fair result.
    if len(votes) >= LEAST_FOR_A_HABIT and len(answers) == 1 and (design.gold or answers != {0}):
        labels = dict(
            zip(design.scale.answers, completed(design.words, design.scale)["answers"], strict=True)
        )
        reasons.append(f'always answered "{labels[answers.pop()]}"')
    return reasons


def _failed_checks(listener: Listener, design: Design) -> str:
    """One count for both kinds, since a limit on each would forgive fewer honest slips."""
    gold, traps = gold_misses(listener, design), [gap > design.scale.slack for gap in trap_gaps(listener)]
    if fmean(gold + traps) <= MISSED_SHARE and fmean(gold) <= MISSED_GOLD_SHARE:
        return ""
    and_traps = f" and {sum(traps)} of {len(traps)} traps" if traps else ""
    return f"missed {sum(gold)} of {len(gold)} gold answers{and_traps}"


def _failed_traps(listener: Listener, design: Design) -> str:
    scale, gaps = design.scale, trap_gaps(listener)
    if not gaps or fmean(gaps) <= scale.tolerance:
        return ""
    what = "identical pairs" if scale.paired else "repeated clips"
    return f"rated {what} {fmean(gaps):.2f} steps apart on average (limit {scale.tolerance:g})"


def trap_gaps(listener: Listener) -> list[int]:
    """The distances from "the same", or from the listener's first grade for that clip."""
    first = {vote.trial[1:]: vote.answers for vote in listener.votes if vote.trial.kind == "test"}
    return [
        abs(answer - (0 if len(vote.trial.systems) == 2 else first[vote.trial[1:]][question]))
        for vote in listener.votes
        if vote.trial.kind == "trap"
        for question, answer in vote.answers.items()
    ]


def gold_misses(listener: Listener, design: Design) -> list[bool]:
    """For each gold answer, whether it failed to find the spoilt clip the worse one."""
    golds = [vote for vote in listener.votes if vote.trial.kind == "gold"]
    if design.scale.paired:
        return [
            answer <= 0 if vote.trial.systems[0] == SPOILT else answer >= 0
            for vote in golds
            for answer in vote.answers.values()
        ]
    # Listeners use a scale differently, so a grade is held against their own for the unspoilt clip.
    first = {vote.trial[1:]: vote.answers for vote in listener.votes if vote.trial.kind == "test"}
    return [
        answer > min(design.scale.answers) and answer >= unspoilt[question]
        for vote in golds
        if (unspoilt := first.get((vote.trial.sentence, (design.reference,))))
        for question, answer in vote.answers.items()
    ]

"""Decide whose votes are left out, and why. No rule looks at which system a listener preferred."""

from statistics import fmean

from ttsprosody.listening.collection.listener import Listener
from ttsprosody.listening.design.page_wording import complete_wording
from ttsprosody.listening.design.trial_order import sound_seconds
from ttsprosody.listening.study import SPOILT, Design, Study

MAX_HURRIED_SHARE = 0.1
MAX_MISSED_SHARE = 0.25  # of gold trials and traps together
MAX_MISSED_GOLD_SHARE = 0.5
MIN_TRIALS_FOR_SAME_ANSWER = 10  # trials


def reasons_to_exclude(listener: Listener, study: Study) -> list[str]:
    """List the reasons to leave a listener out. An attentive listener who finished has none."""
    design, votes, reasons = study.design, listener.votes, []
    if not listener.finished:
        reasons.append(f"stopped after {len(votes)} of {len(listener.trials)} trials")
    else:
        failure = _gold_failure(listener, design) if design.gold else _trap_failure(listener, design)
        if failure:
            reasons.append(failure)
    hurried = sum(vote.seconds < sound_seconds(study, vote.trial) for vote in votes)
    if hurried > MAX_HURRIED_SHARE * len(votes):
        reasons.append(f"answered {hurried} of {len(votes)} trials in less time than the sound lasts")
    answers = {answer for vote in votes for answer in vote.answers.values()}
    # With no gold, hearing no difference in any pair is a fair result.
    if len(votes) >= MIN_TRIALS_FOR_SAME_ANSWER and len(answers) == 1 and (design.gold or answers != {0}):
        labels = dict(
            zip(design.scale.answers, complete_wording(design.words, design.scale)["answers"], strict=True)
        )
        reasons.append(f'always answered "{labels[answers.pop()]}"')
    return reasons


def _gold_failure(listener: Listener, design: Design) -> str:
    """Say how the listener failed the gold trials and traps, or return "" if they passed.

    Both kinds share one count, since a limit on each would forgive fewer honest slips.
    """
    gold, traps = gold_misses(listener, design), [gap > design.scale.slack for gap in trap_gaps(listener)]
    if fmean(gold + traps) <= MAX_MISSED_SHARE and fmean(gold) <= MAX_MISSED_GOLD_SHARE:
        return ""
    and_traps = f" and {sum(traps)} of {len(traps)} traps" if traps else ""
    return f"missed {sum(gold)} of {len(gold)} gold answers{and_traps}"


def _trap_failure(listener: Listener, design: Design) -> str:
    """Say how the listener failed the traps of a study with no gold, or return "" if they passed."""
    scale, gaps = design.scale, trap_gaps(listener)
    if not gaps or fmean(gaps) <= scale.tolerance:
        return ""
    what = "identical pairs" if scale.paired else "repeated clips"
    return f"rated {what} {fmean(gaps):.2f} steps apart on average (limit {scale.tolerance:g})"


def trap_gaps(listener: Listener) -> list[int]:
    """Return each trap answer's distance in steps from "the same", or from the clip's first grade."""
    earlier, gaps = _test_answers(listener), []
    for vote in listener.votes:
        if vote.trial.kind == "trap":
            sentence, systems = vote.trial.sentence, vote.trial.systems
            for question, answer in vote.answers.items():
                expected = 0 if len(systems) == 2 else earlier[sentence, systems][question]
                gaps.append(abs(answer - expected))
    return gaps


def _test_answers(listener: Listener) -> dict[tuple[str, tuple[str, ...]], dict[str, int]]:
    """Return the listener's answers to the test trials, by sentence and systems."""
    tests = (vote for vote in listener.votes if vote.trial.kind == "test")
    return {(vote.trial.sentence, vote.trial.systems): vote.answers for vote in tests}


def gold_misses(listener: Listener, design: Design) -> list[bool]:
    """Say, for each gold answer, whether it failed to rate the spoilt clip as the worse one."""
    gold_votes = [vote for vote in listener.votes if vote.trial.kind == "gold"]
    if design.scale.paired:
        return [
            answer <= 0 if vote.trial.systems[0] == SPOILT else answer >= 0
            for vote in gold_votes
            for answer in vote.answers.values()
        ]
    # Listeners use a scale differently, so a grade is held against their own for the unspoilt clip.
    grades = _test_answers(listener)
    return [
        answer > min(design.scale.answers) and answer >= unspoilt[question]
        for vote in gold_votes
        if (unspoilt := grades.get((vote.trial.sentence, (design.reference,))))
        for question, answer in vote.answers.items()
    ]

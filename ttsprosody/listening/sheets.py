"""A report's spreadsheets: every vote, every listener, and every result."""

from collections.abc import Iterator
from datetime import UTC, datetime

from ttsprosody.listening import headphones
from ttsprosody.listening.results import Results, Screened, oriented
from ttsprosody.listening.screening import gold_misses
from ttsprosody.listening.tables import csv_text

_VOTES = (
    *("listener", "simulated", "kept", "reasons", "trial", "kind", "sentence", "text", "question"),
    *("system_a", "system_b", "answer", "system", "reference", "score", "seconds", "time", "listener_id"),
)
_LISTENERS = (
    *("listener", "listener_id", "code", "simulated", "place", "finished", "kept", "reasons", "answered"),
    *("trials", "gold_missed", "headphones", "started", "minutes"),
)
_RESULTS = (
    *("question", "system", "reference", "simulated", "listeners", "sentences", "votes", "mean", "se", "low"),
    *("high", "joint_low", "joint_high", "t", "df", "p", "p_holm"),
)


def sheets(results: Results) -> dict[str, bytes]:
    """By file name. The byte-order mark tells Excel the encoding."""
    about = [f"about_{name}" for name in results.study.design.listener_questions]
    tables = {
        "votes.csv": csv_text(_VOTES, _votes(results)),
        "listeners.csv": csv_text([*_LISTENERS, *about], _listeners(results)),
        "results.csv": csv_text(_RESULTS, _results(results)),
    }
    return {name: table.encode("utf-8-sig") for name, table in tables.items()}


def _votes(results: Results) -> Iterator[tuple[object, ...]]:
    for listener, reasons, kept in results.listeners:
        who = listener.number, int(listener.simulated), int(kept), "; ".join(reasons)
        for position, (trial, answers, time, seconds) in enumerate(listener.votes, 1):
            what = position, trial.kind, trial.sentence, results.study.sentences[trial.sentence]
            for question, answer in answers.items():
                sides, score = (*trial.systems, None)[:2], oriented(results.study, trial, answer)
                yield (
                    *who,
                    *what,
                    question,
                    *sides,
                    answer,
                    *score,
                    round(seconds, 2),
                    _utc(time),
                    listener.id,
                )


def _listeners(results: Results) -> Iterator[tuple[object, ...]]:
    design = results.study.design
    silent = [Screened(one, [one.excluded or "gave no vote"], False) for one in results.silent]
    for one, reasons, kept in sorted(results.listeners + silent, key=lambda entry: entry.listener.number):
        check = {True: "passed", False: "failed", None: None}[headphones.passed(one.headphones)]
        yield (
            *(one.number, one.id, one.code if one.finished else None, int(one.simulated), one.slot + 1),
            *(int(one.finished), int(kept), "; ".join(reasons), len(one.votes), len(one.trials)),
            sum(gold_misses(one, design)) if design.gold else None,
            *(check, _utc(one.started), round(sum(vote.seconds for vote in one.votes) / 60, 1)),
            *(one.about.get(name) for name in design.listener_questions),
        )


def _results(results: Results) -> Iterator[tuple[object, ...]]:
    for result in results.grades + results.comparisons:
        found, family = result.estimate, results.comparisons if result.reference else results.grades
        sizes = [len({cell[axis] for cell in result.scores}) for axis in (0, 1)]
        ends = *(found.interval or (None, None)), *(found.joint_interval(len(family)) or (None, None))
        test = (
            (found.t, found.freedom, found.p, result.p)
            if result.reference
            else (None, found.freedom, None, None)
        )
        figures = (v if v is None else float(f"{v:.6g}") for v in (found.mean, found.error, *ends, *test))
        what = result.question, result.system, result.reference, int(results.simulated)
        yield *what, *sizes, len(result.scores), *figures


def _utc(time: float) -> str:
    return datetime.fromtimestamp(time, UTC).isoformat(timespec="seconds")

"""A report's spreadsheets: every vote, every listener, and every result."""

from collections.abc import Iterator
from datetime import UTC, datetime

from ttsprosody.listening import headphones
from ttsprosody.listening.results import Results, Screened, orient_answer
from ttsprosody.listening.screening import gold_misses
from ttsprosody.listening.tables import csv_text

_VOTE_COLUMNS = (
    *("listener", "simulated", "kept", "reasons", "trial", "kind", "sentence", "text", "question"),
    *("system_a", "system_b", "answer", "system", "reference", "score", "seconds", "time", "listener_id"),
)
_LISTENER_COLUMNS = (
    *("listener", "listener_id", "code", "simulated", "place", "finished", "kept", "reasons", "answered"),
    *("trials", "gold_missed", "headphones", "started", "minutes"),
)
_RESULT_COLUMNS = (
    *("question", "system", "reference", "simulated", "listeners", "sentences", "votes", "mean", "se", "low"),
    *("high", "joint_low", "joint_high", "t", "df", "p", "p_holm"),
)


def spreadsheets(results: Results) -> dict[str, bytes]:
    """Return the report's CSV files by name. Each has a byte-order mark, which tells Excel the encoding."""
    about_columns = [f"about_{name}" for name in results.study.design.listener_questions]
    tables = {
        "votes.csv": csv_text(_VOTE_COLUMNS, _vote_rows(results)),
        "listeners.csv": csv_text([*_LISTENER_COLUMNS, *about_columns], _listener_rows(results)),
        "results.csv": csv_text(_RESULT_COLUMNS, _result_rows(results)),
    }
    return {name: table.encode("utf-8-sig") for name, table in tables.items()}


def _vote_rows(results: Results) -> Iterator[tuple[object, ...]]:
    """Yield a row of votes.csv for each answer."""
    for listener, reasons, kept in results.listeners:
        who = listener.number, int(listener.simulated), int(kept), "; ".join(reasons)
        for position, (trial, answers, time, seconds) in enumerate(listener.votes, 1):
            what = position, trial.kind, trial.sentence, results.study.sentences[trial.sentence]
            for question, answer in answers.items():
                sides, score = (trial.system_a, trial.system_b), orient_answer(results.study, trial, answer)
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


def _listener_rows(results: Results) -> Iterator[tuple[object, ...]]:
    """Yield a row of listeners.csv for everyone who joined, whether or not they voted."""
    design = results.study.design
    silent = [Screened(listener, [listener.excluded or "gave no vote"], False) for listener in results.silent]
    for listener, reasons, kept in sorted(
        results.listeners + silent, key=lambda entry: entry.listener.number
    ):
        check = {True: "passed", False: "failed", None: None}[headphones.passed(listener.headphones)]
        yield (
            *(
                listener.number,
                listener.id,
                listener.code if listener.finished else None,
                int(listener.simulated),
                listener.slot + 1,
            ),
            *(
                int(listener.finished),
                int(kept),
                "; ".join(reasons),
                len(listener.votes),
                len(listener.trials),
            ),
            sum(gold_misses(listener, design)) if design.gold else None,
            *(check, _utc(listener.started), round(sum(vote.seconds for vote in listener.votes) / 60, 1)),
            *(listener.about.get(name) for name in design.listener_questions),
        )


def _result_rows(results: Results) -> Iterator[tuple[object, ...]]:
    """Yield a row of results.csv for each grade and each comparison."""
    for result in results.grades + results.comparisons:
        estimate, family = result.estimate, results.comparisons if result.reference else results.grades
        listeners = {listener for listener, _ in result.scores}
        sentences = {sentence for _, sentence in result.scores}
        ends = *(estimate.interval or (None, None)), *(estimate.joint_interval(len(family)) or (None, None))
        test = (
            (estimate.t, estimate.freedom, estimate.p, result.p)
            if result.reference
            else (None, estimate.freedom, None, None)
        )
        figures = (
            value if value is None else float(f"{value:.6g}")
            for value in (estimate.mean, estimate.error, *ends, *test)
        )
        what = result.question, result.system, result.reference, int(results.simulated)
        yield *what, len(listeners), len(sentences), len(result.scores), *figures


def _utc(time: float) -> str:
    """Format a Unix time as ISO 8601, in UTC."""
    return datetime.fromtimestamp(time, UTC).isoformat(timespec="seconds")

"""A study's result: for the terminal, as one page, and as a table of every vote."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, make_folder, replacing, write_files
from ttsprosody.listening import summary
from ttsprosody.listening.results import Results, analyse, oriented
from ttsprosody.listening.simulation import Panel
from ttsprosody.listening.simulation import simulate as simulate_listeners
from ttsprosody.listening.study import VOTES, Study, load_study
from ttsprosody.listening.tables import TEMPLATES, Table, csv_text
from ttsprosody.listening.votes import Listener, VoteStore

REHEARSAL = Panel(careless=0.1)  # no system is better than another
_COLUMNS = (
    *("listener", "simulated", "kept", "reasons", "trial", "kind", "sentence", "text", "question"),
    *("system_a", "system_b", "answer", "system", "reference", "score", "seconds", "time"),
)


@dataclass(frozen=True)
class Report:
    results: Results
    text: str
    html: Path
    csv: Path


def cmos_report(
    study: PathLike, *, output: PathLike | None = None, screen: bool = True, simulate: int = 0
) -> Report:
    """Analyse the votes in the folder `study`, and write report.html and votes.csv there or in `output`.

    screen: whether listeners who fail a check are left out.
    simulate: rehearse with this many simulated listeners instead. Their files go in `simulated/`.
    """
    if simulate < 0:
        raise InputError(f"simulate {simulate}: give a number of listeners")
    made, votes = load_study(study), Path(study, VOTES)
    folder = make_folder(Path(output or study, "simulated" if simulate else ""))
    if simulate:
        listeners = _rehearse(made, folder, simulate)
    else:
        listeners = VoteStore(votes, made).listeners() if votes.exists() else []
    results = analyse(made, listeners, screen=screen)
    report = Report(results, "\n\n".join(_paragraphs(results)), folder / "report.html", folder / "votes.csv")
    table = csv_text(_COLUMNS, _rows(results)).encode("utf-8-sig")  # the mark tells Excel the encoding
    write_files({report.html: _page(results), report.csv: table})
    return report


def _rehearse(study: Study, folder: Path, count: int) -> list[Listener]:
    with replacing(folder / "simulated.sqlite") as scratch:
        store = VoteStore(scratch, study)
        store.add(simulate_listeners(study, count, REHEARSAL, study.design.seed))
        return store.listeners()


def _paragraphs(results: Results) -> Iterator[str]:
    def shown(table: Table) -> str:
        note = textwrap.fill(table.note, 100, initial_indent="  ", subsequent_indent="  ")
        return f"{table.text()}\n{note}".rstrip()

    design, empty = results.study.design, summary.nothing_to_show(results)
    if results.simulated:
        yield summary.SIMULATED
    yield f"{design.title}\n{summary.overview(results)}"
    if (screening := summary.listener_table(results, everyone=False)).rows:
        yield shown(screening)
    if results.study.swaps:
        yield shown(summary.swap_table(results.study.swaps))
    if empty:
        yield empty
        return
    for question, wording in design.questions.items():
        yield f"{question}: {wording}"
        yield shown(summary.sentence_table(results, question))
        # A terminal is read from the bottom, so the main result comes last.
        yield from map(shown, reversed(summary.score_tables(results, question)))
    yield from (textwrap.fill(remark, 100) for remark in summary.remarks(results))
    if results.simulated:
        yield summary.SIMULATED


def _page(results: Results) -> str:
    from ttsprosody.listening.plots import figures

    study, empty = results.study, summary.nothing_to_show(results)
    sections = [
        {
            "wording": wording,
            "tables": summary.score_tables(results, question),
            "sentences": summary.sentence_table(results, question),
            "figures": figures(
                summary.about(question, results.grades or results.comparisons),
                study.design.scale,
                simulated=results.simulated,
            ),
        }
        for question, wording in study.design.questions.items()
        if not empty
    ]
    return TEMPLATES.get_template("report.html").render(
        study=study,
        simulated=results.simulated and summary.SIMULATED,
        overview=summary.overview(results),
        empty=empty,
        sections=sections,
        remarks=summary.remarks(results),
        listeners=summary.listener_table(results, everyone=True),
        swaps=study.swaps and summary.swap_table(study.swaps),
        stimuli=summary.made_line(study),
    )


def _rows(results: Results) -> Iterator[tuple[object, ...]]:
    for listener, reasons, kept in results.listeners:
        who = listener.number, int(listener.simulated), int(kept), "; ".join(reasons)
        for position, (trial, answers, time, seconds) in enumerate(listener.votes, 1):
            what = position, trial.kind, trial.sentence, results.study.sentences[trial.sentence]
            when = round(seconds, 2), datetime.fromtimestamp(time, UTC).isoformat(timespec="seconds")
            for question, answer in answers.items():
                sides = (*trial.systems, None)[:2]
                yield *who, *what, question, *sides, answer, *oriented(results.study, trial, answer), *when

"""A study's result: for the terminal, as one page, and as spreadsheets and figures."""

import base64
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, make_folder, replacing, write_files
from ttsprosody.listening import method, summary
from ttsprosody.listening.listeners import Listener
from ttsprosody.listening.results import Results, analyse
from ttsprosody.listening.sheets import sheets
from ttsprosody.listening.simulation import Panel
from ttsprosody.listening.simulation import simulate as simulate_listeners
from ttsprosody.listening.study import VOTES, Study, load_study
from ttsprosody.listening.tables import TEMPLATES, Table
from ttsprosody.listening.votes import VoteStore, read_listeners

REHEARSAL = Panel(careless=0.1)  # no system is better than another


@dataclass(frozen=True)
class Report:
    results: Results
    text: str
    html: Path
    csv: Path  # of the votes
    files: list[Path]  # all that were written


def cmos_report(
    study: PathLike,
    *,
    output: PathLike | None = None,
    screen: bool = True,
    simulate: int = 0,
    anonymous: bool = False,
) -> Report:
    """Analyse the votes in the folder `study`, and write the report there or in `output`.

    screen: whether listeners who fail a check are left out.
    simulate: rehearse with this many simulated listeners instead. Their files go in `simulated/`.
    anonymous: leave out listeners' ids, codes and free text, for publishing.
    """
    if simulate < 0:
        raise InputError(f"simulate {simulate}: give a number of listeners")
    made, votes = load_study(study), Path(study, VOTES)
    folder = make_folder(Path(output or study, "simulated" if simulate else ""))
    listeners = _rehearse(made, folder, simulate) if simulate else read_listeners(votes, made)
    if anonymous:
        listeners = [_anonymous(listener, made) for listener in listeners]
    results = analyse(made, listeners, screen=screen)
    figures = _figures(results)
    files = {"report.html": _page(results, figures).encode(), **sheets(results)}
    if figures:
        make_folder(folder / "figures")
        files |= {f"figures/{name}": image for name, image in figures.items()}
    write_files({folder / name: content for name, content in files.items()})
    text, written = "\n\n".join(_paragraphs(results)), [folder / name for name in files]
    return Report(results, text, folder / "report.html", folder / "votes.csv", written)


def _rehearse(study: Study, folder: Path, count: int) -> list[Listener]:
    with replacing(folder / "simulated.sqlite") as scratch:
        VoteStore(scratch, study).add(simulate_listeners(study, count, REHEARSAL, study.design.seed))
        return read_listeners(scratch, study)


def _anonymous(listener: Listener, study: Study) -> Listener:
    closed = [name for name, asked in study.design.listener_questions.items() if asked.choices]
    return replace(listener, id=None, code="", about={name: listener.about.get(name, "") for name in closed})


def _figures(results: Results) -> dict[str, bytes]:
    """Named by the question's number, since its name may not suit a file."""
    from ttsprosody.listening.plots import figures

    design, files = results.study.design, dict[str, bytes]()
    for number, question in enumerate([] if summary.nothing_to_show(results) else design.questions, 1):
        shown = summary.about(question, results.grades or results.comparisons)
        drawn = figures(shown, design.scale, simulated=results.simulated)
        files |= {f"q{number}-{name}": image for name, image in drawn.items()}
    return files


def _paragraphs(results: Results) -> Iterator[str]:
    def shown(table: Table) -> str:
        note = textwrap.fill(table.note, 100, initial_indent="  ", subsequent_indent="  ")
        return f"{table.text()}\n{note}".rstrip()

    design, empty = results.study.design, summary.nothing_to_show(results)
    if results.simulated:
        yield summary.SIMULATED
    yield f"{design.title}\n{summary.overview(results)}"
    yield shown(method.system_table(results.study))
    if (panel := method.panel_table(results)).rows:
        yield shown(panel)
    if (screening := method.listener_table(results, everyone=False)).rows:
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
    yield from (textwrap.fill(remark, 100) for remark in method.remarks(results))
    if results.simulated:
        yield summary.SIMULATED


def _page(results: Results, figures: Mapping[str, bytes]) -> str:
    def address(name: str) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(figures[f"{name}.svg"]).decode()

    study, empty = results.study, summary.nothing_to_show(results)
    sections = [
        {
            "wording": wording,
            "tables": summary.score_tables(results, question),
            "sentences": summary.sentence_table(results, question),
            "figures": {name: address(f"q{number}-{name}") for name in ("means", "votes")},
        }
        for number, (question, wording) in enumerate(study.design.questions.items(), 1)
        if not empty
    ]
    return TEMPLATES.get_template("report.html").render(
        study=study,
        simulated=results.simulated and summary.SIMULATED,
        overview=summary.overview(results),
        empty=empty,
        sections=sections,
        remarks=method.remarks(results),
        listeners=method.listener_table(results, everyone=True),
        panel=method.panel_table(results),
        systems=method.system_table(study),
        software=method.software_line(study),
        swaps=study.swaps and summary.swap_table(study.swaps),
        stimuli=summary.made_line(study),
    )

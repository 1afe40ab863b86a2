"""A study's result: for the terminal, as one page, and as spreadsheets and figures."""

import base64
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, make_folder, replacing, write_files
from ttsprosody.listening.listeners import Listener
from ttsprosody.listening.method import (
    describe_software,
    listener_table,
    method_notes,
    panel_table,
    system_table,
)
from ttsprosody.listening.results import Results, analyse
from ttsprosody.listening.sheets import spreadsheets
from ttsprosody.listening.simulation import Panel
from ttsprosody.listening.simulation import simulate as simulate_listeners
from ttsprosody.listening.study import VOTES, Study, load_study
from ttsprosody.listening.summary import (
    SIMULATED_WARNING,
    describe_overview,
    for_question,
    made_line,
    score_tables,
    sentence_table,
    swap_table,
    why_no_result,
)
from ttsprosody.listening.tables import TEMPLATES, Table
from ttsprosody.listening.votes import VoteStore, read_listeners

REHEARSAL_PANEL = Panel(careless=0.1)  # no system is better than another


@dataclass(frozen=True)
class Report:
    """A study's results, their text for the terminal, and the files that were written."""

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
    """Screen a study's listeners, analyse their votes, and write the report.

    Args:
        study: The study's folder.
        output: The folder to write in. The default is the study's.
        screen: Whether listeners who fail a check are left out.
        simulate: Rehearse with this many simulated listeners instead. Their files go in `simulated/`.
        anonymous: Leave out listeners' ids, codes and free text, for publishing.

    Returns:
        The results, their text, and the paths of the HTML page, spreadsheets and figures.
    """
    if simulate < 0:
        raise InputError(f"simulate {simulate}: give a number of listeners")
    built, votes = load_study(study), Path(study, VOTES)
    folder = make_folder(Path(output or study, "simulated" if simulate else ""))
    listeners = _rehearse(built, folder, simulate) if simulate else read_listeners(votes, built)
    if anonymous:
        listeners = [_anonymise(listener, built) for listener in listeners]
    results = analyse(built, listeners, screen=screen)
    figures = _question_figures(results)
    files = {"report.html": _render_html(results, figures).encode(), **spreadsheets(results)}
    if figures:
        make_folder(folder / "figures")
        files |= {f"figures/{name}": image for name, image in figures.items()}
    write_files({folder / name: content for name, content in files.items()})
    text, written = "\n\n".join(_text_paragraphs(results)), [folder / name for name in files]
    return Report(results, text, folder / "report.html", folder / "votes.csv", written)


def _rehearse(study: Study, folder: Path, count: int) -> list[Listener]:
    """Simulate `count` listeners, store their votes in `folder`, and read them back."""
    with replacing(folder / "simulated.sqlite") as scratch:
        VoteStore(scratch, study).add(simulate_listeners(study, count, REHEARSAL_PANEL, study.design.seed))
        return read_listeners(scratch, study)


def _anonymise(listener: Listener, study: Study) -> Listener:
    """Return the listener without their id, their code and their free-text answers."""
    multiple_choice = [name for name, question in study.design.listener_questions.items() if question.choices]
    return replace(
        listener, id=None, code="", about={name: listener.about.get(name, "") for name in multiple_choice}
    )


def _question_figures(results: Results) -> dict[str, bytes]:
    """Draw each question's figures, named by its number because its name may not suit a file."""
    from ttsprosody.listening.plots import draw_figures

    if why_no_result(results):
        return {}
    design, files = results.study.design, dict[str, bytes]()
    for number, question in enumerate(design.questions, 1):
        plotted = for_question(question, results.grades or results.comparisons)
        drawn = draw_figures(plotted, design.scale, simulated=results.simulated)
        files |= {f"q{number}-{name}": image for name, image in drawn.items()}
    return files


def _text_paragraphs(results: Results) -> Iterator[str]:
    """Yield the paragraphs of the report for the terminal."""

    def with_note(table: Table) -> str:
        note = textwrap.fill(table.note, 100, initial_indent="  ", subsequent_indent="  ")
        return f"{table.text()}\n{note}".rstrip()

    design, empty_reason = results.study.design, why_no_result(results)
    if results.simulated:
        yield SIMULATED_WARNING
    yield f"{design.title}\n{describe_overview(results)}"
    yield with_note(system_table(results.study))
    if (panel := panel_table(results)).rows:
        yield with_note(panel)
    if (screening := listener_table(results, everyone=False)).rows:
        yield with_note(screening)
    if results.study.swaps:
        yield with_note(swap_table(results.study.swaps))
    if empty_reason:
        yield empty_reason
        return
    for question, wording in design.questions.items():
        yield f"{question}: {wording}"
        yield with_note(sentence_table(results, question))
        # A terminal is read from the bottom, so the main result comes last.
        yield from map(with_note, reversed(score_tables(results, question)))
    yield from (textwrap.fill(remark, 100) for remark in method_notes(results))
    if results.simulated:
        yield SIMULATED_WARNING


def _render_html(results: Results, figures: Mapping[str, bytes]) -> str:
    """Render the report as one HTML page, with its figures embedded."""

    def data_url(name: str) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(figures[f"{name}.svg"]).decode()

    study, empty_reason = results.study, why_no_result(results)
    sections = [
        {
            "wording": wording,
            "tables": score_tables(results, question),
            "sentences": sentence_table(results, question),
            "figures": {name: data_url(f"q{number}-{name}") for name in ("means", "votes")},
        }
        for number, (question, wording) in enumerate(study.design.questions.items(), 1)
        if not empty_reason
    ]
    return TEMPLATES.get_template("report.html").render(
        study=study,
        simulated=results.simulated and SIMULATED_WARNING,
        overview=describe_overview(results),
        empty=empty_reason,
        sections=sections,
        remarks=method_notes(results),
        listeners=listener_table(results, everyone=True),
        panel=panel_table(results),
        systems=system_table(study),
        software=describe_software(study),
        swaps=study.swaps and swap_table(study.swaps),
        stimuli=made_line(study),
    )

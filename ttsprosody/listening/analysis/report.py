"""`cmos report`: write a study's result as text, an HTML page, spreadsheets and figures."""

import base64
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import quote

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, atomic_output, make_folder, read_bytes, write_files
from ttsprosody.listening.analysis.report_tables import (
    SIMULATED_WARNING,
    describe_overview,
    describe_software,
    describe_stimuli,
    for_question,
    listener_table,
    method_notes,
    panel_table,
    score_tables,
    sentence_table,
    swap_table,
    system_table,
    why_no_result,
)
from ttsprosody.listening.analysis.results import Results, Screened, analyse, orient_answer
from ttsprosody.listening.analysis.screening import gold_misses
from ttsprosody.listening.analysis.simulated_listeners import SimulatedPanel
from ttsprosody.listening.analysis.simulated_listeners import simulate as simulate_listeners
from ttsprosody.listening.collection import headphones
from ttsprosody.listening.collection.listener import Listener
from ttsprosody.listening.collection.vote_store import VoteStore, read_listeners
from ttsprosody.listening.study import STIMULI, VOTES, Study, load_study
from ttsprosody.listening.tables import TEMPLATES, Table, csv_text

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


REHEARSAL_PANEL = SimulatedPanel(careless=0.1)  # no system is better than another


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
    sounds = _sound_files(built, Path(study))
    # A report in another folder gets its own copy of the sounds, so that it can be published alone.
    is_apart = output is not None and Path(output).resolve() != Path(study).resolve()
    prefix = "../" if simulate and not is_apart else ""
    players = {name: prefix + quote(path) for name, path in sounds.items()}
    files = {"report.html": _render_html(results, figures, players).encode(), **spreadsheets(results)}
    if is_apart and sounds:
        make_folder(folder / STIMULI)
        files |= {path: read_bytes(Path(study, path)) for path in sounds.values()}
    if figures:
        make_folder(folder / "figures")
        files |= {f"figures/{name}": image for name, image in figures.items()}
    write_files({folder / name: content for name, content in files.items()})
    text, written = "\n\n".join(_text_paragraphs(results)), [folder / name for name in files]
    return Report(results, text, folder / "report.html", folder / "votes.csv", written)


def _sound_files(study: Study, folder: Path) -> dict[str, str]:
    """Return the path within a study's folder of each system's clip, by file name, if it is still there."""
    present = {path.name for path in (folder / STIMULI).glob("*.wav")}
    names = (versions[system].file for versions in study.stimuli.values() for system in study.design.systems)
    return {name: f"{STIMULI}/{name}" for name in names if name in present}


def _rehearse(study: Study, folder: Path, count: int) -> list[Listener]:
    """Simulate `count` listeners, store their votes in `folder`, and read them back."""
    with atomic_output(folder / "simulated.sqlite") as scratch:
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
    from ttsprosody.listening.analysis.plots import draw_figures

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


def _render_html(results: Results, figures: Mapping[str, bytes], players: Mapping[str, str]) -> str:
    """Render the report as one HTML page, with its figures embedded. `players` has each clip's address."""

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
        players=players,
        stimuli=describe_stimuli(study),
    )

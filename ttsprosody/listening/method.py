"""The parts of a report that say what was tested, on whom, and how."""

from collections import Counter
from collections.abc import Mapping
from pathlib import PurePath
from statistics import fmean
from typing import Any

from ttsprosody.listening import headphones
from ttsprosody.listening.results import Results
from ttsprosody.listening.screening import gold_misses, trap_gaps
from ttsprosody.listening.study import SPOILT, Study
from ttsprosody.listening.summary import pluralise
from ttsprosody.listening.tables import Table
from ttsprosody.synthesis.config import OPTIONS


def system_table(study: Study) -> Table:
    """Tabulate each system's settings, a row for each setting.

    The options of models and engines go in the note, because they differ from one system to the next.
    """
    recorded = study.settings or study.sources
    systems = [recorded[name] for name in study.design.systems]
    keys = dict.fromkeys(key for settings in systems for key in settings if key != "options")
    unset = {
        key: OPTIONS[key].unset
        for key in keys
        if key in OPTIONS and OPTIONS[key].unset and all(settings.get(key) is None for settings in systems)
    }
    rows = [
        [key, *(_format_setting(settings[key]) if key in settings else "-" for settings in systems)]
        for key in keys
        if key not in unset
    ]
    if version := study.software.get("ttsprosody"):
        rows.insert(0, ["ttsprosody", *("-" if "folder" in settings else version for settings in systems)])
    notes = [
        f"Options of {name}: {_format_pairs(settings['options'], '=')}."
        for name, settings in recorded.items()
        if settings.get("options")
    ]
    if unset:
        notes.append(f"In all: {'; '.join(f'{key} is {meaning}' for key, meaning in unset.items())}.")
    if not study.settings:
        notes.append("This study was made before defaults and versions were recorded.")
    return Table(
        "Systems", ["Setting", *study.design.systems], rows, "<" * (len(systems) + 1), " ".join(notes)
    )


def listener_table(results: Results, *, everyone: bool) -> Table:
    """Tabulate the screening of `everyone`, or else only of the listeners who have a reason against them."""
    design, rows = results.study.design, []
    for listener, reasons, kept in results.listeners:
        if everyone or reasons:
            gaps, gold = trap_gaps(listener), gold_misses(listener, design)
            decision = "kept" if kept else "excluded"
            if reasons:
                decision += (", though " if kept else ": ") + "; ".join(reasons)
            code = listener.code if listener.finished else ""
            rows.append(
                [
                    f"{listener.number} (simulated)" if listener.simulated else str(listener.number),
                    listener.id or code or "-",
                    f"{len(listener.votes)}/{len(listener.trials)}",
                    f"{fmean(gaps):.2f}" if gaps else "-",
                    f"{gold.count(False)}/{len(gold)}" if gold else "-",
                    decision,
                ]
            )
    heading = [
        "Listener",
        "Id" if design.listener_parameter else "Code",
        "Trials",
        "Trap miss",
        "Gold right",
        "Decision",
    ]
    return Table("Screening", heading, rows, "<<>>><")


def panel_table(results: Results) -> Table:
    """Count the kept listeners' answers to each multiple-choice question about themselves.

    Free text may name a person, so it stays in listeners.csv.
    """
    kept, rows = [entry.listener for entry in results.listeners if entry.kept], []
    for name, question in results.study.design.listener_questions.items():
        if question.choices and (answers := Counter(listener.about.get(name, "") for listener in kept)):
            counts = {
                choice or "no answer": answers[choice]
                for choice in [*question.choices, ""]
                if answers[choice]
            }
            rows.append([name, _format_pairs(counts, ": ")])
    return Table("The listeners who were kept", ["Question", "Answers"], rows, "<<")


def method_notes(results: Results) -> list[str]:
    """Describe the adjustment for multiple comparisons, the order effect, and the checks on listeners."""
    design, notes = results.study.design, []
    if (count := len(results.comparisons)) > 1:
        notes.append(
            f"There are {count} comparisons. P-values and findings have Holm's adjustment for all of them. "
            "Each 95% interval holds for its own; results.csv also has Bonferroni's, which hold together."
        )
    votes = [vote for entry in results.listeners if entry.kept for vote in entry.listener.votes]
    tests = [vote for vote in votes if vote.trial.kind == "test"]
    if design.scale.paired and tests:
        reference_first = sum(vote.trial.systems in design.pairs for vote in tests)
        bias_to_b = fmean(answer for vote in tests for answer in vote.answers.values())
        notes.append(
            f"The reference was A in {reference_first} of {len(tests)} trials. Before the sign was "
            f"corrected for order, the mean answer was {bias_to_b:+z.2f} towards B."
        )
    if design.gold:
        spoilt = (
            "clips of the experimenter's"
            if SPOILT in results.study.settings
            else "a copy whose pitch wobbles"
        )
        notes.append(
            f"Each listener had {pluralise(design.gold, 'gold trial')}: {design.reference} against {spoilt}."
        )
    if design.headphone_check:
        failed = sum(headphones.passed(listener.headphones) is False for listener in results.silent)
        notes.append(
            f"A check for headphones, by Huggins's pitch, turned away {pluralise(failed, 'listener')}."
        )
    return notes


def describe_software(study: Study) -> str:
    """Return a sentence with the versions of the software that made the study, if it recorded them."""
    return f"Made with {_format_pairs(study.software, ' ')}." if study.software else ""


def _format_pairs(values: Mapping[str, Any], separator: str) -> str:
    """Join names and values with commas, putting `separator` between each name and its value."""
    return ", ".join(f"{name}{separator}{_format_setting(value)}" for name, value in values.items())


def _format_setting(value: object) -> str:
    """Format a setting's value. Only the end of a path is shown, as the rest may name the experimenter."""
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, str) and len(parts := PurePath(value).parts) > 2:
        return f"…/{parts[-2]}/{parts[-1]}"
    if isinstance(value, float):
        return f"{value:g}"
    return "none" if value is None else str(value)

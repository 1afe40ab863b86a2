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
from ttsprosody.listening.summary import counted
from ttsprosody.listening.tables import Table
from ttsprosody.synthesis.config import OPTIONS


def system_table(study: Study) -> Table:
    """A row for each setting. The options of models and engines go in the note, as they differ in kind."""
    recorded = study.settings or study.sources
    shown = [recorded[name] for name in study.design.systems]
    keys = dict.fromkeys(key for settings in shown for key in settings if key != "options")
    unset = {
        key: OPTIONS[key].unset
        for key in keys
        if key in OPTIONS and OPTIONS[key].unset and all(settings.get(key) is None for settings in shown)
    }
    rows = [
        [key, *(_shown(settings[key]) if key in settings else "-" for settings in shown)]
        for key in keys
        if key not in unset
    ]
    if version := study.software.get("ttsprosody"):
        rows.insert(0, ["ttsprosody", *("-" if "folder" in settings else version for settings in shown)])
    notes = [
        f"Options of {name}: {_listed(settings['options'], '=')}."
        for name, settings in recorded.items()
        if settings.get("options")
    ]
    if unset:
        notes.append(f"In all: {'; '.join(f'{key} is {meaning}' for key, meaning in unset.items())}.")
    if not study.settings:
        notes.append("This study was made before defaults and versions were recorded.")
    return Table("Systems", ["Setting", *study.design.systems], rows, "<" * (len(shown) + 1), " ".join(notes))


def listener_table(results: Results, *, everyone: bool) -> Table:
    design, rows = results.study.design, []
    for listener, reasons, kept in results.listeners:
        if everyone or reasons:
            gaps, gold = trap_gaps(listener), gold_misses(listener, design)
            verdict = "kept" if kept else "excluded"
            rows.append(
                [
                    f"{listener.number}{' (simulated)' * listener.simulated}",
                    listener.id or (listener.finished and listener.code) or "-",
                    f"{len(listener.votes)}/{len(listener.trials)}",
                    f"{fmean(gaps):.2f}" if gaps else "-",
                    f"{gold.count(False)}/{len(gold)}" if gold else "-",
                    f"{verdict}{', though' if kept else ':'} {'; '.join(reasons)}" if reasons else verdict,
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
    """Free text may name a person, so it stays in listeners.csv."""
    kept, rows = [entry.listener for entry in results.listeners if entry.kept], []
    for name, asked in results.study.design.listener_questions.items():
        if asked.choices and (given := Counter(listener.about.get(name, "") for listener in kept)):
            counts = {
                choice or "no answer": given[choice] for choice in [*asked.choices, ""] if given[choice]
            }
            rows.append([name, _listed(counts, ": ")])
    return Table("The listeners who were kept", ["Question", "Answers"], rows, "<<")


def remarks(results: Results) -> list[str]:
    design, found = results.study.design, []
    if (count := len(results.comparisons)) > 1:
        found.append(
            f"There are {count} comparisons. P-values and findings have Holm's adjustment for all of them. "
            "Each 95% interval holds for its own; results.csv also has Bonferroni's, which hold together."
        )
    votes = [vote for entry in results.listeners if entry.kept for vote in entry.listener.votes]
    tests = [vote for vote in votes if vote.trial.kind == "test"]
    if design.scale.paired and tests:
        first = sum(vote.trial.systems in design.pairs for vote in tests)
        leaning = fmean(answer for vote in tests for answer in vote.answers.values())
        found.append(
            f"The reference was A in {first} of {len(tests)} trials. Before the sign was corrected for "
            f"order, the mean answer was {leaning:+z.2f} towards B."
        )
    if design.gold:
        spoilt = (
            "clips of the experimenter's"
            if SPOILT in results.study.settings
            else "a copy whose pitch wobbles"
        )
        found.append(
            f"Each listener had {counted(design.gold, 'gold trial')}: {design.reference} against {spoilt}."
        )
    if design.headphone_check:
        failed = sum(headphones.passed(listener.headphones) is False for listener in results.silent)
        found.append(
            f"A check for headphones, by Huggins's pitch, turned away {counted(failed, 'listener')}."
        )
    return found


def software_line(study: Study) -> str:
    return f"Made with {_listed(study.software, ' ')}." if study.software else ""


def _listed(values: Mapping[str, Any], between: str) -> str:
    return ", ".join(f"{name}{between}{_shown(value)}" for name, value in values.items())


def _shown(value: object) -> str:
    """Of a path only its end, since the rest may name the experimenter."""
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, str) and len(parts := PurePath(value).parts) > 2:
        return f"…/{parts[-2]}/{parts[-1]}"
    return "none" if value is None else f"{value:g}" if isinstance(value, float) else str(value)

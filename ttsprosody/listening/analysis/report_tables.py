"""The tables and sentences of a report, for the terminal and the page: the results, then the method."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from statistics import fmean, stdev
from typing import Any

from ttsprosody.listening.analysis.results import Result, Results
from ttsprosody.listening.analysis.screening import gold_misses, trap_gaps
from ttsprosody.listening.collection import headphones
from ttsprosody.listening.study import SPOILT, Study, Swap
from ttsprosody.listening.tables import Table
from ttsprosody.synthesis.config import OPTIONS

SIMULATED_WARNING = "SIMULATED VOTES: a program gave these answers. They say nothing about what people hear."


def pluralise(number: int, noun: str) -> str:
    """Put a number before a noun, which takes an s unless the number is 1."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def describe_overview(results: Results) -> str:
    """State the scale, the number of sentences, and how many listeners were kept."""
    study, kept = results.study, sum(entry.kept for entry in results.listeners)
    noun = "simulated listener" if results.simulated else "listener"
    return (
        f"Scale: {study.design.scale.title}. {pluralise(len(study.sentences), 'sentence')}. "
        f"{kept} of {pluralise(len(results.listeners), noun)} kept."
    )


def why_no_result(results: Results) -> str:
    """Say why the report has no result, or return "" if it has one."""
    if not results.listeners:
        return "There are no votes yet."
    if all(entry.listener.excluded for entry in results.listeners):
        return "There are no votes yet, but for those of excluded listeners."
    if not any(entry.kept for entry in results.listeners):
        return "Every listener was screened out, so there is no result. --no-screening keeps them."
    return ""


def score_tables(results: Results, question: str) -> list[Table]:
    """Tabulate one question's results: any MOS, the comparisons, the binomial test and the vote counts."""
    scale = results.study.design.scale
    comparisons, grades = (for_question(question, group) for group in (results.comparisons, results.grades))
    adjusted = " (Holm)" if len(results.comparisons) > 1 else ""
    if grades:
        name = "Difference"
    elif len(scale.answers) == 3:
        name = "Preference"
    else:
        name = "CMOS"
    tables = [
        Table(
            "Comparison",
            ["Pair", name, "95% interval", "t", "df", f"p{adjusted}", "Finding"],
            [
                [
                    r.label,
                    _format_mean(r),
                    _format_interval(r),
                    *_format_t_and_df(r),
                    _format_p(r.p),
                    _finding(r),
                ]
                for r in comparisons
            ],
            "<>>>>><",
            "Above zero favours the system named first. The interval and p allow for both listeners and "
            "sentences.",
        ),
        Table(
            "Binomial test",
            ["Pair", "Votes", "Better", "Same", "Worse", "No worse", f"p{adjusted}"],
            [[r.label, str(len(r.scores)), *_sign_shares(r), _format_p(r.binomial_p)] for r in comparisons],
            "<>>>>>>",
            "Better against worse, without ties. It treats votes as independent, so it finds differences too "
            "readily; the finding does not rest on it.",
        ),
        Table(
            "Votes",
            ["System" if grades else "Pair", *scale.outcomes],
            [[r.label, *(str(r.counts[value]) for value in scale.answers)] for r in grades or comparisons],
            "<" + ">" * len(scale.answers),
        ),
    ]
    if grades:
        rows = [
            [r.label, _format_mean(r), _format_interval(r), _format_sd(list(r.scores.values()))]
            for r in grades
        ]
        tables.insert(0, Table("Mean opinion score", ["System", "MOS", "95% interval", "SD"], rows, "<>>>"))
    return tables


def sentence_table(results: Results, question: str) -> Table:
    """Tabulate one question's mean score for each sentence."""
    shown = for_question(question, results.grades or results.comparisons)
    columns = [result.by_sentence() for result in shown]
    number_format = ".2f" if results.grades else "+z.2f"
    rows = [
        [
            name,
            *(
                f"{fmean(column[name]):{number_format}} ({len(column[name])})" if name in column else "-"
                for column in columns
            ),
            text,
        ]
        for name, text in results.study.sentences.items()
    ]
    heading = ["Sentence", *(result.label for result in shown), "Text"]
    note = "Mean score (votes)."
    if len(shown) == 1 and columns[0]:
        lost = sum(2 * sum(score < 0 for score in scores) > len(scores) for scores in columns[0].values())
        sentences = pluralise(len(columns[0]), "sentence")
        note += f" Most votes found {shown[0].system} worse in {lost} of {sentences}."
    return Table("By sentence", heading, rows, "<" + ">" * len(shown) + "<", note)


def swap_table(swaps: Sequence[Swap]) -> Table:
    """Tabulate the F0 mismatch at the edges of swapped accent groups, as in Campillo et al.'s Table 1."""
    rows = []
    for label, name in (
        ("Initial error, Hz", "initial"),
        ("Final error, Hz", "final"),
        ("Slope, Hz/s", "slope"),
    ):
        values = [getattr(swap, name) for swap in swaps]
        sizes = [abs(value) for value in values]
        rows.append(
            [label, f"{fmean(values):z.2f}", _format_sd(values), f"{max(sizes):.2f}", f"{min(sizes):.2f}"]
        )
    note = "Before correction. Largest and smallest are of the sizes, whatever their sign."
    return Table(
        "Edges of the swapped groups", ["", "Mean", "SD", "Largest", "Smallest"], rows, "<>>>>", note
    )


def describe_stimuli(study: Study) -> str:
    """State the numbers of sentences and systems, the sample rate and the loudness."""
    return (
        f"{pluralise(len(study.sentences), 'sentence')} by {len(study.design.systems)} systems, "
        f"at {study.rate} Hz and {study.loudness:.1f} LUFS"
    )


def for_question(question: str, results: Sequence[Result]) -> list[Result]:
    """Return the results that belong to one question."""
    return [result for result in results if result.question == question]


def _format_score(result: Result, value: float) -> str:
    """Format a score, with its sign if it is a comparison."""
    return f"{value:+z.2f}" if result.reference else f"{value:.2f}"


def _format_mean(result: Result) -> str:
    """Format a result's mean."""
    return "-" if result.estimate.mean is None else _format_score(result, result.estimate.mean)


def _format_interval(result: Result) -> str:
    """Format a result's confidence interval, or say why it has none."""
    if result.estimate.interval is None:
        return f"none: {result.estimate.caveat}"
    return " to ".join(_format_score(result, end) for end in result.estimate.interval)


def _format_t_and_df(result: Result) -> tuple[str, str]:
    """Format a result's t statistic and its degrees of freedom."""
    estimate = result.estimate
    return ("-", "-") if estimate.t is None else (f"{estimate.t:z.2f}", f"{estimate.freedom:.1f}")


def _finding(result: Result) -> str:
    """State a comparison's conclusion."""
    if result.p is None:
        return "cannot tell"
    return f"{result.winner} is rated higher" if result.winner else "no difference shown"


def _format_p(value: float | None) -> str:
    """Format a p-value."""
    if value is None:
        return "-"
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def _format_sd(values: Sequence[float]) -> str:
    """Format the standard deviation of some values."""
    return f"{stdev(values):.2f}" if len(values) > 1 else "-"


def _sign_shares(result: Result) -> list[str]:
    """Format the shares of votes that found the system better, the same, worse, and no worse."""
    total = len(result.scores)
    parts = result.better, result.counts[0], result.worse, total - result.worse
    return [f"{part / total:.0%}" if total else "-" for part in parts]


def system_table(study: Study) -> Table:
    """Tabulate each system's settings, a row for each setting.

    The options of models and engines go in the note, because they differ from one system to the next.
    """
    recorded = study.settings or study.sources
    systems = [recorded[name] for name in study.design.systems]
    keys = dict.fromkeys(key for settings in systems for key in settings if key != "options")
    # Where the defaults were filled in, these are missing only because no system has one.
    unused = ("voice", "model", "rhythm", "renderer") if study.settings else ()
    unset = {
        key: OPTIONS[key].unset
        for key in keys
        if key in OPTIONS and key not in unused and OPTIONS[key].unset
        if all(settings.get(key) is None for settings in systems)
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

"""The results of a report as words and tables, which the terminal and the page share."""

from collections.abc import Sequence
from statistics import fmean, stdev

from ttsprosody.listening.results import Result, Results
from ttsprosody.listening.study import Study, Swap
from ttsprosody.listening.tables import Table

SIMULATED = "SIMULATED VOTES: a program gave these answers. They say nothing about what people hear."


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def overview(results: Results) -> str:
    study, kept = results.study, sum(entry.kept for entry in results.listeners)
    noun = "simulated listener" if results.simulated else "listener"
    return (
        f"Scale: {study.design.scale.title}. {counted(len(study.sentences), 'sentence')}. "
        f"{kept} of {counted(len(results.listeners), noun)} kept."
    )


def nothing_to_show(results: Results) -> str:
    if not results.listeners:
        return "There are no votes yet."
    if all(entry.listener.excluded for entry in results.listeners):
        return "There are no votes yet, but for those of excluded listeners."
    if not any(entry.kept for entry in results.listeners):
        return "Every listener was screened out, so there is no result. --no-screening keeps them."
    return ""


def score_tables(results: Results, question: str) -> list[Table]:
    scale = results.study.design.scale
    comparisons, grades = (about(question, found) for found in (results.comparisons, results.grades))
    adjusted = " (Holm)" * (len(results.comparisons) > 1)
    name = "Difference" if grades else "Preference" if len(scale.answers) == 3 else "CMOS"
    tables = [
        Table(
            "Comparison",
            ["Pair", name, "95% interval", "t", "df", f"p{adjusted}", "Finding"],
            [
                [r.label, _mean(r), _interval(r), *_t_and_freedom(r), _p(r.p), _finding(r)]
                for r in comparisons
            ],
            "<>>>>><",
            "Above zero favours the system named first. The interval and p allow for both listeners and "
            "sentences.",
        ),
        Table(
            "Binomial test",
            ["Pair", "Votes", "Better", "Same", "Worse", "No worse", f"p{adjusted}"],
            [[r.label, str(len(r.scores)), *_sign_shares(r), _p(r.binomial_p)] for r in comparisons],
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
        rows = [[r.label, _mean(r), _interval(r), _spread(list(r.scores.values()))] for r in grades]
        tables.insert(0, Table("Mean opinion score", ["System", "MOS", "95% interval", "SD"], rows, "<>>>"))
    return tables


def sentence_table(results: Results, question: str) -> Table:
    shown = about(question, results.grades or results.comparisons)
    columns = [result.by_sentence() for result in shown]
    style = ".2f" if results.grades else "+z.2f"
    rows = [
        [name, *(f"{fmean(c[name]):{style}} ({len(c[name])})" if name in c else "-" for c in columns), text]
        for name, text in results.study.sentences.items()
    ]
    heading = ["Sentence", *(result.label for result in shown), "Text"]
    note = "Mean score (votes)."
    if len(shown) == 1 and columns[0]:
        lost = sum(2 * sum(score < 0 for score in scores) > len(scores) for scores in columns[0].values())
        note += (
            f" Most votes found {shown[0].system} worse in {lost} of {counted(len(columns[0]), 'sentence')}."
        )
    return Table("By sentence", heading, rows, "<" + ">" * len(shown) + "<", note)


def swap_table(swaps: Sequence[Swap]) -> Table:
    """Campillo et al.'s Table 1."""
    rows = []
    for label, name in (
        ("Initial error, Hz", "initial"),
        ("Final error, Hz", "final"),
        ("Slope, Hz/s", "slope"),
    ):
        values = [getattr(swap, name) for swap in swaps]
        sizes = [abs(value) for value in values]
        rows.append(
            [label, f"{fmean(values):z.2f}", _spread(values), f"{max(sizes):.2f}", f"{min(sizes):.2f}"]
        )
    note = "Before correction. Largest and smallest are of the sizes, whatever their sign."
    return Table(
        "Edges of the swapped groups", ["", "Mean", "SD", "Largest", "Smallest"], rows, "<>>>>", note
    )


def made_line(study: Study) -> str:
    return (
        f"{counted(len(study.sentences), 'sentence')} by {len(study.design.systems)} systems, "
        f"at {study.rate} Hz and {study.loudness:.1f} LUFS"
    )


def about(question: str, results: Sequence[Result]) -> list[Result]:
    return [result for result in results if result.question == question]


def _number(result: Result, value: float) -> str:
    return f"{value:+z.2f}" if result.reference else f"{value:.2f}"


def _mean(result: Result) -> str:
    return "-" if result.estimate.mean is None else _number(result, result.estimate.mean)


def _interval(result: Result) -> str:
    if result.estimate.interval is None:
        return f"none: {result.estimate.caveat}"
    return " to ".join(_number(result, end) for end in result.estimate.interval)


def _t_and_freedom(result: Result) -> tuple[str, str]:
    found = result.estimate
    return ("-", "-") if found.t is None else (f"{found.t:z.2f}", f"{found.freedom:.1f}")


def _finding(result: Result) -> str:
    if result.p is None:
        return "cannot tell"
    return f"{result.winner} is rated higher" if result.winner else "no difference shown"


def _p(value: float | None) -> str:
    return "-" if value is None else "<0.001" if value < 0.001 else f"{value:.3f}"


def _spread(values: Sequence[float]) -> str:
    return f"{stdev(values):.2f}" if len(values) > 1 else "-"


def _sign_shares(result: Result) -> list[str]:
    total = len(result.scores)
    parts = result.better, result.counts[0], result.worse, total - result.worse
    return [f"{part / total:.0%}" if total else "-" for part in parts]

"""The results of a report as words and tables, which the terminal and the page share."""

from collections.abc import Sequence
from statistics import fmean, stdev

from ttsprosody.listening.results import Result, Results
from ttsprosody.listening.study import Study, Swap
from ttsprosody.listening.tables import Table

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


def made_line(study: Study) -> str:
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

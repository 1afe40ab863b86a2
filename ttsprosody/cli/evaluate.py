import json
import sys
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import click

from ttsprosody.cli import options
from ttsprosody.synthesis.config import Use


@click.command("evaluate")
@click.argument("corpus")
@options.synthesis(Use.EVALUATE)
@options.ids
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
@options.jobs
def command(corpus: str, as_json: bool, **choices: Any) -> None:
    """Score a voice's models against the recordings in CORPUS."""
    from ttsprosody.training.evaluation import evaluate

    scores = evaluate(corpus, progress=sys.stderr.isatty(), **choices)
    rows = {name: asdict(score) for name, score in scores.items()}
    click.echo(json.dumps(rows, indent=2) if as_json else score_table(rows))


def score_table(scores: Mapping[str, Mapping[str, float]]) -> str:
    lines = [f"{'model':<15}{'r':>7}{'RMSE Hz':>10}{'RMSE st':>10}{'spread':>9}"]
    row = "{name:<15}{r:>7.3f}{rmse_hz:>10.1f}{rmse_semitones:>10.2f}{spread:>9.2f}"
    return "\n".join(lines + [row.format(name=name, **score) for name, score in scores.items()])

"""The `evaluate` command: score a voice."""

import json
import sys
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import click

from ttsprosody.cli.options import ids_option, jobs_option, synthesis_options
from ttsprosody.synthesis.config import Use


@click.command("evaluate")
@click.argument("corpus")
@synthesis_options(Use.EVALUATE)
@ids_option
@click.option("--from-text", is_flag=True, help="Speak each transcript with one model, and score the sound.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
@jobs_option
def evaluate_command(corpus: str, as_json: bool, **choices: Any) -> None:
    """Score a voice's models against the recordings in CORPUS."""
    from ttsprosody.training.evaluation import evaluate

    scores = evaluate(corpus, progress=sys.stderr.isatty(), **choices)
    rows = {name: asdict(score) for name, score in scores.items()}
    click.echo(json.dumps(rows, indent=2) if as_json else score_table(rows))


_HEADINGS = {"rmse_hz": "RMSE Hz", "rmse_semitones": "RMSE st"}
_DECIMALS = {"r": 3, "accent_r": 3, "prominence": 3, "rmse_hz": 1, "sentences": 0}


def score_table(scores: Mapping[str, Mapping[str, float]]) -> str:
    """Lay out scores as a text table, with a row for each model."""
    headings = {key: f"{_HEADINGS.get(key, key):>7}" for key in next(iter(scores.values()))}
    lines = ["  ".join([f"{'model':<13}", *headings.values()])]
    for name, score in scores.items():
        cells = (
            f"{score[key]:>{len(heading)}.{_DECIMALS.get(key, 2)}f}" for key, heading in headings.items()
        )
        lines.append("  ".join([f"{name:<13}", *cells]))
    return "\n".join(lines)

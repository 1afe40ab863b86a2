"""The `build` and `evaluate` commands: train a voice, and score it."""

import json
import os
import sys
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import click

from ttsprosody.cli.options import ids_option, jobs_option, language_option, set_option, synthesis_options
from ttsprosody.synthesis.config import Use
from ttsprosody.training.corpus import DEFAULT_RECOGNISER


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


@click.command("build")
@click.argument("corpus")
@click.option("-o", "--output", required=True, metavar="DIR", help="The voice's folder.")
@ids_option
@click.option("--models", metavar="A,B", help="The models to train.  [default: all that the corpus allows]")
@language_option
@set_option("A training option. May be repeated.")
@click.option("--notice", metavar="FILE", help="The recordings' licence.  [default: the one in CORPUS]")
@click.option("--with-audio", is_flag=True, help="Keep the recordings in the voice, for the units engine.")
@click.option(
    "--transcribe",
    metavar="[MODEL]",
    is_flag=False,
    flag_value=DEFAULT_RECOGNISER,
    help=f"Write missing transcripts into CORPUS with this Whisper model.  [default: {DEFAULT_RECOGNISER}]",
)
@click.option(
    "--start-from",
    metavar="NAME|DIR|none",
    help="The voice to adapt.  [default: with under 20 minutes of speech, the language's]",
)
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
def build_command(corpus: str, output: str, models: str | None, **choices: Any) -> None:
    """Train a voice on the recordings in CORPUS."""
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # --jobs says how many cores to use
    from ttsprosody.training.build_voice import build

    model_names = (models or "").replace(",", " ").split()
    info = build(corpus, output, models=model_names, progress=True, **choices).info
    provenance = info.provenance
    click.echo(
        f"{output}: {', '.join(info.models)} from {provenance['sentences']} sentences "
        f"({provenance['minutes']} minutes, {info.language}); {len(provenance['skipped'])} skipped"
    )
    if provenance["scores"]:
        click.echo(
            f"Scores on {len(provenance['held_back'])} held back:\n{score_table(provenance['scores'])}"
        )
    else:
        click.echo("No score: there are too few recordings to hold any back.")

"""The `build` and `evaluate` commands: train a voice, and score it."""

import json
import os
import sys
from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from ttsprosody.cli.options import ids_option, jobs_option, language_option, set_option, synthesis_options
from ttsprosody.synthesis.config import Use
from ttsprosody.training.corpus import DEFAULT_RECOGNISER

if TYPE_CHECKING:
    from ttsprosody.training.paired_difference import Difference


@click.command("evaluate")
@click.argument("corpus")
@synthesis_options(Use.SAY)
@ids_option
@click.option("--from-text", is_flag=True, help="Speak each transcript as say would, and score the sound.")
@click.option(
    "--audio",
    multiple=True,
    metavar="DIR",
    help="Score a folder of sound files, named like the recordings. May be repeated.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
@jobs_option
def evaluate_command(corpus: str, as_json: bool, **choices: Any) -> None:
    """Score a voice, an engine or sound files against the recordings in CORPUS."""
    from ttsprosody.training.evaluate_corpus import evaluate

    # Naming an option asks for speech, even at its default. --subcosts arrives inside `options`.
    source = click.get_current_context().get_parameter_source
    given = {k: v for k, v in choices.items() if k == "options" or source(k) is not ParameterSource.DEFAULT}
    scores = evaluate(corpus, progress=sys.stderr.isatty(), **given)
    rows = {name: asdict(score) for name, score in scores.items()}
    differences = getattr(scores, "differences", {})
    if as_json:
        for name, measures in differences.items():
            rows[name]["differences"] = {measure: asdict(value) for measure, value in measures.items()}
        click.echo(json.dumps(rows, indent=2))
        return
    click.echo(score_table(rows, "system" if choices["audio"] else "model"))
    if differences:
        click.echo(f"\nDifferences from {next(iter(rows))}, with 95% intervals:")
    width = max(map(len, rows))
    for name, measures in differences.items():
        cells = (f"{measure} {_describe_difference(value)}" for measure, value in measures.items())
        click.echo("  ".join([f"{name:<{width}}", *cells]))


# --like names the recording of one text, so it cannot apply to a corpus.
evaluate_command.params = [flag for flag in evaluate_command.params if flag.name != "like"]


def _describe_difference(value: "Difference") -> str:
    """Write a difference with its interval."""
    interval = "{:+.3f} to {:+.3f}".format(*value.interval) if value.interval else "too few sentences"
    return f"{value.difference:+.3f} ({interval})"


_HEADINGS = {"rmse_hz": "RMSE Hz", "rmse_semitones": "RMSE st"}
_DECIMALS = {"r": 3, "accent_r": 3, "prominence": 3, "rmse_hz": 1, "sentences": 0}


def score_table(scores: Mapping[str, Mapping[str, float]], kind: str = "model") -> str:
    """Lay out scores as a text table, with a row for each name. `kind` heads the column of names."""
    headings = {key: f"{_HEADINGS.get(key, key):>7}" for key in next(iter(scores.values()))}
    width = max(13, *map(len, scores))
    lines = ["  ".join([f"{kind:<{width}}", *headings.values()])]
    for name, score in scores.items():
        cells = (
            f"{score[key]:>{len(heading)}.{_DECIMALS.get(key, 2)}f}" for key, heading in headings.items()
        )
        lines.append("  ".join([f"{name:<{width}}", *cells]))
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
    click.echo(_describe_comparison(provenance["comparison"]))


FEW_SENTENCES = 10


def _describe_comparison(comparison: Mapping[str, Any] | None) -> str:
    """Say how a new voice did against the shipped one, and how far that can be trusted."""
    if comparison is None:
        return "No comparison with the shipped voice: there are too few recordings to hold any back."
    shipped, count = comparison["voice"], comparison["sentences"]
    new = "trial voice" if comparison["trial"] else "new voice"
    lines = [
        f"Against the shipped voice, on {count} held back:",
        score_table({new: comparison["new"], shipped: comparison["shipped"]}, "voice"),
    ]
    if comparison["trial"]:
        lines.append("The trial voice was made without those; the stored one learned from every sentence.")
    lines += [
        f"{name} was trained on some of them, so this is no fair test." for name in comparison["heard_by"]
    ]
    if count < FEW_SENTENCES:
        lines.append(
            "With so few, the difference may be chance; `ttsprosody evaluate` scores more recordings."
        )
    if comparison["better"]:
        lines.append(f"The new voice is closer to this speaker than {shipped} is.")
    else:
        lines.append(f"The new voice is no better than {shipped}; more or cleaner recordings may help.")
    return "\n".join(lines)

"""The `build` command: train a voice."""

import os
from typing import Any

import click

from ttsprosody.cli.evaluate import score_table
from ttsprosody.cli.options import ids_option, jobs_option, language_option, set_option
from ttsprosody.training.corpus import DEFAULT_RECOGNISER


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
    from ttsprosody.training.building import build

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

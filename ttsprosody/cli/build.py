import os
from typing import Any

import click

from ttsprosody.cli import options
from ttsprosody.cli.evaluate import score_table
from ttsprosody.training.corpus import DEFAULT_RECOGNISER


@click.command("build")
@click.argument("corpus")
@click.option("-o", "--output", required=True, metavar="DIR", help="The voice's folder.")
@options.ids
@click.option("--models", metavar="A,B", help="The models to train.  [default: all that the corpus allows]")
@options.language
@options.settings("A training option. May be repeated.")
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
@options.jobs
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
def command(corpus: str, output: str, models: str | None, **choices: Any) -> None:
    """Train a voice on the recordings in CORPUS."""
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # --jobs says how many cores to use
    from ttsprosody.training.building import build

    names = (models or "").replace(",", " ").split()
    info = build(corpus, output, models=names, progress=True, **choices).info
    facts = info.provenance
    click.echo(
        f"{output}: {', '.join(info.models)} from {facts['sentences']} sentences "
        f"({facts['minutes']} minutes, {info.language}); {len(facts['skipped'])} skipped"
    )
    if facts["scores"]:
        click.echo(f"Scores on {len(facts['held_back'])} held back:\n{score_table(facts['scores'])}")
    else:
        click.echo("No score: there are too few recordings to hold any back.")

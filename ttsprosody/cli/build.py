from typing import Any

import click

from ttsprosody.cli import options


@click.command("build")
@click.argument("corpus")
@click.option("-o", "--output", required=True, metavar="DIR", help="The voice's folder.")
@options.ids
@click.option("--models", metavar="A,B", help="The models to train.  [default: all]")
@options.language
@options.settings("A training option. May be repeated.")
@options.jobs
def command(corpus: str, output: str, models: str | None, **choices: Any) -> None:
    """Train a voice on the recordings in CORPUS."""
    from ttsprosody.voice.building import build

    voice = build(corpus, output, models=models.split(",") if models else None, progress=True, **choices)
    click.echo(
        f"{output}: {', '.join(voice.info.models)} from {voice.info.provenance['sentences']} sentences"
    )

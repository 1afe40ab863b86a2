"""The `tilt` commands: Tilt analysis, synthesis and training."""

import sys
from pathlib import Path
from typing import Any

import click

from ttsprosody.cli.options import ids_option
from ttsprosody.cli.runner import FullHelpGroup


@click.group("tilt", cls=FullHelpGroup)
def tilt_command() -> None:
    """Analyse and synthesise intonation as Tilt events."""


@tilt_command.command()
@click.argument("sound")
@click.option(
    "-o", "--output", required=True, metavar="FILE", help="The Tilt file, as Speech Tools keeps it."
)
@click.option("--events", metavar="FILE", help="Fit the events of this xlabel file or TextGrid.")
@click.option("--detector", metavar="FILE", help="Find events with a detector from `tilt train`.")
@click.option("--voice", metavar="NAME|DIR", help="Find events with this voice's detector.")
@click.option("--labels", metavar="FILE", help="Also write the labels, as xlabel, to correct or reuse.")
@click.option(
    "--plot", is_flag=False, flag_value="", metavar="[FILE]", help="Draw it.  [default: the output, as .png]"
)
@click.option("--rfc", is_flag=True, help="Write rises and falls in place of Tilt parameters.")
def analyse(sound: str, output: str, plot: str | None, **choices: Any) -> None:
    """Describe the intonation of the recording SOUND."""
    from ttsprosody.formats.tilt import serialise
    from ttsprosody.tools.tilt_analysis import tilt_analyse

    if plot == "":
        plot = str(Path(output).parent / f"{Path(sound if output == '-' else output).stem}.png")
    analysis = tilt_analyse(sound, None if output == "-" else output, plot=plot, **choices)
    if output == "-":
        click.echo(serialise(analysis.events, rfc=choices["rfc"]), nl=False)
    count = sum(not event.is_edge for event in analysis.events)
    click.echo(f"{output}: {count} events; r {analysis.r:.3f}, RMSE {analysis.rmse:.1f} Hz", err=True)


@tilt_command.command()
@click.argument("tilt")
@click.option("-o", "--output", required=True, metavar="FILE", help="A .csv, .PitchTier or .est file.")
def synthesise(tilt: str, output: str) -> None:
    """Make the contour of the Tilt or RFC file TILT."""
    from ttsprosody.formats.csv_contour import serialise
    from ttsprosody.tools.tilt_analysis import tilt_synthesise

    contour = tilt_synthesise(tilt, None if output == "-" else output)
    if output == "-":
        click.echo(serialise(contour), nl=False)


@tilt_command.command()
@click.argument("corpus")
@click.option("-o", "--output", required=True, metavar="FILE", help="The detector, such as detector.npz.")
@click.option("--events", metavar="DIR", help="xlabel files or TextGrids, named after the recordings.")
@ids_option
def train(corpus: str, output: str, **choices: Any) -> None:
    """Train an event detector on the recordings in CORPUS."""
    from ttsprosody.tools.tilt_training import tilt_train

    result = tilt_train(corpus, output, progress=sys.stderr.isatty(), **choices)
    if result.automatic:
        click.echo("No --events given: the labels are automatic, and the scores show agreement with them.")
    click.echo(f"{'features':<14}{'correct %':>10}{'accurate %':>12}{'RMSE Hz':>9}")
    for name, score in result.scores.items():
        click.echo(
            f"{name:<14}{100 * score.correctness:>10.1f}{100 * score.accuracy:>12.1f}{score.rmse:>9.1f}"
        )
    click.echo(f"Scored on {result.held_back} held-back recordings of {result.recordings}.")
    click.echo(f"{output}: {result.chosen} features, trained on all {result.recordings}")

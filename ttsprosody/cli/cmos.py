import shlex
import sys
from typing import Any

import click

from ttsprosody.cli.running import WholeSummaries


@click.group("cmos", cls=WholeSummaries)
def command() -> None:
    """Make, run and analyse a listening test."""


@command.command()
@click.argument("study", metavar="STUDY.toml")
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder to write.")
@click.option("--voice", metavar="NAME|DIR", help="For the systems that name no voice of their own.")
@click.option("--corpus", metavar="DIR", help="The recordings for a study of swapped accent groups.")
@click.option("--export", multiple=True, metavar="webmushra|p808", help="Also lay it out for that tool.")
@click.option("--base-url", default="", metavar="URL", help="Where the stimuli will be hosted, for p808.")
def make(study: str, output: str, **choices: Any) -> None:
    """Render the stimuli of a study."""
    from ttsprosody.listening.making import cmos_make
    from ttsprosody.listening.summary import made_line, swap_table

    made = cmos_make(study, output, progress=sys.stderr.isatty(), **choices)
    if made.swaps:
        click.echo(swap_table(made.swaps).text())
    click.echo(f"Made {made_line(made)}.\nNext: ttsprosody cmos serve {shlex.quote(output)}")


@command.command()
@click.argument("study", metavar="DIR")
@click.option("--host", default="127.0.0.1", show_default=True, help="0.0.0.0 lets other machines in.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True, metavar="N")
def serve(study: str, host: str, port: int) -> None:
    """Serve the test to listeners, and store their votes."""
    from ttsprosody.listening.server import cmos_serve

    cmos_serve(study, host=host, port=port, ready=lambda url: click.echo(f"Listen at {url} (Ctrl+C stops)"))


@command.command()
@click.argument("study", metavar="DIR")
@click.option("-o", "--output", metavar="DIR", help="Where to write.  [default: the study's folder]")
@click.option("--no-screening", is_flag=True, help="Keep the listeners who fail a check.")
@click.option(
    "--simulate", type=click.IntRange(1, 10_000), metavar="N", help="Rehearse with simulated listeners."
)
def report(study: str, output: str | None, no_screening: bool, simulate: int | None) -> None:
    """Screen the listeners, and write the result as text, HTML and CSV."""
    from ttsprosody.listening.reporting import cmos_report

    made = cmos_report(study, output=output, screen=not no_screening, simulate=simulate or 0)
    click.echo(f"{made.text}\n\nWrote {made.html} and {made.csv}")

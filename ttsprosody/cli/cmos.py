"""The `cmos` commands: listening tests."""

import shlex
import sys
from typing import TYPE_CHECKING, Any

import click

from ttsprosody.cli.runner import FullHelpGroup

if TYPE_CHECKING:
    from ttsprosody.listening.study import Study

_voice_option = click.option(
    "--voice", metavar="NAME|DIR", help="For the systems that name no voice of their own."
)
_corpus_option = click.option(
    "--corpus", metavar="DIR", help="The recordings for a study of swapped accent groups."
)


@click.group("cmos", cls=FullHelpGroup)
def cmos_command() -> None:
    """Plan, make, run and analyse a listening test."""


@cmos_command.command()
@click.argument("output", metavar="DIR")
@click.option(
    "--name",
    default="intonation",
    show_default=True,
    metavar="NAME",
    help="Or engine-against-learned, joins, vq-against-means, chatr-subcosts or swapped-accent-groups.",
)
@_voice_option
@_corpus_option
def example(output: str, **choices: Any) -> None:
    """Write an example study, ready to serve and to edit."""
    from ttsprosody.listening.stimuli.build_study import cmos_example

    _print_summary(cmos_example(output, progress=sys.stderr.isatty(), **choices), output)


@cmos_command.command()
@click.argument("study", metavar="STUDY.toml|DIR")
@click.option(
    "--difference", default=0.5, show_default=True, metavar="STEPS", help="The smallest that matters."
)
@click.option("--power", default=0.8, show_default=True, metavar="P", help="The chance of showing it.")
@click.option("--pilot", metavar="DIR", help="A study whose votes say how much listeners and sentences vary.")
def plan(study: str, **choices: Any) -> None:
    """Say how many listeners and sentences a difference needs."""
    from ttsprosody.listening.design.sample_size import cmos_plan

    click.echo(cmos_plan(study, **choices).text)


@cmos_command.command()
@click.argument("study", metavar="STUDY.toml")
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder to write.")
@_voice_option
@_corpus_option
@click.option("--export", multiple=True, metavar="webmushra|p808", help="Also lay it out for that tool.")
@click.option("--base-url", default="", metavar="URL", help="Where the stimuli will be hosted, for p808.")
def make(study: str, output: str, **choices: Any) -> None:
    """Render the stimuli of a study."""
    from ttsprosody.listening.stimuli.build_study import cmos_make

    _print_summary(cmos_make(study, output, progress=sys.stderr.isatty(), **choices), output)


def _print_summary(study: "Study", output: str) -> None:
    """Print what a new study holds, and the command that serves it."""
    from ttsprosody.listening.analysis.report_tables import describe_stimuli, swap_table
    from ttsprosody.listening.design.trial_order import session_minutes

    if study.swaps:
        click.echo(swap_table(study.swaps).text())
    click.echo(f"Made {describe_stimuli(study)}. A sitting takes about {session_minutes(study)} minutes.")
    click.echo(f"Next: ttsprosody cmos serve {shlex.quote(output)}")


@cmos_command.command()
@click.argument("study", metavar="DIR")
@click.option("--host", default="127.0.0.1", show_default=True, help="0.0.0.0 lets other machines in.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True, metavar="N")
def serve(study: str, host: str, port: int) -> None:
    """Serve the test to listeners, and store their votes."""
    from ttsprosody.listening.collection.server import cmos_serve

    cmos_serve(study, host=host, port=port, ready=lambda url: click.echo(f"Listen at {url} (Ctrl+C stops)"))


@cmos_command.command()
@click.argument("study", metavar="DIR")
@click.option("-o", "--output", metavar="DIR", help="Where to write.  [default: the study's folder]")
@click.option("--no-screening", is_flag=True, help="Keep the listeners who fail a check.")
@click.option(
    "--simulate", type=click.IntRange(1, 10_000), metavar="N", help="Rehearse with simulated listeners."
)
@click.option("--anonymous", is_flag=True, help="Leave out listeners' ids, codes and free text.")
def report(study: str, no_screening: bool, simulate: int | None, **choices: Any) -> None:
    """Screen the listeners, and write the result as text, HTML, CSV and figures."""
    from ttsprosody.listening.analysis.report import cmos_report

    result = cmos_report(study, screen=not no_screening, simulate=simulate or 0, **choices)
    # The files and folders beside the HTML page, each named once.
    names = dict.fromkeys(path.relative_to(result.html.parent).parts[0] for path in result.files[1:])
    click.echo(f"{result.text}\n\nWrote {result.html}, and beside it {', '.join(names)}")


@cmos_command.command()
@click.argument("study", metavar="DIR")
@click.argument("listener")
@click.option("--reason", metavar="TEXT", help="What the report says of it, such as: pilot run.")
@click.option("--undo", is_flag=True, help="Let the listener back in.")
def exclude(study: str, listener: str, reason: str | None, undo: bool) -> None:
    """Leave out a listener, named by id or code, and keep their votes."""
    from ttsprosody.listening.collection.vote_store import cmos_exclude

    if undo == (reason is not None):
        raise click.UsageError("Give either --reason or --undo.", click.get_current_context())
    cmos_exclude(study, listener, reason)
    click.echo(f"{listener} counts again." if undo else f"{listener} is left out, and their votes are kept.")

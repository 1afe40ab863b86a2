"""The `sd_ttsprosody` command, which Speech Dispatcher starts."""

import gc
import os
import sys
from contextlib import suppress
from pathlib import Path

import click

from ttsprosody.cli.runner import run


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("configuration", required=False, type=click.Path(path_type=Path))
@click.option("--install", is_flag=True, help="Add the module to your own Speech Dispatcher.")
@click.option("--default", is_flag=True, help="With --install, also make it the default module.")
@click.option("--uninstall", is_flag=True, help="Undo --install.")
def command(configuration: Path | None, install: bool, default: bool, uninstall: bool) -> None:
    """A resident output module for Speech Dispatcher, which starts it and talks to it."""
    if install + uninstall + bool(configuration) > 1:
        raise click.UsageError("Give only one of --install, --uninstall and CONFIGURATION.")
    if default and not install:
        raise click.UsageError("--default needs --install.")
    if install or uninstall:
        from ttsprosody.dropin.speechd import installer

        click.echo("\n".join(installer.install(default=default) if install else installer.uninstall()))
    else:
        _serve(configuration)


def _serve(configuration: Path | None) -> None:
    """Be the module: answer the server on standard input and output."""
    from ttsprosody.dropin.speechd.protocol import OutputModule

    # Whatever a library prints must go to the log, not into the protocol.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # The answer to a stop must come at once. So keep the pipe that it queues in short,
    # and let its thread take over from the one that speaks.
    with suppress(ImportError, AttributeError, OSError):
        import fcntl

        fcntl.fcntl(replies, fcntl.F_SETPIPE_SZ, 4096)
    sys.setswitchinterval(0.001)
    gc.freeze()  # so that no collection walks through every module while someone types
    gc.set_threshold(2000)  # `run` puts garbage collection off, but this command runs all day
    with suppress(BrokenPipeError):
        OutputModule(sys.stdin.buffer, replies, configuration).run()


def main() -> None:
    """Run the `sd_ttsprosody` command."""
    run(command, "sd_ttsprosody")

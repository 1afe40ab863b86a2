"""The `ttsprosody` command: arguments in, messages out. Each subcommand is a module with a `command`."""

import os
from importlib import import_module

import click

from ttsprosody.cli.running import WholeSummaries, run

# The arrays here are small, so BLAS threads only cost start-up time and fight with worker processes.
# This must come before any command imports NumPy.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

COMMANDS = (
    "say",
    "predict",
    "impose",
    "build",
    "evaluate",
    "voices",
    "chatr",
    "tilt",
    "cmos",
    "serve",
    "doctor",
)


class _Commands(WholeSummaries):
    """Imports only the subcommand that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"{__name__}.{cmd_name}").command if cmd_name in COMMANDS else None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="ttsprosody")
def ttsprosody() -> None:
    """A real speaker's intonation for Festival and eSpeak NG."""


def main() -> None:
    run(ttsprosody, "ttsprosody")

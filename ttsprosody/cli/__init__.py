"""The `ttsprosody` command: arguments in, messages out."""

import os
import sys
from importlib import import_module

try:
    import click
except ModuleNotFoundError as error:  # as after `pip install --no-deps` alone; `run` reports any other
    print(f"ttsprosody: {error}", file=sys.stderr)
    sys.exit(2)

from ttsprosody.cli.runner import FullHelpGroup, run

# The arrays here are small, so BLAS threads only cost start-up time and fight with worker processes.
# This must come before any command imports NumPy.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# The module of each subcommand, which defines it as `NAME_command`.
COMMANDS = {
    "say": "ttsprosody.cli.synthesis",
    "predict": "ttsprosody.cli.synthesis",
    "impose": "ttsprosody.cli.synthesis",
    "explain": "ttsprosody.cli.explain",
    "build": "ttsprosody.cli.training",
    "evaluate": "ttsprosody.cli.training",
    "voices": "ttsprosody.cli.installation",
    "chatr": "ttsprosody.cli.chatr",
    "tilt": "ttsprosody.cli.tilt",
    "cmos": "ttsprosody.cli.cmos",
    "serve": "ttsprosody.cli.serve",
    "doctor": "ttsprosody.cli.installation",
}


class _LazyGroup(FullHelpGroup):
    """A group that imports only the subcommand that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        """List the subcommands in the order of the help."""
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """Import and return a subcommand, or None if there is none of that name."""
        if cmd_name not in COMMANDS:
            return None
        return getattr(import_module(COMMANDS[cmd_name]), f"{cmd_name}_command")


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="ttsprosody")
def ttsprosody() -> None:
    """Learned intonation for Festival and eSpeak NG."""


def main() -> None:
    """Run the `ttsprosody` command."""
    run(ttsprosody, "ttsprosody")

"""Run a command so that a user's mistake is one line on stderr and exit status 2."""

import atexit
import gc
import logging
import signal
import sys
from typing import NoReturn

import click

from ttsprosody.core.errors import InputError, log


class WholeSummaries(click.Group):
    """Lists each subcommand with the whole of its first paragraph, which Click would cut short."""

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        commands = {name: self.get_command(ctx, name) for name in self.list_commands(ctx)}
        with formatter.section("Commands"):
            formatter.write_dl([(name, c.get_short_help_str(1000)) for name, c in commands.items() if c])


class _Once(logging.Filter):
    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        message = record.getMessage()
        new = message not in self._said
        if len(self._said) < 1000:  # a service runs for a long time
            self._said.add(message)
        return new


def run(command: click.Command, name: str) -> NoReturn:
    # Imports make many objects and no garbage; looking for it, also at exit, is a tenth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Freeing one large block teaches glibc to reuse memory for arrays, and not to map fresh pages for each.
    bytes(30 << 20)
    # Leaving by an exception removes half-written files.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter(f"{name}: warning: %(message)s"))
    handler.addFilter(_Once())
    log.addHandler(handler)
    try:
        status = command.main(prog_name=name, standalone_mode=False)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        sys.exit(2)
    except click.UsageError as error:
        _fail(name, f"{error.format_message()} See `{error.ctx.command_path if error.ctx else name} --help`.")
    except InputError as error:
        _fail(name, str(error))
    except click.Abort:
        sys.exit(130)
    sys.exit(status if isinstance(status, int) else 0)


def _fail(name: str, message: str) -> NoReturn:
    click.echo(f"{name}: {' '.join(message.splitlines())}", err=True)
    sys.exit(2)

"""Run a command so that a user's mistake is one line on stderr and exit status 2."""

import atexit
import errno
import gc
import logging
import os
import sys
from typing import NoReturn

import click

from ttsprosody.core.errors import InputError, WorkerDied, log
from ttsprosody.core.signals import exit_on_signals

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class FullHelpGroup(click.Group):
    """A group whose help gives each subcommand's whole summary, which Click would cut short."""

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the list of subcommands into the help."""
        commands = {name: self.get_command(ctx, name) for name in self.list_commands(ctx)}
        with formatter.section("Commands"):
            formatter.write_dl([(name, c.get_short_help_str(1000)) for name, c in commands.items() if c])


class _RepeatFilter(logging.Filter):
    """A log filter that shows each warning only once."""

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        """Tell whether the message is new."""
        message = record.getMessage()
        new = message not in self._seen
        if len(self._seen) < 1000:  # a service runs for a long time
            self._seen.add(message)
        return new


def run(command: click.Command, name: str, obj: object = None) -> NoReturn:
    """Run `command` as the program `name`, with warnings and errors on stderr, and exit.

    `obj` is for a command that takes one with `click.pass_obj`.
    """
    # Put off garbage collection: imports make no garbage, and looking for it costs a tenth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Freeing one large block raises glibc's mmap threshold, so that arrays reuse memory, not fresh pages.
    bytes(30 << 20)
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter(f"{name}: warning: %(message)s"))
    handler.addFilter(_RepeatFilter())
    log.addHandler(handler)
    try:
        with exit_on_signals():
            status = command.main(prog_name=name, standalone_mode=False, obj=obj)
            if sys.stdout:
                sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        sys.exit(2)
    except click.UsageError as error:
        command_path = error.ctx.command_path if error.ctx else name
        _fail(name, f"{error.format_message()} See `{command_path} --help`.")
    except InputError as error:
        _fail(name, str(error))
    except WorkerDied as error:
        _fail(name, f"{error}; if memory is short, use fewer --jobs", status=1)
    except BrokenPipeError:
        _abandon(1)
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        _fail(name, f"{error.filename or 'the output'}: cannot write it ({error.strerror}); make room for it")
    except click.Abort:
        _abandon(130)
    except SystemExit as stop:
        _abandon(stop.code)
    sys.exit(status if isinstance(status, int) else 0)


def _fail(name: str, message: str, status: int = 2) -> NoReturn:
    """Print what went wrong as one line, and exit. Status 2 is a user's mistake."""
    click.echo(f"{name}: {' '.join(message.splitlines())}", err=True)
    _abandon(status)


def _abandon(status: int | str | None) -> NoReturn:
    """Exit without writing the rest of standard output, which may be what is full or blocked."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.exit(status)

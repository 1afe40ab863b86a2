"""Make Ctrl-C and the other signals that ask for a stop always stop the work.

Python turns a signal into an exception wherever the main thread happens to be. In a callback from C or in a
finaliser, that exception is printed and dropped, and the work goes on with a piece missing.
"""

import atexit
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from importlib.machinery import ExtensionFileLoader
from types import FrameType
from typing import Any, NamedTuple

STOP_SIGNALS = tuple(s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP"))
_DEFERRED_SIGNALS = (*STOP_SIGNALS, *(s for s in signal.Signals if s.name == "SIGALRM"))
REPEAT_SECONDS = 0.05  # between tries to raise a stop that was dropped
TIDYING_SECONDS = 10  # after which a command that is stopping exits as it is


class _Stop(NamedTuple):
    """A signal that a command has received, and when."""

    number: int
    time: float


_stop: _Stop | None = None


@contextmanager
def deferred_signals() -> Iterator[list[BaseException]]:
    """Keep what signal handlers raise until the block ends, and raise it then.

    Use it round C code that calls back into Python. It yields the list of kept exceptions, so that a callback
    can cut the work short.
    """
    kept: list[BaseException] = []

    def keep(handler: Callable[..., object], *arguments: Any) -> None:
        try:
            handler(*arguments)
        except BaseException as error:
            kept.append(error)

    in_main_thread = threading.current_thread() is threading.main_thread()  # no handler runs in another
    handlers = {n: h for n in _DEFERRED_SIGNALS if in_main_thread and callable(h := signal.getsignal(n))}
    try:
        for number, handler in handlers.items():
            signal.signal(number, partial(keep, handler))
        yield kept
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if kept:
            raise kept[0]


@contextmanager
def exit_on_signals() -> Iterator[None]:
    """Run a command so that a stop signal unwinds it, and it exits with 128 plus the signal's number.

    Unwinding removes half-written files. A signal that is ignored, as under `nohup`, stays so.
    """
    numbers = [number for number in STOP_SIGNALS if signal.getsignal(number) != signal.SIG_IGN]
    try:
        for number in numbers:
            signal.signal(number, _handle_stop)
        yield
    finally:
        try:
            for number in numbers:
                signal.signal(number, signal.SIG_DFL)
        finally:
            _repeat_stop(0)
        raise_if_stopped()  # also if a library has made another error of it


def raise_if_stopped() -> None:
    """Raise `SystemExit` if the command has had a stop signal. Call it before a step that is final."""
    if _stop:
        raise SystemExit(128 + _stop.number)


@contextmanager
def until_stopped() -> Iterator[None]:
    """Run a server, for which a stop signal is the normal end."""
    global _stop
    with suppress(KeyboardInterrupt, SystemExit):
        yield
    if _stop:
        _repeat_stop(0)
        _stop = None


def _handle_stop(number: int, frame: FrameType | None) -> None:
    """Raise the stop, unless it is already on its way out, and see that it is raised again if it is lost."""
    global _stop
    if _stop is None:
        _stop = _Stop(number, time.monotonic())
        sys.unraisablehook = lambda _: None
        atexit.register(_silence_errors)
        _repeat_stop(REPEAT_SECONDS)
    if time.monotonic() > _stop.time + TIDYING_SECONDS:
        os._exit(128 + _stop.number)
    error = sys.exception()
    while error and not isinstance(error, SystemExit):
        error = error.__context__
    if error is None and not _is_loading_extension(frame):
        raise_if_stopped()


def _is_loading_extension(frame: FrameType | None) -> bool:
    """Tell whether a compiled module is starting up. Some abort the process at an exception there."""
    while frame:
        is_loading = frame.f_code.co_name in ("create_module", "exec_module")
        if is_loading and isinstance(frame.f_locals.get("self"), ExtensionFileLoader):
            return True
        frame = frame.f_back
    return False


def _silence_errors() -> None:
    """Close standard error, where a native library would report the objects that the stop left unfinished."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)


def _repeat_stop(interval: float) -> None:
    """Call the stop's handler every `interval` seconds, or with 0 no more."""
    if hasattr(signal, "setitimer"):
        if interval:
            signal.signal(signal.SIGALRM, _handle_stop)
        signal.setitimer(signal.ITIMER_REAL, interval, interval)

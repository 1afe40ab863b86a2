"""Run a function in a forked process, so that a crash in a native library ends only that process."""

import gc
import os
import pickle
import select
import signal
import socket
import sys
import threading
import time
import traceback
import weakref
from collections.abc import Callable, Collection
from contextlib import closing, suppress
from typing import Any, Generic, NoReturn, TypeVar

from ttsprosody.core.errors import WorkerDied, log
from ttsprosody.core.signals import STOP_SIGNALS, deferred_signals

T = TypeVar("T")
R = TypeVar("R")

SHORTEST_LIFE = 0.2  # seconds between restarts, so that a lasting fault does not fill a core


def can_fork() -> bool:
    """Tell whether workers may be started. That is safe only on Linux, and a pool's worker may have none."""
    pools = sys.modules.get("multiprocessing")  # slow to import, and there is no pool without it
    return sys.platform == "linux" and not (pools and pools.current_process().daemon)


def _send(connection: socket.socket, value: object) -> None:
    """Send one value to the other process."""
    connection.sendall(pickle.dumps(value, pickle.HIGHEST_PROTOCOL))


def _receive(connection: socket.socket) -> Any:
    """Receive one value. The two processes take turns, so nothing follows it that a buffer could swallow."""
    with connection.makefile("rb") as stream:
        return pickle.load(stream)


class Worker(Generic[T, R]):
    """A forked process that applies `function` to one item at a time, and that ends with its parent.

    It inherits `function` and all that is loaded, so only the items and the results are pickled. It shares no
    queue or lock with other workers, so its death can block nobody.
    """

    def __init__(self, function: Callable[[T], R]) -> None:
        self._connection, far_end = socket.socketpair()
        for end in (self._connection, far_end):
            end.setblocking(True)  # whatever default timeout the program has set
        weakref.finalize(self, self._connection.close)  # not in `close`, as a thread may still wait on it
        self._lock = threading.Lock()
        self._status: int | None = None
        with far_end, deferred_signals():  # Python's own fork hooks would drop a stop
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
            try:
                self._pid = os.fork()
                if self._pid == 0:
                    self._connection.close()
                    _work(function, far_end)
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def __call__(self, item: T) -> R:
        """Return the function's result for `item`, or raise what it raised, or raise `WorkerDied`."""
        self.start(item)
        return self.result()

    def start(self, item: T) -> None:
        """Hand the worker an item. Ask for its `result` before handing it another."""
        with suppress(OSError):  # it has died, which `result` reports
            _send(self._connection, item)

    def result(self) -> R:
        """Wait for the result of the item that was started, and return or raise as a call does."""
        try:
            result, error = _receive(self._connection)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.close()
            status = self._status or 0
            cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
            raise WorkerDied(f"a worker process died ({cause})") from None
        if error:
            raise error
        return result

    @property
    def has_ended(self) -> bool:
        """Whether the process has ended. Ask only between calls, when a live one has nothing to send."""
        return self._status is not None or bool(ready_workers([self], timeout=0))

    def fileno(self) -> int:
        """Return the descriptor that becomes readable when the worker has a result or has died."""
        return self._connection.fileno()

    def send_signal(self, number: int) -> None:
        """Send the process a signal, unless it has been ended."""
        with self._lock, suppress(ProcessLookupError):
            if self._status is None:
                os.kill(self._pid, number)

    def close(self) -> None:
        """End the process at once. A call that is waiting in another thread raises `WorkerDied`."""
        with self._lock:
            if self._status is None:
                self._status = 0
                with suppress(ProcessLookupError, ChildProcessError):  # the program may ignore SIGCHLD
                    os.kill(self._pid, signal.SIGKILL)
                    self._status = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])


def ready_workers(workers: Collection[Worker[T, R]], timeout: int | None = None) -> list[Worker[T, R]]:
    """Wait up to `timeout` ms for any of the workers to have a result or to die, and return those."""
    poller = select.poll()
    for worker in workers:
        poller.register(worker, select.POLLIN)
    ready = dict(poller.poll(timeout))
    return [worker for worker in workers if worker.fileno() in ready]


def _work(function: Callable[[Any], Any], connection: socket.socket) -> NoReturn:
    """Be the worker: answer each item with a pair of its result and its error, and never return."""
    try:
        for number in STOP_SIGNALS:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, signal.SIG_DFL)
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
        gc.freeze()  # a collection would write to every inherited object, and so copy its page
        threading.Thread(target=_exit_with_parent, args=(connection,), daemon=True).start()
        while True:
            item = _receive(connection)
            answer: tuple[Any, Exception | None]
            try:
                answer = function(item), None
            except Exception as error:
                error.add_note(f"In a worker process:\n{''.join(traceback.format_tb(error.__traceback__))}")
                answer = None, error
            _send(connection, answer)
    finally:
        os._exit(1)  # the parent's files and exit handlers are not ours to finish


def _exit_with_parent(connection: socket.socket) -> None:
    """End this worker when the parent's end of the connection closes, so that none is left behind."""
    poller = select.poll()
    poller.register(connection, select.POLLHUP)
    poller.poll()
    os._exit(1)


def keep_running(run: Callable[[], object]) -> None:
    """Call `run` in a worker, and in a new one whenever that dies, until it returns.

    A program with other threads cannot safely fork, so there `run` is simply called.
    """
    if not can_fork() or threading.active_count() > 1:
        run()
        return
    while True:
        started = time.monotonic()
        with closing(Worker[None, object](lambda _: run())) as worker:
            try:
                worker(None)
                return
            except WorkerDied as error:
                log.warning(f"{error}; its requests failed, and a new one takes over")
        time.sleep(max(started + SHORTEST_LIFE - time.monotonic(), 0))

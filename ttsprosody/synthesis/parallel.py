"""Run a function on many items in parallel processes. WORLD holds the GIL, so threads would not help."""

import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")

LEAST_ITEMS_TO_FORK = 3  # after the first

_worker_function: Callable[[Any], Any]  # set only in worker processes


def available_cores() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def ordered_map(function: Callable[[T], R], items: Iterable[T], jobs: int) -> Iterator[R]:
    """Apply `function` to each item in up to `jobs` processes, and yield the results in order.

    Only a few items are read ahead. The first is done in this process, so that it comes at once and the
    workers inherit whatever it loaded. That needs `fork`, which is safe only on Linux.
    """
    remaining = iter(items)
    yield from map(function, islice(remaining, 1))
    ahead = list(islice(remaining, LEAST_ITEMS_TO_FORK)) if jobs > 1 else []
    if len(ahead) < LEAST_ITEMS_TO_FORK or sys.platform != "linux":
        yield from map(function, chain(ahead, remaining))
        return

    import multiprocessing
    from concurrent.futures import Future, ProcessPoolExecutor

    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"), _start_worker, (function,))
    try:
        pending: deque[Future[R]] = deque()
        for item in chain(ahead, remaining):
            pending.append(pool.submit(_run_in_worker, item))
            if len(pending) > 2 * jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(function: Callable[[Any], Any]) -> None:
    """Set up a worker. It inherits `function` through the fork, so that need not be picklable."""
    global _worker_function
    _worker_function = function
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """Wait for the parent process to end, then end this worker, so that none is left behind."""
    import multiprocessing

    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run_in_worker(item: Any) -> Any:
    """Apply the worker's function to one item."""
    return _worker_function(item)

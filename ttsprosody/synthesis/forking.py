"""Spread passages over the cores. WORLD holds Python's lock, so threads would not help."""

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

WORTH_FORKING = 3  # items, after the first

_work: Callable[[Any], Any]


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def ordered_map(work: Callable[[T], R], items: Iterable[T], jobs: int) -> Iterator[R]:
    """Like `map`, reading only a few items ahead.

    The first is done here, so that it comes at once and the workers inherit whatever it loaded.
    That needs `fork`, which is safe only on Linux.
    """
    queue = iter(items)
    yield from map(work, islice(queue, 1))
    ahead = list(islice(queue, WORTH_FORKING)) if jobs > 1 else []
    if len(ahead) < WORTH_FORKING or sys.platform != "linux":
        yield from map(work, chain(ahead, queue))
        return

    import multiprocessing
    from concurrent.futures import Future, ProcessPoolExecutor

    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"), _start, (work,))
    try:
        pending: deque[Future[R]] = deque()
        for item in chain(ahead, queue):
            pending.append(pool.submit(_do, item))
            if len(pending) > 2 * jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _start(work: Callable[[Any], Any]) -> None:
    global _work
    _work = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    import multiprocessing

    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _do(item: Any) -> Any:
    return _work(item)

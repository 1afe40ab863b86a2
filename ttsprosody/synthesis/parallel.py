"""Run a function on many items in parallel processes. WORLD holds the GIL, so threads would not help."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from itertools import chain, islice
from typing import TypeVar

from ttsprosody.core.signals import deferred_signals

T = TypeVar("T")
R = TypeVar("R")

LEAST_ITEMS_TO_FORK = 3  # after the first


def available_cores() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def ordered_map(function: Callable[[T], R], items: Iterable[T], jobs: int) -> Iterator[R]:
    """Apply `function` to each item in up to `jobs` processes, and yield the results in order.

    Only a few items are read ahead. The first is done in this process, so that it comes at once and the
    workers inherit whatever it loaded. Where there can be no workers, all are done here.
    """
    remaining = iter(items)
    yield from map(function, islice(remaining, 1))
    ahead = list(islice(remaining, LEAST_ITEMS_TO_FORK)) if jobs > 1 else []
    if len(ahead) == LEAST_ITEMS_TO_FORK:
        from ttsprosody.core.processes import can_fork  # a short text does not pay for multiprocessing

        if can_fork():
            yield from _map_in_workers(function, chain(ahead, remaining), jobs)
            return
    yield from map(function, chain(ahead, remaining))


def _map_in_workers(function: Callable[[T], R], items: Iterable[T], jobs: int) -> Iterator[R]:
    """Share the items among `jobs` workers, each of which a thread waits for, and end them on the way out."""
    from concurrent.futures import Future, ThreadPoolExecutor
    from queue import SimpleQueue

    from ttsprosody.core.processes import Worker

    idle: SimpleQueue[Worker[T, R]] = SimpleQueue()

    def call(item: T) -> R:
        worker = idle.get()
        try:
            return worker(item)
        finally:
            idle.put(worker)

    with ExitStack() as stack:
        threads = ThreadPoolExecutor(jobs)
        stack.callback(threads.shutdown, wait=False, cancel_futures=True)
        for _ in range(jobs):
            idle.put(stack.enter_context(closing(Worker(function))))
        pending: deque[Future[R]] = deque()
        for item in items:
            with deferred_signals():  # a stop in the middle would leave one of the pool's locks held
                pending.append(threads.submit(call, item))
            if len(pending) > 2 * jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

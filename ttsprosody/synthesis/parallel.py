"""Run a function on many items in parallel processes. WORLD holds the GIL, so threads would not help."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from itertools import chain, islice
from typing import TypeVar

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
        from ttsprosody.core.processes import can_fork  # a short text does not pay for this import

        if can_fork():
            yield from _map_in_workers(function, chain(ahead, remaining), jobs)
            return
    yield from map(function, chain(ahead, remaining))


def _map_in_workers(function: Callable[[T], R], items: Iterable[T], jobs: int) -> Iterator[R]:
    """Share the items among `jobs` workers, and end them on the way out."""
    from ttsprosody.core.processes import Worker, ready_workers

    remaining = enumerate(items)
    busy: dict[Worker[T, R], int] = {}  # with the number of each one's item
    finished: dict[int, R | Exception] = {}
    with ExitStack() as stack:
        idle = [stack.enter_context(closing(Worker(function))) for _ in range(jobs)]
        upcoming, due = next(remaining, None), 0
        while upcoming or busy or finished:
            # The next item is always read already, so that a worker need not wait for it.
            while upcoming and idle and upcoming[0] <= due + 2 * jobs:
                worker = idle.pop()
                busy[worker] = upcoming[0]
                worker.start(upcoming[1])
                upcoming = next(remaining, None)
            if due in finished:
                if isinstance(result := finished.pop(due), Exception):
                    raise result
                yield result
                due += 1
                continue
            for worker in ready_workers(busy):
                number = busy.pop(worker)
                try:
                    finished[number] = worker.result()
                except Exception as error:  # the results before it are yielded first
                    finished[number] = error
                idle.append(worker)

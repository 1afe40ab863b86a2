"""Spread a build's work over the cores or a Dask cluster, and say how far it has come."""

import logging
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from joblib import Parallel, delayed, effective_n_jobs, parallel_config
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from ttsprosody.core.errors import InputError

T = TypeVar("T")
R = TypeVar("R")

CONNECT_TIMEOUT = 5  # seconds
WORKER_TIMEOUT = 60
LOG_LINES = 4  # for each stage, when stderr is not a terminal


@dataclass(frozen=True)
class Workers:
    """A pool of `jobs` processes, which reports on standard error if `progress` is set."""

    jobs: int = 1
    progress: bool = False

    def map(self, work: Callable[[T], R], items: Sequence[T], stage: str) -> list[R]:
        """Apply `work` to each item in parallel, and return the results in order. `stage` names the step."""
        results = Parallel(self.jobs, return_as="generator", max_nbytes=None)(map(delayed(work), items))
        if self.progress and sys.stderr.isatty():
            return list(tqdm(results, stage, len(items), unit="", leave=False))
        done: list[R] = []
        report_every = max(math.ceil(len(items) / LOG_LINES), 100)
        for result in results:
            done.append(result)
            if len(done) == len(items) or len(done) % report_every == 0:
                self.say(f"{stage}: {len(done)} of {len(items)}")
        return done

    def say(self, message: str) -> None:
        """Print a line of progress, if progress was asked for."""
        if self.progress:
            print(message, file=sys.stderr, flush=True)


@contextmanager
def start_workers(
    jobs: int = -1, scheduler: str | None = None, *, progress: bool = False
) -> Iterator[Workers]:
    """Yield workers on this machine, or on the Dask cluster of `scheduler`.

    Each has one thread, so that sums are taken in the same order however many there are.
    """
    with ExitStack() as stack:
        stack.enter_context(threadpool_limits(1))
        if scheduler is None:
            stack.enter_context(parallel_config("loky", inner_max_num_threads=1))
            yield Workers(effective_n_jobs(jobs or -1), progress)
        else:
            client = stack.enter_context(_connect(scheduler))
            stack.enter_context(parallel_config("dask", client=client))
            yield Workers(-1, progress)


def _connect(address: str) -> Any:
    """Connect to a Dask scheduler and wait for a worker. Raises InputError if either is missing."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("--scheduler needs Dask; run `pip install '.[dask]'` in the checkout") from error
    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:
        if not address.strip():  # Dask would start a cluster of its own
            raise ValueError(address)
        client = Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"{address}: no Dask scheduler answers there; start one, or check its tcp://HOST:PORT"
        ) from error
    try:
        client.wait_for_workers(1, timeout=WORKER_TIMEOUT)
    except TimeoutError as error:
        client.close()
        raise InputError(f"{address}: the scheduler has no workers; run `dask worker {address}`") from error
    return client

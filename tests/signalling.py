"""Signal a real `say` at a chosen moment, and see what it leaves behind."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

TEXT = "We were away a year ago, and nobody in the town knew where we were. " * 2000
OLD = b"the old file"
PATIENCE = 8  # seconds; under the time after which the command gives up tidying


class Outcome(NamedTuple):
    status: int | None  # as a shell reports it, or None for a hang
    stderr: str
    files_kept: bool  # the old outputs are as they were, with nothing beside them
    processes_left: list[int]
    seconds: float


def _living(field, value):
    """The processes, but for zombies, with this value in a field of their `stat` after the name."""
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            fields = path.read_text().rpartition(")")[2].split()
            if fields[0] != "Z" and int(fields[field]) == value:
                found.append(int(path.parent.name))
    return found


def children(pid):
    return _living(1, pid)


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()) and time.monotonic() < deadline:
        time.sleep(0.005)
    return result


def _default_signals():
    for number in (signal.SIGINT, signal.SIGHUP):  # a background job ignores them
        signal.signal(number, signal.SIG_DFL)


def signalled_run(number, target, delay, *, jobs=1, suffix=".wav", after="output"):
    """Signal the `command`, its `group` or a `worker`, `delay` s after its `start` or first `output`."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        old = [folder / f"out{suffix}", folder / "out.json"]
        for path in old:
            path.write_bytes(OLD)
        (folder / "in.txt").write_text(TEXT)
        before = set(folder.iterdir())
        options = ["-f", "in.txt", "-o", old[0], "--timings", old[1], "--jobs", str(jobs)]
        with subprocess.Popen(
            [sys.executable, "-m", "ttsprosody", "say", *options],
            cwd=folder,
            stderr=subprocess.PIPE,
            start_new_session=True,
            preexec_fn=_default_signals,
        ) as process:
            try:
                if after == "output":
                    assert wait_for(lambda: set(folder.iterdir()) - before)
                if after == "output" and jobs > 1:
                    assert wait_for(lambda: len(children(process.pid)) >= jobs)
                time.sleep(delay)
                pid = {"command": process.pid, "group": -process.pid}.get(target) or children(process.pid)[-1]
                os.kill(pid, number)
                sent, status = time.monotonic(), None
                with suppress(subprocess.TimeoutExpired):
                    status = process.wait(PATIENCE)
                    status = 128 - status if status < 0 else status
                seconds = time.monotonic() - sent
                wait_for(lambda: not _living(2, process.pid), 2)
                left = _living(2, process.pid)
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
            kept = set(folder.iterdir()) == before and all(path.read_bytes() == OLD for path in old)
            return Outcome(status, process.stderr.read().decode(), kept, left, seconds)

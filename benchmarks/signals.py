"""Signal `say` at many moments, with one job and with several, and count what goes wrong.

python benchmarks/signals.py [RUNS]
"""

import random
import signal
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

from signalling import signalled_run

AT_ONCE = 4


def trial(seed):
    """Gives the faults of one run, and the seconds that it took to exit."""
    choose, jobs = random.Random(seed), (1, 2, 1, 3)[seed % 4]
    target = choose.choice(["command", "group"] if jobs == 1 else ["command", "group", "worker"])
    if target == "worker":
        number = choose.choice([signal.SIGKILL, signal.SIGSEGV, signal.SIGTERM])
        suffix, after, expected = ".wav", "output", 1
    else:
        number = choose.choice([signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
        suffix = choose.choice([".wav", ".wav", ".flac", ".mp3", ".opus", ".m4a"])
        after, expected = "start" if choose.random() < 0.15 else "output", 128 + number
    delay = choose.uniform(0.05, 2)
    outcome = signalled_run(number, target, delay, jobs=jobs, suffix=suffix, after=after)
    faults = {
        "hangs": outcome.status is None,
        "exits with 0": outcome.status == 0,
        "other wrong statuses": outcome.status not in (None, 0, expected),
        "lost or stray files": not outcome.files_kept,
        "processes left": bool(outcome.processes_left),
        "tracebacks": "Traceback" in outcome.stderr,
    }
    if any(faults.values()):
        print(
            f"{number.name} to the {target}, {delay:.2f} s after the {after}, {jobs} jobs: {outcome}",
            flush=True,
        )
    return faults, outcome.seconds


def main(runs=200):
    counts, slowest = Counter(), 0.0
    with ProcessPoolExecutor(AT_ONCE) as pool:
        for faults, seconds in pool.map(trial, range(runs)):
            counts.update({name: int(found) for name, found in faults.items()})
            slowest = max(slowest, seconds)
    print(f"{runs} runs: {', '.join(f'{count} {name}' for name, count in counts.items())}")
    print(f"The slowest took {slowest:.2f} s to exit.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""`ttsprosody-espeak` beside `espeak-ng`, with and without the service.

    python benchmarks/drop_in.py CORPUS

It speaks the held-out sentences of a festvox corpus (`valid.txt`): the first 8 one at a time, and then all at
once. The programs take turns, so that all meet the same load. A time is the mean of each text's best of five.
CPU time includes the service's. Needs espeak-ng and Linux. It times the command that is beside this Python,
and an editable install starts some milliseconds later than a plain one.
"""

import os
import re
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

OURS = str(Path(sys.executable).with_name("ttsprosody-espeak"))
ROUNDS = 5


def cpu_seconds(service):
    """Of the commands that have ended, and of every thread of the service's worker."""
    workers = Path(f"/proc/{service}/task/{service}/children").read_text().split()
    threads = (path for worker in workers for path in Path(f"/proc/{worker}/task").glob("*/schedstat"))
    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    return ended.ru_utime + ended.ru_stime + sum(int(path.read_text().split()[0]) for path in threads) / 1e9


def measure(program, address, text, output, service):
    """The wall and CPU seconds of one command."""
    environment = os.environ | {"TTSPROSODY_SERVICE": address}
    cpu, start = cpu_seconds(service), time.perf_counter()
    subprocess.run([program, *output, "--", text], env=environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start, cpu_seconds(service) - cpu


def compare(title, texts, output, ways, service):
    """Print a row for each way to speak."""
    turns = [
        [[measure(*way, text, output, service) for way in ways.values()] for text in texts]
        for _ in range(ROUNDS)
    ]
    best = np.min(turns, axis=0).mean(axis=0)
    print(f"\n{title:<22}{'wall ms':>9}{'ratio':>7}{'CPU ms':>9}{'ratio':>7}")
    for name, (wall, cpu), (wall_ratio, cpu_ratio) in zip(ways, 1000 * best, best / best[0], strict=True):
        print(f"{name:<22}{wall:>9.0f}{wall_ratio:>7.1f}{cpu:>9.0f}{cpu_ratio:>7.1f}", flush=True)


if __name__ == "__main__":
    corpus = Path(sys.argv[1] if len(sys.argv) == 2 else sys.exit(__doc__))
    prompts = dict(re.findall(r'(\S+) "(.*)"', (corpus / "etc/txt.done.data").read_text()))
    sentences = [prompts[name] for name in (corpus / "valid.txt").read_text().split()]
    serve = [sys.executable, "-m", "ttsprosody", "serve", "--port", "0"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as server, TemporaryDirectory() as folder:
        try:
            address = server.stdout.readline().split()[2]
            ways = {
                "espeak-ng": ("espeak-ng", ""),
                "with the service": (OURS, address),
                "without": (OURS, ""),
            }
            compare("One sentence", sentences[:8], ["--stdout"], ways, server.pid)
            whole, wave = " ".join(sentences), ["-w", f"{folder}/all.wav"]
            compare(f"{len(sentences)} sentences", [whole], wave, ways, server.pid)
        finally:
            server.terminate()

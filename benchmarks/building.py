"""Time a build from an empty cache on growing shares of a corpus, and watch its memory.

    python benchmarks/building.py CORPUS [--shares 0.25,1] [--text-only] [BUILD OPTIONS]

Memory is the peak, over all of the build's processes together, of their proportional set size. The peer
is WORLD's Harvest tracking the same speech's pitch and nothing more. Needs psutil, and Linux.
"""

import argparse
import os
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pyworld
import soundfile

from ttsprosody.training.corpus import read_corpus


def copy_corpus(recordings, folder, text_only):
    folder.mkdir()
    for recording in recordings:
        for path in (recording.audio, *(() if text_only else recording.companions)):
            (folder / path.name).symlink_to(path)
    rows = [f"{recording.name}|{recording.text}\n" for recording in recordings]
    (folder / "metadata.csv").write_text("".join(rows), encoding="utf-8")


def run(command, cache):
    """Seconds on the clock, seconds of CPU, and peak bytes."""
    start, peak, cpu = time.monotonic(), 0, {}
    build = psutil.Popen(command, env=os.environ | {"XDG_CACHE_HOME": str(cache)}, stdout=sys.stderr)
    while build.poll() is None:
        with suppress(psutil.Error):
            family = [build, *build.children(recursive=True)]
            peak = max(peak, sum(process.memory_full_info().pss for process in family))
            cpu |= {process.pid: sum(process.cpu_times()[:2]) for process in family}
        time.sleep(1)
    if build.returncode:
        sys.exit(build.returncode)
    return time.monotonic() - start, sum(cpu.values()), peak


def harvest_cost(recordings):
    """Seconds of CPU for a second of speech."""
    sounds, start = [soundfile.read(r.audio, always_2d=True) for r in recordings[:5]], time.process_time()
    for samples, rate in sounds:
        pyworld.harvest(samples.mean(axis=1), rate)
    return (time.process_time() - start) / sum(len(samples) / rate for samples, rate in sounds)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus")
    parser.add_argument("--shares", default="0.25,1")
    parser.add_argument("--text-only", action="store_true")
    arguments, options = parser.parse_known_args()
    recordings = read_corpus(arguments.corpus)
    harvest = harvest_cost(recordings)
    print("minutes  clock s    CPU s  CPU s a minute  CPU / Harvest  peak MB")
    for share in map(float, arguments.shares.split(",")):
        chosen = recordings[: round(share * len(recordings))]
        seconds = sum(soundfile.info(recording.audio).duration for recording in chosen)
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            copy_corpus(chosen, folder / "corpus", arguments.text_only)
            command = [sys.executable, "-m", "ttsprosody", "build", folder / "corpus", "-o", folder / "voice"]
            clock, cpu, peak = run([*command, *options], folder / "cache")
        print(
            f"{seconds / 60:7.1f}{clock:9.0f}{cpu:9.0f}{60 * cpu / seconds:16.1f}"
            f"{cpu / (harvest * seconds):15.2f}{peak / 1e6:9.0f}",
            flush=True,
        )


if __name__ == "__main__":
    main()

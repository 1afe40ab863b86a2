"""Speed and memory beside the peers, in one run of about two minutes.

    python benchmarks/speed.py CORPUS [compare] [scale] [predict]

It speaks the sentences in a festvox corpus's valid.txt, and predicts on their .utt files. Systems take turns,
and each time is the best for the whole command. CPU time is the one to trust on a busy machine.
Needs espeak-ng, and festival with its kal and slt HTS voices. Flite is timed if it is installed.
"""

import compileall
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import soundfile

import ttsprosody
from ttsprosody.training.corpus import read_corpus
from ttsprosody.voice.store import load_voice

SAY = [sys.executable, "-m", "ttsprosody", "say", "-f", "in.txt", "-o", "out.wav"]
PSOLA = [*SAY, "--renderer", "psola"]
ESPEAK, KAL, HTS, FLITE = "eSpeak alone", "Festival kal", "Festival HTS slt", "Flite slt"
SYSTEMS = {
    ESPEAK: ["espeak-ng", "-v", "en-us", "-f", "in.txt", "-w", "out.wav"],
    "psola": PSOLA,
    "psola --jobs 1": [*PSOLA, "--jobs", "1"],
    "world": SAY,
    "world --jobs 1": [*SAY, "--jobs", "1"],
    KAL: ["text2wave", "-eval", "(voice_kal_diphone)", "in.txt", "-o", "out.wav"],
    HTS: ["text2wave", "-eval", "(voice_cmu_us_slt_arctic_hts)", "in.txt", "-o", "out.wav"],
} | ({FLITE: ["flite", "-voice", "slt", "-f", "in.txt", "-o", "out.wav"]} if shutil.which("flite") else {})
ROUNDS = 7
EVERY_MODEL = "slt"  # a voice that has them all


class Run(NamedTuple):
    wall: float
    cpu: float  # with its children's
    megabytes: float  # of the largest process
    speech: float


def run(command, text):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.txt").write_text(text)
        start = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, cwd=folder).pid, 0)
        wall = time.perf_counter() - start
        if status:
            sys.exit(f"{command[0]} failed")
        speech = soundfile.info(Path(folder, "out.wav")).duration
        return Run(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, speech)


def best(text):
    runs = {name: [] for name in SYSTEMS}
    for turn in range(ROUNDS):
        for name, command in SYSTEMS.items():
            if not (turn and name in (HTS, FLITE) and runs[name][0].cpu > 1):  # too slow to repeat
                runs[name].append(run(command, text))
    return {name: Run(*map(min, zip(*results, strict=True))) for name, results in runs.items()}


def compare(recordings):
    whole, cold = best("\n".join(r.text for r in recordings)), best(recordings[2].text)
    print(f"{len(recordings)} sentences; each pair of columns is wall time, then CPU time")
    print(f"{'':<18}{'seconds':>14}{'of kal':>14}{'of eSpeak':>14}{'one sentence':>14}{'x real time':>13}")
    for name, (wall, cpu, _, speech) in whole.items():
        shares = (f"{wall / whole[peer].wall:7.2f}{cpu / whole[peer].cpu:7.2f}" for peer in (KAL, ESPEAK))
        first = f"{cold[name].wall:7.2f}{cold[name].cpu:7.2f}"
        print(f"{name:<18}{wall:7.2f}{cpu:7.2f}{''.join(shares)}{first}{speech / wall:13.0f}")


def scale(recordings):
    text = " ".join(r.text for r in recordings[:25]) + " "
    for name, sample in (("prose", text), ("no punctuation", re.sub(r"[^\w ]", "", text).lower())):
        once, tenfold = run(PSOLA, sample), run(PSOLA, sample * 10)
        longer, larger = tenfold.cpu / once.cpu, tenfold.megabytes / once.megabytes
        print(f"ten times the text, {name}: CPU time x {longer:.1f}, memory x {larger:.2f}")


def predict(recordings):
    paths = [path for r in recordings[:25] for path in r.companions if path.suffix == ".utt"]
    speech = sum(
        ttsprosody.predict(path, voice=EVERY_MODEL, model="line").utterance.duration for path in paths
    )
    print("predict, .utt to .utt, in one warm process: times real time, by CPU time")
    for model in load_voice(EVERY_MODEL).info.models:
        ttsprosody.predict(paths[0], voice=EVERY_MODEL, model=model)
        start = time.thread_time()
        for path in paths:
            ttsprosody.predict(path, voice=EVERY_MODEL, model=model).serialise("utt")
        print(f"{model:<18}{speech / (time.thread_time() - start):7.0f}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (compare, scale, predict)}
    corpus = Path(sys.argv[1] if sys.argv[1:] and set(sys.argv[2:]) <= set(parts) else sys.exit(__doc__))
    compileall.compile_dir(Path(ttsprosody.__file__).parent, quiet=1)  # as pip does when it installs
    for part in sys.argv[2:] or parts:
        parts[part](read_corpus(corpus, corpus / "valid.txt"))

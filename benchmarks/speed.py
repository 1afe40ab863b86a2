"""Speed and memory beside the peers, in one run.

    python benchmarks/speed.py CORPUS

It speaks the first 100 sentences of a festvox corpus, and predicts on their .utt files. Each time is the
best of three runs of the whole command. Needs espeak-ng, flite, festival and its kal and slt HTS voices.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import soundfile

import ttsprosody

SAY = [sys.executable, "-m", "ttsprosody", "say", "-f", "in.txt", "-o", "out.wav"]
HTS = "Festival HTS slt"
SYSTEMS = {
    HTS: ["text2wave", "-eval", "(voice_cmu_us_slt_arctic_hts)", "in.txt", "-o", "out.wav"],
    "Flite slt": ["flite", "-voice", "slt", "-f", "in.txt", "-o", "out.wav"],
    "Festival kal": ["text2wave", "-eval", "(voice_kal_diphone)", "in.txt", "-o", "out.wav"],
    "eSpeak alone": ["espeak-ng", "-v", "en-us", "-f", "in.txt", "-w", "out.wav"],
    "ttsprosody": SAY,
    "ttsprosody --jobs 1": [*SAY, "--jobs", "1"],
}


def run(command, text, repeats=3):
    """Wall seconds, the largest process's megabytes, and seconds of speech."""
    results = []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.txt").write_text(text)
        for _ in range(repeats):
            start = time.perf_counter()
            _, status, usage = os.wait4(subprocess.Popen(command, cwd=folder).pid, 0)
            if status:
                sys.exit(f"{command[0]} failed")
            results.append((time.perf_counter() - start, usage.ru_maxrss / 1024))
        return *min(results), soundfile.info(Path(folder, "out.wav")).duration


def compare(sentences):
    print(f"{'':<22}{'wall s':>8}{'x real time':>13}{'of HTS':>8}{'cold start s':>14}{'of HTS':>8}")
    rows = {}
    for name, command in SYSTEMS.items():
        wall, _, speech = run(command, "\n".join(sentences))
        cold = run(command, sentences[2], repeats=9)[0]
        rows[name] = wall, cold
        shares = wall / rows[HTS][0], cold / rows[HTS][1]
        print(f"{name:<22}{wall:>8.2f}{speech / wall:>13.0f}{shares[0]:>8.2f}{cold:>14.3f}{shares[1]:>8.2f}")


def scale(sentences):
    text = " ".join(sentences) + " "
    for name, sample in (("prose", text), ("no punctuation", re.sub(r"[^\w ]", "", text).lower())):
        once, tenfold = run(SAY, sample, 1), run(SAY, sample * 10, 1)
        longer, larger = tenfold[0] / once[0], tenfold[1] / once[1]
        print(f"ten times the text, {name}: time x {longer:.1f}, memory x {larger:.2f}")


def predict(paths):
    speech = sum(ttsprosody.predict(path, model="line").utterance.duration for path in paths)
    print("predict, .utt to .utt, times real time: one warm process, and the whole command on every core")
    for model in ttsprosody.voices()[0].info.models:
        ttsprosody.predict(paths[0], model=model)
        start = time.perf_counter()
        for path in paths:
            ttsprosody.predict(path, model=model).serialise("utt")
        middle = time.perf_counter()
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([*SAY[:3], "predict", *paths, "-o", folder, "--model", model], check=True)
        print(f"{model:<22}{speech / (middle - start):>8.0f}{speech / (time.perf_counter() - middle):>8.0f}")


if __name__ == "__main__":
    corpus = Path(sys.argv[1] if len(sys.argv) == 2 else sys.exit(__doc__))
    prompts = re.findall(r'"(.*)"', (corpus / "etc/txt.done.data").read_text())[:100]
    compare(prompts)
    scale(prompts)
    predict(sorted(corpus.glob("festival/utts/*.utt"))[:100])

"""Build voices from a corpus's clips, from the clips joined into one file, and from that file with no text.

    python benchmarks/long_recordings.py CORPUS PREAMBLE WORK [--arms A,B] [--whisper MODEL] [BUILD OPTIONS]

CORPUS has train.txt and valid.txt. The joined file begins with the sound PREAMBLE, and its text lacks the
middle paragraph. `tenth` is the same with a tenth of the clips. Each build starts from an empty cache, in
one process. Its voice is scored on valid.txt from text. Needs psutil, and Linux.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import soundfile
from building import run

from ttsprosody import evaluate
from ttsprosody.audio.sound import read_sound, resample
from ttsprosody.training.corpus import read_corpus
from ttsprosody.voice.store import load_voice

RATE = 16000
GAP = 0.6  # seconds of faint noise between clips
PARAGRAPH = 10  # sentences


def join(recordings, preamble, folder, *, text):
    folder.mkdir(parents=True, exist_ok=True)
    noise = np.random.default_rng(0)
    with soundfile.SoundFile(folder / "book.flac", "w", RATE, 1) as book:
        for path in (preamble, *(recording.audio for recording in recordings)):
            book.write(np.clip(resample(*read_sound(path), RATE), -1, 1))
            book.write(noise.normal(0, 1e-4, round(GAP * RATE)))
    starts = range(0, len(recordings), PARAGRAPH)
    paragraphs = [" ".join(r.text for r in recordings[start : start + PARAGRAPH]) for start in starts]
    del paragraphs[len(paragraphs) // 2]
    if text:
        (folder / "book.txt").write_text("\n\n".join(paragraphs), encoding="utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name in ("corpus", "preamble", "work"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--arms", default="tenth,joined,clips,untranscribed")
    parser.add_argument("--whisper", default="openai/whisper-tiny")
    arguments, options = parser.parse_known_args()
    corpus, recordings = arguments.corpus, read_corpus(arguments.corpus, arguments.corpus / "train.txt")
    print("arm            sentences  skipped  CPU s  peak MB  accent_r")
    for arm in arguments.arms.split(","):
        folder = arguments.work / arm
        source = [corpus, "--ids", corpus / "train.txt"]
        if arm != "clips":
            chosen = recordings[: len(recordings) // 10] if arm == "tenth" else recordings
            join(chosen, arguments.preamble, folder / "corpus", text=arm != "untranscribed")
            source = [folder / "corpus", "--transcribe", arguments.whisper]
        command = [
            sys.executable,
            "-m",
            "ttsprosody",
            "build",
            *source,
            "-o",
            folder / "voice",
            "--jobs",
            "1",
        ]
        _, cpu, peak = run([*command, *options], folder / "cache")
        facts = load_voice(folder / "voice").info.provenance
        (score,) = evaluate(corpus, ids=corpus / "valid.txt", from_text=True, voice=folder / "voice").values()
        counts = f"{facts['sentences'] + len(facts['held_back']):9}{len(facts['skipped']):9}"
        print(f"{arm:15}{counts}{cpu:7.0f}{peak / 1e6:9.0f}{score.accent_r:10.3f}", flush=True)


if __name__ == "__main__":
    main()

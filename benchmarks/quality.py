"""Score intonation with the independent referee, which tracks pitch by itself.

    python benchmarks/quality.py REFEREE CORPUS IDS [--voice V] [--models A,B] [--peers espeak,kal,hts]
                                 [--set NAME=VALUE]...

`contours` predicts on the recordings' own timing and needs the corpus's .utt files. `audio` speaks the
text. `in tune` is the share of the output's voiced frames within 50 cents of the contour asked for.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import parselmouth

import ttsprosody
from ttsprosody.training.corpus import read_corpus

PEERS = {
    "espeak": ["espeak-ng", "-v", "{language}", "--stdin", "-w"],
    "kal": ["text2wave", "-eval", "(voice_kal_diphone)", "-o"],
    "hts": ["text2wave", "-eval", "(voice_cmu_us_slt_arctic_hts)", "-o"],
}


def referee(arguments, kind, folder):
    command = [sys.executable, arguments.referee, kind, arguments.corpus, arguments.ids, folder]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def in_tune(speech):
    track = parselmouth.Sound(speech.samples, speech.sample_rate).to_pitch_ac(0.005, 60, pitch_ceiling=500)
    f0 = track.selected_array["frequency"]
    return np.abs(1200 * np.log2(f0[f0 > 0] / speech.contour.at(track.xs()[f0 > 0]))) <= 50


def score_model(arguments, model, texts, folder):
    result, options = {}, dict(setting.split("=", 1) for setting in arguments.set)
    utts = arguments.corpus / "festival/utts"
    if utts.is_dir() and model != "engine" and arguments.only != "audio":
        for name in texts:
            prediction = ttsprosody.predict(
                utts / f"{name}.utt", voice=arguments.voice, model=model, options=options
            )
            prediction.save(folder / f"{name}.csv")
        result["contours"] = referee(arguments, "contours", folder)
    if arguments.only != "contours":
        choices = {
            name: getattr(arguments, name)
            for name in ("engine", "engine_voice", "voice", "rhythm", "language")
        }
        synthesiser = ttsprosody.Synthesiser(model=model, options=options, **choices)
        hits = []
        for name, text in texts.items():
            speech = synthesiser.say(text)
            speech.save(folder / f"{name}.wav")
            hits.append(in_tune(speech))
        result["audio"] = referee(arguments, "audio", folder)
        result["in tune"] = round(np.concatenate(hits).mean(), 3)
    return result


def score_peer(arguments, peer, texts, folder):
    command = [part.format(language=arguments.language or "en-us") for part in PEERS[peer]]
    for name, text in texts.items():
        subprocess.run([*command, folder / f"{name}.wav"], input=text.encode(), check=True)
    return {"audio": referee(arguments, "audio", folder)}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name in ("referee", "corpus", "ids"):
        parser.add_argument(name, type=Path)
    for name in ("engine-voice", "rhythm", "language"):
        parser.add_argument(f"--{name}")
    parser.add_argument("--voice", default="slt")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    parser.add_argument("--engine", default="espeak")
    parser.add_argument("--models", default="default")
    parser.add_argument("--peers", default="")
    parser.add_argument("--only", choices=["contours", "audio"])
    arguments = parser.parse_args()
    texts = {recording.name: recording.text for recording in read_corpus(arguments.corpus, arguments.ids)}
    for scorer, names in ((score_model, arguments.models), (score_peer, arguments.peers)):
        for name in filter(None, names.split(",")):
            with tempfile.TemporaryDirectory() as folder:
                result = scorer(arguments, None if name == "default" else name, texts, Path(folder))
            print(f"{name:<15}{json.dumps(result)}", flush=True)


if __name__ == "__main__":
    main()

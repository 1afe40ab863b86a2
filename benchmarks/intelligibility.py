"""Word error rate under PocketSphinx (`pip install pocketsphinx`), beside Festival's kal in the same run.

    python benchmarks/intelligibility.py CORPUS IDS --voice DIR [--systems world,concatenate,kal,recordings]

The voice is built `--with-audio`, from sentences other than those in IDS.
"""

import argparse
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from pocketsphinx import Decoder
from word_errors import edit_distance

import ttsprosody
from ttsprosody.audio.sound import pcm, read_sound, resample

RATE = 16000
PADDING = RATE // 5  # the recogniser expects some silence at each end


def sentences(corpus, ids):
    prompts = (corpus / "etc/txt.done.data").read_text(encoding="utf-8")
    texts = dict(re.findall(r'\(\s*(\S+)\s+"(.*)"\s*\)', prompts))
    return {name: texts[name] for name in ids.read_text().split()}


def words(text):
    return re.findall(r"[a-z0-9']+", text.lower())


def recognise(decoder, samples, rate):
    samples = np.pad(resample(samples, rate, RATE), PADDING)
    # Digital silence is unlike anything that the recogniser was trained on.
    samples = 0.5 * samples / np.abs(samples).max() + np.random.default_rng(0).normal(0, 1e-4, len(samples))
    decoder.start_utt()
    decoder.process_raw(pcm(samples), full_utt=True)
    decoder.end_utt()
    return words(decoder.hyp().hypstr if decoder.hyp() else "")


def kal(text):
    with tempfile.NamedTemporaryFile(suffix=".wav") as output:
        command = ["text2wave", "-eval", "(voice_kal_diphone)", "-o", output.name]
        subprocess.run(command, input=text.encode(), check=True)
        return read_sound(output.name)


def sounds(system, texts, arguments):
    if system == "kal":
        return map(kal, texts.values())
    if system == "recordings":
        return (read_sound(next(arguments.corpus.glob(f"wav/{name}.*"))) for name in texts)
    options = dict(setting.split("=", 1) for setting in arguments.set) | {"waveform": system}
    synthesiser = ttsprosody.Synthesiser(engine="units", voice=arguments.voice, options=options)
    return ((synthesiser.say(text).samples, synthesiser.sample_rate) for text in texts.values())


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("ids", type=Path)
    parser.add_argument("--voice", required=True)
    parser.add_argument("--systems", default="world,concatenate,kal,recordings")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    arguments = parser.parse_args()
    texts = sentences(arguments.corpus, arguments.ids)
    said = [words(text) for text in texts.values()]
    total = sum(map(len, said))
    for system in arguments.systems.split(","):
        decoder = Decoder(samprate=RATE, loglevel="FATAL")
        heard = [recognise(decoder, *sound) for sound in sounds(system, texts, arguments)]
        errors = sum(map(edit_distance, said, heard))
        print(f"{system:<14}{errors / total:6.1%}  ({errors} errors in {total} words)", flush=True)


if __name__ == "__main__":
    main()

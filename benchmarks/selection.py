"""Speed of unit selection on one core, as a multiple of real time.

    python benchmarks/selection.py CORPUS IDS [--voice V] [--exact]

The corpus needs .utt files. The time covers targets, preselection and search, but not the guide model.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import time
from pathlib import Path

from ttsprosody.formats import utt
from ttsprosody.models.chatr.costs import ChatrOptions
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.synthesis.intonation import request_for
from ttsprosody.voice.store import load_voice

SEARCHES = {
    "default": ChatrOptions(),
    "all subcosts": ChatrOptions(subcosts="all"),
}
EXACT = {"unpruned": ChatrOptions(preselect=0, beam=0)}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("ids", type=Path)
    parser.add_argument("--voice", default="slt")
    parser.add_argument("--exact", action="store_true", help="also search with no pruning, which is slow")
    arguments = parser.parse_args()
    voice = load_voice(arguments.voice)
    model = voice.model("chatr")
    names = arguments.ids.read_text().split()
    utterances = [utt.read(arguments.corpus / f"festival/utts/{name}.utt") for name in names]
    guides = [request_for(utterance, voice, SynthesisConfig(model="chatr")).guide for utterance in utterances]
    speech = sum(utterance.duration for utterance in utterances)
    print(f"{len(model.table)} units, {speech:.0f} s of speech")
    for name, options in (SEARCHES | EXACT if arguments.exact else SEARCHES).items():
        start = time.process_time()
        cost = sum(model.search(*pair, options).run().cost for pair in zip(utterances, guides, strict=True))
        speed = speech / (time.process_time() - start)
        print(f"{name:<14}{speed:7.1f} times real time, mean cost {cost / len(names):.1f}", flush=True)


if __name__ == "__main__":
    main()

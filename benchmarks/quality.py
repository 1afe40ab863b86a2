"""Have other synthesisers read a corpus, and score them side by side.

    python benchmarks/quality.py CORPUS IDS [--peers espeak,kal,hts] [--espeak-voice NAME] [EVALUATE OPTIONS]

Any other option goes to `ttsprosody evaluate`, so `--from-text` adds our own speech to the table.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from ttsprosody.training.corpus import read_corpus

PEERS = {
    "espeak": ["espeak-ng", "-v", "{voice}", "--stdin", "-w"],
    "kal": ["text2wave", "-eval", "(voice_kal_diphone)", "-o"],
    "hts": ["text2wave", "-eval", "(voice_cmu_us_slt_arctic_hts)", "-o"],
}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name in ("corpus", "ids"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--peers", default="espeak")
    parser.add_argument("--espeak-voice", default="en-us", help="for the peer espeak")
    arguments, options = parser.parse_known_args()
    recordings = read_corpus(arguments.corpus, arguments.ids)
    with tempfile.TemporaryDirectory(prefix="") as scratch:
        for peer in arguments.peers.split(","):
            command = [part.format(voice=arguments.espeak_voice) for part in PEERS[peer]]
            for recording in recordings:
                path = Path(scratch, peer, f"{recording.name}.wav")
                path.parent.mkdir(parents=True, exist_ok=True)
                subprocess.run([*command, path], input=recording.text.encode(), check=True)
            options += ["--audio", Path(scratch, peer)]
        evaluate = [sys.executable, "-m", "ttsprosody", "evaluate", arguments.corpus, "--ids", arguments.ids]
        sys.exit(subprocess.run([*evaluate, *options], check=False).returncode)


if __name__ == "__main__":
    main()

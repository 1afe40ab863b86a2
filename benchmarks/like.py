"""Say each sentence of a corpus like its own recording, and like a recording of other words.

    python benchmarks/like.py CORPUS [--ids FILE] [--engine NAME] [--language CODE] [--keep DIR]

Each recording is used alone. The wrong recording is the one nearest in length, which is the hardest to
tell. `--keep` saves the sounds, for another scorer.
"""

import argparse
from contextlib import suppress
from pathlib import Path

import soundfile

from ttsprosody import InputError, say
from ttsprosody.audio.sound import read_sound
from ttsprosody.training.annotations import read_annotation
from ttsprosody.training.corpus import read_corpus
from ttsprosody.training.sound_scores import score_sounds


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus")
    parser.add_argument("--ids")
    parser.add_argument("--engine", default="espeak")
    parser.add_argument("--language", default="en")
    parser.add_argument("--keep", type=Path)
    arguments = parser.parse_args()
    choices = {"engine": arguments.engine, "language": arguments.language}
    recordings = read_corpus(arguments.corpus, arguments.ids)
    recordings.sort(key=lambda recording: soundfile.info(recording.audio).duration)
    pairs, accepted = [], 0
    for recording, other in zip(recordings, [*recordings[1:], recordings[-2]], strict=True):
        text = recording.text or read_annotation(recording, arguments.language).text
        with suppress(InputError):
            say(text, like=other.audio, **choices)
            accepted += 1
        try:
            speech = say(text, like=recording.audio, **choices)
        except InputError as error:
            print(error)
            continue
        pairs.append((read_sound(recording.audio), (speech.samples, speech.sample_rate)))
        if arguments.keep:
            arguments.keep.mkdir(parents=True, exist_ok=True)
            soundfile.write(arguments.keep / f"{recording.name}.wav", speech.samples, speech.sample_rate)
    print(f"of {len(recordings)}: {len(pairs)} right recordings and {accepted} wrong ones were accepted")
    print(score_sounds(pairs))


if __name__ == "__main__":
    main()

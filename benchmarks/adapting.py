"""Adapting a voice to three minutes of a speaker, against not adapting and against starting from nothing.

usage: adapting.py CORPUS [START]
CORPUS has a train.txt and a valid.txt, and START never heard its speaker.
"""

import sys
import tempfile
from pathlib import Path

import soundfile

import ttsprosody
from ttsprosody.training.corpus import find_sounds

SECONDS = 180


def few_minutes(corpus):
    """Every seventh recording first, so that they come from all through the corpus."""
    sounds = list(find_sounds(corpus, corpus / "train.txt").items())
    seconds = 0.0
    for name, path in (sound for first in range(7) for sound in sounds[first::7]):
        seconds += soundfile.info(path).duration
        if seconds > SECONDS:
            return
        yield name


def main(corpus, start):
    with tempfile.TemporaryDirectory() as scratch:
        ids = Path(scratch, "ids")
        ids.write_text("\n".join(few_minutes(corpus)))
        voices = {"the starting voice": start}
        for name, start_from in (("from nothing", "none"), ("adapted", start)):
            choices = {"ids": ids, "models": ["boosted"], "start_from": start_from, "jobs": 1}
            voices[name] = ttsprosody.build(corpus, Path(scratch, name), **choices)
        for name, voice in voices.items():
            choices = {"ids": corpus / "valid.txt", "voice": voice, "model": "boosted", "jobs": 1}
            timed = ttsprosody.evaluate(corpus, **choices)["boosted"]
            spoken = ttsprosody.evaluate(corpus, from_text=True, **choices)["boosted"]
            print(
                f"{name:<20}contours r {timed.r:.3f}; from text",
                f"r {spoken.r:.3f}, accent_r {spoken.accent_r:.3f}",
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2] if sys.argv[2:] else ttsprosody.voices()[0].folder)

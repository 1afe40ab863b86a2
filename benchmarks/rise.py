"""Measure how far each sound's pitch ends above its median, in semitones.

    python benchmarks/rise.py SOUND...

The end is the median of the last 80 ms of voicing.
"""

import sys

import numpy as np

from ttsprosody.audio.sound import read_sound
from ttsprosody.training.sound_scores import STEP, track_semitones

ENDING = 0.08  # seconds

if __name__ == "__main__":
    for path in sys.argv[1:] or sys.exit(__doc__):
        pitch = track_semitones(read_sound(path), headroom=3)
        pitch = pitch[np.isfinite(pitch)]
        rise = np.median(pitch[-round(ENDING / STEP) :]) - np.median(pitch) if pitch.size else np.nan
        print(f"{rise:+6.2f}  {path}")

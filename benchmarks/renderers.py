"""How faithfully each renderer gives eSpeak's sound the contour, on a corpus's valid.txt.

    python benchmarks/renderers.py CORPUS [ENGINE_VOICE]

Praat tracks the sound. `accent_r` compares it with the corpus's recordings. For words, see word_errors.py.
"""

import sys
from pathlib import Path

import numpy as np
import parselmouth

import ttsprosody
from ttsprosody.audio.renderers import RENDERERS
from ttsprosody.audio.sound import read_sound
from ttsprosody.training.corpus import read_corpus
from ttsprosody.training.sound_scores import score_sounds


def cents_off(speech):
    """For each frame that Praat finds voiced."""
    track = parselmouth.Sound(speech.samples, speech.sample_rate).to_pitch_ac(0.005, 60, pitch_ceiling=600)
    f0 = track.selected_array["frequency"]
    return np.abs(1200 * np.log2(f0[f0 > 0] / speech.contour.at(track.xs()[f0 > 0])))


if __name__ == "__main__":
    corpus = Path(sys.argv[1] if len(sys.argv) in (2, 3) else sys.exit(__doc__))
    recordings = read_corpus(corpus, corpus / "valid.txt")
    print(f"{'':<8}{'within 50 cents':>16}{'accent_r':>10}")
    for renderer in RENDERERS:
        synthesiser = ttsprosody.Synthesiser(renderer=renderer, engine_voice=(*sys.argv, None)[2])
        spoken = [synthesiser.say(recording.text) for recording in recordings]
        share = np.mean(np.concatenate(list(map(cents_off, spoken))) <= 50)
        pairs = zip(recordings, spoken, strict=True)
        score = score_sounds((read_sound(r.audio), (s.samples, s.sample_rate)) for r, s in pairs)
        print(f"{renderer:<8}{share:>16.1%}{score.accent_r:>10.3f}", flush=True)

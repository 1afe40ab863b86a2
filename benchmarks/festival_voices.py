"""Does every installed Festival voice speak through the engine and the module?

python benchmarks/festival_voices.py

The module is given a named voice, so that it changes every language.
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import parselmouth
import soundfile

from ttsprosody import InputError, say
from ttsprosody.engines.festival.voices import installed_voices
from ttsprosody.tools.doctor import festival_module

TEXT = "1 9 21, 90 2 11."  # every language can say it


def pitch(samples, rate):
    track = parselmouth.Sound(samples, rate).to_pitch_ac(0.005, 60, pitch_ceiling=600)
    f0 = track.selected_array["frequency"]
    return track.xs()[f0 > 0], f0[f0 > 0]


def engine(voice):
    try:
        speech = say(TEXT, engine="festival", engine_voice=voice.name)
    except InputError as error:
        return str(error)
    times, f0 = pitch(speech.samples, speech.sample_rate)
    return f"{np.mean(np.abs(1200 * np.log2(f0 / speech.contour.at(times))) <= 50):.0%} in tune"


def module(voice):
    own, ours = (
        f'(utt.save.wave (SynthText "{TEXT}") "{name}.wav" (quote riff))' for name in ("own", "ours")
    )
    settings = '(set! ttsprosody.voice "slt") (set! ttsprosody.service nil) (ttsprosody.enable)'
    script = f'(begin (voice_{voice.name}) {own} (load "{festival_module()}") {settings} {ours})'
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(["festival", "-b", script], cwd=folder, capture_output=True, errors="replace")
        if done.returncode or "ttsprosody:" in done.stderr:
            return done.stderr.strip()
        (times, own), (at, ours) = (pitch(*soundfile.read(Path(folder, f"{n}.wav"))) for n in ("own", "ours"))
    moved = 12 * np.log2(ours / np.interp(at, times, own))
    return f"tune moved by {np.median(np.abs(moved)):.1f} st, register by {np.median(moved):+.1f} st"


for voice in installed_voices():
    print(f"{voice.name:23}{voice.language:7}engine: {engine(voice):14}module: {module(voice)}", flush=True)

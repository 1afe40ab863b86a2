"""Draw the README's picture: one text under eSpeak NG's own tune and under ours.

python docs/images/pitch.py OUT.png
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import ttsprosody
from ttsprosody.audio.pitch import track_pitch

TEXT = "The morning train was nearly an hour late. Will you wait for me?"
PANELS = (("eSpeak NG's own tune", "engine", "0.4"), ("With ttsprosody", None, "#0b62b0"))


def draw(axes, speech, colour):
    """The pitch is measured in the sound, so the picture shows what is heard."""
    pitch = track_pitch(speech.samples, speech.sample_rate)
    axes.plot(pitch.times, np.where(pitch.voiced, pitch.f0, np.nan), color=colour, linewidth=2)
    for word in speech.words:
        axes.axvspan(word.start, word.end, facecolor="0.96", edgecolor="0.85", linewidth=0.5)
        middle = (word.start + word.end) / 2
        axes.text(
            middle, 0.96, word.text, transform=axes.get_xaxis_transform(), ha="center", va="top", size=8
        )
    axes.set(xlim=(0, speech.duration), ymargin=0.22, ylabel="Pitch (Hz)")


def main(output):
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    panels = figure.subplots(len(PANELS), sharey=True)
    for axes, (title, model, colour) in zip(panels, PANELS, strict=True):
        draw(axes, ttsprosody.say(TEXT, model=model), colour)
        axes.set_title(title, loc="left", size=10, color=colour, weight="bold")
    panels[-1].set_xlabel("Seconds")
    figure.savefig(output, dpi=100)


if __name__ == "__main__":
    main(*sys.argv[1:])

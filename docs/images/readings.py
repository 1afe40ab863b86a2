"""Draw the default voice beside people: readings.py OUT.png CORPUS...

It takes five texts from each corpus: those with a question first, and then evenly spaced ones.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import ttsprosody
from ttsprosody.audio.sound import read_sound
from ttsprosody.core.contour import within_spans
from ttsprosody.core.units import to_semitones
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.training.corpus import read_corpus
from ttsprosody.training.sound_scores import score_sounds

UNQUOTED = {"dialogue"}  # its licence forbids commercial use, so its words are left out


def readings(corpus, skip):
    recordings = read_corpus(corpus)
    questions = [recording for recording in recordings if "?" in recording.text][:3]
    others = [recording for recording in recordings if recording not in questions][skip:]
    for recording in (questions + others[:: len(others) // 5])[:5]:
        ours = ttsprosody.say(recording.text)
        score = score_sounds([(read_sound(recording.audio), (ours.samples, ours.sample_rate))])
        person = ttsprosody.predict(recording.text.encode(), like=recording.audio)
        yield score.accent_r, Path(corpus).name, ours, person


def draw(axes, agreement, corpus, ours, person):
    """Both on our timing, in semitones about their own medians."""
    times, utterance = ours.contour.times, ours.utterance
    heard = within_spans(times, [(p.start, p.end) for p in utterance.phones if p.kind >= PhoneClass.NASAL])
    edges = [[t for word in u.words for t in (word.start, word.end)] for u in (utterance, person.utterance)]
    curves = {"the reader": person.contour.at(np.interp(times, *edges)), "ttsprosody": ours.contour.f0}
    for (name, f0), colour in zip(curves.items(), ("#d1491c", "#0b62b0"), strict=True):
        axes.plot(
            times, np.where(heard, to_semitones(f0, np.median(f0[heard])), np.nan), color=colour, label=name
        )
    size = 9 if ours.duration < 5 else 6.5
    for number, word in enumerate(ours.words):
        axes.axvspan(word.start, word.end, facecolor="0.96", edgecolor="0.85", linewidth=0.5)
        if corpus not in UNQUOTED:
            axes.text((word.start + word.end) / 2, 12 - 1.8 * (number % 2), word.text, ha="center", size=size)
    axes.set(xlim=(0, ours.duration), ylim=(-10, 14), xticks=[])
    axes.set_title(f"{corpus}: accent_r {agreement:.2f}", size=9, loc="left")


def main(output, *corpora):
    # Two corpora may hold the same texts, so each starts at another one.
    found = sorted((r for i, corpus in enumerate(corpora) for r in readings(corpus, i)), key=lambda r: -r[0])
    rows = (len(found) + 1) // 2
    figure = Figure(figsize=(16, 0.4 + 1.9 * rows), layout="constrained")
    panels = figure.subplots(rows, 2, sharey=True, squeeze=False)
    for axes, reading in zip(panels.T.ravel(), found, strict=False):
        draw(axes, *reading)
    figure.supylabel("semitones from the median", size=10)
    figure.legend(
        *panels[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=2, frameon=False
    )
    figure.savefig(output, dpi=85)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Sentences with automatic prosodic labels: the Helsinki Prosody Corpus, and the timings of LJ Speech."""

import json
import lzma
import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ttsprosody.formats import helsinki
from ttsprosody.linguistics.utterance_builder import PHRASE_PAUSE
from ttsprosody.models.words.predictor import WrittenWord

# The word predictor's four outputs, and a fifth that only helps it to learn.
LABELS = ("accent", "prominence", "pause", "lengthening", "boundary")
SCORED_CHAPTERS = ("LJ010", "LJ020", "LJ030", "LJ040", "LJ050")  # never trained on


class Labelled(NamedTuple):
    name: str
    words: list[WrittenWord]
    labels: np.ndarray  # (words, LABELS), and NaN where the corpus has none

    @property
    def text(self) -> str:
        return " ".join(word.text + word.punctuation for word in self.words)


def read_helsinki(path: Path) -> list[Labelled]:
    sentences = []
    for sentence in helsinki.read(path):
        words, labels = [], []
        for token in sentence.tokens:
            if token.text.strip(",.?!;:'"):
                words.append(WrittenWord(token.text.strip("'"), ""))
                accent = np.minimum(token.prominence_class, 1)
                labels.append([accent, token.prominence, np.nan, np.nan, token.boundary])
            elif words and not words[-1].punctuation:
                words[-1] = words[-1]._replace(punctuation=token.text.strip("'")[:1])
        if words:
            sentences.append(Labelled(sentence.name, words, np.array(labels)))
    return sentences


def read_clips(corpora: Path) -> list[dict]:
    with lzma.open(corpora / "ljspeech_timings/timings.jsonl.xz", "rt") as lines:
        return [json.loads(line) for line in lines]


def read_timings(corpora: Path) -> list[Labelled]:
    """The clips whose aligned words are those of their text."""
    clips, lengths = read_clips(corpora), defaultdict(list)
    for label, start, end in (phone for clip in clips for phone in clip["phones"]):
        lengths[label].append(np.log(end - start))
    usual = {label: (np.mean(logs), np.std(logs) + 0.01) for label, logs in lengths.items()}
    sentences = []
    for clip in clips:
        found = re.findall(r"([\w']+)([^\w']*)", re.sub(r"\b(Mrs?|Dr|St|[A-Z])\.", r"\1", clip["text"]))
        words = [WrittenWord(text.strip("'"), _mark(after)) for text, after in found if text.strip("'")]
        timed = [word for word in clip["words"] if word[0]]
        if [word.text.lower() for word in words] != [text.strip("'") for text, *_ in timed]:
            continue
        starts, ends = np.array([times for _, *times in timed]).T
        at = np.array([start for _, start, _ in clip["phones"]])
        z = np.array([(np.log(b - a) - usual[label][0]) / usual[label][1] for label, a, b in clip["phones"]])
        labels = np.full((len(words), len(LABELS)), np.nan)
        labels[:-1, LABELS.index("pause")] = starts[1:] - ends[:-1] >= PHRASE_PAUSE - 1e-6
        labels[:, LABELS.index("lengthening")] = [
            z[(at >= start) & (at < end)].mean() for start, end in zip(starts, ends, strict=True)
        ]
        sentences.append(Labelled(clip["id"], words, labels))
    return sentences


def _mark(between: str) -> str:
    between = re.sub(r"--|[()]", "—", between)
    return next((mark for mark in "?!.;:,—" if mark in between), "")

"""Measure recordings into examples."""

from collections.abc import Sequence

import numpy as np
from joblib import Parallel, delayed
from tqdm import tqdm

from ttsprosody.audio.cepstra import mel_cepstra
from ttsprosody.audio.pitch import PitchRange, find_range, track
from ttsprosody.audio.sound import read_sound
from ttsprosody.core.files import PathLike
from ttsprosody.formats import utt
from ttsprosody.models.base import Example
from ttsprosody.voice.corpus import Recording, read_corpus

RANGE_SAMPLE = 30  # recordings


def load_examples(
    corpus: PathLike, *, ids: PathLike | None = None, jobs: int = -1, progress: bool = False
) -> list[Example]:
    return measure(read_corpus(corpus, ids), jobs=jobs, progress=progress)


def measure(recordings: Sequence[Recording], *, jobs: int = -1, progress: bool = False) -> list[Example]:
    sample = recordings[:: max(len(recordings) // RANGE_SAMPLE, 1)]
    limits = find_range(read_sound(recording.audio) for recording in sample)
    work = Parallel(jobs, return_as="generator")(delayed(_measure)(r, limits) for r in recordings)
    return list(tqdm(work, "measuring", len(recordings), disable=not progress, unit=" recordings"))


def _measure(recording: Recording, limits: PitchRange) -> Example:
    samples, rate = read_sound(recording.audio)
    utterance = utt.read(recording.labels)
    pitch = track(samples, rate, limits)
    spoken = np.searchsorted(utterance.spans.ravel(), pitch.times, "right") % 2  # pauses may hold hum
    return Example(recording.name, utterance, pitch.scaled(spoken.astype(float)), mel_cepstra(samples, rate))

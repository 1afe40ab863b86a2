"""Forced alignment with no model but eSpeak.

Each recording is first warped onto eSpeak's reading of it. That gives the frames from which the
speaker's own phones are learned, and a few rounds of Viterbi training refine them.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeVar

import numpy as np

from ttsprosody.alignment.acoustics import PAUSE, Acoustics, StateIndex
from ttsprosody.alignment.frames import SPEECH, STATES, STEP, features, spoken_part
from ttsprosody.alignment.reading import Reading
from ttsprosody.alignment.search import best_path
from ttsprosody.core.units import Floats, Ints, Seconds
from ttsprosody.linguistics.structure import make_utterance, make_word
from ttsprosody.linguistics.utterance import Utterance

T = TypeVar("T")

ROUNDS = 5
ENOUGH = 60_000  # training uses about this many frames, however large the corpus
LEAST_SHARE = 0.75  # in the first round, a phone gets at least this share of its expected length
SHORTEST_PAUSE = 6  # frames
PAUSE_COST = 25.0  # the log-likelihood penalty for a pause where there is no punctuation
# The weight of each feature. eSpeak is like a person only in its level and the broad shape of its spectrum.
DIMENSIONS = np.repeat([2.0, 1.5, 0.4, 0.0, 2.0, 1.0, 0.3, 0.0], [1, 2, 2, 8, 1, 2, 2, 21])


class Unaligned(NamedTuple):
    reading: Reading
    cepstra: Floats
    duration: Seconds


def spread_sample(items: Sequence[T], frames: int) -> Sequence[T]:
    """Evenly spaced items that hold about `ENOUGH` frames. `frames` is the total of all items."""
    return items[:: max(round(frames / ENOUGH), 1)]


@dataclass(frozen=True, eq=False)
class Aligner:
    inventory: StateIndex
    speaker: tuple[Floats, Floats]  # the mean and deviation of each feature
    espeak: tuple[Floats, Floats]
    acoustics: Acoustics | None = None

    @classmethod
    def train(cls, clips: Sequence[Unaligned], others: Iterable[Utterance] = ()) -> Self:
        """Ready to align any of `clips`, which are of one speaker, and to score the phones of `others`."""
        inventory = StateIndex([*(clip.reading.utterance for clip in clips), *others])
        clips = spread_sample(clips, sum(len(c.cepstra[spoken_part(c.cepstra)]) for c in clips))
        frames = [features(clip.cepstra)[spoken_part(clip.cepstra)] for clip in clips]
        speaker, espeak = _moments(frames), _moments([clip.reading.template for clip in clips])
        aligner = cls(inventory, speaker, espeak)
        for _ in range(ROUNDS):
            heard, states = [], []
            for clip, x in zip(clips, frames, strict=True):
                if (path := aligner._search(clip.reading, x)) is not None:
                    heard.append(x)
                    states.append(aligner.states(clip.reading.utterance)[path])
            if heard:
                aligner = cls(inventory, speaker, espeak, Acoustics.train(inventory, heard, states))
        return aligner

    def align(self, clip: Unaligned) -> Utterance | None:
        """The reading with the recording's times, or `None` if the sound is too short to hold it."""
        part = spoken_part(clip.cepstra)
        path = self._search(clip.reading, features(clip.cepstra)[part])
        if path is None:
            return None
        spoken = np.flatnonzero(path != PAUSE)
        phones = path[spoken] // STATES
        first = np.flatnonzero(np.diff(phones, prepend=-1))
        edges = np.column_stack([spoken[first], spoken[np.roll(first, -1) - 1] + 1])
        spans = np.clip(((part.start + edges - 0.5) * STEP).round(4), 0, clip.duration)
        timed = clip.reading.utterance.retimed(spans, clip.duration)
        # Phrases and accents depend on pauses, so they are worked out again from the speaker's.
        words = [
            make_word(w.text, w.phones, timed.language, punctuation=w.punctuation, token=w.token)
            for w in timed.words
        ]
        return make_utterance(words, clip.duration, timed.language)

    def states(self, utterance: Utterance) -> Ints:
        """Of each third of each phone, and last of a pause."""
        return np.append(self.inventory.states(utterance), PAUSE)

    def _search(self, reading: Reading, frames: Floats) -> Ints | None:
        """For each frame, which third of which phone it is in, or `PAUSE`."""
        least = np.ones(len(reading.template), int)
        if self.acoustics:
            scores = self.acoustics.scores(frames)[self.states(reading.utterance)]
        else:
            scores = self._likeness(reading.template, frames)
            least = _least_frames(reading.utterance, int((frames[:, 0] >= SPEECH).sum()))
        chain, skips = state_chain(reading.utterance, least)
        path = best_path(scores[chain], skips)
        return None if path is None else chain[path]

    def _likeness(self, template: Floats, frames: Floats) -> Floats:
        """Similarity, shape (template rows + 1, frames). The last row is to the recording's silence."""
        x = (frames - self.speaker[0]) / self.speaker[1]
        quiet = x[frames[:, 0] <= np.percentile(frames[:, 0], 8)].mean(axis=0)
        y = np.vstack([(template - self.espeak[0]) / self.espeak[1], quiet])
        x, y = x * np.sqrt(DIMENSIONS), y * np.sqrt(DIMENSIONS)
        return y @ x.T - ((y**2).sum(axis=1)[:, None] + (x**2).sum(axis=1)) / 2


def _moments(frames: Sequence[Floats]) -> tuple[Floats, Floats]:
    x = np.concatenate(frames)
    x = x[x[:, 0] >= min(SPEECH, x[:, 0].max())]
    return x.mean(axis=0), x.std(axis=0) + 1e-3


def _least_frames(utterance: Utterance, spoken: int) -> Ints:
    """The fewest frames for each third of each phone, from eSpeak's timing; its sound alone misleads."""
    shares = np.repeat(np.diff(utterance.spans)[:, 0], STATES)
    ends = np.round(np.cumsum(shares) / shares.sum() * LEAST_SHARE * spoken).astype(int)
    return np.maximum(np.diff(ends, prepend=0), 1)


def state_chain(utterance: Utterance, least: Ints) -> tuple[Ints, dict[int, tuple[int, float]]]:
    """The thirds of the phones in order, with a pause that may be skipped on each side of each word."""
    chain, skips, count = [PAUSE], {1: (0, 0.0)}, 0
    for word in utterance.words:
        thirds = np.arange(count, count := count + STATES * len(word.phones))
        chain += np.repeat(thirds, least[thirds]).tolist()
        last = word is utterance.words[-1]
        length = 1 if last else SHORTEST_PAUSE
        skips[len(chain) + length] = len(chain), 0.0 if last or word.punctuation else PAUSE_COST
        chain += [PAUSE] * length
    return np.array(chain), skips

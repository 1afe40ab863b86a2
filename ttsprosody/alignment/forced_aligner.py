"""HMM forced alignment that needs no pretrained model, only eSpeak.

Each recording is first warped onto eSpeak's synthesis of its transcript. That gives the frames from which
the speaker's own phones are learned, and a few rounds of Viterbi training refine them.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeVar

import numpy as np

from ttsprosody.alignment.acoustic_model import (
    FRAME_STEP,
    PAUSE,
    SPEECH_LEVEL,
    STATES_PER_PHONE,
    AcousticModel,
    StateIndex,
    frame_features,
    speech_span,
)
from ttsprosody.alignment.espeak_reference import Reference
from ttsprosody.core.units import Floats, Ints, Seconds
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.linguistics.utterance_builder import make_utterance, make_word


def best_path(scores: Floats, skips: Mapping[int, tuple[int, float]]) -> Ints | None:
    """Return the state of each frame on the best path, or `None` if there are too few frames.

    `scores` are log likelihoods of shape (states, frames). `skips[b] = (a, bonus)` lets the path leave out
    the states from `a` up to but not including `b`, and earn `bonus` for it.

    >>> best_path(np.array([[0.0, 0, -9], [-9, -9, -9], [-9, -9, 0]]), {2: (1, 0.0)}).tolist()
    [0, 0, 2]
    """
    states, frames = scores.shape
    totals = np.zeros((states, frames + 1))
    np.cumsum(scores, axis=1, out=totals[:, 1:])
    # 1. Forward pass: ready[s, t] is the best score of the frames before t, with state s next. A running
    # maximum over the times of entry takes the place of the usual loop over frames.
    ready = np.full((states + 1, frames + 1), -np.inf)
    ready[0, 0] = 0
    skipped = {}
    for state in range(1, states + 1):
        entry = np.maximum.accumulate(ready[state - 1, :-1] - totals[state - 1, :-1])
        ready[state, 1:] = entry + totals[state - 1, 1:]
        if state in skips:
            origin, bonus = skips[state]
            skipped[state] = ready[origin] + bonus > ready[state]
            np.maximum(ready[state], ready[origin] + bonus, out=ready[state])
    if ready[-1, -1] == -np.inf:
        return None

    # 2. Trace back, one state's run of frames at a time.
    path = np.empty(frames, int)
    state, end = states, frames
    while end:
        if state in skipped and skipped[state][end]:
            state = skips[state][0]
        else:
            state -= 1
            start = int(np.argmax(ready[state, :end] - totals[state, :end]))
            path[start:end], end = state, start
    return path


T = TypeVar("T")

TRAINING_ROUNDS = 5
TRAINING_FRAMES = 60_000  # training uses about this many frames, however large the corpus
MIN_DURATION_SHARE = 0.75  # in the first round, a phone gets at least this share of its expected length
SHORTEST_PAUSE = 6  # frames
PAUSE_COST = 25.0  # the log-likelihood penalty for a pause where there is no punctuation
# For the first round: eSpeak is like a person only in its level and the broad shape of its spectrum.
FEATURE_WEIGHTS = np.repeat([2.0, 1.5, 0.4, 0.0, 2.0, 1.0, 0.3, 0.0], [1, 2, 2, 8, 1, 2, 2, 21])


class UnalignedClip(NamedTuple):
    """A short recording to align, with the synthesised reference for its transcript."""

    reference: Reference
    cepstra: Floats
    duration: Seconds


def training_sample(items: Sequence[T], frames: int) -> Sequence[T]:
    """Pick evenly spaced items that hold about `TRAINING_FRAMES` frames, given the `frames` of them all."""
    return items[:: max(round(frames / TRAINING_FRAMES), 1)]


@dataclass(frozen=True, eq=False)
class Aligner:
    """A forced aligner for one speaker. Without an acoustic model, it matches against eSpeak's sound."""

    state_index: StateIndex
    speaker_moments: tuple[Floats, Floats]  # each feature's mean and standard deviation
    espeak_moments: tuple[Floats, Floats]
    acoustic_model: AcousticModel | None = None

    @classmethod
    def train(cls, clips: Sequence[UnalignedClip], others: Iterable[Utterance] = ()) -> Self:
        """Train an aligner on `clips`, which are of one speaker, by Viterbi training.

        It can then align any of `clips`, and score the phones of `others`.
        """
        state_index = StateIndex([*(clip.reference.utterance for clip in clips), *others])
        clips = training_sample(clips, sum(len(c.cepstra[speech_span(c.cepstra)]) for c in clips))
        frames = [frame_features(clip.cepstra)[speech_span(clip.cepstra)] for clip in clips]
        speaker_moments, espeak_moments = (
            _moments(frames),
            _moments([clip.reference.template for clip in clips]),
        )
        aligner = cls(state_index, speaker_moments, espeak_moments)
        for _ in range(TRAINING_ROUNDS):
            decoded_frames, states = [], []
            for clip, x in zip(clips, frames, strict=True):
                if (path := aligner._decode(clip.reference, x)) is not None:
                    decoded_frames.append(x)
                    states.append(aligner.states(clip.reference.utterance)[path])
            if decoded_frames:
                aligner = cls(
                    state_index,
                    speaker_moments,
                    espeak_moments,
                    AcousticModel.train(state_index, decoded_frames, states),
                )
        return aligner

    def align(self, clip: UnalignedClip) -> Utterance | None:
        """Return the clip's utterance with the recording's times, or `None` if the sound is too short."""
        part = speech_span(clip.cepstra)
        path = self._decode(clip.reference, frame_features(clip.cepstra)[part])
        if path is None:
            return None
        spoken = np.flatnonzero(path != PAUSE)
        phones = path[spoken] // STATES_PER_PHONE
        first = np.flatnonzero(np.diff(phones, prepend=-1))
        # A phone ends after the last spoken frame before the next phone's first.
        edges = np.column_stack([spoken[first], spoken[np.roll(first, -1) - 1] + 1])
        spans = np.clip(((part.start + edges - 0.5) * FRAME_STEP).round(4), 0, clip.duration)
        timed = clip.reference.utterance.retimed(spans, clip.duration)
        # Phrases and accents depend on pauses, so they are worked out again from the speaker's.
        words = [
            make_word(w.text, w.phones, timed.language, punctuation=w.punctuation, token=w.token)
            for w in timed.words
        ]
        return make_utterance(words, clip.duration, timed.language)

    def states(self, utterance: Utterance) -> Ints:
        """Return the model's state for each third of each phone, followed by `PAUSE`."""
        return np.append(self.state_index.states(utterance), PAUSE)

    def _decode(self, reference: Reference, frames: Floats) -> Ints | None:
        """Return each frame's index in `states(utterance)`, or `None` if there are too few frames."""
        min_frames = np.ones(len(reference.template), int)
        if self.acoustic_model:
            scores = self.acoustic_model.scores(frames)[self.states(reference.utterance)]
        else:
            scores = self._template_scores(reference.template, frames)
            min_frames = _min_frames(reference.utterance, int((frames[:, 0] >= SPEECH_LEVEL).sum()))
        chain, skips = state_chain(reference.utterance, min_frames)
        path = best_path(scores[chain], skips)
        return None if path is None else chain[path]

    def _template_scores(self, template: Floats, frames: Floats) -> Floats:
        """Score each frame against eSpeak's template, shape (template rows + 1, frames).

        The last row is the similarity to the recording's own silence.
        """
        x = (frames - self.speaker_moments[0]) / self.speaker_moments[1]
        quiet = x[frames[:, 0] <= np.percentile(frames[:, 0], 8)].mean(axis=0)
        y = np.vstack([(template - self.espeak_moments[0]) / self.espeak_moments[1], quiet])
        x, y = x * np.sqrt(FEATURE_WEIGHTS), y * np.sqrt(FEATURE_WEIGHTS)
        return y @ x.T - ((y**2).sum(axis=1)[:, None] + (x**2).sum(axis=1)) / 2


def _moments(frames: Sequence[Floats]) -> tuple[Floats, Floats]:
    """Return the mean and standard deviation of each feature, over the frames of speech."""
    x = np.concatenate(frames)
    x = x[x[:, 0] >= min(SPEECH_LEVEL, x[:, 0].max())]
    return x.mean(axis=0), x.std(axis=0) + 1e-3


def _min_frames(utterance: Utterance, spoken: int) -> Ints:
    """Return the fewest frames that each third of each phone may take, from eSpeak's timing.

    eSpeak's sound alone would mislead the first round.
    """
    shares = np.repeat(np.diff(utterance.spans)[:, 0], STATES_PER_PHONE)
    ends = np.round(np.cumsum(shares) / shares.sum() * MIN_DURATION_SHARE * spoken).astype(int)
    return np.maximum(np.diff(ends, prepend=0), 1)


def state_chain(utterance: Utterance, min_frames: Ints) -> tuple[Ints, dict[int, tuple[int, float]]]:
    """Build an utterance's left-to-right HMM, with an optional pause on each side of each word.

    Each third of a phone is repeated `min_frames` times, which enforces its minimum duration. The result is
    the chain of indices into `Aligner.states`, and the skips as `best_path` takes them.
    """
    chain, skips, count = [PAUSE], {1: (0, 0.0)}, 0
    for word in utterance.words:
        thirds = np.arange(count, count + STATES_PER_PHONE * len(word.phones))
        count += len(thirds)
        chain += np.repeat(thirds, min_frames[thirds]).tolist()
        last = word is utterance.words[-1]
        length = 1 if last else SHORTEST_PAUSE
        skips[len(chain) + length] = len(chain), 0.0 if last or word.punctuation else PAUSE_COST
        chain += [PAUSE] * length
    return np.array(chain), skips

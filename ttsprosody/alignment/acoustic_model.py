"""The aligner's frame features, and its model of one speaker: a Gaussian for each HMM state."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ttsprosody.audio.cepstra import HOP, RATE
from ttsprosody.core.units import Decibels, Floats, Ints, Seconds
from ttsprosody.linguistics.phones import PhoneClass, articulation
from ttsprosody.linguistics.utterance import Phone, Utterance
from ttsprosody.numerics.smoothing import running_median

FRAME_STEP: Seconds = HOP / RATE
STATES_PER_PHONE = 3  # HMM states: one for each third of a phone
DYNAMIC_RANGE: Decibels = 50.0  # levels are clipped this far below the loud frames
SPEECH_LEVEL: Decibels = -28.0  # a frame above this level counts as speech
SPEECH_MARGIN = 30  # frames kept on each side of the speech
CLICK_FILTER = 9  # frames in a median filter; a sound under half as long is a click


def frame_levels(cepstra: Floats) -> Floats:
    """Return each frame's power in dB relative to the recording's loud frames.

    The reference level does not depend on how much silence the recording has.
    """
    power = cepstra[:, 0]
    audible = power[power > running_median(power, CLICK_FILTER).max() - 20]
    return np.maximum(power - np.percentile(audible, 80), -DYNAMIC_RANGE)


def frame_features(cepstra: Floats) -> Floats:
    """Return each frame's level and cepstra, followed by their deltas and delta-deltas."""
    static = np.column_stack([frame_levels(cepstra), cepstra[:, 1:]])
    delta = _delta(static)
    return np.hstack([static, delta, _delta(delta)]).astype(np.float32)


def _delta(values: Floats) -> Floats:
    """Return the central difference of each column over time."""
    padded = np.pad(values, ((1, 1), (0, 0)), "edge")
    return (padded[2:] - padded[:-2]) / 2


def speech_span(cepstra: Floats) -> slice:
    """Return the frames that are left when long silences are cut from both ends."""
    levels = running_median(frame_levels(cepstra), CLICK_FILTER)
    noise = float(np.percentile(levels, 5))
    loud = np.flatnonzero(levels >= min(max(SPEECH_LEVEL, noise + 6), SPEECH_LEVEL / 2))
    return slice(max(int(loud[0]) - SPEECH_MARGIN, 0), min(int(loud[-1]) + 1 + SPEECH_MARGIN, len(cepstra)))


PAUSE_STATES = 3  # from silence to breath; they are numbered before the phones' states
PAUSE = -1  # stands for any of the pause states
MEAN_PRIOR, VARIANCE_PRIOR, COVARIANCE_PRIOR = 10, 30, 2000  # the weight of each prior, in frames


class StateIndex:
    """The numbering of the HMM states of all phones in some utterances.

    A vowel with primary stress has other states than the same vowel without it.
    """

    def __init__(self, utterances: Iterable[Utterance]) -> None:
        """Number the states in order of symbol, after the pause states."""
        names = sorted({self._key(phone) for utterance in utterances for phone in utterance.phones})
        self._first = {name: PAUSE_STATES + STATES_PER_PHONE * i for i, name in enumerate(names)}
        self.articulatory_features = np.array(
            [
                _articulatory_features(symbol, third)
                for symbol, _ in names
                for third in range(STATES_PER_PHONE)
            ]
        )

    @staticmethod
    def _key(phone: Phone) -> tuple[str, bool]:
        """Return what tells one phone's states from another's: its symbol, and whether it is stressed."""
        return phone.symbol, phone.stress == 1

    def states(self, utterance: Utterance) -> Ints:
        """Return the state numbers of each phone of `utterance`, shape (phones, 3)."""
        return np.array([self._first[self._key(p)] for p in utterance.phones])[:, None] + np.arange(
            STATES_PER_PHONE
        )


def _articulatory_features(symbol: str, third: int) -> list[float]:
    """Return a state's articulatory features, from which a rare phone's mean is estimated."""
    sound = articulation(symbol)
    vowel = sound.kind is PhoneClass.VOWEL
    kinds = [sound.kind is kind for kind in PhoneClass]
    shape = [vowel * sound.place, vowel * sound.height, sound.rounded, sound.rhotic, symbol[0] in "szʃʒʂʐɕ"]
    return [*kinds, *(kind * (third - 1) / 2 for kind in kinds), *shape]


@dataclass(frozen=True, eq=False)
class AcousticModel:
    """One Gaussian for each state.

    The Gaussians are diagonal once `whitening` has undone the covariance that they share.
    """

    whitening: Floats
    means: Floats
    variances: Floats

    @classmethod
    def train(cls, index: StateIndex, frames: Sequence[Floats], states: Sequence[Ints]) -> Self:
        """Estimate the Gaussians from each recording's features and the state of each frame, or `PAUSE`."""
        x, state = np.concatenate(frames).astype(float), np.concatenate(states)
        # 1. Share the pause frames equally among the pause states, from quiet to loud.
        pauses = np.flatnonzero(state == PAUSE)
        state[pauses[np.argsort(x[pauses, 0], kind="stable")]] = (
            np.arange(len(pauses)) * PAUSE_STATES // len(pauses)
        )
        # 2. Estimate the means, smoothed towards a prior so that a rare phone gets a usable one.
        size = PAUSE_STATES + len(index.articulatory_features)
        counts = np.bincount(state, minlength=size)[:, None]
        sums = _sums_by_state(x, state, size)
        quietest = x[np.argsort(x[:, 0], kind="stable")[: len(x) // 50 + 1]].mean(axis=0)
        prior = np.vstack(
            [
                [quietest] * PAUSE_STATES,
                _prior_means(index.articulatory_features, sums[PAUSE_STATES:], counts[PAUSE_STATES:]),
            ]
        )
        means = (sums + MEAN_PRIOR * prior) / (counts + MEAN_PRIOR)

        # 3. Whiten by the shared covariance, then estimate each state's variances.
        residuals = x - means[state]
        scatter = residuals.T @ residuals + COVARIANCE_PRIOR * np.diag(x.var(axis=0) + 1e-6)
        whitening = np.linalg.inv(np.linalg.cholesky(scatter / (len(x) + COVARIANCE_PRIOR))).T
        squares = _sums_by_state((residuals @ whitening) ** 2, state, size)
        variances = np.maximum((squares + VARIANCE_PRIOR) / (counts + VARIANCE_PRIOR), 0.2)
        return cls(whitening, means @ whitening, variances)

    def scores(self, frames: Floats) -> Floats:
        """Return log likelihoods, shape (states + 1, frames). Row `PAUSE` is the best pause state's."""
        x, precision = (frames @ self.whitening).T, 1 / self.variances
        constant = (self.means**2 * precision + np.log(self.variances)).sum(axis=1, keepdims=True)
        scores = (self.means * precision) @ x - (precision @ x**2 + constant) / 2
        return np.vstack([scores, scores[:PAUSE_STATES].max(axis=0)])


def _sums_by_state(values: Floats, state: Ints, size: int) -> Floats:
    """Sum the rows of `values` that belong to each of `size` states."""
    return np.column_stack([np.bincount(state, column, size) for column in values.T])


def _prior_means(articulatory_features: Floats, sums: Floats, counts: Ints) -> Floats:
    """Predict each state's mean from its articulatory features, by ridge regression."""
    centre = sums.sum(axis=0) / max(counts.sum(), 1)
    gram = articulatory_features.T @ (counts * articulatory_features) + 3 * np.eye(
        articulatory_features.shape[1]
    )
    return centre + articulatory_features @ np.linalg.solve(
        gram, articulatory_features.T @ (sums - counts * centre)
    )

"""One speaker's phones: a Gaussian for each third of each, and a few for pauses."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ttsprosody.alignment.frames import STATES
from ttsprosody.core.units import Floats, Ints
from ttsprosody.linguistics.phones import PhoneClass, articulation
from ttsprosody.linguistics.utterance import Phone, Utterance

PAUSES = 3  # states for pauses, from silence to breath; they are numbered before the phones' states
PAUSE = -1  # stands for any of the pause states
MEAN_PRIOR, VARIANCE_PRIOR, COVARIANCE_PRIOR = 10, 30, 2000  # the weight of each prior, in frames


class StateIndex:
    """Numbers the states of the phones in some utterances."""

    def __init__(self, utterances: Iterable[Utterance]) -> None:
        names = sorted({self._name(phone) for utterance in utterances for phone in utterance.phones})
        self._first = {name: PAUSES + STATES * i for i, name in enumerate(names)}
        self.traits = np.array([_traits(symbol, third) for symbol, _ in names for third in range(STATES)])

    @staticmethod
    def _name(phone: Phone) -> tuple[str, bool]:
        return phone.symbol, phone.stress == 1

    def states(self, utterance: Utterance) -> Ints:
        """Shape (phones, 3)."""
        return np.array([self._first[self._name(p)] for p in utterance.phones])[:, None] + np.arange(STATES)


def _traits(symbol: str, third: int) -> list[float]:
    """Articulatory features of a state, from which a rare phone's mean is estimated."""
    sound = articulation(symbol)
    vowel = sound.kind is PhoneClass.VOWEL
    kinds = [sound.kind is kind for kind in PhoneClass]
    shape = [vowel * sound.place, vowel * sound.height, sound.rounded, sound.rhotic, symbol[0] in "szʃʒʂʐɕ"]
    return [*kinds, *(kind * (third - 1) / 2 for kind in kinds), *shape]


@dataclass(frozen=True, eq=False)
class Acoustics:
    """The Gaussians are diagonal once `whitening` has undone the covariance that they share."""

    whitening: Floats
    means: Floats
    variances: Floats

    @classmethod
    def train(cls, inventory: StateIndex, frames: Sequence[Floats], states: Sequence[Ints]) -> Self:
        """`states` holds the state of each frame, or `PAUSE`."""
        x, state = np.concatenate(frames).astype(float), np.concatenate(states)
        pauses = np.flatnonzero(state == PAUSE)
        state[pauses[np.argsort(x[pauses, 0], kind="stable")]] = (
            np.arange(len(pauses)) * PAUSES // len(pauses)
        )
        size = PAUSES + len(inventory.traits)
        counts = np.bincount(state, minlength=size)[:, None]
        sums = _sums(x, state, size)
        quietest = x[np.argsort(x[:, 0], kind="stable")[: len(x) // 50 + 1]].mean(axis=0)
        prior = np.vstack([[quietest] * PAUSES, _expected(inventory.traits, sums[PAUSES:], counts[PAUSES:])])
        means = (sums + MEAN_PRIOR * prior) / (counts + MEAN_PRIOR)

        errors = x - means[state]
        scatter = errors.T @ errors + COVARIANCE_PRIOR * np.diag(x.var(axis=0) + 1e-6)
        whitening = np.linalg.inv(np.linalg.cholesky(scatter / (len(x) + COVARIANCE_PRIOR))).T
        squares = _sums((errors @ whitening) ** 2, state, size)
        variances = np.maximum((squares + VARIANCE_PRIOR) / (counts + VARIANCE_PRIOR), 0.2)
        return cls(whitening, means @ whitening, variances)

    def scores(self, frames: Floats) -> Floats:
        """Log likelihoods, shape (states + 1, frames). Row `PAUSE` is the best of the pause's sounds."""
        x, precision = (frames @ self.whitening).T, 1 / self.variances
        constant = (self.means**2 * precision + np.log(self.variances)).sum(axis=1, keepdims=True)
        scores = (self.means * precision) @ x - (precision @ x**2 + constant) / 2
        return np.vstack([scores, scores[:PAUSES].max(axis=0)])


def _sums(values: Floats, state: Ints, size: int) -> Floats:
    return np.column_stack([np.bincount(state, column, size) for column in values.T])


def _expected(traits: Floats, sums: Floats, counts: Ints) -> Floats:
    """Each state's mean, predicted from its traits by ridge regression."""
    centre = sums.sum(axis=0) / max(counts.sum(), 1)
    gram = traits.T @ (counts * traits) + 3 * np.eye(traits.shape[1])
    return centre + traits @ np.linalg.solve(gram, traits.T @ (sums - counts * centre))

"""Train one left-to-right HMM. Importing hmmlearn is slow, so only training imports this module."""

from collections.abc import Sequence

import numpy as np
from hmmlearn.hmm import GaussianHMM

from ttsprosody.core.units import Floats

ITERATIONS = 5
MIN_FRAMES = 12  # per state; with fewer, re-estimation has more unknowns than data
VARIANCE_FLOOR = 0.02  # of the variance of all frames; unvoiced frames are all alike


class _EndInLastStateHMM(GaussianHMM):  # type: ignore[misc]
    """An HMM in which a segment must end in the last state, as it must when decoding."""

    def _compute_log_likelihood(self, frames: Floats) -> Floats:
        """Score the frames, ruling out every state but the last for the final frame."""
        likelihoods = super()._compute_log_likelihood(frames)
        likelihoods[-1, :-1] = -np.inf
        return likelihoods


def train_hmm(
    segments: Sequence[Floats], states: int, overall_variance: Floats
) -> tuple[Floats, Floats, Floats]:
    """Train an HMM by Baum-Welch, and return each state's means, variances and chance of moving on.

    No segment may be shorter than `states`. `overall_variance` is that of each feature over all frames.
    """
    if not segments:
        return (
            np.zeros((states, len(overall_variance))),
            np.tile(overall_variance, (states, 1)),
            np.full(states, 0.5),
        )
    lengths = [len(segment) for segment in segments]
    frames = np.concatenate(segments)
    # hmmlearn would choose its first means with no regard to time; equal slices respect it.
    slices = np.concatenate([np.arange(length) * states // length for length in lengths])
    hmm = _EndInLastStateHMM(states, "diag", n_iter=1, init_params="", params="tmc")
    hmm.startprob_ = np.eye(states)[0]
    hmm.transmat_ = 0.7 * np.eye(states) + 0.3 * np.eye(states, k=1)
    hmm.transmat_[-1, -1] = 1
    hmm.transmat_prior = 1 + 0.1 * (hmm.transmat_ > 0)
    hmm.means_ = np.array([frames[slices == state].mean(axis=0) for state in range(states)])
    variances = np.array([frames[slices == state].var(axis=0) for state in range(states)])
    for _ in range(ITERATIONS if len(frames) >= MIN_FRAMES * states else 0):
        hmm.covars_ = np.maximum(variances, VARIANCE_FLOOR * overall_variance)
        hmm.fit(frames, lengths)
        variances = np.diagonal(hmm.covars_, axis1=1, axis2=2)
    # The last state cannot be left in training, so it gets the frames that the others do not take.
    durations = 1 / np.diagonal(hmm.transmat_, 1)
    durations = np.append(durations, max(float(np.mean(lengths) - durations.sum()), 1.1))
    return hmm.means_, np.maximum(variances, VARIANCE_FLOOR * overall_variance), 1 / durations

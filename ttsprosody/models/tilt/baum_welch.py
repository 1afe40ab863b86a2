"""Train one left-to-right HMM. hmmlearn is slow to import and may be absent, so it is imported late."""

from collections.abc import Sequence
from importlib.util import find_spec

import numpy as np

from ttsprosody.core.units import Floats

ITERATIONS = 5
MIN_FRAMES = 12  # per state; with fewer, re-estimation has more unknowns than data
VARIANCE_FLOOR = 0.02  # of the variance of all frames; unvoiced frames are all alike
NEEDS_HMMLEARN = (
    "training the Tilt detector needs hmmlearn; run `pip install '.[tilt]'` in the checkout, "
    "which on Python 3.14 takes a C++ compiler"
)


def has_hmmlearn() -> bool:
    """Tell whether hmmlearn is installed."""
    return find_spec("hmmlearn") is not None


def train_hmm(
    segments: Sequence[Floats], states: int, overall_variance: Floats
) -> tuple[Floats, Floats, Floats]:
    """Train an HMM by Baum-Welch, and return each state's means, variances and chance of moving on.

    No segment may be shorter than `states`. `overall_variance` is that of each feature over all frames.
    With too few frames, or without hmmlearn, the result is the first estimate.
    """
    if not segments:
        return (
            np.zeros((states, len(overall_variance))),
            np.tile(overall_variance, (states, 1)),
            np.full(states, 0.5),
        )
    lengths = [len(segment) for segment in segments]
    frames, floor = np.concatenate(segments), VARIANCE_FLOOR * overall_variance
    # hmmlearn would choose its first means with no regard to time; equal slices respect it.
    slices = np.concatenate([np.arange(length) * states // length for length in lengths])
    means = np.array([frames[slices == state].mean(axis=0) for state in range(states)])
    variances = np.array([frames[slices == state].var(axis=0) for state in range(states)])
    transitions: Floats = 0.7 * np.eye(states) + 0.3 * np.eye(states, k=1)
    transitions[-1, -1] = 1
    if len(frames) >= MIN_FRAMES * states and has_hmmlearn():
        means, variances, transitions = _reestimate(frames, lengths, means, variances, transitions, floor)
    # The last state cannot be left in training, so it gets the frames that the others do not take.
    durations = 1 / np.diagonal(transitions, 1)
    durations = np.append(durations, max(float(np.mean(lengths) - durations.sum()), 1.1))
    return means, np.maximum(variances, floor), 1 / durations


def _reestimate(
    frames: Floats, lengths: list[int], means: Floats, variances: Floats, transitions: Floats, floor: Floats
) -> tuple[Floats, Floats, Floats]:
    """Improve an HMM's means, variances and transitions, starting no round with a variance under `floor`."""
    from hmmlearn.hmm import GaussianHMM

    class EndInLastStateHMM(GaussianHMM):  # type: ignore[misc]
        """An HMM in which a segment must end in the last state, as it must when decoding."""

        def _compute_log_likelihood(self, frames: Floats) -> Floats:
            """Score the frames, ruling out every state but the last for the final frame."""
            likelihoods = super()._compute_log_likelihood(frames)
            likelihoods[-1, :-1] = -np.inf
            return likelihoods

    hmm = EndInLastStateHMM(len(means), "diag", n_iter=1, init_params="", params="tmc")
    hmm.startprob_, hmm.means_, hmm.transmat_ = np.eye(len(means))[0], means, transitions
    hmm.transmat_prior = 1 + 0.1 * (transitions > 0)
    for _ in range(ITERATIONS):
        hmm.covars_ = np.maximum(variances, floor)
        hmm.fit(frames, lengths)
        variances = np.diagonal(hmm.covars_, axis1=1, axis2=2)
    return hmm.means_, variances, hmm.transmat_

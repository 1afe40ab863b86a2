"""Viterbi search through a left-to-right chain of states, some runs of which may be skipped."""

from collections.abc import Mapping

import numpy as np

from ttsprosody.core.units import Floats, Ints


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

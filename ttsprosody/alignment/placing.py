"""Place sentences in a recording, leaving out any text or speech that the other side lacks.

A frame of speech inside a sentence earns an allowance, less its shortfall: how much better some other
state explains it than its own. A frame outside all sentences earns nothing. The best total wins, so a
sentence is placed only where it fits better than other words would.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ttsprosody.alignment.acoustics import PAUSE, PAUSE_STATES
from ttsprosody.alignment.aligner import Aligner, state_chain
from ttsprosody.alignment.fit import MAX_SHORTFALL
from ttsprosody.core.units import Bools, Floats, Ints
from ttsprosody.linguistics.utterance import Utterance

EDGE_COST = 8.0  # at each end of a sentence, so that a short one is not found by chance
UNPAUSED_COST = 15.0  # more, where that end is not at a pause
EDGE_PAUSE = 5  # frames


class Placement(NamedTuple):
    """A sentence at some frames, linked to the placement before it on the best path."""

    sentence: int
    frames: slice
    before: Placement | None


def place_sentences(
    aligner: Aligner,
    sentences: Sequence[Utterance],
    windows: Sequence[slice],
    frames: Floats,
    allowance: float,
) -> dict[int, slice]:
    """Return the frames of each sentence that is heard, searching for each only in its window.

    A frame of speech inside a sentence earns `allowance`, less its shortfall: how much better some other
    state explains it than its own. A frame outside all sentences earns nothing. The best total wins, so a
    sentence is placed only where it fits better than other words would.
    """
    # totals[t] is the best score of the frames before t, and lasts[t] the last placement that gives it.
    totals, lasts = np.zeros(len(frames) + 1), np.full(len(frames) + 1, None)
    reached = 0  # beyond it, both stay as they are there
    for index, (sentence, window) in enumerate(zip(sentences, windows, strict=True)):
        if window.stop - window.start <= len(sentence.phones):
            continue
        totals[reached : window.stop + 1] = totals[reached]
        lasts[reached : window.stop + 1].fill(lasts[reached])
        reached = max(reached, window.stop)
        # 1. Score the sentence for each time at which it could end.
        shortfalls, speech = _shortfalls(aligner, frames[window])
        edges = _edge_costs(speech)
        entries = totals[window.start : window.stop + 1] - edges
        scores, starts = _decode_sentence(aligner, sentence, allowance * speech - shortfalls, entries)
        scores -= edges
        # 2. Keep the ends that beat both every earlier end and leaving the sentence out.
        best_so_far = np.flatnonzero(scores > np.append(-np.inf, np.maximum.accumulate(scores)[:-1]))
        ends = window.start + best_so_far[scores[best_so_far] > totals[window.start + best_so_far]]
        firsts = window.start + starts[ends - window.start]
        placements = [
            Placement(index, slice(start, end), lasts[start])
            for start, end in zip(firsts.tolist(), ends.tolist(), strict=True)
        ]
        for placement, until in zip(placements, [*ends[1:], reached + 1], strict=False):
            score, end = scores[placement.frames.stop - window.start], placement.frames.stop
            better = slice(end, end + int(np.searchsorted(totals[end:until], score)))
            totals[better] = score
            lasts[better].fill(placement)
    # 3. Trace back from the end of the recording.
    placed, last = {}, lasts[reached]
    while last:
        placed[last.sentence], last = last.frames, last.before
    return dict(reversed(placed.items()))


def mean_shortfall(aligner: Aligner, sentence: Utterance, frames: Floats) -> float:
    """Return the shortfall per frame of speech when the sentence fills `frames`; infinite if it cannot."""
    shortfalls, speech = _shortfalls(aligner, frames)
    paused = np.append(0, np.cumsum(-shortfalls[PAUSE]))
    scores, _ = _decode_sentence(aligner, sentence, -shortfalls, paused)
    return -float(np.max(scores + paused[-1] - paused)) / max(int(speech.sum()), 1)


def _shortfalls(aligner: Aligner, frames: Floats) -> tuple[Floats, Bools]:
    """Return each state's shortfall at each frame, and which frames are more like a phone than a pause."""
    assert aligner.acoustic_model
    scores = aligner.acoustic_model.scores(frames)
    return np.minimum(scores.max(axis=0) - scores, MAX_SHORTFALL), scores.argmax(axis=0) >= PAUSE_STATES


def _edge_costs(speech: Bools) -> Floats:
    """Return the cost of beginning or ending a sentence before each frame, and after the last."""
    around = np.convolve(speech, np.ones(2 * EDGE_PAUSE))[EDGE_PAUSE - 1 :][: len(speech) + 1]
    return EDGE_COST + UNPAUSED_COST * (around > 1.5 * EDGE_PAUSE)


def _decode_sentence(
    aligner: Aligner, sentence: Utterance, gains: Floats, entries: Floats
) -> tuple[Floats, Ints]:
    """Return, for each time, the best score of ending the sentence then, and the time at which it began.

    This is the search of `best_path`, but it may begin at any time, with the score in `entries`.
    """
    states = aligner.states(sentence)
    chain, skips = state_chain(sentence, np.ones(len(states) - 1, int))
    sums = np.zeros((len(gains), len(entries)))
    np.cumsum(gains, axis=1, out=sums[:, 1:])
    times = np.arange(len(entries))
    scores, starts = entries, times
    origins, before_pause = {origin for origin, _ in skips.values()}, (scores, starts)
    for place in range(1, len(chain) - 1):  # without the pauses at the two ends
        if place in origins:
            before_pause = scores, starts
        total = sums[states[chain[place]]]
        arrivals = scores - total
        best = np.maximum.accumulate(arrivals)
        starts = starts[np.maximum.accumulate(times * (arrivals == best))]
        scores, starts = np.append(-np.inf, best[:-1]) + total, np.append(0, starts[:-1])
        if place + 1 in skips:
            # Unlike in alignment, a pause earns nothing: it must not draw a word over a silence.
            unpaused = before_pause[0] >= scores
            scores, starts = (
                np.where(unpaused, before_pause[0], scores),
                np.where(unpaused, before_pause[1], starts),
            )
    return scores, starts

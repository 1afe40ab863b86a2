"""Find the sentences of a text in recordings of any length, in time that grows with the length.

1. The sentences that are clearly like the synthesiser's reading become anchors.
2. The speaker's own phones are learned from the anchors.
3. With those, every sentence is placed near where the anchors lead one to expect it, or left out.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from ttsprosody.alignment.acoustic_model import (
    FRAME_STEP,
    PAUSE,
    PAUSE_STATES,
    frame_features,
    frame_levels,
    speech_span,
)
from ttsprosody.alignment.dtw_search import dtw_feature_pair, find_anchors, resembles
from ttsprosody.alignment.espeak_reference import Reference, join_references
from ttsprosody.alignment.forced_aligner import Aligner, UnalignedClip, state_chain
from ttsprosody.alignment.mismatch_detection import LOUD_LEVEL, MAX_SHORTFALL, MAX_UNTRANSCRIBED
from ttsprosody.core.units import Bools, Decibels, Floats, Ints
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


WINDOW_REACH = 3000  # frames on each side of where a sentence is expected
ANCHOR_SLACK = 100  # frames by which an anchor's ends may be wrong
ANCHOR_MARGIN = 12  # frames kept around an anchor
SENTENCE_MARGIN, TIGHT_MARGIN = 30, 8  # frames kept around a sentence: beside silence, beside other speech
MAX_UNANCHORED = 6000  # frames; a shorter recording with no anchor is compared whole
LEVEL_BLOCK = 2000  # frames
MAX_GAIN: Decibels = 15.0
ENOUGH_FRAMES, RETRAINING_ROUNDS = 6000, 3  # with fewer frames of seeds, the aligner is trained again
CALIBRATION_SENTENCES = 30  # that the allowance is set by
LENIENCE = 0.55  # where the allowance lies, from the shortfall of the right words to that of wrong ones


class LongRecording(NamedTuple):
    """A recording, and the references of the sentences that it should hold."""

    sentences: Sequence[Reference]
    cepstra: Floats


class FoundSentences(NamedTuple):
    """Where a text's sentences were found in a recording, and where other speech was."""

    sentences: dict[int, slice]  # the frames of each that is heard, with some of the silence around it
    other_speech: list[slice]


def find_sentences(
    recordings: Sequence[LongRecording], clips: Sequence[UnalignedClip] = ()
) -> list[FoundSentences]:
    """Find the sentences in each of one speaker's recordings.

    `clips` are further recordings to learn that speaker's phones from.
    """
    recordings = [LongRecording(sentences, _normalise_level(cepstra)) for sentences, cepstra in recordings]
    anchors = [
        find_anchors(*dtw_feature_pair([s.cepstra for s in sentences], cepstra)) if sentences else {}
        for sentences, cepstra in recordings
    ]
    seeds = [*clips, *(seed for pair in zip(recordings, anchors, strict=True) for seed in _seed_clips(*pair))]
    placed = _train_and_place(recordings, anchors, seeds)
    for _ in range(RETRAINING_ROUNDS):
        # A few anchors lack many of the speaker's sounds, which the sentences placed with them then supply.
        more = [
            *clips,
            *(seed for pair in zip(recordings, placed, strict=True) for seed in _seed_clips(*pair)),
        ]
        if len(more) <= len(seeds) or sum(len(seed.cepstra) for seed in seeds) > ENOUGH_FRAMES:
            break
        seeds, placed = more, _train_and_place(recordings, anchors, more)
    return [_with_margins(found, n.cepstra) for n, found in zip(recordings, placed, strict=True)]


def _train_and_place(
    recordings: Sequence[LongRecording],
    anchors: Sequence[Mapping[int, slice]],
    seeds: Sequence[UnalignedClip],
) -> list[dict[int, slice]]:
    """Train an aligner on `seeds`, and place each recording's sentences with it."""
    texts = [[sentence.utterance for sentence in recording.sentences] for recording in recordings]
    aligner = Aligner.train(seeds, chain(*texts)) if seeds else None
    if not (aligner and aligner.acoustic_model):
        return [{} for _ in recordings]
    allowance = _calibrate_allowance(aligner, seeds)
    return [
        place_sentences(
            aligner, text, _search_windows(recording, found), frame_features(recording.cepstra), allowance
        )
        for recording, text, found in zip(recordings, texts, anchors, strict=True)
    ]


def _normalise_level(cepstra: Floats) -> Floats:
    """Remove slow changes of level, so that a loud jingle or a turn from the microphone hides nothing."""
    blocks = np.array_split(cepstra[:, 0], max(len(cepstra) // LEVEL_BLOCK, 1))
    loud = np.array([np.percentile(block, 90) for block in blocks])
    loud = np.maximum(loud, np.percentile(loud, 75) - MAX_GAIN)
    places = np.linspace(-0.5, len(blocks) - 0.5, len(cepstra))
    power = cepstra[:, 0] - np.interp(places, np.arange(len(blocks)), loud)
    return np.column_stack([np.minimum(power, MAX_GAIN / 2), cepstra[:, 1:]]).astype(np.float32)


def _seed_clips(recording: LongRecording, anchors: Mapping[int, slice]) -> list[UnalignedClip]:
    """Cut out the stretches of a recording whose words are known, to train the aligner on."""
    sentences, cepstra = recording
    spoken = len(cepstra[speech_span(cepstra)])
    if not anchors and spoken < MAX_UNANCHORED and 0 < sum(len(s.cepstra) for s in sentences) < 2 * spoken:
        whole = join_references(sentences)
        (template,), sound = dtw_feature_pair([whole.cepstra], cepstra)
        matches = resembles(template.rows, sound.rows)
        return [UnalignedClip(whole, cepstra, len(cepstra) * FRAME_STEP)] if matches else []
    parts = {
        i: cepstra[max(at.start - ANCHOR_MARGIN, 0) : at.stop + ANCHOR_MARGIN] for i, at in anchors.items()
    }
    return [UnalignedClip(sentences[i], part, len(part) * FRAME_STEP) for i, part in parts.items()]


def _calibrate_allowance(aligner: Aligner, seeds: Sequence[UnalignedClip]) -> float:
    """Set a frame's allowance between the shortfalls of the true and the reversed transcripts.

    A seed's own words in reverse order stand for a wrong text of the right length.
    """
    shortfalls = []
    for reference, cepstra, _ in seeds[:: max(len(seeds) // CALIBRATION_SENTENCES, 1)]:
        right, frames = reference.utterance, frame_features(cepstra)
        wrong = right.with_words(right.words[::-1])
        shortfalls.append([mean_shortfall(aligner, words, frames) for words in (right, wrong)])
    usual, mistaken = np.median(np.minimum(shortfalls, 100), axis=0)
    return float(usual + LENIENCE * max(mistaken - usual, usual))


def _search_windows(recording: LongRecording, anchors: Mapping[int, slice]) -> list[slice]:
    """Return the frames to search for each sentence.

    A window lies between the anchors on either side, and near where the closer anchor puts the sentence.
    """
    sentences, size = recording.sentences, len(recording.cepstra)
    if not anchors:
        part = speech_span(recording.cepstra)
        return [part if part.stop - part.start < MAX_UNANCHORED else slice(0, 0)] * len(sentences)
    offsets = np.cumsum([0, *(len(sentence.cepstra) for sentence in sentences)]).tolist()
    indices, windows = list(anchors), []
    for i in range(len(sentences)):
        before, after = indices[: bisect_left(indices, i)][-1:], indices[bisect_right(indices, i) :][:1]
        nearest = i if i in anchors else min(before + after, key=lambda j: abs(offsets[j] - offsets[i]))
        expected = anchors[nearest].start + offsets[i] - offsets[nearest]
        reach = WINDOW_REACH + min(abs(offsets[i] - offsets[nearest]) // 2, 2 * WINDOW_REACH)
        start = max([0, expected - reach, *(anchors[j].start - ANCHOR_SLACK for j in before)])
        latest = expected + reach + 2 * (offsets[i + 1] - offsets[i])
        stop = min([size, latest, *(anchors[j].stop + ANCHOR_SLACK for j in after)])
        windows.append(slice(start, stop))
    return windows


def _with_margins(placed: Mapping[int, slice], cepstra: Floats) -> FoundSentences:
    """Widen each placed sentence into the silence around it, and note the speech between sentences."""
    loud, size = frame_levels(cepstra) > LOUD_LEVEL, len(cepstra)
    margins, other_speech = [], []
    for before, after in pairwise([slice(0, 0), *placed.values(), slice(size, size)]):
        loud_frames = before.stop + np.flatnonzero(loud[before.stop : after.start])
        spoken = len(loud_frames) * FRAME_STEP > MAX_UNTRANSCRIBED / 2
        if spoken:
            other_speech.append(slice(int(loud_frames[0]), int(loud_frames[-1]) + 1))
        margins.append(min(TIGHT_MARGIN if spoken else SENTENCE_MARGIN, (after.start - before.stop) // 2))
    sentences = {
        index: slice(frames.start - before, frames.stop + after)
        for (index, frames), (before, after) in zip(placed.items(), pairwise(margins), strict=True)
    }
    return FoundSentences(sentences, other_speech)

"""Find the sentences of a text in recordings of any length, in time that grows with the length.

1. The sentences that are clearly like the synthesiser's reading become anchors.
2. The speaker's own phones are learned from the anchors.
3. With those, every sentence is placed near where the anchors lead one to expect it, or left out.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from ttsprosody.alignment.aligner import Aligner, Unaligned
from ttsprosody.alignment.anchors import find_anchors
from ttsprosody.alignment.fit import LOUD, MOST_UNSPOKEN
from ttsprosody.alignment.frames import STEP, features, level, spoken_part
from ttsprosody.alignment.placing import mean_shortfall, place_sentences
from ttsprosody.alignment.reading import Reading, join_readings
from ttsprosody.alignment.spotting import resembles, sketch_both
from ttsprosody.core.units import Decibels, Floats

REACH = 3000  # frames on each side of where a sentence is expected
SLACK = 100  # frames by which an anchor's ends may be wrong
ANCHOR_MARGIN, MARGIN, TIGHT_MARGIN = 12, 30, 8  # frames kept around a sentence; the last beside other speech
LONGEST_GUESS = 6000  # frames; up to this, a recording with no anchor is compared whole with its text
LEVEL_BLOCK = 2000  # frames
MOST_LIFT: Decibels = 15.0
PLENTY, MORE_ROUNDS = 6000, 3  # with fewer frames of anchors, the speaker is learned again
CALIBRATION = 30  # sentences
LENIENCE = 0.55  # where the allowance lies, from the shortfall of the right words to that of wrong ones


class Narration(NamedTuple):
    """A recording, and the sentences that it should hold."""

    sentences: Sequence[Reading]
    cepstra: Floats


class Located(NamedTuple):
    sentences: dict[int, slice]  # the frames of each that is heard, with some of the silence around it
    other_speech: list[slice]


def locate(narrations: Sequence[Narration], clips: Sequence[Unaligned] = ()) -> list[Located]:
    """All are of one speaker. `clips` are further recordings to learn that speaker's phones from."""
    narrations = [Narration(sentences, _evened(cepstra)) for sentences, cepstra in narrations]
    anchors = [
        find_anchors(*sketch_both([s.cepstra for s in sentences], cepstra)) if sentences else {}
        for sentences, cepstra in narrations
    ]
    seeds = [*clips, *(seed for pair in zip(narrations, anchors, strict=True) for seed in _seeds(*pair))]
    placed = _place(narrations, anchors, seeds)
    for _ in range(MORE_ROUNDS):
        # A few anchors lack many of the speaker's sounds, which the sentences placed with them then supply.
        more = [*clips, *(seed for pair in zip(narrations, placed, strict=True) for seed in _seeds(*pair))]
        if len(more) <= len(seeds) or sum(len(seed.cepstra) for seed in seeds) > PLENTY:
            break
        seeds, placed = more, _place(narrations, anchors, more)
    return [_with_margins(found, n.cepstra) for n, found in zip(narrations, placed, strict=True)]


def _place(
    narrations: Sequence[Narration], anchors: Sequence[Mapping[int, slice]], seeds: Sequence[Unaligned]
) -> list[dict[int, slice]]:
    texts = [[sentence.utterance for sentence in narration.sentences] for narration in narrations]
    aligner = Aligner.train(seeds, chain(*texts)) if seeds else None
    if not (aligner and aligner.acoustics):
        return [{} for _ in narrations]
    allowance = _allowance(aligner, seeds)
    return [
        place_sentences(aligner, text, _windows(narration, found), features(narration.cepstra), allowance)
        for narration, text, found in zip(narrations, texts, anchors, strict=True)
    ]


def _evened(cepstra: Floats) -> Floats:
    """Without slow changes of level, so that a loud jingle or a turn from the microphone hides nothing."""
    blocks = np.array_split(cepstra[:, 0], max(len(cepstra) // LEVEL_BLOCK, 1))
    loud = np.array([np.percentile(block, 90) for block in blocks])
    loud = np.maximum(loud, np.percentile(loud, 75) - MOST_LIFT)
    places = np.linspace(-0.5, len(blocks) - 0.5, len(cepstra))
    power = cepstra[:, 0] - np.interp(places, np.arange(len(blocks)), loud)
    return np.column_stack([np.minimum(power, MOST_LIFT / 2), cepstra[:, 1:]]).astype(np.float32)


def _seeds(narration: Narration, anchors: Mapping[int, slice]) -> list[Unaligned]:
    """Stretches of sound whose words are known."""
    sentences, cepstra = narration
    spoken = len(cepstra[spoken_part(cepstra)])
    if not anchors and spoken < LONGEST_GUESS and 0 < sum(len(s.cepstra) for s in sentences) < 2 * spoken:
        whole = join_readings(sentences)
        (template,), sound = sketch_both([whole.cepstra], cepstra)
        return [Unaligned(whole, cepstra, len(cepstra) * STEP)] * resembles(template.rows, sound.rows)
    parts = {
        i: cepstra[max(at.start - ANCHOR_MARGIN, 0) : at.stop + ANCHOR_MARGIN] for i, at in anchors.items()
    }
    return [Unaligned(sentences[i], part, len(part) * STEP) for i, part in parts.items()]


def _allowance(aligner: Aligner, seeds: Sequence[Unaligned]) -> float:
    """The wrong words are a seed's own in reverse order, which have the right length."""
    shortfalls = []
    for reading, cepstra, _ in seeds[:: max(len(seeds) // CALIBRATION, 1)]:
        right, frames = reading.utterance, features(cepstra)
        wrong = right.with_words(right.words[::-1])
        shortfalls.append([mean_shortfall(aligner, words, frames) for words in (right, wrong)])
    usual, mistaken = np.median(np.minimum(shortfalls, 100), axis=0)
    return float(usual + LENIENCE * max(mistaken - usual, usual))


def _windows(narration: Narration, anchors: Mapping[int, slice]) -> list[slice]:
    """Between the anchors on either side, and near where the closer one puts the sentence."""
    sentences, size = narration.sentences, len(narration.cepstra)
    if not anchors:
        part = spoken_part(narration.cepstra)
        return [part if part.stop - part.start < LONGEST_GUESS else slice(0, 0)] * len(sentences)
    clock = np.cumsum([0, *(len(sentence.cepstra) for sentence in sentences)]).tolist()
    indices, windows = list(anchors), []
    for i in range(len(sentences)):
        before, after = indices[: bisect_left(indices, i)][-1:], indices[bisect_right(indices, i) :][:1]
        nearest = i if i in anchors else min(before + after, key=lambda j: abs(clock[j] - clock[i]))
        expected = anchors[nearest].start + clock[i] - clock[nearest]
        reach = REACH + min(abs(clock[i] - clock[nearest]) // 2, 2 * REACH)
        start = max([0, expected - reach, *(anchors[j].start - SLACK for j in before)])
        stop = min(
            [
                size,
                expected + reach + 2 * (clock[i + 1] - clock[i]),
                *(anchors[j].stop + SLACK for j in after),
            ]
        )
        windows.append(slice(start, stop))
    return windows


def _with_margins(placed: Mapping[int, slice], cepstra: Floats) -> Located:
    loud, size = level(cepstra) > LOUD, len(cepstra)
    margins, other_speech = [], []
    for before, after in pairwise([slice(0, 0), *placed.values(), slice(size, size)]):
        heard = before.stop + np.flatnonzero(loud[before.stop : after.start])
        spoken = len(heard) * STEP > MOST_UNSPOKEN / 2
        other_speech += [slice(int(heard[0]), int(heard[-1]) + 1)] if spoken else []
        margins.append(min(TIGHT_MARGIN if spoken else MARGIN, (after.start - before.stop) // 2))
    sentences = {
        index: slice(frames.start - before, frames.stop + after)
        for (index, frames), (before, after) in zip(placed.items(), pairwise(margins), strict=True)
    }
    return Located(sentences, other_speech)

"""Dynamic time warping (DTW): pair the frames of two sounds, and search a recording for synthesised
sentences.

None of it needs a model of the speaker.
"""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ttsprosody.alignment.acoustic_model import SPEECH_LEVEL, frame_levels
from ttsprosody.audio.cepstra import BANDS, COEFFICIENTS
from ttsprosody.core.units import Decibels, Floats, Ints


def matching_frames(frames: Floats, others: Floats) -> Ints:
    """Return, for each row of `frames`, the first row of `others` that the cheapest DTW path pairs it with.

    Rows are compared by cosine distance.

    >>> matching_frames(np.eye(3)[[0, 0, 1, 2]], np.eye(3)[[0, 1, 1, 2]]).tolist()
    [0, 0, 1, 3]
    """
    distances = 1 - _unit_rows(frames) @ _unit_rows(others).T
    rows, columns = distances.shape
    # totals[i, j] is the least cost of pairing the first i frames with the first j others. A cell needs
    # only the two anti-diagonals before its own, so each anti-diagonal is filled at once.
    totals = np.full((rows + 1, columns + 1), np.inf)
    totals[0, 0] = 0
    for diagonal in range(2, rows + columns + 1):
        i = np.arange(max(1, diagonal - columns), min(rows, diagonal - 1) + 1)
        j = diagonal - i
        before = np.minimum(totals[i - 1, j - 1], np.minimum(totals[i - 1, j], totals[i, j - 1]))
        totals[i, j] = before + distances[i - 1, j - 1]

    matches = np.zeros(rows, int)
    cell = rows, columns
    while cell != (0, 0):
        row, column = cell
        matches[row - 1] = column - 1
        cell = min([(row - 1, column - 1), (row - 1, column), (row, column - 1)], key=totals.__getitem__)
    return matches


def _unit_rows(rows: Floats) -> Floats:
    """Scale each row to unit length."""
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-9)


LEVEL_FLOOR: Decibels = -35.0  # recordings differ below this level by their noise alone
MAX_GAP = 7  # frames; a silence is shortened to this
CEPSTRAL_WEIGHTS = np.tile(0.9 ** np.arange(COEFFICIENTS), 2)  # finer detail is more the speaker's own
FORMANT_RATIOS = (0.85, 1.0, 1.1, 1.25)  # of the speaker to the synthesiser
BAND_CENTRES = (134, 7057)  # Hz, of the first and last mel band
SAMPLE_ROWS = 1500  # rows compared to choose the formant ratio
WARP_COST = 0.1  # of a step at half or double speed
PEAK_WIDTH = 15  # rows over which one fit raises the score
FEW_PLACES = 10  # template lengths; a shorter search has too few places to compare
CLEAR_MARGIN = 1.8  # deviations beyond what chance reaches; the right place scores about 3
DECOYS = 12  # rotated copies of a template, which show what chance scores
MIN_RESEMBLANCE, CLEAR_RESEMBLANCE = 1.1, 1.9  # the same sentence scores about 2.5, and another 0.1
MIN_ROWS, ENOUGH_ROWS = 20, 75  # rows; the threshold is lowered between these
TRIMS = (30, 50)  # rows; a few words
TRIMMING_GAIN = 0.9  # trimming the right text loses about 1, and trimming unspoken words gains about 1.5
_UNREACHABLE = -1e9


class DtwFeatures(NamedTuple):
    """Speaker-normalised features of a sound, with its pauses left out.

    A row is the cepstra and their deltas in standard scores. A warping path scores the mean cosine of the
    rows that it pairs. That means little by itself, so it is compared with what wrongly paired sounds score.
    """

    rows: Floats  # of unit length, one for each 20 ms of sound
    frames: Ints  # where each lies in the cepstra


def dtw_feature_pair(
    synthesised: Sequence[Floats], recorded: Floats
) -> tuple[list[DtwFeatures], DtwFeatures]:
    """Normalise the cepstra of the synthesiser's sentences and of a recording, for comparison.

    The synthesiser's formants are scaled to match the speaker's (vocal tract length normalisation).
    """
    (sound,) = dtw_features([recorded])
    sample = sound.rows[:: len(sound.rows) // SAMPLE_ROWS + 1]

    def similarity(templates: list[DtwFeatures]) -> float:
        """Return the mean cosine of each sampled row of the recording with its nearest template row."""
        rows = np.vstack([template.rows for template in templates])
        return (sample @ rows[:: len(rows) // SAMPLE_ROWS + 1].T).max(axis=1).mean()

    choices = (
        dtw_features([cepstra @ _formant_warp(ratio) for cepstra in synthesised]) for ratio in FORMANT_RATIOS
    )
    return max(choices, key=similarity), sound


def _formant_warp(ratio: float) -> Floats:
    """Return the matrix that turns cepstra into those of a vocal tract that is `ratio` times shorter."""
    bands = np.arange(BANDS)
    lowest, highest = np.log1p(np.array(BAND_CENTRES) / 700)
    mels = np.linspace(lowest, highest, BANDS)
    sources = np.interp(np.log1p(np.expm1(mels) / ratio), mels, bands)
    moved, own = (
        np.cos(np.outer(at + 0.5, np.arange(1, COEFFICIENTS)) * np.pi / BANDS) for at in (sources, bands)
    )
    matrix = np.eye(COEFFICIENTS)
    matrix[1:, 1:] = moved.T @ own * 2 / BANDS
    return matrix


def dtw_features(sounds: Sequence[Floats]) -> list[DtwFeatures]:
    """Normalise the cepstra of one speaker's sounds together."""
    parts = []
    for cepstra in sounds:
        levels = frame_levels(cepstra)
        static = np.pad(
            np.column_stack([np.maximum(levels, LEVEL_FLOOR), cepstra[:, 1:]]), ((3, 2), (0, 0)), "edge"
        )
        static = (static[1:] + static[:-1]) / 2
        near_speech = np.convolve(levels > SPEECH_LEVEL, np.ones(MAX_GAP))[MAX_GAP // 2 :][: len(levels)] > 0
        frames = np.flatnonzero(near_speech)[::2]
        parts.append((np.hstack([static[frames + 2], static[frames + 4] - static[frames]]), frames))
    whole = np.vstack([rows for rows, _ in parts])
    mean, scale = whole.mean(axis=0), CEPSTRAL_WEIGHTS / (whole.std(axis=0) + 1e-3)
    return [DtwFeatures(_unit_float32((rows - mean) * scale), frames) for rows, frames in parts]


def find_template(template: Floats, rows: Floats) -> slice | None:
    """Find the rows that `template` fits clearly better than all others, by subsequence DTW; or `None`."""
    scores = _dtw_scores(template @ rows.T)
    last = int(scores.argmax())
    if scores[last] < -1:  # there is no room for it
        return None
    # A second search, backwards from the best end, finds the start.
    backwards = rows[last::-1][: 2 * len(template)]
    best = slice(last - int(_dtw_scores(template[::-1] @ backwards.T, pinned=True).argmax()), last + 1)
    if len(rows) < FEW_PLACES * len(template):  # too few to compare it with
        return best if resembles(template, rows[best], clearly=True) else None
    others = scores[(scores > -1) & (np.abs(np.arange(len(scores)) - last) > len(template) / 2)]
    by_chance = np.sqrt(2 * np.log(len(others) / PEAK_WIDTH))  # the highest of so many normal deviates
    return best if scores[last] - np.median(others) > (by_chance + CLEAR_MARGIN) * others.std() else None


def resembles(template: Floats, rows: Floats, *, clearly: bool = False) -> bool:
    """Tell whether the two say the same. A word or two is too little to tell by, and mostly passes."""
    if clearly:  # as it must, if `rows` were picked from many for being alike
        return _resemblance(template, rows) > CLEAR_RESEMBLANCE
    if min(len(template), len(rows)) < MIN_ROWS:
        return len(rows) > 0
    return _resemblance(template, rows) > MIN_RESEMBLANCE * min(len(rows) / ENOUGH_ROWS, 1) ** 2


def unspoken_end(template: Floats, rows: Floats) -> Literal["first", "last"] | None:
    """Return the end of `template` without which it fits `rows` much better, if there is one."""
    trims = [trim for trim in TRIMS if len(template) - trim >= min(TRIMS)]
    if not trims or len(rows) < MIN_ROWS:
        return None
    first = max(_resemblance(template[trim:], rows) for trim in trims)
    last = max(_resemblance(template[:-trim], rows) for trim in trims)
    if max(first, last) < _resemblance(template, rows) + TRIMMING_GAIN:
        return None
    return "first" if first > last else "last"


def _resemblance(template: Floats, rows: Floats) -> float:
    """Score how clearly the two say the same from end to end, against rotated copies of the template."""
    # Any tempo will do, so the template is first brought to the same length.
    cosines = template[np.linspace(0, len(template) - 1, len(rows)).round().astype(int)] @ rows.T
    shifts = np.linspace(0.2, 0.8, DECOYS) * len(rows)
    own, *decoys = (_dtw_scores(np.roll(cosines, int(shift), 0), pinned=True)[-1] for shift in (0, *shifts))
    return float((own - np.mean(decoys)) * np.sqrt(len(rows)))


def _dtw_scores(cosines: Floats, *, pinned: bool = False) -> Floats:
    """Return the score of the best DTW path to each column, from any column or, if `pinned`, the first.

    From row to row a path moves on by one column, by two, or by none but never twice running.
    """
    totals = np.concatenate([np.full(2, _UNREACHABLE, np.float32), cosines[0]])
    if pinned:
        totals[3:] = _UNREACHABLE
    moved = totals[2:].copy()
    for row in cosines[1:]:
        stayed = moved + row - WARP_COST
        moved = np.maximum(totals[1:-1], totals[:-2] - WARP_COST) + row
        np.maximum(moved, stayed, out=totals[2:])
    return totals[2:] / len(cosines)


def _unit_float32(rows: Floats) -> Floats:
    """Scale each row to unit length, in single precision."""
    return (rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-9)).astype(np.float32)


MIN_ANCHOR_ROWS = 40  # rows; a shorter sentence is found anywhere
FEW_ANCHORS = 12  # with fewer, each is checked again
ANCHOR_REACH = 1500  # rows searched on each side of the last find


def find_anchors(templates: Sequence[DtwFeatures], sound: DtwFeatures) -> dict[int, slice]:
    """Return the frames of each sentence that is clearly heard, by its index and in order.

    These anchors are found in a long recording with no model of its speaker.
    """
    found: dict[int, slice] = {}
    centre = misses = 0
    for index, (template, _) in enumerate(templates):
        if len(template) < MIN_ANCHOR_ROWS:
            continue
        # While lost, every second search is twice as wide, every fourth four times, and so on.
        # That crosses a gap of any length, for little more than linear time.
        reach = ANCHOR_REACH * ((misses + 1) & -(misses + 1))
        first = max(centre - reach, 0)
        if here := find_template(template, sound.rows[first : centre + reach + 2 * len(template)]):
            centre, misses = first + here.stop, 0
            found[index] = slice(first + here.start, centre)
        else:
            misses += 1
    anchors = list(found.items())
    anchors = [anchors[i] for i in longest_increasing_subsequence([rows.start for _, rows in anchors])]
    if len(anchors) < FEW_ANCHORS:  # so few may be chance, in a recording of another text
        anchors = [(i, at) for i, at in anchors if resembles(templates[i].rows, sound.rows[at], clearly=True)]
    return {i: slice(int(sound.frames[at.start]), int(sound.frames[at.stop - 1]) + 2) for i, at in anchors}


def longest_increasing_subsequence(values: Sequence[int]) -> list[int]:
    """Return the indices of a longest strictly increasing subsequence.

    >>> longest_increasing_subsequence([1, 9, 2, 3, 0, 4])
    [0, 2, 3, 5]
    """
    ends: list[int] = []  # of the best subsequence of each length
    before = []
    for i, value in enumerate(values):
        length = bisect_left(ends, value, key=values.__getitem__)
        before.append(ends[length - 1] if length else -1)
        ends[length : length + 1] = [i]
    chain = ends[-1:]
    while chain and before[chain[-1]] >= 0:
        chain.append(before[chain[-1]])
    return chain[::-1]

"""Compare a recording with a synthesiser's reading, before anything is known of the speaker.

Both become sketches: cepstra and their slopes in standard scores, with the pauses left out. A warping
path scores the mean cosine of the rows that it pairs. That means little by itself, so each score is
given in deviations above what the same sounds score when they are wrongly paired.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ttsprosody.alignment.frames import SPEECH, level
from ttsprosody.audio.cepstra import BANDS, COEFFICIENTS
from ttsprosody.core.units import Decibels, Floats, Ints

FLOOR: Decibels = -35.0  # recordings differ below this level by their noise alone
GAP = 7  # frames; a silence is shortened to this
WEIGHTS = np.tile(0.9 ** np.arange(COEFFICIENTS), 2)  # finer detail is more the speaker's own
FORMANT_RATIOS = (0.85, 1.0, 1.1, 1.25)  # of the speaker to the synthesiser
BAND_CENTRES = (134, 7057)  # Hz, of the first and last mel band
SAMPLE = 1500  # rows
WARP_COST = 0.1  # of a step at half or double speed
PEAK_WIDTH = 15  # rows over which one fit raises the score
FEW_PLACES = 10  # lengths of the template
CLEAR = 1.8  # deviations beyond what chance reaches; the right place scores about 3
DECOYS = 12
LEAST_RESEMBLANCE, CLEAR_RESEMBLANCE = 1.1, 1.9  # the same sentence scores about 2.5, and another 0.1
SHORTEST_JUDGED, ENOUGH_ROWS = 20, 75
TRIMS = (30, 50)  # rows; a few words
TRIMMING_GAIN = 0.9  # trimming the right text loses about 1, and trimming unspoken words gains about 1.5
_NEVER = -1e9


class Sketch(NamedTuple):
    rows: Floats  # of unit length, one for each 20 ms of sound
    frames: Ints  # where each lies in the cepstra


def sketch_both(said: Sequence[Floats], heard: Floats) -> tuple[list[Sketch], Sketch]:
    """From the cepstra of the synthesiser's sentences and of a recording. The formants are moved to match."""
    (sound,) = sketches([heard])
    sample = sound.rows[:: len(sound.rows) // SAMPLE + 1]

    def likeness(templates: list[Sketch]) -> float:
        rows = np.vstack([template.rows for template in templates])
        return (sample @ rows[:: len(rows) // SAMPLE + 1].T).max(axis=1).mean()

    choices = (sketches([cepstra @ _formants_scaled(ratio) for cepstra in said]) for ratio in FORMANT_RATIOS)
    return max(choices, key=likeness), sound


def _formants_scaled(ratio: float) -> Floats:
    """The matrix that turns cepstra into those of a vocal tract that is `ratio` times shorter."""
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


def sketches(sounds: Sequence[Floats]) -> list[Sketch]:
    """From the cepstra of one speaker's sounds."""
    parts = []
    for cepstra in sounds:
        levels = level(cepstra)
        static = np.pad(
            np.column_stack([np.maximum(levels, FLOOR), cepstra[:, 1:]]), ((3, 2), (0, 0)), "edge"
        )
        static = (static[1:] + static[:-1]) / 2
        near_speech = np.convolve(levels > SPEECH, np.ones(GAP))[GAP // 2 :][: len(levels)] > 0
        frames = np.flatnonzero(near_speech)[::2]
        parts.append((np.hstack([static[frames + 2], static[frames + 4] - static[frames]]), frames))
    whole = np.vstack([rows for rows, _ in parts])
    mean, scale = whole.mean(axis=0), WEIGHTS / (whole.std(axis=0) + 1e-3)
    return [Sketch(_unit((rows - mean) * scale), frames) for rows, frames in parts]


def spot(template: Floats, rows: Floats) -> slice | None:
    """The rows that `template` fits clearly better than all others, if there are any."""
    scores = _warp(template @ rows.T)
    last = int(scores.argmax())
    if scores[last] < -1:  # there is no room for it
        return None
    backwards = rows[last::-1][: 2 * len(template)]
    best = slice(last - int(_warp(template[::-1] @ backwards.T, pinned=True).argmax()), last + 1)
    if len(rows) < FEW_PLACES * len(template):  # too few to compare it with
        return best if resembles(template, rows[best], clearly=True) else None
    others = scores[(scores > -1) & (np.abs(np.arange(len(scores)) - last) > len(template) / 2)]
    by_chance = np.sqrt(2 * np.log(len(others) / PEAK_WIDTH))  # the highest of so many normal deviates
    return best if scores[last] - np.median(others) > (by_chance + CLEAR) * others.std() else None


def resembles(template: Floats, rows: Floats, *, clearly: bool = False) -> bool:
    """Whether the two say the same. A word or two is too little to tell by, and mostly passes."""
    if clearly:  # as it must, if `rows` were picked from many for being alike
        return _resemblance(template, rows) > CLEAR_RESEMBLANCE
    if min(len(template), len(rows)) < SHORTEST_JUDGED:
        return len(rows) > 0
    return _resemblance(template, rows) > LEAST_RESEMBLANCE * min(len(rows) / ENOUGH_ROWS, 1) ** 2


def unspoken_end(template: Floats, rows: Floats) -> Literal["first", "last"] | None:
    """The end of `template` without which it fits `rows` much better, if there is one."""
    trims = [trim for trim in TRIMS if len(template) - trim >= min(TRIMS)]
    if not trims or len(rows) < SHORTEST_JUDGED:
        return None
    first = max(_resemblance(template[trim:], rows) for trim in trims)
    last = max(_resemblance(template[:-trim], rows) for trim in trims)
    if max(first, last) < _resemblance(template, rows) + TRIMMING_GAIN:
        return None
    return "first" if first > last else "last"


def _resemblance(template: Floats, rows: Floats) -> float:
    """How clearly the two say the same from end to end, against the template begun at other points."""
    # Any tempo will do, so the template is first brought to the same length.
    cosines = template[np.linspace(0, len(template) - 1, len(rows)).round().astype(int)] @ rows.T
    shifts = np.linspace(0.2, 0.8, DECOYS) * len(rows)
    own, *decoys = (_warp(np.roll(cosines, int(shift), 0), pinned=True)[-1] for shift in (0, *shifts))
    return float((own - np.mean(decoys)) * np.sqrt(len(rows)))


def _warp(cosines: Floats, *, pinned: bool = False) -> Floats:
    """The score of the best path to each column, from any column or, if `pinned`, from the first.

    From row to row a path moves on by one column, by two, or by none but never twice running.
    """
    totals = np.concatenate([np.full(2, _NEVER, np.float32), cosines[0]])
    if pinned:
        totals[3:] = _NEVER
    moved = totals[2:].copy()
    for row in cosines[1:]:
        stayed = moved + row - WARP_COST
        moved = np.maximum(totals[1:-1], totals[:-2] - WARP_COST) + row
        np.maximum(moved, stayed, out=totals[2:])
    return totals[2:] / len(cosines)


def _unit(rows: Floats) -> Floats:
    return (rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-9)).astype(np.float32)

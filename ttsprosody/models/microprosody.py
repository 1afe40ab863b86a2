"""Microprosody: the dips and spikes that phones add to F0, as two small tables of mean residuals."""

from collections.abc import Iterable, Sequence

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Floats, Ints, Seconds, to_hertz, to_semitones
from ttsprosody.linguistics.phones import PhoneClass, articulation
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.base import Example
from ttsprosody.numerics.smoothing import running_mean

STEP: Seconds = 0.01
STEPS = 8  # a neighbour has no effect further away than this
# Beyond `PhoneClass`: vowels have a pitch of their own, and glottal sounds disturb it in their own way.
CLOSE_VOWEL, REDUCED_VOWEL, GLOTTAL, PAUSE = range(len(PhoneClass), len(PhoneClass) + 4)
TABLE_SHAPE = (2, PAUSE, PAUSE + 1, STEPS + 1)  # side, phone, neighbour, steps from that neighbour
PRIOR_FRAMES = 30  # of no effect, added to each cell so that rare ones stay near zero
MAX_RESIDUAL = 5.0  # semitones; a greater residual is the model's error or the pitch tracker's


def learn_microprosody(readings: Iterable[tuple[Utterance, Contour, Sequence[Contour]]]) -> Floats:
    """Learn the table of F0 residuals, in semitones, with shape `TABLE_SHAPE`.

    Each reading is an utterance, its recorded F0, and the pieces of a model's contour for it.
    """
    cells_by_reading, residuals = [], []
    for utterance, pitch, pieces in readings:
        parts = [pitch.between(piece.times[0], piece.times[-1]) for piece in pieces]
        cells_by_reading.append(
            _table_indices(utterance, np.concatenate([part.times[part.voiced] for part in parts]))
        )
        residuals += [(p.f0 / piece.at(p.times))[p.voiced] for p, piece in zip(parts, pieces, strict=True)]
    cells = np.concatenate(cells_by_reading, axis=1)
    errors = np.clip(to_semitones(np.concatenate(residuals), 1), -MAX_RESIDUAL, MAX_RESIDUAL)
    table = np.zeros(np.prod(TABLE_SHAPE))
    for _ in range(5):  # backfitting: each side in turn explains what the other leaves
        for side in cells:
            unexplained = errors - table[cells].sum(axis=0)
            counts = np.bincount(side, minlength=len(table))
            change = (np.bincount(side, unexplained, len(table)) - PRIOR_FRAMES * table) / (
                counts + PRIOR_FRAMES
            )
            table += change * (counts > 0)
    return table.reshape(TABLE_SHAPE).astype(np.float32)


def microprosody_from_smoothing(examples: Iterable[Example]) -> Floats:
    """Learn the table from what smoothing removed, for a model that selects smoothed contours."""
    return learn_microprosody((example.utterance, example.pitch, [example.melody]) for example in examples)


def with_microprosody(pieces: Sequence[Contour], utterance: Utterance, table: Floats) -> list[Contour]:
    """Add the table's microprosody to pieces of contour, whose points are about a frame apart."""
    if not table.any():
        return list(pieces)
    cells = _table_indices(utterance, np.concatenate([piece.times for piece in pieces]))
    effects = np.split(table.ravel()[cells].sum(axis=0), np.cumsum([len(piece) for piece in pieces])[:-1])
    return [piece.scaled(to_hertz(running_mean(e, 5), 1)) for piece, e in zip(pieces, effects, strict=True)]


def _table_indices(utterance: Utterance, times: Floats) -> Ints:
    """Return each time's index in the flattened table, for the left and the right neighbour."""
    starts, ends = utterance.spans.T
    kinds = np.array([_category(phone.symbol) for phone in utterance.phones])
    joined = starts[1:] - ends[:-1] < 2 * STEP
    before = np.append(PAUSE, np.where(joined, kinds[:-1], PAUSE))
    after = np.append(np.where(joined, kinds[1:], PAUSE), PAUSE)
    phone = np.maximum(np.searchsorted(starts, times, "right") - 1, 0)
    steps = np.clip(np.array([times - starts[phone], ends[phone] - times]) / STEP + 1e-6, 0, STEPS)
    neighbours = np.array([before[phone], after[phone]])
    return np.ravel_multi_index((np.c_[0:2], kinds[phone], neighbours, steps.astype(int)), TABLE_SHAPE)


def _category(symbol: str) -> int:
    """Return a phone's category in the table."""
    phone = articulation(symbol)
    if phone.kind is not PhoneClass.VOWEL:
        return GLOTTAL if phone.place == 1 else phone.kind
    if phone.reduced:
        return REDUCED_VOWEL
    return CLOSE_VOWEL if phone.height > 0.8 else phone.kind

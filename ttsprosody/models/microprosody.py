"""The dips and spikes that consonants add to a tune, as two small tables of mean residuals."""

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
SHAPE = (2, PAUSE, PAUSE + 1, STEPS + 1)  # side, phone, neighbour, steps from that neighbour
PRIOR_FRAMES = 30  # of no effect, added to each cell so that rare ones stay near zero
LARGEST = 5.0  # semitones; a greater residual is the tune's error or the pitch tracker's


def learn_microprosody(readings: Iterable[tuple[Utterance, Contour, Sequence[Contour]]]) -> Floats:
    """From each utterance, its recorded pitch, and the pieces of a model's tune for it."""
    places, residuals = [], []
    for utterance, pitch, tune in readings:
        parts = [pitch.between(piece.times[0], piece.times[-1]) for piece in tune]
        places.append(_cells(utterance, np.concatenate([part.times[part.voiced] for part in parts])))
        residuals += [(p.f0 / piece.at(p.times))[p.voiced] for p, piece in zip(parts, tune, strict=True)]
    cells = np.concatenate(places, axis=1)
    errors = np.clip(to_semitones(np.concatenate(residuals), 1), -LARGEST, LARGEST)
    table = np.zeros(np.prod(SHAPE))
    for _ in range(5):  # the two sides take turns to explain what the other leaves
        for side in cells:
            left = errors - table[cells].sum(axis=0)
            counts = np.bincount(side, minlength=len(table))
            change = (np.bincount(side, left, len(table)) - PRIOR_FRAMES * table) / (counts + PRIOR_FRAMES)
            table += change * (counts > 0)
    return table.reshape(SHAPE).astype(np.float32)


def microprosody_of(examples: Iterable[Example]) -> Floats:
    """For a model that selects from the speaker's smoothed tune: what the smoothing took out."""
    return learn_microprosody((example.utterance, example.pitch, [example.melody]) for example in examples)


def with_microprosody(tune: Sequence[Contour], utterance: Utterance, table: Floats) -> list[Contour]:
    """The points of `tune` are about a frame apart."""
    if not table.any():
        return list(tune)
    cells = _cells(utterance, np.concatenate([piece.times for piece in tune]))
    effects = np.split(table.ravel()[cells].sum(axis=0), np.cumsum([len(piece) for piece in tune])[:-1])
    return [piece.scaled(to_hertz(running_mean(e, 5), 1)) for piece, e in zip(tune, effects, strict=True)]


def _cells(utterance: Utterance, times: Floats) -> Ints:
    """For each side and time, a place in the flattened table."""
    starts, ends = utterance.spans.T
    kinds = np.array([_kind(phone.symbol) for phone in utterance.phones])
    joined = starts[1:] - ends[:-1] < 2 * STEP
    before = np.append(PAUSE, np.where(joined, kinds[:-1], PAUSE))
    after = np.append(np.where(joined, kinds[1:], PAUSE), PAUSE)
    phone = np.maximum(np.searchsorted(starts, times, "right") - 1, 0)
    steps = np.clip(np.array([times - starts[phone], ends[phone] - times]) / STEP + 1e-6, 0, STEPS)
    neighbours = np.array([before[phone], after[phone]])
    return np.ravel_multi_index((np.c_[0:2], kinds[phone], neighbours, steps.astype(int)), SHAPE)


def _kind(symbol: str) -> int:
    made = articulation(symbol)
    if made.kind is not PhoneClass.VOWEL:
        return GLOTTAL if made.place == 1 else made.kind
    return REDUCED_VOWEL if made.reduced else CLOSE_VOWEL if made.height > 0.8 else made.kind

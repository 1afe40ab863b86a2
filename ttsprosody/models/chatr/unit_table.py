"""The unit table: every phone of a corpus, in about 15 bytes each, with substitutes for missing phones."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Self

import numpy as np

from ttsprosody.core.units import Bools, Floats, Hertz, Ints, to_semitones
from ttsprosody.linguistics.features import column_names, feature_matrix
from ttsprosody.linguistics.phones import PhoneClass, articulation
from ttsprosody.models.base import Example, Stored
from ttsprosody.models.chatr.segments import Segments, segments_of

PAUSE = ""
MIN_UNITS = 10  # with fewer units, a phone borrows from its nearest neighbours

# Where articulation alone would choose badly: English labels write a flap or a glottal stop as t.
_SUBSTITUTES = {"ɾ": "t", "ʔ": "t", "ɐ": "ə", "ᵻ": "ɪ", "ɚ": "ɜː", "ɜː": "ɚ", "ɦ": "h", "ʍ": "w"}
_SYLLABIC = "\u0329"
_VOICED = (PhoneClass.VOICED_STOP, PhoneClass.VOICED_FRICATIVE)
_FRICATIVE = (PhoneClass.FRICATIVE, PhoneClass.VOICED_FRICATIVE)


@cache
def phone_distance(a: str, b: str) -> float:
    """Return the articulatory distance of two phones, from 0 (the same) to 1 (nothing in common).

    >>> phone_distance("i", "iː") < phone_distance("i", "ɪ") < phone_distance("i", "ɑː")
    True
    """
    if a == b or PAUSE in (a, b):
        return float(a != b)
    if _SUBSTITUTES.get(a) == b:
        return 0.1
    x, y = articulation(a), articulation(b)
    distance = 0.15 + 0.1 * (a[0] != b[0]) + 0.15 * (x.complex != y.complex) + 0.2 * (x.rhotic != y.rhotic)
    if x.kind is y.kind is PhoneClass.VOWEL:
        distance += 0.4 * abs(x.place - y.place) + 0.5 * abs(x.height - y.height)
        distance += 0.1 * (x.rounded != y.rounded) + 0.1 * (x.reduced != y.reduced)
    elif PhoneClass.VOWEL in (x.kind, y.kind):
        distance += 0.6 + 0.05 * abs(x.kind - y.kind)
    elif max(x.kind, y.kind) < PhoneClass.NASAL:
        distance += 0.8 * abs(x.place - y.place) + 0.15 * ((x.kind in _VOICED) != (y.kind in _VOICED))
        distance += 0.25 * ((x.kind in _FRICATIVE) != (y.kind in _FRICATIVE))
    else:
        distance += 0.6 * abs(x.place - y.place) + (x.kind != y.kind) * (0.25 + 0.05 * abs(x.kind - y.kind))
    return min(distance, 1.0)


class Inventory:
    """The corpus's phones, and how many units each has. The last symbol is `PAUSE`."""

    def __init__(self, symbols: Sequence[str], counts: Sequence[int]) -> None:
        self.symbols, self._counts = [*symbols, PAUSE], np.array(counts)
        self._distances: dict[str, Floats] = {}

    def split(self, symbol: str) -> tuple[str, ...]:
        """Split a compound phone that the corpus lacks: `ɑːɹ` becomes `ɑː ɹ`, and `n̩` becomes `ə n`."""
        if symbol in self.symbols:
            return (symbol,)
        letters = _letters("ə" + symbol.replace(_SYLLABIC, "") if _SYLLABIC in symbol else symbol)
        parts: list[str] = []
        while letters:
            size = next((n for n in range(len(letters), 1, -1) if "".join(letters[:n]) in self.symbols), 1)
            parts.append("".join(letters[:size]))
            letters = letters[size:]
        return tuple(parts) or (symbol,)

    def nearest(self, symbol: str) -> str:
        """Return the corpus's phone that is most like `symbol`."""
        return self.symbols[int(self.distances(symbol)[:-1].argmin())] if symbol != PAUSE else PAUSE

    def distances(self, symbol: str) -> Floats:
        """Return the distance from `symbol` to each of `symbols`."""
        if symbol not in self._distances:
            self._distances[symbol] = np.array([phone_distance(symbol, s) for s in self.symbols], np.float32)
        return self._distances[symbol]

    def usable(self, symbol: str) -> list[int]:
        """Return the indices of the phones whose units are candidates for `symbol`.

        They are the phone itself, and the nearest others if it has too few units.
        """
        order = np.argsort(self.distances(symbol)[:-1], kind="stable")
        return order[: np.searchsorted(np.cumsum(self._counts[order]), MIN_UNITS) + 1].tolist()


def _letters(symbol: str) -> list[str]:
    """Split a symbol into letters, each with its length marks and diacritics."""
    letters: list[str] = []
    for character in symbol:
        if letters and unicodedata.category(character) not in ("Ll", "Lo"):
            letters[-1] += character
        else:
            letters.append(character)
    return letters


FORMAT = 1
TICK = 0.001  # seconds
PITCH_STEP = 1 / 16  # semitones
CEPSTRAL_STEP = 0.4
CEPSTRAL_FRAME = 0.01
# Cepstra of 26 log band powers, scaled so that their distance is the RMS difference of those bands in dB.
TO_DECIBELS = 10 / np.log(10) / np.sqrt(26)
MAX_LABEL_MISMATCH = 8


@dataclass(frozen=True, eq=False)
class UnitTable(Stored):
    """The measurements of every phone in a corpus.

    Units are in the order of their recordings, so the one after unit `u` is `u + 1`.
    """

    format: Ints
    names: np.ndarray  # of the recordings
    sizes: Ints  # their counts of units
    symbols: np.ndarray
    phones: Ints  # index `symbols`
    ticks: Ints  # (2, units): the silence before each unit, and its length
    structure: Ints  # (features, units)
    structure_names: np.ndarray
    pitch_steps: Ints  # (points, units): the first point's height, then the change to each next one
    power: Ints  # dB
    unclear: Ints  # see `label_mismatch`
    edges: Ints  # (13, edges): power in dB, then cepstra. Units that touch share an edge.

    def __post_init__(self) -> None:
        if self.format != FORMAT:
            raise ValueError("a unit table of another format")

    def __len__(self) -> int:
        return len(self.phones)

    @classmethod
    def measure(cls, examples: Sequence[Example], median: Hertz) -> Self:
        """Measure and quantise every phone of the examples."""
        rows = [segments_of(example.utterance) for example in examples]
        pairs = list(zip(examples, rows, strict=True))
        symbols, phones = np.unique([symbol for row in rows for symbol in row.symbols], return_inverse=True)
        heights = np.concatenate([melody_points(example, row, median) for example, row in pairs])
        inside = np.concatenate([cepstra_at(example, row.point_times[:, 1:-1]) for example, row in pairs])
        ticks, edges = zip(*(_ticks_and_edges(*pair) for pair in pairs), strict=True)
        features = column_names(rows[0].structure)
        return cls(
            np.array(FORMAT),
            np.array([example.name for example in examples]),
            np.array([len(row) for row in rows]),
            symbols,
            phones.astype(np.min_scalar_type(len(symbols))),
            _quantise(np.concatenate(ticks), np.int32),
            _quantise(np.concatenate([feature_matrix(row.structure, features) for row in rows]), np.uint8),
            features,
            _quantise(np.diff(np.round(heights / PITCH_STEP), prepend=0), np.int16),
            _quantise(inside[:, :, 0].mean(axis=1), np.int8),
            _quantise(label_mismatch(inside.reshape(len(phones), -1), phones), np.uint8),
            _quantise(np.concatenate(edges) / [1, *[CEPSTRAL_STEP] * 12], np.int8),
        )

    @cached_property
    def inventory(self) -> Inventory:
        """The phones that the corpus has."""
        return Inventory(self.symbols.tolist(), np.bincount(self.phones).tolist())

    @cached_property
    def recordings(self) -> Ints:
        """The recording that each unit is from, as an index of `names`."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @cached_property
    def joined(self) -> Bools:
        """Whether each unit follows the one before it with no pause. An extra false ends it."""
        return np.append((self.ticks[0] == 0) & (np.diff(self.recordings, prepend=-1) == 0), False)

    @cached_property
    def spans(self) -> Floats:
        """Each unit's start and end in its recording, in seconds."""
        clock = np.append(0, np.cumsum(self.ticks.T))
        origins = clock[2 * (np.cumsum(self.sizes) - self.sizes)]
        return (clock[1:].reshape(-1, 2) - origins[self.recordings, None]) * TICK

    @cached_property
    def lengths(self) -> Floats:
        """Each unit's duration in seconds."""
        return (self.ticks[1].clip(1) * TICK).astype(np.float32)

    @cached_property
    def pitch(self) -> Floats:
        """Each unit's F0 in semitones about the speaker's median, shape (units, points)."""
        return (np.cumsum(self.pitch_steps.T, axis=1) * PITCH_STEP).astype(np.float32)

    @cached_property
    def around(self) -> Ints:
        """The phones two before, one before, one after and two after each unit. -1 is a pause."""
        return phones_around(self.phones.astype(np.intp), self.joined[:-1])

    def edge(self, units: Ints, side: int) -> Floats:
        """Return the power and cepstra, in dB, where the units start (side 0) or end (side 1)."""
        return self._edge_rows[self._first_edges[units] + side]

    @cached_property
    def _edge_rows(self) -> Floats:
        """The stored edges in dB, one to a row."""
        return np.ascontiguousarray(self.edges.T * [1, *[CEPSTRAL_STEP * TO_DECIBELS] * 12], np.float32)

    @cached_property
    def _first_edges(self) -> Ints:
        """The row of `_edge_rows` at which each unit starts."""
        return np.arange(len(self)) + np.cumsum(~self.joined[:-1]) - 1


def phones_around(phones: Ints, joined: Bools) -> Ints:
    """Return the two phones on each side of each phone, shape (4, phones), with -1 beyond a pause."""
    stretch = np.cumsum(~joined)
    padded, stretches = np.pad(phones, 2), np.pad(stretch, 2)
    rows = [slice(k, k + len(phones)) for k in (0, 1, 3, 4)]
    return np.array([np.where(stretches[row] == stretch, padded[row], -1) for row in rows])


def melody_points(example: Example, segments: Segments, median: Hertz) -> Floats:
    """Sample the smoothed F0 at the segments' points, in semitones about `median`."""
    f0 = example.melody.at(segments.point_times)
    return to_semitones(np.where(f0 > 0, f0, median), median)


def cepstra_at(example: Example, times: Floats) -> Floats:
    """Return the example's cepstral frames nearest to `times`."""
    return example.cepstra[np.minimum(np.round(times / CEPSTRAL_FRAME).astype(int), len(example.cepstra) - 1)]


def label_mismatch(spectra: Floats, phones: Ints) -> Floats:
    """Score how unlike its label each unit sounds, so that wrongly labelled units are avoided.

    The score is minus the log probability of the label, by linear discriminant analysis.
    """
    means = np.array([spectra[phones == phone].mean(axis=0) for phone in range(phones.max() + 1)])
    residuals = spectra - means[phones]
    covariance = residuals.T @ residuals / len(spectra) + 0.1 * np.eye(spectra.shape[1])
    directions = np.linalg.solve(covariance, means.T)
    scores = spectra @ directions - np.sum(means.T * directions, axis=0) / 2
    own = scores[np.arange(len(phones)), phones]
    return np.minimum(np.logaddexp.reduce(scores, axis=1) - own, MAX_LABEL_MISMATCH)


def _ticks_and_edges(example: Example, segments: Segments) -> tuple[Floats, Floats]:
    """Return one recording's rows for `UnitTable.ticks` and `UnitTable.edges`."""
    ticks = np.diff(np.round(segments.spans.ravel() / TICK), prepend=0).reshape(-1, 2)
    own_edge = np.column_stack([~segments.joined, np.ones(len(segments), bool)])
    return ticks, cepstra_at(example, segments.spans[own_edge])


def _quantise(rows: Floats, kind: type[np.integer]) -> Ints:
    """Round rows to integers, and transpose them so that similar values lie together and compress well."""
    return np.ascontiguousarray(np.round(rows).clip(np.iinfo(kind).min, np.iinfo(kind).max).T, kind)

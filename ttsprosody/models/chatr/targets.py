"""What selection aims at, and the units that could serve."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Floats, Hertz, Ints, to_hertz, to_semitones
from ttsprosody.linguistics.features import matrix
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.chatr.costs import slope
from ttsprosody.models.chatr.inventory import PAUSE
from ttsprosody.models.chatr.segments import MIDDLE, STEPS, Segments, segments_of
from ttsprosody.models.chatr.table import UnitTable, phones_around

CONTEXT_WEIGHTS = (0.15, 1.0, 1.0, 0.15)  # of the phones two before to two after
TYPICAL_COUNT = 20  # the units in the most similar contexts, which say what is typical there


class CandidatePool(NamedTuple):
    """The candidates for one phone, with their features side by side so that costs are quick."""

    units: Ints
    substitute: Floats
    around: Ints
    structure: Floats
    unclear: Floats
    log_length: Floats
    power: Floats
    pitch: Floats  # mid-phone, in semitones
    slope: Floats

    @classmethod
    def of(cls, table: UnitTable, symbol: str, without: Collection[str] = ()) -> "CandidatePool":
        """Gather the candidates for `symbol`.

        The recordings named in `without` are left out, unless that would leave no candidate.
        """
        units = np.flatnonzero(np.isin(table.phones, table.inventory.usable(symbol)))
        if without:
            kept = ~np.isin(table.names, list(without))[table.recordings[units]]
            units = units[kept] if kept.any() else units
        return cls(
            units,
            table.inventory.distances(symbol)[table.phones[units]],
            np.ascontiguousarray(table.around[:, units]),
            np.ascontiguousarray(table.structure[:, units], np.float32) / STEPS,
            table.unclear[units].astype(np.float32),
            np.log(table.lengths[units]),
            table.power[units].astype(np.float32),
            table.pitch[units, MIDDLE],
            slope(table.pitch[units], table.lengths[units]),
        )


class Candidates(NamedTuple):
    """A pool, with those subcosts for one segment that depend on the text alone."""

    pool: CandidatePool
    context: Floats
    structure: Floats
    typical: Ints  # the units in the most similar contexts


@dataclass(frozen=True, eq=False)
class Targets:
    """The F0, power and duration that selection aims at for each segment, and its candidates."""

    segments: Segments
    candidates: list[Candidates]
    median: Hertz
    pitch: Floats  # semitones, shape (segments, points)
    power: Floats
    typical_lengths: Floats  # what the speaker would give each segment

    @cached_property
    def slope(self) -> Floats:
        """Each segment's target F0 slope, in semitones per second."""
        return slope(self.pitch, self.segments.lengths)

    def hertz(self, semitones: ArrayLike) -> Floats:
        """Convert semitones about the speaker's median to Hz."""
        return to_hertz(semitones, self.median)


class Pools:
    """A builder of `Targets`, which gathers each phone's pool of candidates when it is first wanted."""

    def __init__(self, table: UnitTable, without: Collection[str] = ()) -> None:
        self._table, self._without = table, without
        self._pools: dict[str, CandidatePool] = {}

    def targets(self, utterance: Utterance, guide: Contour | None, median: Hertz) -> Targets:
        """Build the targets for an utterance.

        Power and typical duration are the means of the units in the most similar contexts. So is F0, if
        there is no guide.
        """
        table, inventory = self._table, self._table.inventory
        segments = segments_of(utterance, inventory.split)
        symbols = [*map(inventory.nearest, segments.symbols), PAUSE]
        around = phones_around(np.arange(len(segments)), segments.joined).T
        structures = matrix(segments.structure, table.structure_names) / np.float32(STEPS)
        candidates = [
            self._candidates(symbol, [symbols[i] for i in neighbours], structure)
            for symbol, neighbours, structure in zip(symbols, around, structures, strict=False)
        ]
        typical = np.array([np.resize(c.typical, TYPICAL_COUNT) for c in candidates])
        if guide is None:
            pitch = table.pitch[typical].mean(axis=1)
        else:
            pitch = to_semitones(guide.at(segments.point_times), median).astype(np.float32)
        power, lengths = table.power[typical].mean(axis=1, dtype=np.float32), table.lengths[typical]
        return Targets(segments, candidates, median, pitch, power, lengths.mean(axis=1))

    def _candidates(self, symbol: str, around: list[str], structure: Floats) -> Candidates:
        """Score a phone's pool against one segment's phonetic context and structure."""
        if symbol not in self._pools:
            self._pools[symbol] = CandidatePool.of(self._table, symbol, self._without)
        pool, distances = self._pools[symbol], self._table.inventory.distances
        context = np.zeros(len(pool.units), np.float32)
        for weight, wanted, found in zip(CONTEXT_WEIGHTS, around, pool.around, strict=True):
            context += (weight * distances(wanted)).take(found)
        structure_cost = np.abs(pool.structure - structure[:, None]).sum(axis=0)
        typical = cheapest(4 * pool.substitute + 2 * context + structure_cost, TYPICAL_COUNT)
        return Candidates(pool, context, structure_cost, pool.units[typical])


def cheapest(costs: Floats, count: int) -> Ints:
    """Return the indices of the `count` lowest costs, in no order. A count of 0 keeps all."""
    return np.argpartition(costs, count)[:count] if 0 < count < len(costs) else np.arange(len(costs))

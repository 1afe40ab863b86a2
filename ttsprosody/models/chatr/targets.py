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

CONTEXT_SHARES = (0.15, 1.0, 1.0, 0.15)  # of the phones two before to two after
TYPICAL_OF = 20  # the units in the most similar contexts, which say what is typical there


class Pool(NamedTuple):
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
    def of(cls, table: UnitTable, symbol: str, without: Collection[str] = ()) -> "Pool":
        """`without` names recordings to leave out, as far as the phone can spare them."""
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

    pool: Pool
    context: Floats
    structure: Floats
    typical: Ints  # units


@dataclass(frozen=True, eq=False)
class Targets:
    segments: Segments
    candidates: list[Candidates]
    median: Hertz
    pitch: Floats  # semitones, shape (segments, points)
    power: Floats
    typical_lengths: Floats  # what the speaker would give each segment

    @cached_property
    def slope(self) -> Floats:
        return slope(self.pitch, self.segments.lengths)

    def hertz(self, semitones: ArrayLike) -> Floats:
        return to_hertz(semitones, self.median)


class Pools:
    """Makes targets. Each phone's pool is gathered when it is first wanted."""

    def __init__(self, table: UnitTable, without: Collection[str] = ()) -> None:
        self._table, self._without = table, without
        self._pools: dict[str, Pool] = {}

    def targets(self, utterance: Utterance, guide: Contour | None, median: Hertz) -> Targets:
        """Power, and with no guide also pitch, is the mean of the units in the most similar contexts."""
        table, inventory = self._table, self._table.inventory
        segments = segments_of(utterance, inventory.split)
        symbols = [*map(inventory.nearest, segments.symbols), PAUSE]
        around = phones_around(np.arange(len(segments)), segments.joined).T
        structures = matrix(segments.structure, table.structure_names) / np.float32(STEPS)
        candidates = [
            self._candidates(symbol, [symbols[i] for i in neighbours], structure)
            for symbol, neighbours, structure in zip(symbols, around, structures, strict=False)
        ]
        typical = np.array([np.resize(c.typical, TYPICAL_OF) for c in candidates])
        if guide is None:
            pitch = table.pitch[typical].mean(axis=1)
        else:
            pitch = to_semitones(guide.at(segments.point_times), median).astype(np.float32)
        power, lengths = table.power[typical].mean(axis=1, dtype=np.float32), table.lengths[typical]
        return Targets(segments, candidates, median, pitch, power, lengths.mean(axis=1))

    def _candidates(self, symbol: str, around: list[str], structure: Floats) -> Candidates:
        if symbol not in self._pools:
            self._pools[symbol] = Pool.of(self._table, symbol, self._without)
        pool, distances = self._pools[symbol], self._table.inventory.distances
        context = np.zeros(len(pool.units), np.float32)
        for share, wanted, found in zip(CONTEXT_SHARES, around, pool.around, strict=True):
            context += (share * distances(wanted)).take(found)
        unlike = np.abs(pool.structure - structure[:, None]).sum(axis=0)
        typical = cheapest(4 * pool.substitute + 2 * context + unlike, TYPICAL_OF)
        return Candidates(pool, context, unlike, pool.units[typical])


def cheapest(costs: Floats, count: int) -> Ints:
    """The indices of the `count` lowest, in no order. A count of 0 keeps all."""
    return np.argpartition(costs, count)[:count] if 0 < count < len(costs) else np.arange(len(costs))

"""Unit selection: build each phone's target and candidates, and find the cheapest sequence of units."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Bools, Floats, Hertz, Ints, to_hertz, to_semitones
from ttsprosody.linguistics.features import feature_matrix
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.chatr.costs import (
    F0_SUBCOSTS,
    ChatrOptions,
    cepstral_distance,
    difference_cost,
    parse_subcosts,
    slope,
    threshold_cost,
)
from ttsprosody.models.chatr.segments import MIDDLE, STEPS, Segments, segments_of
from ttsprosody.models.chatr.unit_table import PAUSE, UnitTable, phones_around
from ttsprosody.numerics.viterbi import BestPath, viterbi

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

    def contours(self) -> list[Contour]:
        """Return each segment's target F0 in Hz."""
        return list(map(Contour, self.segments.point_times, self.hertz(self.pitch)))


class TargetBuilder:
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
        structures = feature_matrix(segments.structure, table.structure_names) / np.float32(STEPS)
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


NOISE_SCALE = 0.5  # of the noise that a seed adds to the target costs

Subcosts: TypeAlias = dict[str, Floats]  # by the name of their weight


class Shortlist(NamedTuple):
    """The candidates for one segment that preselection kept."""

    units: Ints
    noise: Floats | None  # what a seed added to their costs


@dataclass(frozen=True, eq=False)
class Selection:
    """The units that a search chose for its targets, with their total cost."""

    table: UnitTable
    targets: Targets
    units: Ints  # one a segment
    cost: float

    @cached_property
    def continues(self) -> Bools:
        """Whether each unit comes straight after the one before, both here and in its recording."""
        follows = np.append(False, np.diff(self.units) == 1)
        return follows & self.table.joined[self.units] & self.targets.segments.joined

    @cached_property
    def runs(self) -> list[tuple[int, int]]:
        """The (start, stop) of each stretch of segments that comes whole from one recording."""
        starts = np.flatnonzero(~self.continues).tolist()
        return list(zip(starts, [*starts[1:], len(self.units)], strict=True))

    @cached_property
    def pitch(self) -> Floats:
        """The units' own F0 in semitones, shape (segments, points)."""
        return self.table.pitch[self.units]

    def retimed(self, utterance: Utterance) -> "Selection":
        """Return the same units on the timing of `utterance`, which has the same phones."""
        segments = segments_of(utterance, self.table.inventory.split)
        return replace(self, targets=replace(self.targets, segments=segments))


@dataclass(frozen=True, eq=False)
class Search:
    """The search for the cheapest sequence of units for one utterance (equations 1 to 4)."""

    table: UnitTable
    targets: Targets
    options: ChatrOptions  # with every weight set

    def run(self, rng: np.random.Generator | None = None) -> Selection:
        """Select a unit for each segment. With `rng`, noise in the target costs varies the choice."""
        return self.selection_from(*self.best_path(rng))

    def best_path(self, rng: np.random.Generator | None = None) -> tuple[list[Shortlist], BestPath]:
        """Preselect candidates by target cost, and choose among them by Viterbi search."""
        lattice, costs = [], []
        for i, candidates in enumerate(self.targets.candidates):
            cost, noise = self.weigh(self.target_subcosts(i)), None
            if rng is not None:
                noise = -NOISE_SCALE * rng.gumbel(size=len(cost))
                cost = cost + noise
            kept = cheapest(cost, self.options.preselect)
            lattice.append(Shortlist(candidates.pool.units[kept], None if noise is None else noise[kept]))
            costs.append(cost[kept].astype(float))

        def join_costs(i: int, before: Ints) -> Floats:
            return self.weigh(self.join_subcosts(i, lattice[i - 1].units[before], lattice[i].units))

        found = viterbi(costs, join_costs, beam=self.options.beam or None)
        return lattice, BestPath(costs, join_costs, *found)

    def selection_from(self, lattice: Sequence[Shortlist], path: BestPath) -> Selection:
        """Return the units that lie on a path."""
        units = np.array([step.units[choice] for step, choice in zip(lattice, path.choices, strict=True)])
        return Selection(self.table, self.targets, units, path.total)

    def weigh(self, subcosts: Subcosts) -> Floats:
        """Return the weighted sum of subcosts (equations 1 and 2)."""
        first, *others = (getattr(self.options, name) * values for name, values in subcosts.items())
        return sum(others, first)

    def target_subcosts(self, i: int) -> Subcosts:
        """Return the unweighted target subcosts of each candidate for segment `i`."""
        targets = self.targets
        pool, context, structure, _ = targets.candidates[i]
        length = np.abs(pool.log_length - np.log(np.float32(targets.segments.lengths[i])))
        # The targets for clarity and power are only averages, so they count less for a unit whose context
        # matches: that unit is itself better evidence of how the phone sounds there.
        mismatch = np.minimum(context + structure + length, 1)
        subcosts = {
            "substitute": pool.substitute,
            "context": context,
            "structure": structure,
            "unclear": mismatch * pool.unclear,
            "length": length,
            "power": mismatch * np.abs(pool.power - targets.power[i]),
        }
        if targets.segments.voiced[i]:
            subcosts["pitch"] = np.abs(pool.pitch - targets.pitch[i, MIDDLE])
        if self._applies["slope"][i]:
            subcosts["slope"] = np.abs(pool.slope - np.float32(targets.slope[i]))
        if self._applies["threshold"][i]:
            subcosts["threshold"] = threshold_cost(
                *map(targets.hertz, (targets.pitch[i, MIDDLE], pool.pitch))
            )
        return subcosts

    def join_subcosts(self, i: int, before: Ints, units: Ints) -> Subcosts:
        """Return the unweighted join subcosts from `before` (rows) to segment `i`'s `units` (columns)."""
        table, segments = self.table, self.targets.segments
        if not segments.joined[i]:  # a pause hides any join
            return {"join_cepstrum": np.zeros((len(before), len(units)))}
        # Neighbours in a recording share an edge, so these are zero for them.
        ends, starts = table.edge(before, 1), table.edge(units, 0)
        not_neighbours = before[:, None] != np.where(table.joined[units], units - 1, -1)
        subcosts = {
            "join_cepstrum": cepstral_distance(ends[:, 1:], starts[:, 1:]) * not_neighbours,
            "join_power": np.abs(ends[:, :1] - starts[:, 0]),
        }
        if segments.voiced[i - 1] and segments.voiced[i]:
            subcosts["join_pitch"] = np.abs(table.pitch[before, -1, None] - table.pitch[units, 0])
        if self._applies["difference"][i]:
            pitch, target_pitch = table.pitch[:, MIDDLE], self.targets.pitch[:, MIDDLE]
            subcosts["difference"] = difference_cost(
                pitch[before, None], pitch[units], *target_pitch[i - 1 : i + 1]
            )
        return subcosts

    def costs_of(self, i: int, before: int, units: Ints) -> Subcosts:
        """Return the weighted subcosts of `units` for segment `i`, with their joins from unit `before`."""
        places = np.searchsorted(self.targets.candidates[i].pool.units, units)
        subcosts = {name: values[places] for name, values in self.target_subcosts(i).items()}
        if i:
            subcosts |= {
                name: rows[0] for name, rows in self.join_subcosts(i, np.array([before]), units).items()
            }
        return {name: getattr(self.options, name) * values.astype(float) for name, values in subcosts.items()}

    @cached_property
    def _applies(self) -> dict[str, Bools]:
        """The segments at which each F0 subcost counts."""
        segments, (names, partial) = self.targets.segments, parse_subcosts(self.options.subcosts)
        heard = segments.salient & segments.vowel if partial else segments.voiced
        # A step counts if both of its phones have a pitch, and it leads into or out of one that is heard.
        steps = segments.voiced & np.roll(segments.voiced, 1) & (heard | np.roll(heard, 1))
        where = {"slope": heard & segments.vowel, "threshold": heard, "difference": steps}
        return {name: where[name] & (name in names) for name in F0_SUBCOSTS}

"""Choose a recorded contour for each accent group."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ttsprosody.core.contour import Contour, span_times
from ttsprosody.core.options import NoOptions
from ttsprosody.core.units import Floats, Hertz, Ints, to_hertz, to_semitones
from ttsprosody.linguistics.features import Columns, column, names_of
from ttsprosody.linguistics.structure import PHRASE_PAUSE
from ttsprosody.linguistics.utterance import Boundary, Utterance
from ttsprosody.models.accent_groups.groups import CLASSES, POINTS, Group, accent_groups, class_distances
from ttsprosody.models.base import Example, Model, Request
from ttsprosody.models.levelling import session_levels, smoothing_compensation
from ttsprosody.models.microprosody import microprosody_of, with_microprosody
from ttsprosody.numerics.viterbi import viterbi

NOISE_SCALE = 0.7  # of the noise that a seed adds to each cost
LOOSE_GUIDE = 6.0  # above this weight of the guide, the noise grows in proportion
MIN_CLASS_SIZE = 25  # with fewer groups, a class borrows from its nearest neighbours
PRESELECTED = 200  # candidates kept for each group
TYPICAL_COUNT = 40  # the best-matching candidates, whose mean says what is typical here
MIN_VOICED_SHARE = 0.25
GUIDE_WEIGHT, JOIN_WEIGHT = 20.0, 1.5  # the weights that a new voice gets


@dataclass(frozen=True)
class AccentGroupsOptions:
    """The weight of each subcost. Pitch distances are in semitones."""

    syllables: float = 0.25
    duration: float = 1.0
    phrase: float = 1.0
    boundary: float = 1.0
    position: float = 3.0
    backoff: float = 0.3
    untypical: float = 0.5
    guided: float = math.nan  # these two are the voice's own, unless they are set
    join: float = math.nan
    microprosody: bool = True


class _Candidates(NamedTuple):
    """The recorded contours that could serve one accent group, with their target costs."""

    shapes: Floats  # (candidates, points), fitted to the target
    costs: Floats


@dataclass(frozen=True, eq=False)
class AccentGroups(Model):
    """Unit selection of F0 contours, with the accent group as the unit."""

    Options = AccentGroupsOptions
    guides = ("boosted",)
    least_sentences = 3

    classes: Ints
    context: Floats  # (groups, features); see `_context`
    context_names: np.ndarray
    points: Floats  # every group's pitch in semitones, end to end
    guided: Floats  # the weight of the distance from the guide
    join: Floats  # and of a step between groups
    segmental: Floats  # see `models.microprosody`

    @classmethod
    def train(cls, examples: Sequence[Example], median: Hertz, options: NoOptions) -> Self:
        """Store the class, context and smoothed F0 of every accent group that has enough voicing."""
        units = [
            (group, to_semitones(example.melody.at(group.point_times()), median) - level)
            for example, level in zip(examples, session_levels(examples, median), strict=True)
            for group in accent_groups(example.utterance)
            if _has_enough_voicing(group, example.pitch)
        ]
        widening = smoothing_compensation(examples)
        contexts = [_context(group) for group, _ in units]
        names = names_of(contexts[0] if contexts else ())
        return cls(
            np.array([group.class_index for group, _ in units], np.int8),
            np.array([[context[name] for name in names] for context in contexts], np.float32),
            names,
            (widening * np.concatenate([points for _, points in units])).astype(np.float16),
            np.array(GUIDE_WEIGHT),
            np.array(JOIN_WEIGHT),
            microprosody_of(examples),
        )

    def predict(self, utterance: Utterance, request: Request) -> list[Contour]:
        """Select a recorded contour for each accent group by Viterbi search."""
        unset = [name for name in ("guided", "join") if math.isnan(getattr(request.options, name))]
        voice_weights = {name: float(getattr(self, name)) for name in unset}
        request = replace(request, options=replace(request.options, **voice_weights))
        # 1. Find the candidates for each accent group.
        groups = accent_groups(utterance)
        times = [group.point_times() for group in groups]
        for i in range(1, len(groups)):
            if times[i][0] - times[i - 1][-1] < PHRASE_PAUSE / 2:  # too short a gap to hide a step
                times[i][0] = times[i - 1][-1]
        lattice = [
            self._candidates(group, point_times, request)
            for group, point_times in zip(groups, times, strict=True)
        ]

        # 2. Choose the cheapest sequence. An F0 step costs nothing across a pause.
        def join_costs(i: int, before: Ints) -> Floats:
            steps = np.abs(lattice[i - 1].shapes[before, -1, None] - lattice[i].shapes[:, 0])
            return request.options.join * steps * (times[i][0] == times[i - 1][-1])

        path, _ = viterbi([candidates.costs for candidates in lattice], join_costs)
        # 3. Interpolate each chosen unit's points to frames.
        pieces = []
        for point_times, candidates, choice in zip(times, lattice, path, strict=True):
            frames = span_times(point_times[0], point_times[-1])
            semitones = np.interp(frames, point_times, candidates.shapes[choice])
            pieces.append(Contour(frames, to_hertz(semitones, request.median)))
        return (
            with_microprosody(pieces, utterance, self.segmental) if request.options.microprosody else pieces
        )

    def fit(self, units: Ints, group: Group) -> Floats:
        """Warp each unit's F0 to the group's points: accented syllables coincide, and the rest stretch."""
        before, after = self._columns["before"], self._columns["after"]
        sizes = POINTS * (before + after + 1).astype(int) + 1
        accent_starts = (np.cumsum(sizes) - sizes + POINTS * before.astype(int))[units, None]
        from_accent = np.arange(POINTS * len(group.syllables) + 1) - POINTS * group.before
        places = (
            accent_starts
            + np.minimum(from_accent, 0) * before[units, None] / max(group.before, 1)
            + np.clip(from_accent, 0, POINTS)
            + np.maximum(from_accent - POINTS, 0) * after[units, None] / max(group.after, 1)
        )
        low, high = (
            self.points[index.astype(int)].astype(float) for index in (np.floor(places), np.ceil(places))
        )
        return low + (high - low) * (places % 1)

    @cached_property
    def _columns(self) -> Columns:
        """The units' context features, by name."""
        return dict(zip(self.context_names.tolist(), self.context.T.astype(float), strict=True))

    def _candidates(self, group: Group, times: Floats, request: Request) -> _Candidates:
        """Preselect units for a group, warp them to it, and compute their target costs."""
        weights: AccentGroupsOptions = request.options
        units, backoff = self._class_members(group.class_index)
        contexts = {name: values[units] for name, values in self._columns.items()}
        costs = target_cost(contexts, _context(group), weights) + weights.backoff * backoff
        best = np.argsort(costs, kind="stable")[:PRESELECTED]
        shapes, costs = self.fit(units[best], group), costs[best]
        if request.guide is None:
            costs += weights.untypical * _rms_distance(shapes, shapes[:TYPICAL_COUNT].mean(axis=0))
        else:
            costs += weights.guided * _rms_distance(
                shapes, to_semitones(request.guide.at(times), request.median)
            )
        if request.rng is not None:
            # The noise must grow with the guide's weight, or most seeds would choose the same units.
            guide_weight = 0 if request.guide is None else weights.guided
            costs -= NOISE_SCALE * max(guide_weight / LOOSE_GUIDE, 1) * request.rng.gumbel(size=len(costs))
        return _Candidates(shapes, costs)

    def _class_members(self, index: int) -> tuple[Ints, Floats]:
        """Return a class's units and their class distances, adding nearby classes if it has too few."""
        distances = class_distances(index)
        order = np.argsort(distances, kind="stable")
        totals = np.cumsum(np.bincount(self.classes, minlength=len(CLASSES))[order])
        max_distance = distances[order[np.searchsorted(totals, min(MIN_CLASS_SIZE, totals[-1]))]]
        units = np.flatnonzero(distances[self.classes] <= max_distance)
        return units, distances[self.classes[units]]


def target_cost(candidates: Columns, target: dict[str, float], weights: AccentGroupsOptions) -> Floats:
    """Return the weighted mismatch between each candidate's context and the target's."""
    differences = {name: np.abs(values - column(target, name)) for name, values in candidates.items()}
    sentence_end_differs = (candidates["boundary"] == Boundary.SENTENCE) != (
        target["boundary"] == Boundary.SENTENCE
    )
    return (
        weights.syllables * (differences["before"] + differences["after"])
        + weights.duration * differences["log_duration"]
        + weights.phrase * (differences["opens_sentence"] + sentence_end_differs)
        + weights.boundary * (differences["boundary"] > 0)
        + weights.position * differences["position"]
    )


def _context(group: Group) -> dict[str, float]:
    """Return the features of a group that the target cost compares."""
    return {
        "before": group.before,
        "after": group.after,
        "log_duration": np.log(group.duration),
        "opens_sentence": group.opens_sentence,
        "boundary": group.phrase.boundary,
        "position": group.position,
    }


def _rms_distance(shapes: Floats, reference: Floats) -> Floats:
    """Return the RMS distance of each row of `shapes` from `reference`."""
    return np.sqrt(np.mean((shapes - reference) ** 2, axis=1))


def _has_enough_voicing(group: Group, pitch: Contour) -> bool:
    """Tell whether a group has enough voicing for its contour to be more than interpolation."""
    voiced = pitch.between(group.syllables[0].start, group.syllables[-1].end).voiced
    return bool(voiced.sum() > MIN_VOICED_SHARE * len(voiced))

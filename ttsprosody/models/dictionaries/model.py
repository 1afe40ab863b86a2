"""Look up a Bézier pattern for each unit in a list of ever more detailed dictionaries."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self, TypeAlias, cast

import numpy as np

from ttsprosody.core.contour import Contour, span_times
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Bools, Floats, Hertz, Ints, to_hertz, to_semitones
from ttsprosody.linguistics.features import column
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.base import Example, Model, Request
from ttsprosody.models.dictionaries import bezier
from ttsprosody.models.dictionaries.learning import VALUES, VOID, Samples, list_dictionaries
from ttsprosody.models.dictionaries.units import (
    ADDED_FEATURES,
    PAPER_FEATURES,
    IntonationUnits,
    UnitType,
    find_units,
)
from ttsprosody.models.microprosody import SHAPE, learn_microprosody, with_microprosody
from ttsprosody.numerics.smoothing import running_mean

Strategy: TypeAlias = Literal["dp", "nemid", "bd"]

ASIDE_EVERY = 4  # sentences
VARIATION = 0.5  # of a class's deviation, in a seeded reading


@dataclass(frozen=True)
class DictionariesTraining:
    dictionary_unit: UnitType = "sg3"
    bezier_points: int = 4
    dictionary_count: int = 8
    dictionary_features: Literal["paper", "all"] = "all"
    class_merging: bool = True

    def __post_init__(self) -> None:
        if not 1 <= self.bezier_points <= bezier.MOST_POINTS:
            raise InputError(f"bezier_points={self.bezier_points}: give 1 to {bezier.MOST_POINTS}")
        if self.dictionary_count < 1:
            raise InputError(f"dictionary_count={self.dictionary_count}: give 1 or more")


@dataclass(frozen=True)
class DictionariesOptions:
    strategy: Strategy = "bd"
    microprosody: bool = True


@dataclass(frozen=True, eq=False)
class Dictionaries(Model):
    """Classes are numbered through the whole list. Class 0 holds every unit, and is the default pattern."""

    Options = DictionariesOptions
    Training = DictionariesTraining
    least_sentences = 20

    unit: np.ndarray  # a `UnitType`
    features: np.ndarray  # the name of the feature that each dictionary adds
    cuts: Floats  # (dictionaries, VALUES - 1): where that feature's ranges meet
    refined: Ints  # (classes, VALUES): the class in the next dictionary, or VOID
    patterns: Floats  # (classes, control points), in semitones
    deviations: Floats  # (classes,): the RMS distance of its units from the pattern
    best: Bools  # (classes,): no earlier dictionary predicts its units as well
    segmental: Floats  # see `models.microprosody`

    @classmethod
    def train(cls, examples: Sequence[Example], median: Hertz, options: DictionariesTraining) -> Self:
        examples = [example for example in examples if example.pitch.voiced.any()]
        units = [find_units(example.utterance, options.dictionary_unit) for example in examples]
        samples = _measure(examples, units, options.bezier_points)
        pool = PAPER_FEATURES | (ADDED_FEATURES if options.dictionary_features == "all" else {})
        columns = {name: np.concatenate([u.features[name] for u in units]) for name in pool}
        cuts = {name: _cuts(columns[name], ranges) for name, ranges in pool.items()}
        values = {name: np.searchsorted(cuts[name], columns[name]) for name in pool}
        found = list(
            list_dictionaries(samples, values, count=options.dictionary_count, merging=options.class_merging)
        )

        # With the classes settled, the units set aside join the patterns.
        members = [np.zeros(len(samples.shapes), int), *(d.members for d in found)]
        means, deviations = zip(*(_class_models(samples, classes) for classes in members), strict=True)
        firsts = np.cumsum([len(m) for m in means])
        tables = [np.where(d.table == VOID, VOID, d.table + firsts[i]) for i, d in enumerate(found)]
        model = cls(
            np.array(options.dictionary_unit),
            np.array([d.feature for d in found], str),
            np.array([cuts[d.feature] for d in found]),
            np.concatenate([*tables, np.full((len(means[-1]), VALUES), VOID)]).astype(np.int32),
            np.concatenate(means) @ np.linalg.inv(bezier.metric(options.bezier_points)),
            np.concatenate(deviations).astype(np.float32),
            np.concatenate([[True], *(d.best for d in found)]),
            np.zeros(SHAPE, np.float32),
        )
        residuals = (
            (
                e.utterance,
                e.pitch,
                model._tune(e.utterance, u, Request(e.pitch.median, DictionariesOptions())),
            )
            for e, u in zip(examples, units, strict=True)
        )
        return replace(model, segmental=learn_microprosody(residuals))

    def predict(self, utterance: Utterance, request: Request) -> list[Contour]:
        tune = self._tune(utterance, find_units(utterance, cast(UnitType, str(self.unit))), request)
        return with_microprosody(tune, utterance, self.segmental) if request.options.microprosody else tune

    def classify(self, units: IntonationUnits, strategy: Strategy) -> Ints:
        """The class whose pattern each unit takes."""
        classes = chosen = np.zeros(len(units.phrase), int)
        for name, cuts in zip(self.features, self.cuts, strict=True):
            values = np.searchsorted(cuts, column(units.features, name))
            classes = np.where(classes == VOID, VOID, self.refined[classes, values])
            usable = (classes != VOID) & (self.best[classes] | (strategy != "bd"))
            chosen = np.where(usable, classes, 0 if strategy == "dp" else chosen)
        return chosen

    def _tune(self, utterance: Utterance, units: IntonationUnits, request: Request) -> list[Contour]:
        classes = self.classify(units, request.options.strategy)
        points = self.patterns[classes]
        if request.rng is not None:
            points += VARIATION * self.deviations[classes, None] * request.rng.normal(size=points.shape)
        pieces = []
        for i, phrase in enumerate(utterance.phrases):
            times, inside = span_times(phrase.start, phrase.end), units.phrase == i
            semitones = blend(times, units.anchors[inside], units.progress, points[inside])
            pieces.append(Contour(times, to_hertz(semitones, request.median)))
        return pieces


def blend(times: Floats, anchors: Floats, stages: Sequence[float], points: Floats) -> Floats:
    """One curve from the units' own: overlaps cross-fade, gaps are bridged, and steps are rounded off."""
    total, weight = np.zeros((2, len(times)))
    for own, controls in zip(anchors, points, strict=True):
        inside = slice(np.searchsorted(times, own[0]), np.searchsorted(times, own[-1], "right"))
        progress = np.interp(times[inside], own, stages)
        fade = np.sin(np.pi * progress) ** 2 + 1e-6
        total[inside] += fade * (bezier.bernstein(progress, len(controls)) @ controls)
        weight[inside] += fade
    covered = weight > 0
    if not covered.any():  # the units are shorter than a frame
        return np.full(len(times), points.mean())
    return running_mean(np.interp(times, times[covered], total[covered] / weight[covered]), 11)


def _measure(examples: Sequence[Example], units: Sequence[IntonationUnits], points: int) -> Samples:
    """In semitones about each recording's own median, because a speaker's level drifts between sessions."""
    pitch, frames = [], []
    for example, own in zip(examples, units, strict=True):
        times = [np.interp(bezier.PROGRESS, own.progress, anchors) for anchors in own.anchors]
        pitch.append(to_semitones(example.melody.at(times), example.pitch.median))
        starts, *_, ends = own.anchors.T
        voiced = example.pitch.times[example.pitch.voiced]
        frames.append(np.searchsorted(voiced, ends) - np.searchsorted(voiced, starts) + 1.0)
    shapes = bezier.fit(np.concatenate(pitch), points) @ bezier.metric(points)
    weights = np.concatenate(frames)
    aside = np.repeat(np.arange(len(units)) % ASIDE_EVERY == 1, [len(u.phrase) for u in units])
    return Samples(shapes, weights / weights.mean(), aside)


def _cuts(values: Floats, ranges: int) -> Floats:
    """Between ranges that hold equal shares of `values`, or else between all small whole numbers."""
    if not ranges:
        return np.arange(VALUES - 1) - 3.5
    cuts = np.quantile(values, np.arange(1, ranges) / ranges, method="lower")
    return np.pad(cuts.astype(float), (0, VALUES - ranges), constant_values=np.inf)


def _class_models(samples: Samples, classes: Ints) -> tuple[Floats, Floats]:
    known = classes != VOID
    weights, sums = samples.sums(classes, classes.max() + 1, known)
    means = sums / weights[:, None]
    errors = samples.weights * np.sum((samples.shapes - means[classes]) ** 2, axis=1)
    return means, np.sqrt(np.bincount(classes[known], errors[known]) / weights)

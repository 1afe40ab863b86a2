"""Look up a Bézier pattern for each unit in a list of ever more detailed dictionaries."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import comb
from typing import Literal, Self, TypeAlias, cast

import numpy as np

from ttsprosody.core.contour import Contour, span_times
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Bools, Floats, Hertz, Ints, to_hertz, to_semitones
from ttsprosody.linguistics.features import column
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.base import Example, Model, Request
from ttsprosody.models.dictionaries.training import VALUES, VOID, Samples, list_dictionaries
from ttsprosody.models.dictionaries.units import (
    ADDED_FEATURES,
    PAPER_FEATURES,
    IntonationUnits,
    UnitType,
    find_units,
)
from ttsprosody.models.microprosody import TABLE_SHAPE, learn_microprosody, with_microprosody
from ttsprosody.numerics.smoothing import running_mean

PROGRESS = np.linspace(0, 1, 64)  # where a unit's pitch is sampled
MAX_BEZIER_POINTS = 16  # beyond this, control points are too large to store accurately


def bernstein(progress: Floats, points: int) -> Floats:
    """Return the weight of each control point (columns) at each `progress` from 0 to 1 (rows)."""
    k, t = np.arange(points), progress[:, None]
    return np.array([comb(points - 1, i) for i in range(points)]) * t**k * (1 - t) ** k[::-1]


def fit_bezier(pitch: Floats, points: int) -> Floats:
    """Fit control points by least squares to each row of `pitch`, which is sampled at `PROGRESS`."""
    return pitch @ np.linalg.pinv(bernstein(PROGRESS, points)).T


@cache
def bezier_metric(points: int) -> Floats:
    """Return the matrix that maps control points to a space where distance is their curves' RMS gap."""
    return np.linalg.qr(bernstein(PROGRESS, points) / np.sqrt(len(PROGRESS)))[1].T


Strategy: TypeAlias = Literal["dp", "nemid", "bd"]

HOLD_OUT_EVERY = 4  # sentences
VARIATION = 0.5  # of a class's deviation, in a seeded reading


@dataclass(frozen=True)
class DictionariesTraining:
    """The options for training: the kind of unit, its Bézier points, and how the list is built."""

    dictionary_unit: UnitType = "sg3"
    bezier_points: int = 4
    dictionary_count: int = 8
    dictionary_features: Literal["paper", "all"] = "all"
    class_merging: bool = True

    def __post_init__(self) -> None:
        if not 1 <= self.bezier_points <= MAX_BEZIER_POINTS:
            raise InputError(f"bezier_points={self.bezier_points}: give 1 to {MAX_BEZIER_POINTS}")
        if self.dictionary_count < 1:
            raise InputError(f"dictionary_count={self.dictionary_count}: give 1 or more")


@dataclass(frozen=True)
class DictionariesOptions:
    """The options for speaking.

    The paper's strategies for a look-up are the default pattern where the last dictionary has no class
    (`dp`), the deepest non-empty class (`nemid`), and the best dictionary for the class (`bd`).
    """

    strategy: Strategy = "bd"
    microprosody: bool = True


@dataclass(frozen=True, eq=False)
class Dictionaries(Model):
    """A list of dictionaries from a unit's features to its Bézier pattern.

    Classes are numbered through the whole list. Class 0 holds every unit, and is the default pattern.
    """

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
        """Fit a Bézier function to every unit, and build the list of dictionaries from them."""
        # 1. Fit each unit's F0, and quantise its features.
        examples = [example for example in examples if example.pitch.voiced.any()]
        units = [find_units(example.utterance, options.dictionary_unit) for example in examples]
        samples = _fit_units(examples, units, options.bezier_points)
        feature_ranges = PAPER_FEATURES | (ADDED_FEATURES if options.dictionary_features == "all" else {})
        columns = {name: np.concatenate([u.features[name] for u in units]) for name in feature_ranges}
        cuts = {name: _bin_edges(columns[name], ranges) for name, ranges in feature_ranges.items()}
        values = {name: np.searchsorted(cuts[name], columns[name]) for name in feature_ranges}
        # 2. Build the list of dictionaries.
        dictionaries = list(
            list_dictionaries(samples, values, count=options.dictionary_count, merging=options.class_merging)
        )

        # 3. Compute the patterns. The classes are settled, so the held-out units count too.
        members = [np.zeros(len(samples.shapes), int), *(d.members for d in dictionaries)]
        means, deviations = zip(*(_class_statistics(samples, classes) for classes in members), strict=True)
        class_offsets = np.cumsum([len(m) for m in means])
        tables = [
            np.where(d.table == VOID, VOID, d.table + class_offsets[i]) for i, d in enumerate(dictionaries)
        ]
        model = cls(
            np.array(options.dictionary_unit),
            np.array([d.feature for d in dictionaries], str),
            np.array([cuts[d.feature] for d in dictionaries]),
            np.concatenate([*tables, np.full((len(means[-1]), VALUES), VOID)]).astype(np.int32),
            np.concatenate(means) @ np.linalg.inv(bezier_metric(options.bezier_points)),
            np.concatenate(deviations).astype(np.float32),
            np.concatenate([[True], *(d.best for d in dictionaries)]),
            np.zeros(TABLE_SHAPE, np.float32),
        )
        # 4. Learn microprosody from what the patterns leave unexplained.
        readings = (
            (
                e.utterance,
                e.pitch,
                model._phrase_contours(e.utterance, u, Request(e.pitch.median, DictionariesOptions())),
            )
            for e, u in zip(examples, units, strict=True)
        )
        return replace(model, segmental=learn_microprosody(readings))

    def predict(self, utterance: Utterance, request: Request) -> list[Contour]:
        """Look up each unit's pattern, and blend the patterns into one contour for each phrase."""
        pieces = self._phrase_contours(
            utterance, find_units(utterance, cast(UnitType, str(self.unit))), request
        )
        return (
            with_microprosody(pieces, utterance, self.segmental) if request.options.microprosody else pieces
        )

    def classify(self, units: IntonationUnits, strategy: Strategy) -> Ints:
        """Return the class whose pattern each unit takes under `strategy`."""
        classes = chosen = np.zeros(len(units.phrase), int)
        for name, cuts in zip(self.features, self.cuts, strict=True):
            values = np.searchsorted(cuts, column(units.features, name))
            classes = np.where(classes == VOID, VOID, self.refined[classes, values])
            usable = (classes != VOID) & (self.best[classes] | (strategy != "bd"))
            chosen = np.where(usable, classes, 0 if strategy == "dp" else chosen)
        return chosen

    def _phrase_contours(
        self, utterance: Utterance, units: IntonationUnits, request: Request
    ) -> list[Contour]:
        """Return each phrase's contour, without microprosody."""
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


def blend(times: Floats, anchors: Floats, anchor_progress: Sequence[float], points: Floats) -> Floats:
    """Blend the units' curves into one: cross-fade overlaps, interpolate gaps and smooth steps."""
    total, weight = np.zeros((2, len(times)))
    for unit_anchors, controls in zip(anchors, points, strict=True):
        inside = slice(
            np.searchsorted(times, unit_anchors[0]), np.searchsorted(times, unit_anchors[-1], "right")
        )
        progress = np.interp(times[inside], unit_anchors, anchor_progress)
        fade = np.sin(np.pi * progress) ** 2 + 1e-6
        total[inside] += fade * (bernstein(progress, len(controls)) @ controls)
        weight[inside] += fade
    covered = weight > 0
    if not covered.any():  # the units are shorter than a frame
        return np.full(len(times), points.mean())
    return running_mean(np.interp(times, times[covered], total[covered] / weight[covered]), 11)


def _fit_units(examples: Sequence[Example], units: Sequence[IntonationUnits], points: int) -> Samples:
    """Fit Bézier control points to every unit's F0, and choose the units to hold out.

    F0 is in semitones about each recording's own median, because a speaker's level drifts between sessions.
    """
    pitch, frames = [], []
    for example, example_units in zip(examples, units, strict=True):
        times = [np.interp(PROGRESS, example_units.progress, anchors) for anchors in example_units.anchors]
        pitch.append(to_semitones(example.melody.at(times), example.pitch.median))
        starts, *_, ends = example_units.anchors.T
        voiced = example.pitch.times[example.pitch.voiced]
        frames.append(np.searchsorted(voiced, ends) - np.searchsorted(voiced, starts) + 1.0)
    shapes = fit_bezier(np.concatenate(pitch), points) @ bezier_metric(points)
    weights = np.concatenate(frames)
    held_out = np.repeat(np.arange(len(units)) % HOLD_OUT_EVERY == 1, [len(u.phrase) for u in units])
    return Samples(shapes, weights / weights.mean(), held_out)


def _bin_edges(values: Floats, ranges: int) -> Floats:
    """Return the edges of `ranges` bins with equal shares of `values`.

    With no `ranges` the feature is a category, and each small whole number gets a bin.
    """
    if not ranges:
        return np.arange(VALUES - 1) - 3.5
    cuts = np.quantile(values, np.arange(1, ranges) / ranges, method="lower")
    return np.pad(cuts.astype(float), (0, VALUES - ranges), constant_values=np.inf)


def _class_statistics(samples: Samples, classes: Ints) -> tuple[Floats, Floats]:
    """Return each class's mean shape, and its units' RMS distance from that."""
    known = classes != VOID
    weights, sums = samples.sums(classes, classes.max() + 1, known)
    means = sums / weights[:, None]
    errors = samples.weights * np.sum((samples.shapes - means[classes]) ** 2, axis=1)
    return means, np.sqrt(np.bincount(classes[known], errors[known]) / weights)

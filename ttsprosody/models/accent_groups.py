"""Choose a recorded contour for each accent group."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property, reduce
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from ttsprosody.core.contour import Contour, span_times
from ttsprosody.core.options import NoOptions
from ttsprosody.core.units import Floats, Hertz, Ints, Seconds, to_hertz, to_semitones
from ttsprosody.linguistics.features import Columns, column, column_names
from ttsprosody.linguistics.utterance import Boundary, Phrase, SentenceType, Syllable, Utterance
from ttsprosody.linguistics.utterance_builder import PHRASE_PAUSE
from ttsprosody.models.base import Example, Model, Request, session_levels, smoothing_compensation
from ttsprosody.models.microprosody import microprosody_from_smoothing, with_microprosody
from ttsprosody.numerics.viterbi import BestPath, viterbi

POINTS = 8  # F0 samples per syllable: two in the onset, four in the vowel, two in the coda


class Place(IntEnum):
    """An accent group's place in its phrase."""

    INITIAL = 0
    MEDIAL = 1
    FINAL = 2
    ONLY = 3


# The paper's four types. A wh-question falls, so it goes with statements.
_PAPER_SENTENCE_TYPE = {
    SentenceType.STATEMENT: 0,
    SentenceType.WH_QUESTION: 0,
    SentenceType.QUESTION: 1,
    SentenceType.EXCLAMATION: 2,
    SentenceType.UNFINISHED: 3,
}
CLASSES = np.array([(place, kind, stress) for place in Place for kind in range(4) for stress in range(3)])


def class_name(index: int) -> str:
    """Name a class by its place in the phrase, its sentence type, and its stress counted from the end.

    >>> class_name(28)
    'final/question/penult'
    """
    place, kind, stress = CLASSES[index]
    types, stresses = ("statement", "question", "exclamation", "unfinished"), ("last", "penult", "earlier")
    return f"{Place(place).name.lower()}/{types[kind]}/{stresses[stress]}"


@dataclass(frozen=True)
class AccentGroup:
    """An accent group: the syllables of an accented word and of the unaccented words that go with it."""

    syllables: tuple[Syllable, ...]
    before: int  # syllables before the accented one
    place: Place
    phrase: Phrase
    opens_sentence: bool  # its phrase is the first of the sentence
    position: float  # of its accent in the sentence, 0 to 1

    @property
    def after(self) -> int:
        """The number of syllables after the accented one."""
        return len(self.syllables) - 1 - self.before

    @property
    def duration(self) -> float:
        """The group's length in seconds."""
        return self.syllables[-1].end - self.syllables[0].start

    @property
    def class_index(self) -> int:
        """The row of `CLASSES`: place in the phrase, sentence type, and place of the stress from the end."""
        return 12 * self.place + 3 * _PAPER_SENTENCE_TYPE[self.phrase.sentence_type] + min(self.after, 2)

    def point_times(self) -> Floats:
        """Return the times at which F0 is sampled: `POINTS` in each syllable, and the group's end.

        The same points always fall in the vowel, so any two groups line up.
        """
        anchors = []
        for syllable in self.syllables:
            margin = 0.15 * syllable.duration  # room to move where there is no onset or coda
            vowel = np.clip(
                [syllable.nucleus.start, syllable.nucleus.end], syllable.start + margin, syllable.end - margin
            )
            anchors += [syllable.start, vowel[0], vowel.mean(), vowel[1]]
        anchors.append(self.syllables[-1].end)
        return np.interp(np.arange(2 * len(anchors) - 1) / 2, np.arange(len(anchors)), anchors)


def accent_groups(utterance: Utterance) -> list[AccentGroup]:
    """Divide an utterance into accent groups.

    A group is the unaccented words up to and including an accented one. Unaccented words at the end of a
    phrase join its last group.
    """
    groups = []
    for phrases in utterance.sentences():
        sentence_syllables, syllables_so_far = sum(len(phrase.syllables) for phrase in phrases), 0
        for phrase in phrases:
            accents = [i for i, word in enumerate(phrase.words) if word.accented]
            cuts = [0, *(i + 1 for i in accents[:-1]), len(phrase.words)]
            for accent, (first, stop) in zip(accents, pairwise(cuts), strict=True):
                syllables = tuple(s for word in phrase.words[first:stop] for s in word.syllables)
                leading_syllables = sum(len(word.syllables) for word in phrase.words[first:accent])
                before = leading_syllables + phrase.words[accent].stressed_index
                place = _place(first == 0, stop == len(phrase.words))
                position = (syllables_so_far + before + 0.5) / sentence_syllables
                groups.append(AccentGroup(syllables, before, place, phrase, phrase is phrases[0], position))
                syllables_so_far += len(syllables)
    return groups


def _place(first: bool, last: bool) -> Place:
    """Return the place of a group that is or is not its phrase's first and last."""
    if first:
        return Place.ONLY if last else Place.INITIAL
    return Place.FINAL if last else Place.MEDIAL


def class_distances(index: int) -> Floats:
    """Return the distance from one class to each of the 48, for backing off.

    The place of the stress counts least, and whether the group ends its phrase counts most.
    """
    place, kind, stress = CLASSES.T
    opens, closes = np.isin(place, (Place.INITIAL, Place.ONLY)), place >= Place.FINAL
    return (
        np.abs(stress - stress[index])
        + 3.0 * (opens != opens[index])
        + 6.0 * (kind != kind[index])
        + 0.5 * ((kind != kind[index]) & (kind != 0))
        + 12.0 * (closes != closes[index])
    )


NOISE_SCALE = 0.7  # of the noise that a seed adds to each cost
LOOSE_GUIDE = 6.0  # above this weight of the guide, the noise grows in proportion
MIN_CLASS_SIZE = 25  # with fewer groups, a class borrows from its nearest neighbours
PRESELECTED = 200  # candidates kept for each group
TYPICAL_COUNT = 40  # the best-matching candidates, whose mean says what is typical here
MIN_VOICED_SHARE = 0.25
GUIDE_WEIGHT, JOIN_WEIGHT = 20.0, 1.5  # the weights that a new voice gets
TICK: Seconds = 0.01  # the unit of `AccentGroups.start_ticks`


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


class Candidates(NamedTuple):
    """The recorded contours that could serve one accent group, with their target costs."""

    group: AccentGroup
    times: Floats  # of the group's points
    units: Ints
    shapes: Floats  # (candidates, points), fitted to the target
    subcosts: dict[str, Floats]  # weighted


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
    # Where the groups came from. These three are empty in a voice that was stored without them.
    recording_names: np.ndarray
    recording_sizes: Ints  # their counts of groups
    start_ticks: Ints  # each group's start in its recording

    @classmethod
    def train(cls, examples: Sequence[Example], median: Hertz, options: NoOptions) -> Self:
        """Store the class, context and smoothed F0 of every accent group that has enough voicing."""
        usable = [
            [group for group in accent_groups(example.utterance) if _has_enough_voicing(group, example.pitch)]
            for example in examples
        ]
        units = [
            (group, to_semitones(example.melody.at(group.point_times()), median) - level)
            for example, level, groups in zip(examples, session_levels(examples, median), usable, strict=True)
            for group in groups
        ]
        widening = smoothing_compensation(examples)
        contexts = [_context(group) for group, _ in units]
        names = column_names(contexts[0] if contexts else ())
        return cls(
            np.array([group.class_index for group, _ in units], np.int8),
            np.array([[context[name] for name in names] for context in contexts], np.float32),
            names,
            (widening * np.concatenate([points for _, points in units])).astype(np.float16),
            np.array(GUIDE_WEIGHT),
            np.array(JOIN_WEIGHT),
            microprosody_from_smoothing(examples),
            np.array([example.name for example in examples]),
            np.array([len(groups) for groups in usable], np.int32),
            np.array([round(group.syllables[0].start / TICK) for group, _ in units], np.int32),
        )

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        """Rebuild the model from what `arrays` returned, which may lack the groups' sources."""
        absent = dict.fromkeys(["recording_names", "recording_sizes", "start_ticks"], np.zeros(0, int))
        return super().from_arrays({**absent, **arrays})

    def source_of(self, unit: int) -> tuple[str, Seconds, Seconds] | None:
        """Return a unit's recording, with its start and end there, or None if the voice does not say."""
        if not len(self.start_ticks):
            return None
        recording = np.searchsorted(np.cumsum(self.recording_sizes), unit, "right")
        start, duration = self.start_ticks[unit] * TICK, np.exp(self._columns["log_duration"][unit])
        return str(self.recording_names[recording]), float(start), float(start + duration)

    def predict(self, utterance: Utterance, request: Request) -> list[Contour]:
        """Select a recorded contour for each accent group, and interpolate its points to frames."""
        lattice, path = self.search(utterance, request)
        pieces = []
        for candidates, choice in zip(lattice, path.choices, strict=True):
            frames = span_times(candidates.times[0], candidates.times[-1])
            semitones = np.interp(frames, candidates.times, candidates.shapes[choice])
            pieces.append(Contour(frames, to_hertz(semitones, request.median)))
        return (
            with_microprosody(pieces, utterance, self.segmental) if request.options.microprosody else pieces
        )

    def search(self, utterance: Utterance, request: Request) -> tuple[list[Candidates], BestPath]:
        """Find the candidates for each accent group, and the cheapest sequence of them by Viterbi search."""
        unset = [name for name in ("guided", "join") if math.isnan(getattr(request.options, name))]
        voice_weights = {name: float(getattr(self, name)) for name in unset}
        request = replace(request, options=replace(request.options, **voice_weights))
        groups = accent_groups(utterance)
        times = [group.point_times() for group in groups]
        for i in range(1, len(groups)):
            if times[i][0] - times[i - 1][-1] < PHRASE_PAUSE / 2:  # too short a gap to hide a step
                times[i][0] = times[i - 1][-1]
        lattice = [self._candidates(*pair, request) for pair in zip(groups, times, strict=True)]

        def join_costs(i: int, before: Ints) -> Floats:
            steps = np.abs(lattice[i - 1].shapes[before, -1, None] - lattice[i].shapes[:, 0])
            return request.options.join * steps * (times[i][0] == times[i - 1][-1])  # a pause hides a step

        costs = [_total(candidates.subcosts) for candidates in lattice]
        return lattice, BestPath(costs, join_costs, *viterbi(costs, join_costs))

    def fit(self, units: Ints, group: AccentGroup) -> Floats:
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

    def _candidates(self, group: AccentGroup, times: Floats, request: Request) -> Candidates:
        """Preselect units for a group, warp them to it, and compute their target costs."""
        weights: AccentGroupsOptions = request.options
        units, backoff = self._class_members(group.class_index)
        contexts = {name: values[units] for name, values in self._columns.items()}
        subcosts = _context_subcosts(contexts, _context(group), weights)
        subcosts["backoff"] = weights.backoff * backoff
        best = np.argsort(_total(subcosts), kind="stable")[:PRESELECTED]
        shapes, subcosts = self.fit(units[best], group), {name: c[best] for name, c in subcosts.items()}
        if request.guide is None:
            typical = shapes[:TYPICAL_COUNT].mean(axis=0)
            subcosts["untypical"] = weights.untypical * _rms_distance(shapes, typical)
        else:
            guide = to_semitones(request.guide.at(times), request.median)
            subcosts["guided"] = weights.guided * _rms_distance(shapes, guide)
        if request.rng is not None:
            # The noise must grow with the guide's weight, or most seeds would choose the same units.
            guide_weight = 0 if request.guide is None else weights.guided
            scale = NOISE_SCALE * max(guide_weight / LOOSE_GUIDE, 1)
            subcosts["seed"] = -scale * request.rng.gumbel(size=len(best))
        return Candidates(group, times, units[best], shapes, subcosts)

    def _class_members(self, index: int) -> tuple[Ints, Floats]:
        """Return a class's units and their class distances, adding nearby classes if it has too few."""
        distances = class_distances(index)
        order = np.argsort(distances, kind="stable")
        totals = np.cumsum(np.bincount(self.classes, minlength=len(CLASSES))[order])
        max_distance = distances[order[np.searchsorted(totals, min(MIN_CLASS_SIZE, totals[-1]))]]
        units = np.flatnonzero(distances[self.classes] <= max_distance)
        return units, distances[self.classes[units]]


def _context_subcosts(candidates: Columns, target: dict[str, float], weights: AccentGroupsOptions) -> Columns:
    """Return the weighted mismatches between each candidate's context and the target's."""
    differences = {name: np.abs(values - column(target, name)) for name, values in candidates.items()}
    sentence_end_differs = (candidates["boundary"] == Boundary.SENTENCE) != (
        target["boundary"] == Boundary.SENTENCE
    )
    return {
        "syllables": weights.syllables * (differences["before"] + differences["after"]),
        "duration": weights.duration * differences["log_duration"],
        "phrase": weights.phrase * (differences["opens_sentence"] + sentence_end_differs),
        "boundary": weights.boundary * (differences["boundary"] > 0),
        "position": weights.position * differences["position"],
    }


def _total(subcosts: Columns) -> Floats:
    """Add up each candidate's subcosts."""
    return reduce(np.add, subcosts.values())


def _context(group: AccentGroup) -> dict[str, float]:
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


def _has_enough_voicing(group: AccentGroup, pitch: Contour) -> bool:
    """Tell whether a group has enough voicing for its contour to be more than interpolation."""
    voiced = pitch.between(group.syllables[0].start, group.syllables[-1].end).voiced
    return bool(voiced.sum() > MIN_VOICED_SHARE * len(voiced))

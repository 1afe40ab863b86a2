"""Predict Tilt events from text with regression trees (CART), and synthesise them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ttsprosody.core.contour import Contour, span_times
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.units import Bools, Floats, Hertz, Semitones, to_semitones
from ttsprosody.linguistics.features import matrix, names_of
from ttsprosody.linguistics.utterance import Phrase, Utterance
from ttsprosody.models.base import Example, Model, Request
from ttsprosody.models.levelling import smoothing_compensation
from ttsprosody.models.tilt.annotation import EventLabeller
from ttsprosody.models.tilt.detector import Detector
from ttsprosody.models.tilt.fitting import analyse
from ttsprosody.models.tilt.labels import (
    ACCENT,
    BOUNDARY,
    SILENCE,
    STEP,
    Label,
    Labels,
    automatic_labels,
    complete,
    frames_of,
)
from ttsprosody.models.tilt.linking import (
    event_to_row,
    link_to_syllables,
    rows_to_events,
    syllable_columns,
    with_peaks_scaled,
)
from ttsprosody.models.tilt.synthesis import pitch_at
from ttsprosody.numerics.curves import Event
from ttsprosody.numerics.trees import Forest

DETECTOR_SENTENCES = 150  # the detector is small, and more sentences do not improve it
STRIDES = (3, 1)  # a smoothed contour needs little refinement
MIN_VOICED_SHARE = 0.2
TREES = 30
MIN_LEAF_SIZE = 10
VARIATION = 0.5  # of a seeded reading: the spread of each event's log chance
SMOOTHED_TURN: Semitones = 0.2  # a smoothed contour has no microprosody, so smaller peaks count


@dataclass(frozen=True)
class TiltOptions:
    """The options for speaking."""

    threshold: float = 0.4  # an unaccented syllable gets an event if one is at least this likely there


@dataclass(frozen=True)
class TiltTraining:
    """The options for training."""

    detector: str = ""  # a file from `tilt train`; without one, the labels are automatic


@dataclass(frozen=True, eq=False)
class Tilt(Model):
    """Regression forests that predict which syllables carry Tilt events, and the events' shapes."""

    Options = TiltOptions
    Training = TiltTraining
    least_sentences = 5

    detector: Detector
    inputs: np.ndarray  # the names of a syllable's features, which all three forests read
    presence: Forest  # for a syllable, the chance of an accent and of a rising boundary
    shapes: Forest  # for a syllable with an event, its row; see `event_to_row`
    edges: Forest  # for a phrase's first and last syllables, semitones at its start and end

    @classmethod
    def train(cls, examples: Sequence[Example], median: Hertz, options: TiltTraining) -> Self:
        """Label and fit the examples' events, link them to syllables, and grow the three forests."""
        detector, labels = _detector_and_labels(examples, options.detector)
        inputs = names_of(syllable_columns(examples[0].utterance))
        syllable_rows, presence, event_rows, shapes, edge_rows, edges = [], [], [], [], [], []
        for example, example_labels in zip(examples, labels, strict=True):
            for phrase, features in _phrase_rows(example.utterance, inputs):
                events = _events_of(phrase, example, example_labels)
                if not events:
                    continue
                kinds = np.zeros((len(features), 2))
                for index, event in link_to_syllables(events, phrase).items():
                    kinds[index, int(event.label == BOUNDARY)] = 1
                    event_rows.append(np.append(features[index], event.label == BOUNDARY))
                    shapes.append(event_to_row(event, phrase.syllables[index], median))
                syllable_rows.append(features)
                presence.append(kinds)
                edge_rows.append(features[[0, -1]].ravel())
                edges.append(to_semitones([events[0].f0, events[-1].f0], median))
        if not shapes:
            raise InputError("the tilt model found no pitch movement to learn; leave it out with --models")
        widening = smoothing_compensation(examples)
        return cls(
            detector,
            inputs,
            _fit_forest(np.concatenate(syllable_rows), np.concatenate(presence), 2 * MIN_LEAF_SIZE),
            _fit_forest(np.array(event_rows), np.array(shapes) * np.repeat([1, widening], 3), MIN_LEAF_SIZE),
            _fit_forest(np.array(edge_rows), np.array(edges) * widening, MIN_LEAF_SIZE),
        )

    def predict(self, utterance: Utterance, request: Request) -> list[Contour]:
        """Predict each phrase's events, and synthesise its contour from them."""
        pieces = []
        for events in self.events(utterance, request):
            times = span_times(events[0].time, events[-1].time)
            pieces.append(Contour(times, pitch_at(events, times)))
        return pieces

    def events(self, utterance: Utterance, request: Request) -> Iterator[list[Event]]:
        """Yield each phrase's predicted events, with one for its start and one for its end."""
        for phrase, features in _phrase_rows(utterance, self.inputs):
            chances = self.presence.predict(features)
            event_chance = chances.sum(axis=1)
            if request.rng is not None:
                event_chance = np.minimum(
                    event_chance * request.rng.lognormal(0, VARIATION, len(event_chance)), 1.5
                )
            places = np.flatnonzero(_accented(phrase) | (event_chance >= request.options.threshold))
            rising = chances[places, 1] > chances[places, 0]
            rows = self.shapes.predict(np.column_stack([features[places], rising]))
            chosen = [
                (int(place), BOUNDARY if is_rising else ACCENT)
                for place, is_rising in zip(places, rising, strict=True)
            ]
            edges = self.edges.predict(features[[0, -1]].reshape(1, -1))[0]
            yield rows_to_events(
                phrase, edges, chosen, with_peaks_scaled(rows, event_chance[places]), request.median
            )

    def arrays(self) -> dict[str, np.ndarray]:
        """Return the arrays to save in a voice."""
        arrays = self.detector.arrays() | {"inputs": self.inputs}
        for name in _FORESTS:
            arrays |= getattr(self, name).arrays(name)
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        """Rebuild the model from what `arrays` returned."""
        forests = (Forest.from_arrays(arrays, name) for name in _FORESTS)
        return cls(Detector.from_arrays(arrays), arrays["inputs"], *forests)


_FORESTS = ("presence", "shapes", "edges")


def _detector_and_labels(examples: Sequence[Example], path: str) -> tuple[Detector, Sequence[Labels | None]]:
    """Return the detector and each example's labels.

    Without a detector file the labels are `None`, and are made later from the smoothed contour.
    """
    if not path:
        stride = math.ceil(len(examples) / DETECTOR_SENTENCES)
        tracks = [frames_of(e.pitch) for e in examples[::stride]]
        detector = Detector.train(tracks, [automatic_labels(f0) for f0 in tracks], "interpolated")
        return detector, [None] * len(examples)
    detector_file = EventLabeller.read(path)
    tracks = [frames_of(example.pitch) for example in examples]
    given = [detector_file.own_labels(e.name, f0) for e, f0 in zip(examples, tracks, strict=True)]
    if detector_file.given and not any(given):
        log.warning(f"{path}: its labels are for other recordings, so all events here are detected")
    detector = detector_file.detector
    return detector, [own or detector.detect(f0) for own, f0 in zip(given, tracks, strict=True)]


def _phrase_rows(utterance: Utterance, inputs: np.ndarray) -> Iterator[tuple[Phrase, Floats]]:
    """Pair each phrase with its syllables' rows of features."""
    cuts = np.cumsum([len(phrase.syllables) for phrase in utterance.phrases])[:-1]
    return zip(utterance.phrases, np.split(matrix(syllable_columns(utterance), inputs), cuts), strict=True)


def _accented(phrase: Phrase) -> Bools:
    """Mark the stressed syllables of the phrase's accented words."""
    return np.array(
        [w.accented and i == w.stressed_index for w in phrase.words for i in range(len(w.syllables))]
    )


def _events_of(phrase: Phrase, example: Example, labels: Labels | None) -> list[Event]:
    """Fit a phrase's events, or return none if it has little voicing.

    They are fitted to the smoothed contour, so that the trees do not learn microprosody.
    """
    voiced = example.pitch.between(phrase.start, phrase.end).voiced
    if voiced.sum() <= MIN_VOICED_SHARE * len(voiced):
        return []
    first = round(phrase.start / STEP)
    smoothed = example.melody.at(np.arange(first, round(phrase.end / STEP) + 1) * STEP)
    if labels is None:
        phrase_labels = automatic_labels(smoothed, least_turn=SMOOTHED_TURN)
    else:
        moved = [Label(start - first, stop - first, kind) for start, stop, kind in labels if kind != SILENCE]
        phrase_labels = complete(
            [label for label in moved if 0 <= label.start + label.stop < 2 * len(smoothed)], smoothed
        )
    return [e._replace(time=e.time + first * STEP) for e in analyse(smoothed, phrase_labels, strides=STRIDES)]


def _fit_forest(rows: Floats, targets: Floats, leaf: int) -> Forest:
    """Fit a random forest, because one tree alone is too erratic."""
    from sklearn.ensemble import RandomForestRegressor

    forest = RandomForestRegressor(
        TREES,
        min_samples_leaf=min(leaf, len(rows) // 30 + 1),
        max_leaf_nodes=400,
        max_features=0.3,
        random_state=0,
    )
    return Forest.from_sklearn(forest.fit(rows, targets / TREES).estimators_)

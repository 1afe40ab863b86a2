"""Predict Tilt events for syllables with regression trees (CART), and synthesise their contour."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from ttsprosody.core.contour import Contour, span_times
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.units import Bools, Floats, Hertz, Seconds, Semitones, to_hertz, to_semitones
from ttsprosody.linguistics.features import (
    Columns,
    column_names,
    feature_matrix,
    group_indices,
    syllable_features,
)
from ttsprosody.linguistics.utterance import Phrase, Syllable, Utterance
from ttsprosody.models.base import Example, Model, Request, smoothing_compensation
from ttsprosody.models.tilt.analysis_synthesis import fit_events, pitch_at
from ttsprosody.models.tilt.baum_welch import NEEDS_HMMLEARN, has_hmmlearn
from ttsprosody.models.tilt.detector import Detector, DetectorFile
from ttsprosody.models.tilt.labels import (
    ACCENT,
    BOUNDARY,
    SILENCE,
    STEP,
    Label,
    Labels,
    automatic_labels,
    f0_frames,
    fill_label_gaps,
)
from ttsprosody.numerics.rise_fall import PHRASE_END, PHRASE_START, Event
from ttsprosody.numerics.trees import Forest

TIME_SCALE = 12.0  # semitones of error that weigh as much as a second
MIN_CONNECTION: Seconds = 0.04  # the shortest connection between predicted events


def syllable_columns(utterance: Utterance) -> Columns:
    """Return each syllable's linguistic and timing features."""
    syllables, sentences = utterance.syllables, list(utterance.sentences())
    times = np.array([(s.start, s.nucleus.start, s.nucleus.end, s.end) for s in syllables])
    columns = syllable_features(utterance)
    columns |= dict(zip(("onset", "vowel", "coda"), np.diff(times).T, strict=True))
    for scope, groups in (("phrase", [[p] for p in utterance.phrases]), ("sentence", sentences)):
        owner = group_indices([sum(len(p.syllables) for p in group) for group in groups])
        start, end = np.array([(group[0].start, group[-1].end) for group in groups])[owner].T
        columns |= {f"{scope}_elapsed": times[:, 1] - start, f"{scope}_left": end - times[:, 1]}
        columns[f"{scope}_share"] = (times[:, 1] - start) / (end - start)
    return columns


def vowel_centre(syllable: Syllable) -> Seconds:
    """Return the middle of a syllable's vowel, from which its event's times are measured."""
    return (syllable.nucleus.start + syllable.nucleus.end) / 2


def link_to_syllables(events: Sequence[Event], phrase: Phrase) -> dict[int, Event]:
    """Link each event to the syllable nearest its peak, by index. A syllable keeps only its largest."""
    anchors = np.array([vowel_centre(syllable) for syllable in phrase.syllables])
    by_size = sorted((event for event in events if not event.is_edge), key=lambda event: event.amplitude)
    return {int(np.abs(anchors - event.time).argmin()): event for event in by_size}


def event_to_row(event: Event, syllable: Syllable, median: Hertz) -> Floats:
    """Encode an event as the trees' six targets.

    They are the times of its start, peak and end from the middle of the vowel, then the semitones at each.
    """
    times = np.array([event.start, event.time, event.end]) - vowel_centre(syllable)
    heights = to_semitones([event.f0 - event.rise, event.f0, event.f0 + event.fall], median)
    return np.concatenate([TIME_SCALE * times, heights])


def with_peaks_scaled(rows: Floats, chances: Floats) -> Floats:
    """Scale each event's peak by its chance, because the trees learn only events that happened."""
    base = np.maximum(rows[:, 3], rows[:, 5])
    return np.column_stack([rows[:, :4], base + chances * (rows[:, 4] - base), rows[:, 5]])


def rows_to_events(
    phrase: Phrase, edges: Floats, chosen: Sequence[tuple[int, str]], rows: Floats, median: Hertz
) -> list[Event]:
    """Decode a phrase's events from each one's syllable, label and row, so that none overlap."""
    anchors = np.array([vowel_centre(phrase.syllables[index]) for index, _ in chosen])
    times = rows[:, :3] / TIME_SCALE + anchors[:, None]
    times[:, 1] = np.sort(times[:, 1])
    for earlier, later in pairwise(times):
        if earlier[2] + MIN_CONNECTION > later[0]:
            middle = np.clip((earlier[2] + later[0]) / 2, earlier[1], later[1])
            earlier[2], later[0] = middle - MIN_CONNECTION / 2, middle + MIN_CONNECTION / 2
    times = np.clip(times, phrase.start + MIN_CONNECTION, phrase.end - MIN_CONNECTION)
    events = [Event(PHRASE_START, phrase.start, float(to_hertz(edges[0], median)))]
    for (_, label), (start, peak, end), heights in zip(chosen, times.tolist(), rows[:, 3:], strict=True):
        start = max(start, events[-1].end + MIN_CONNECTION / 2)
        if end - start >= MIN_CONNECTION:
            first, top, last = to_hertz(heights, median).tolist()
            peak = min(max(peak, start), end)
            shape = Event(label, peak, top, top - first, peak - start, last - top, end - peak).as_tilt()
            events.append(shape._replace(time=start + shape.rise_duration))
    return [*events, Event(PHRASE_END, phrase.end, float(to_hertz(edges[1], median)))]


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
        inputs = column_names(syllable_columns(examples[0].utterance))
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
        if not has_hmmlearn():  # speaking does not use the detector, so the voice is still worth building
            log.warning(
                f"this voice's detector for `tilt analyse` is only a first estimate: {NEEDS_HMMLEARN}"
            )
        stride = math.ceil(len(examples) / DETECTOR_SENTENCES)
        tracks = [f0_frames(e.pitch) for e in examples[::stride]]
        detector = Detector.train(tracks, [automatic_labels(f0) for f0 in tracks], "interpolated")
        return detector, [None] * len(examples)
    detector_file = DetectorFile.read(path)
    tracks = [f0_frames(example.pitch) for example in examples]
    given = [detector_file.own_labels(e.name, f0) for e, f0 in zip(examples, tracks, strict=True)]
    if detector_file.given and not any(given):
        log.warning(f"{path}: its labels are for other recordings, so all events here are detected")
    detector = detector_file.detector
    return detector, [own or detector.detect(f0) for own, f0 in zip(given, tracks, strict=True)]


def _phrase_rows(utterance: Utterance, inputs: np.ndarray) -> Iterator[tuple[Phrase, Floats]]:
    """Pair each phrase with its syllables' rows of features."""
    cuts = np.cumsum([len(phrase.syllables) for phrase in utterance.phrases])[:-1]
    return zip(
        utterance.phrases, np.split(feature_matrix(syllable_columns(utterance), inputs), cuts), strict=True
    )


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
        phrase_labels = fill_label_gaps(
            [label for label in moved if 0 <= label.start + label.stop < 2 * len(smoothed)], smoothed
        )
    return [
        e._replace(time=e.time + first * STEP) for e in fit_events(smoothed, phrase_labels, strides=STRIDES)
    ]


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

"""Predict Tilt events from text with regression trees (CART), and synthesise them."""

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
from ttsprosody.models.tilt.linking import from_rows, link, syllable_columns, to_row, with_peaks_scaled
from ttsprosody.models.tilt.synthesis import pitch_at
from ttsprosody.numerics.curves import Event
from ttsprosody.numerics.trees import Forest

DETECTOR_SENTENCES = 150  # the detector is small, and more sentences do not improve it
STRIDES = (3, 1)  # a smooth tune needs little refinement
LEAST_VOICED = 0.2
TREES = 30
LEAF = 10
VARIETY = 0.5  # of a seeded reading: the spread of each event's log chance
TUNE_TURN: Semitones = 0.2  # a tune has no consonants to ignore, so smaller hills count


@dataclass(frozen=True)
class TiltOptions:
    threshold: float = 0.4  # an unaccented syllable gets an event if one is at least this likely there


@dataclass(frozen=True)
class TiltTraining:
    detector: str = ""  # a file from `tilt train`; without one, the labels are automatic


@dataclass(frozen=True, eq=False)
class Tilt(Model):
    Options = TiltOptions
    Training = TiltTraining
    least_sentences = 5

    detector: Detector
    inputs: np.ndarray  # the names of a syllable's features, which all three forests read
    presence: Forest  # for a syllable, the chance of an accent and of a rising boundary
    shapes: Forest  # for a syllable with an event, its row; see `linking.to_row`
    edges: Forest  # for a phrase's first and last syllables, semitones at its start and end

    @classmethod
    def train(cls, examples: Sequence[Example], median: Hertz, options: TiltTraining) -> Self:
        detector, labels = _label(examples, options.detector)
        inputs = names_of(syllable_columns(examples[0].utterance))
        rows, present, shaped, shapes, outer, edges = [], [], [], [], [], []
        for example, own in zip(examples, labels, strict=True):
            for phrase, features in _phrase_rows(example.utterance, inputs):
                events = _events_of(phrase, example, own)
                if not events:
                    continue
                kinds = np.zeros((len(features), 2))
                for index, event in link(events, phrase).items():
                    kinds[index, int(event.label == BOUNDARY)] = 1
                    shaped.append(np.append(features[index], event.label == BOUNDARY))
                    shapes.append(to_row(event, phrase.syllables[index], median))
                rows.append(features)
                present.append(kinds)
                outer.append(features[[0, -1]].ravel())
                edges.append(to_semitones([events[0].f0, events[-1].f0], median))
        if not shapes:
            raise InputError("the tilt model found no pitch movement to learn; leave it out with --models")
        widening = _widening(examples)
        return cls(
            detector,
            inputs,
            _grow(np.concatenate(rows), np.concatenate(present), 2 * LEAF),
            _grow(np.array(shaped), np.array(shapes) * np.repeat([1, widening], 3), LEAF),
            _grow(np.array(outer), np.array(edges) * widening, LEAF),
        )

    def predict(self, utterance: Utterance, request: Request) -> list[Contour]:
        pieces = []
        for events in self.events(utterance, request):
            times = span_times(events[0].time, events[-1].time)
            pieces.append(Contour(times, pitch_at(events, times)))
        return pieces

    def events(self, utterance: Utterance, request: Request) -> Iterator[list[Event]]:
        """Each phrase's events, with one for its start and one for its end."""
        for phrase, features in _phrase_rows(utterance, self.inputs):
            chances = self.presence.predict(features)
            likely = chances.sum(axis=1)
            if request.rng is not None:
                likely = np.minimum(likely * request.rng.lognormal(0, VARIETY, len(likely)), 1.5)
            places = np.flatnonzero(_accented(phrase) | (likely >= request.options.threshold))
            rising = chances[places, 1] > chances[places, 0]
            rows = self.shapes.predict(np.column_stack([features[places], rising]))
            chosen = [
                (int(place), BOUNDARY if b else ACCENT) for place, b in zip(places, rising, strict=True)
            ]
            edges = self.edges.predict(features[[0, -1]].reshape(1, -1))[0]
            yield from_rows(phrase, edges, chosen, with_peaks_scaled(rows, likely[places]), request.median)

    def arrays(self) -> dict[str, np.ndarray]:
        arrays = self.detector.arrays() | {"inputs": self.inputs}
        for name in _FORESTS:
            arrays |= getattr(self, name).arrays(name)
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        forests = (Forest.from_arrays(arrays, name) for name in _FORESTS)
        return cls(Detector.from_arrays(arrays), arrays["inputs"], *forests)


_FORESTS = ("presence", "shapes", "edges")


def _label(examples: Sequence[Example], path: str) -> tuple[Detector, Sequence[Labels | None]]:
    """The detector, and each example's labels. Automatic ones are left to be made from its tune."""
    if not path:
        tracks = [frames_of(e.pitch) for e in examples[:: -(-len(examples) // DETECTOR_SENTENCES)]]
        detector = Detector.train(tracks, [automatic_labels(f0) for f0 in tracks], "interpolated")
        return detector, [None] * len(examples)
    annotation = EventLabeller.read(path)
    tracks = [frames_of(example.pitch) for example in examples]
    given = [annotation.own_labels(e.name, f0) for e, f0 in zip(examples, tracks, strict=True)]
    if annotation.given and not any(given):
        log.warning(f"{path}: its labels are for other recordings, so all events here are detected")
    detector = annotation.detector
    return detector, [own or detector.detect(f0) for own, f0 in zip(given, tracks, strict=True)]


def _phrase_rows(utterance: Utterance, inputs: np.ndarray) -> Iterator[tuple[Phrase, Floats]]:
    cuts = np.cumsum([len(phrase.syllables) for phrase in utterance.phrases])[:-1]
    return zip(utterance.phrases, np.split(matrix(syllable_columns(utterance), inputs), cuts), strict=True)


def _accented(phrase: Phrase) -> Bools:
    return np.array(
        [w.accented and i == w.stressed_index for w in phrase.words for i in range(len(w.syllables))]
    )


def _events_of(phrase: Phrase, example: Example, labels: Labels | None) -> list[Event]:
    """Fitted to the tune, so that the trees do not learn consonants. Empty if there is little voice."""
    voiced = example.pitch.between(phrase.start, phrase.end).voiced
    if voiced.sum() <= LEAST_VOICED * len(voiced):
        return []
    first = round(phrase.start / STEP)
    tune = example.melody.at(np.arange(first, round(phrase.end / STEP) + 1) * STEP)
    if labels is None:
        own = automatic_labels(tune, least_turn=TUNE_TURN)
    else:
        moved = [Label(start - first, stop - first, kind) for start, stop, kind in labels if kind != SILENCE]
        own = complete([label for label in moved if 0 <= label.start + label.stop < 2 * len(tune)], tune)
    return [e._replace(time=e.time + first * STEP) for e in analyse(tune, own, strides=STRIDES)]


def _widening(examples: Sequence[Example]) -> float:
    """Smoothing narrowed the tune; this ratio takes it back to the speaker's spread."""
    pairs = [np.log([e.pitch.f0[e.pitch.voiced], e.melody.f0[e.pitch.voiced]]) for e in examples]
    pitch, tune = np.concatenate(pairs, axis=1).std(axis=1)
    return float(pitch / max(tune, 1e-6))


def _grow(rows: Floats, targets: Floats, leaf: int) -> Forest:
    """The mean of several trees, each grown on a resample: one tree alone is too erratic."""
    from sklearn.ensemble import RandomForestRegressor

    forest = RandomForestRegressor(
        TREES,
        min_samples_leaf=min(leaf, len(rows) // 30 + 1),
        max_leaf_nodes=400,
        max_features=0.3,
        random_state=0,
    )
    return Forest.from_sklearn(forest.fit(rows, targets / TREES).estimators_)

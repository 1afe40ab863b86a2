"""Predict F0 frame by frame from linguistic features and timing, with boosted trees and networks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import cycle, islice
from typing import NamedTuple, Self, TypeVar

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Floats, Hertz, Seconds, Semitones, to_hertz, to_semitones
from ttsprosody.linguistics.features import column_names, feature_matrix
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.linguistics.word_classes import lookup_form
from ttsprosody.models.base import Example, Model, Request, session_levels
from ttsprosody.models.boosted import network
from ttsprosody.models.boosted.inputs import UtteranceFeatures
from ttsprosody.models.boosted.network import (
    ADAPTING,
    FRAME_STEP,
    LEARNING,
    Schedule,
    TrainingExample,
    train_network,
)
from ttsprosody.numerics.smoothing import running_mean
from ttsprosody.numerics.trees import Forest

STEP: Seconds = 0.01
TREE_POINTS = np.array([1, 3, 5]) / 6  # of each phone; trees are slow, and give only the broad shape
TREE_SHARE = 0.3  # of the prediction; the networks give the rest
COMMON_WORDS = 150  # the size of the networks' vocabulary
MIN_WORD_COUNT = 5  # for a word to be learned by itself
SPREAD = 0.95  # the share of the speaker's pitch spread to aim for; the rest is chance
MAX_WIDENING = 1.7
VARIATION: Semitones = 0.7  # the standard deviation of an accent's height in a seeded reading
SAMPLE_SIZE = 1500  # recordings, which are enough for the trees and the scales
_UNWIDENED = np.array([0.0, 1.0])

Item = TypeVar("Item")


class _Recording(NamedTuple):
    """One utterance's features, with the F0 to learn for it."""

    inputs: UtteranceFeatures
    times: Floats  # of its voiced frames
    semitones: Floats


@dataclass(frozen=True)
class BoostedTraining:
    """The options for training: how many networks to average."""

    networks: int = 3


@dataclass(frozen=True, eq=False)
class Boosted(Model):
    """A weighted mean of gradient-boosted trees and convolutional networks that predict F0."""

    Training = BoostedTraining
    least_sentences, least_to_adapt = 10, 1

    forest: Forest | None  # a model `of_speakers` has none
    networks: list[network.Weights]
    tree_inputs: np.ndarray  # the names of the forest's features
    phone_inputs: np.ndarray  # those of the networks, for each phone
    moment_inputs: np.ndarray  # and for each moment
    vocabulary: np.ndarray
    phone_scale: Floats  # mean and deviation of each of the networks' inputs
    moment_scale: Floats
    widening: Floats  # the centre, and the gain about it that undoes the flattening of an average

    @classmethod
    def train(cls, examples: Sequence[Example], median: Hertz, options: BoostedTraining) -> Self:
        """Train the trees and networks on one speaker."""
        recordings = _recordings(examples, median)
        sample = _subsample(recordings, 1.0)
        model = cls._untrained(sample)
        training_set = [model._training_example(recording) for recording in recordings]
        networks = [train_network(training_set, seed, LEARNING) for seed in range(options.networks)]
        forest = _fit_forest(*_tree_rows(sample, model.tree_inputs))
        return replace(model, forest=forest, networks=list(map(_round_for_storage, networks)))._widened(
            sample
        )

    @classmethod
    def of_speakers(cls, speakers: Sequence[Sequence[Example]], median: Hertz, schedule: Schedule) -> Self:
        """Train one network on many hours of speech in one register, with an output for each speaker.

        With so much speech an ensemble does no better, and trees would add only time.
        """
        sample = [e for examples in speakers for e in _subsample(examples, 1 / len(speakers))]
        model = cls._untrained(_recordings(sample, median))
        training_set = [
            model._training_example(recording, speaker)
            for speaker, examples in enumerate(speakers)
            for recording in _recordings(examples, median)
        ]
        return replace(model, networks=[_round_for_storage(train_network(training_set, 0, schedule))])

    def blended(self, shares: Sequence[float]) -> Self:
        """Mix the outputs of a model `of_speakers` in `shares`, which add up to 1."""
        mixing = np.array(shares)[:, None]
        networks = [_round_for_storage(w | {"output": w["output"] @ mixing}) for w in self.networks]
        return replace(self, networks=networks)

    def adapted(self, examples: Sequence[Example], median: Hertz, options: BoostedTraining) -> Self:
        """Adapt to another speaker: fine-tune the networks, and add a few trees for the residuals."""
        recordings = _recordings(examples, median)
        training_set = [self._training_example(recording) for recording in recordings]
        starts = enumerate(islice(cycle(self.networks), options.networks))
        networks = [
            _round_for_storage(train_network(training_set, seed, ADAPTING, start)) for seed, start in starts
        ]
        rows, targets = _tree_rows(recordings, self.tree_inputs)
        if self.forest:
            residuals = targets - self.forest.predict(rows)[:, 0]
            forest = self.forest + Forest.boost(rows, residuals, trees=40, depth=4, rate=0.05)
        else:
            forest = _fit_forest(rows, targets)
        return replace(self, forest=forest, networks=networks)._widened(recordings)

    @classmethod
    def _untrained(cls, recordings: Sequence[_Recording]) -> Self:
        """Make a model with its feature names and input scales, but no trees or networks yet."""
        first, times, _ = recordings[0]
        tree_inputs, phone_inputs = (
            column_names(first.tree_columns(times)),
            column_names(first.phone_inputs()),
        )
        moment_inputs = column_names(first.moment_columns(times))
        uses = Counter(lookup_form(word.text) for r in recordings for word in r.inputs.utterance.words)
        vocabulary = [
            word for word, count in uses.most_common(COMMON_WORDS) if word and count >= MIN_WORD_COUNT
        ]
        phones = [r.inputs.network_phones(phone_inputs.tolist(), vocabulary) for r in recordings]
        moments = [
            feature_matrix(r.inputs.moment_columns(r.times[::FRAME_STEP]), moment_inputs) for r in recordings
        ]
        return cls(
            None,
            [],
            tree_inputs,
            phone_inputs,
            moment_inputs,
            np.array(vocabulary, str),
            _mean_and_deviation(np.vstack(phones), least=0.5),
            _mean_and_deviation(np.vstack(moments), least=0.01),
            _UNWIDENED,
        )

    def _training_example(self, recording: _Recording, speaker: int = 0) -> TrainingExample:
        """Turn a recording into the networks' inputs and targets."""
        return TrainingExample(
            self._batch(recording.inputs, recording.times, np.float16), recording.semitones, speaker
        )

    def _widened(self, recordings: Sequence[_Recording]) -> Self:
        """Set the gain that restores the speaker's F0 spread, since an average of many readings is flatter.

        It is measured with no word in focus, which is how the model will speak.
        """
        sample, unwidened = recordings[:: max(len(recordings) // 200, 1)], replace(self, widening=_UNWIDENED)
        predicted = np.concatenate(
            [unwidened._predict_semitones(_unfocused(r.inputs), r.times) for r in sample]
        )
        natural = np.concatenate([r.semitones for r in sample])
        gain = np.clip(SPREAD * natural.std() / max(predicted.std(), 1e-6), 1, MAX_WIDENING)
        return replace(self, widening=np.array([predicted.mean(), gain]))

    def predict(self, utterance: Utterance, request: Request) -> list[Contour]:
        """Predict one contour for each sentence, independently of the others."""
        sentences = (replace(utterance, phrases=phrases) for phrases in utterance.sentences())
        return [self._predict_sentence(sentence, request) for sentence in sentences]

    def _predict_sentence(self, utterance: Utterance, request: Request) -> Contour:
        """Predict the contour of a one-sentence utterance, in Hz."""
        times = _prediction_times(utterance)
        semitones = self._predict_semitones(UtteranceFeatures(utterance), times)
        if request.rng is not None:
            semitones += _random_accent_offsets(utterance, times, request.rng)
        return Contour(times, to_hertz(running_mean(semitones, 3), request.median))

    def _predict_semitones(self, inputs: UtteranceFeatures, times: Floats) -> Floats:
        """Combine the trees' and the networks' predictions at `times`, and widen the result."""
        if not self.networks:
            semitones = self._tree_semitones(inputs, times)
        elif not self.forest:
            semitones = self._network_semitones(inputs, times)
        else:
            by_trees, by_networks = (
                self._tree_semitones(inputs, times),
                self._network_semitones(inputs, times),
            )
            semitones = TREE_SHARE * by_trees + (1 - TREE_SHARE) * by_networks
        centre, gain = self.widening
        return centre + gain * (semitones - centre)

    def _tree_semitones(self, inputs: UtteranceFeatures, times: Floats) -> Floats:
        """Predict semitones with the trees at three points per phone, and interpolate to `times`."""
        assert self.forest
        starts, ends = inputs.utterance.spans.T
        points = (starts[:, None] + (ends - starts)[:, None] * TREE_POINTS).ravel()
        rows = feature_matrix(inputs.tree_columns(points), self.tree_inputs)
        return np.interp(times, points, self.forest.predict(rows)[:, 0])

    def _network_semitones(self, inputs: UtteranceFeatures, times: Floats) -> Floats:
        """Predict semitones with the networks' mean."""
        batch = self._batch(inputs, times, np.float64)
        outputs = sum(network.forward(weights, batch)[0] for weights in self.networks) / len(self.networks)
        return np.mean(outputs, axis=1)

    def _batch(self, inputs: UtteranceFeatures, times: Floats, precision: type[np.floating]) -> network.Batch:
        """Return the networks' standardised inputs at `times`."""
        phones = _standardised(
            inputs.network_phones(self.phone_inputs.tolist(), self.vocabulary.tolist()), self.phone_scale
        )
        moments = _standardised(
            feature_matrix(inputs.moment_columns(times), self.moment_inputs), self.moment_scale
        )
        return network.Batch(
            phones.astype(precision), inputs.sentence, moments.astype(precision), inputs.phone_at(times)
        )

    def arrays(self) -> dict[str, np.ndarray]:
        """Return the arrays to save in a voice, with the networks' weights in half precision."""
        arrays = {name: getattr(self, name) for name in _ARRAY_FIELDS}
        arrays |= self.forest.arrays("forest") if self.forest else {}
        for name in self.networks[0] if self.networks else ():
            arrays[f"networks.{name}"] = np.array([weights[name] for weights in self.networks], np.float16)
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        """Rebuild the model from what `arrays` returned."""
        layers = {
            key.partition(".")[2]: arrays[key].astype(float) for key in arrays if key.startswith("networks.")
        }
        networks = [dict(zip(layers, weights, strict=True)) for weights in zip(*layers.values(), strict=True)]
        networks_alone = networks and not any(key.startswith("forest.") for key in arrays)
        forest = None if networks_alone else Forest.from_arrays(arrays, "forest")
        return cls(forest, networks, *(arrays[name] for name in _ARRAY_FIELDS))


_ARRAY_FIELDS = (
    "tree_inputs",
    "phone_inputs",
    "moment_inputs",
    "vocabulary",
    "phone_scale",
    "moment_scale",
    "widening",
)


def _prediction_times(utterance: Utterance) -> Floats:
    """Return the times at which F0 is predicted: about every `STEP` through each phrase."""
    spans = [np.linspace(p.start, p.end, int(p.duration / STEP) + 2) for p in utterance.phrases]
    # Just inside, so that the first moment of a phrase is not read as the last of the one before.
    return np.concatenate([np.clip(span, span[0] + 1e-4, span[-1] - 1e-4) for span in spans])


def _recordings(examples: Sequence[Example], median: Hertz) -> list[_Recording]:
    """Pair each example's features with its voiced F0, in semitones and without session drift."""
    return [
        _Recording(
            UtteranceFeatures(e.utterance),
            e.pitch.times[e.pitch.voiced],
            to_semitones(e.pitch.f0[e.pitch.voiced], median) - level,
        )
        for e, level in zip(examples, session_levels(examples, median), strict=True)
    ]


def _subsample(recordings: Sequence[Item], share: float) -> list[Item]:
    """Take evenly spaced recordings, up to this speaker's share of `SAMPLE_SIZE`."""
    count = min(round(share * SAMPLE_SIZE), len(recordings))
    return [recordings[i * len(recordings) // count] for i in range(count)]


def _tree_rows(recordings: Sequence[_Recording], names: np.ndarray) -> tuple[Floats, Floats]:
    """Return the trees' training features and targets, from every `FRAME_STEP`th voiced frame."""
    rows = [feature_matrix(r.inputs.tree_columns(r.times[::FRAME_STEP]), names) for r in recordings]
    return np.vstack(rows), np.concatenate([r.semitones[::FRAME_STEP] for r in recordings])


def _fit_forest(rows: Floats, targets: Floats) -> Forest:
    """Fit a full-sized forest."""
    return Forest.boost(rows, targets, trees=200, depth=6, rate=0.1)


def _unfocused(inputs: UtteranceFeatures) -> UtteranceFeatures:
    """Return the features of the same utterance with no word in focus."""
    utterance = inputs.utterance
    return UtteranceFeatures(utterance.with_words(replace(word, focus=0.0) for word in utterance.words))


def _mean_and_deviation(rows: Floats, *, least: float) -> Floats:
    """Return each column's mean and standard deviation, the latter no smaller than `least`."""
    return np.array([rows.mean(axis=0), np.maximum(rows.std(axis=0), least)])


def _standardised(rows: Floats, scale: Floats) -> Floats:
    """Convert features to z-scores.

    They are clipped, so that a far longer sentence than any in training cannot drive the pitch away.
    """
    return np.clip((rows - scale[0]) / scale[1], -3, 3)


def _round_for_storage(weights: network.Weights) -> network.Weights:
    """Round weights to the precision at which they are stored, so that saving does not change a model.

    They are used in double precision, where the order of a sum, which BLAS varies, changes no sample.
    """
    return {name: values.astype(np.float16).astype(float) for name, values in weights.items()}


def _random_accent_offsets(utterance: Utterance, times: Floats, rng: np.random.Generator) -> Floats:
    """Draw a random offset in semitones for each accent, and interpolate it to `times`.

    Speakers differ from one reading to the next mostly in how high they take each accent.
    """
    vowels = [word.syllables[word.stressed_index].nucleus for word in utterance.words if word.accented]
    heights = rng.normal(0, VARIATION, len(vowels))
    return np.interp(times, [(vowel.start + vowel.end) / 2 for vowel in vowels], heights)

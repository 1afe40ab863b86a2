"""Predict the pitch of each moment from everything that the text and its timing tell."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import cycle, islice
from typing import NamedTuple, Self

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Floats, Hertz, Ints, Seconds, Semitones, to_hertz, to_semitones
from ttsprosody.linguistics.features import matrix, names_of
from ttsprosody.linguistics.lexicon import spelling
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.base import Example, Model, Request
from ttsprosody.models.boosted import network
from ttsprosody.models.boosted.inputs import Inputs
from ttsprosody.models.boosted.training import (
    ADAPTING,
    FRAME_STEP,
    IMITATING,
    LEARNING,
    Lesson,
    train_network,
)
from ttsprosody.models.levelling import session_levels
from ttsprosody.numerics.smoothing import running_mean
from ttsprosody.numerics.trees import Forest

STEP: Seconds = 0.01
TREE_POINTS = np.array([1, 3, 5]) / 6  # of each phone; trees are slow, and give only the broad shape
TREE_SHARE = 0.3
COMMON_WORDS = 150
LEAST_USES = 5  # for a word to be learned by itself
SPREAD = 0.95  # the share of the speaker's pitch spread to aim for; the rest is chance
MOST_WIDENING = 1.7
VARIATION: Semitones = 0.7
SAMPLE = 1500  # recordings, which are enough for the trees
_UNWIDENED, _ONE_BLEND = np.array([0.0, 1.0]), np.array([0])


class _Recorded(NamedTuple):
    inputs: Inputs
    times: Floats  # of its voiced frames
    semitones: Floats


@dataclass(frozen=True)
class BoostedTraining:
    networks: int = 3


@dataclass(frozen=True, eq=False)
class Boosted(Model):
    Training = BoostedTraining
    least_sentences, least_to_adapt = 10, 1

    forest: Forest | None  # a distilled model has none
    networks: list[network.Weights]
    tree_inputs: np.ndarray  # the names of the forest's features
    phone_inputs: np.ndarray  # those of the networks, for each phone
    moment_inputs: np.ndarray  # and for each moment
    vocabulary: np.ndarray
    phone_scale: Floats  # mean and deviation of each of the networks' inputs
    moment_scale: Floats
    widening: Floats  # the centre, and the gain about it that undoes the flattening of an average
    blend_lengths: Ints  # the networks have an output for sentences of each of these numbers of syllables

    @classmethod
    def train(cls, examples: Sequence[Example], median: Hertz, options: BoostedTraining) -> Self:
        return cls.of_speakers([examples], [1.0], median, options)

    @classmethod
    def of_speakers(
        cls,
        speakers: Sequence[Sequence[Example]],
        shares: Sequence[float],
        median: Hertz,
        options: BoostedTraining,
        blends: Mapping[int, Sequence[float]] | None = None,
    ) -> Self:
        """The tune of several speakers in one register, blended in these `shares`, which add up to 1.

        `blends` gives the networks other shares, by the number of syllables in the sentence.
        """
        blends = blends or {0: shares}
        # 1. Name and scale the inputs, and grow the trees, on a sample that has each speaker's share.
        recordings = [_recordings(examples, median) for examples in speakers]
        sample = [r for own, share in zip(recordings, shares, strict=True) for r in _sample(own, share)]
        model = cls._with_trees(sample)
        # 2. Train the networks on everything, and blend the speakers' outputs.
        lessons = [model._lesson(r, speaker) for speaker, own in enumerate(recordings) for r in own]
        networks = [train_network(lessons, seed, LEARNING) for seed in range(options.networks)]
        mixing = np.array(list(blends.values())).T
        blended = [_rounded(weights | {"output": weights["output"] @ mixing}) for weights in networks]
        # 3. An average of many readings is flatter than any of them, so widen it again.
        return replace(model, networks=blended, blend_lengths=np.array(list(blends)))._widened(sample)

    def adapted(self, examples: Sequence[Example], median: Hertz, options: BoostedTraining) -> Self:
        """The networks move towards the new speaker, and a few more trees mend what the others miss."""
        recordings = _recordings(examples, median)
        lessons = [self._lesson(recording) for recording in recordings]
        starts = enumerate(islice(cycle(self.networks), options.networks))
        networks = [_rounded(train_network(lessons, seed, ADAPTING, start)) for seed, start in starts]
        rows, targets = _tree_rows(recordings, self.tree_inputs)
        if self.forest:
            missed = targets - self.forest.predict(rows)[:, 0]
            forest = self.forest + Forest.boost(rows, missed, trees=40, depth=4, rate=0.05)
        else:
            forest = _grown(rows, targets)
        return replace(self, forest=forest, networks=networks, blend_lengths=_ONE_BLEND)._widened(recordings)

    def distilled(self, utterances: Iterable[Utterance]) -> Self:
        """One network that has learned to answer as the trees and networks do together.

        It needs thousands of `utterances`, but no recordings of them.
        """
        plain, lessons = replace(self, widening=_UNWIDENED), []
        for utterance in utterances:
            inputs, times = Inputs(utterance), _times(utterance)
            lessons.append(self._lesson(_Recorded(inputs, times, plain._semitones(inputs, times))))
        student = _rounded(train_network(lessons, 0, IMITATING, self.networks[0]))
        return replace(self, forest=None, networks=[student], blend_lengths=_ONE_BLEND)

    @classmethod
    def _with_trees(cls, recordings: Sequence[_Recorded]) -> Self:
        first, times, _ = recordings[0]
        tree_inputs, phone_inputs = names_of(first.tree_columns(times)), names_of(first.phone_inputs())
        moment_inputs = names_of(first.moment_columns(times))
        uses = Counter(spelling(word.text) for r in recordings for word in r.inputs.utterance.words)
        vocabulary = [word for word, count in uses.most_common(COMMON_WORDS) if word and count >= LEAST_USES]
        phones = [r.inputs.network_phones(phone_inputs.tolist(), vocabulary) for r in recordings]
        moments = [matrix(r.inputs.moment_columns(r.times[::FRAME_STEP]), moment_inputs) for r in recordings]
        return cls(
            _grown(*_tree_rows(recordings, tree_inputs)),
            [],
            tree_inputs,
            phone_inputs,
            moment_inputs,
            np.array(vocabulary, str),
            _scale(np.vstack(phones), least=0.5),
            _scale(np.vstack(moments), least=0.01),
            _UNWIDENED,
            _ONE_BLEND,
        )

    def _lesson(self, recording: _Recorded, speaker: int = 0) -> Lesson:
        return Lesson(
            self._batch(recording.inputs, recording.times, np.float16), recording.semitones, speaker
        )

    def _widened(self, recordings: Sequence[_Recorded]) -> Self:
        """Measured with no word in focus, as it will speak."""
        sample, plain = recordings[:: max(len(recordings) // 200, 1)], replace(self, widening=_UNWIDENED)
        predicted = np.concatenate([plain._semitones(_unfocused(r.inputs), r.times) for r in sample])
        natural = np.concatenate([r.semitones for r in sample])
        gain = np.clip(SPREAD * natural.std() / max(predicted.std(), 1e-6), 1, MOST_WIDENING)
        return replace(self, widening=np.array([predicted.mean(), gain]))

    def predict(self, utterance: Utterance, request: Request) -> list[Contour]:
        sentences = (replace(utterance, phrases=phrases) for phrases in utterance.sentences())
        return [self._sentence(sentence, request) for sentence in sentences]

    def _sentence(self, utterance: Utterance, request: Request) -> Contour:
        times = _times(utterance)
        semitones = self._semitones(Inputs(utterance), times)
        if request.rng is not None:
            semitones += _variation(utterance, times, request.rng)
        return Contour(times, to_hertz(running_mean(semitones, 3), request.median))

    def _semitones(self, inputs: Inputs, times: Floats) -> Floats:
        if not self.networks:
            semitones = self._by_trees(inputs, times)
        elif not self.forest:
            semitones = self._by_networks(inputs, times)
        else:
            by_trees, by_networks = self._by_trees(inputs, times), self._by_networks(inputs, times)
            semitones = TREE_SHARE * by_trees + (1 - TREE_SHARE) * by_networks
        centre, gain = self.widening
        return centre + gain * (semitones - centre)

    def _by_trees(self, inputs: Inputs, times: Floats) -> Floats:
        assert self.forest
        starts, ends = inputs.utterance.spans.T
        points = (starts[:, None] + (ends - starts)[:, None] * TREE_POINTS).ravel()
        rows = matrix(inputs.tree_columns(points), self.tree_inputs)
        return np.interp(times, points, self.forest.predict(rows)[:, 0])

    def _by_networks(self, inputs: Inputs, times: Floats) -> Floats:
        batch = self._batch(inputs, times, np.float64)
        outputs = sum(network.forward(weights, batch)[0] for weights in self.networks) / len(self.networks)
        length, lengths = len(inputs.utterance.syllables), self.blend_lengths
        return outputs @ np.array([np.interp(length, lengths, one) for one in np.eye(len(lengths))])

    def _batch(self, inputs: Inputs, times: Floats, precision: type[np.floating]) -> network.Batch:
        phones = _standardised(
            inputs.network_phones(self.phone_inputs.tolist(), self.vocabulary.tolist()), self.phone_scale
        )
        moments = _standardised(matrix(inputs.moment_columns(times), self.moment_inputs), self.moment_scale)
        return network.Batch(
            phones.astype(precision), inputs.sentence, moments.astype(precision), inputs.phone_at(times)
        )

    def arrays(self) -> dict[str, np.ndarray]:
        arrays = {name: getattr(self, name) for name in _PLAIN}
        arrays |= self.forest.arrays("forest") if self.forest else {}
        for name in self.networks[0] if self.networks else ():
            arrays[f"networks.{name}"] = np.array([weights[name] for weights in self.networks], np.float16)
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        layers = {
            key.partition(".")[2]: arrays[key].astype(float) for key in arrays if key.startswith("networks.")
        }
        networks = [dict(zip(layers, weights, strict=True)) for weights in zip(*layers.values(), strict=True)]
        distilled = networks and not any(key.startswith("forest.") for key in arrays)
        forest = None if distilled else Forest.from_arrays(arrays, "forest")
        return cls(forest, networks, *(arrays[name] for name in _PLAIN))


_PLAIN = (
    "tree_inputs",
    "phone_inputs",
    "moment_inputs",
    "vocabulary",
    "phone_scale",
    "moment_scale",
    "widening",
    "blend_lengths",
)


def _times(utterance: Utterance) -> Floats:
    spans = [np.linspace(p.start, p.end, int(p.duration / STEP) + 2) for p in utterance.phrases]
    # Just inside, so that the first moment of a phrase is not read as the last of the one before.
    return np.concatenate([np.clip(span, span[0] + 1e-4, span[-1] - 1e-4) for span in spans])


def _recordings(examples: Sequence[Example], median: Hertz) -> list[_Recorded]:
    return [
        _Recorded(
            Inputs(e.utterance),
            e.pitch.times[e.pitch.voiced],
            to_semitones(e.pitch.f0[e.pitch.voiced], median) - level,
        )
        for e, level in zip(examples, session_levels(examples, median), strict=True)
    ]


def _sample(recordings: Sequence[_Recorded], share: float) -> list[_Recorded]:
    count = min(round(share * SAMPLE), len(recordings))
    return [recordings[i * len(recordings) // count] for i in range(count)]


def _tree_rows(recordings: Sequence[_Recorded], names: np.ndarray) -> tuple[Floats, Floats]:
    rows = [matrix(r.inputs.tree_columns(r.times[::FRAME_STEP]), names) for r in recordings]
    return np.vstack(rows), np.concatenate([r.semitones[::FRAME_STEP] for r in recordings])


def _grown(rows: Floats, targets: Floats) -> Forest:
    return Forest.boost(rows, targets, trees=200, depth=6, rate=0.1)


def _unfocused(inputs: Inputs) -> Inputs:
    utterance = inputs.utterance
    return Inputs(utterance.with_words(replace(word, focus=0.0) for word in utterance.words))


def _scale(rows: Floats, *, least: float) -> Floats:
    return np.array([rows.mean(axis=0), np.maximum(rows.std(axis=0), least)])


def _standardised(rows: Floats, scale: Floats) -> Floats:
    """Clipped, so that a far longer sentence than any in training cannot drive the pitch away."""
    return np.clip((rows - scale[0]) / scale[1], -3, 3)


def _rounded(weights: network.Weights) -> network.Weights:
    """To the precision at which they are stored, so that saving a model does not change it.

    They are used in double precision, where the order of a sum, which BLAS varies, changes no sample.
    """
    return {name: values.astype(np.float16).astype(float) for name, values in weights.items()}


def _variation(utterance: Utterance, times: Floats, rng: np.random.Generator) -> Floats:
    """Speakers differ from one reading to the next mostly in how high they take each accent."""
    vowels = [word.syllables[word.stressed_index].nucleus for word in utterance.words if word.accented]
    heights = rng.normal(0, VARIATION, len(vowels))
    return np.interp(times, [(vowel.start + vowel.end) / 2 for vowel in vowels], heights)

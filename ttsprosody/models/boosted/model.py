"""Predict the pitch of each moment from everything that the text and its timing tell."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Floats, Hertz, Seconds, Semitones, to_hertz, to_semitones
from ttsprosody.linguistics.features import matrix, names_of
from ttsprosody.linguistics.lexicon import spelling
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.base import Example, Model, Request
from ttsprosody.models.boosted import network
from ttsprosody.models.boosted.inputs import Inputs
from ttsprosody.models.levelling import session_levels
from ttsprosody.numerics.smoothing import running_mean
from ttsprosody.numerics.trees import Forest

STEP: Seconds = 0.01
TREE_POINTS = np.array([1, 3, 5]) / 6  # of each phone; trees are slow, and give only the broad shape
TREE_SHARE = 0.3
COMMON_WORDS = 150
LEAST_USES = 5  # for a word to be learned by itself
SPREAD = 0.95  # the share of the speaker's pitch spread to aim for; the rest is chance
VARIATION: Semitones = 0.7


@dataclass(frozen=True)
class BoostedTraining:
    networks: int = 3


@dataclass(frozen=True, eq=False)
class Boosted(Model):
    Training = BoostedTraining
    least_sentences = 10

    forest: Forest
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
        inputs = [Inputs(example.utterance) for example in examples]
        times = [example.pitch.times[example.pitch.voiced] for example in examples]
        targets = [
            to_semitones(example.pitch.f0[example.pitch.voiced], median) - level
            for example, level in zip(examples, session_levels(examples, median), strict=True)
        ]
        thin = slice(None, None, network.FRAME_STEP)
        thinned = [(seen, at[thin]) for seen, at in zip(inputs, times, strict=True)]
        tree_inputs = names_of(inputs[0].tree_columns(times[0]))
        phone_inputs = names_of(inputs[0].phone_columns())
        moment_inputs = names_of(inputs[0].moment_columns(times[0]))
        rows = np.vstack([matrix(seen.tree_columns(at), tree_inputs) for seen, at in thinned])
        forest = Forest.boost(rows, np.concatenate([t[thin] for t in targets]), trees=200, depth=6, rate=0.1)

        uses = Counter(spelling(word.text) for example in examples for word in example.utterance.words)
        vocabulary = [word for word, count in uses.most_common(COMMON_WORDS) if word and count >= LEAST_USES]
        model = cls(
            forest,
            [],
            tree_inputs,
            phone_inputs,
            moment_inputs,
            np.array(vocabulary, str),
            _scale(np.vstack([seen.network_phones(phone_inputs, vocabulary) for seen in inputs]), least=0.5),
            _scale(
                np.vstack([matrix(seen.moment_columns(at), moment_inputs) for seen, at in thinned]),
                least=0.01,
            ),
            np.array([0.0, 1.0]),
        )
        batches = [model._batch(seen, at, np.float16) for seen, at in zip(inputs, times, strict=True)]
        networks = [_rounded(network.train(batches, targets, seed)) for seed in range(options.networks)]
        model = replace(model, networks=networks)

        sample = range(0, len(examples), max(len(examples) // 200, 1))
        predicted = np.concatenate([model._semitones(inputs[i], times[i]) for i in sample])
        natural = np.concatenate([targets[i] for i in sample])
        gain = np.clip(SPREAD * natural.std() / max(predicted.std(), 1e-6), 1, 1.5)
        return replace(model, widening=np.array([predicted.mean(), gain]))

    def predict(self, utterance: Utterance, request: Request) -> list[Contour]:
        sentences = (replace(utterance, phrases=phrases) for phrases in utterance.sentences())
        return [self._sentence(sentence, request) for sentence in sentences]

    def _sentence(self, utterance: Utterance, request: Request) -> Contour:
        spans = [np.linspace(p.start, p.end, int(p.duration / STEP) + 2) for p in utterance.phrases]
        # Just inside, so that the first moment of a phrase is not read as the last of the one before.
        times = np.concatenate([np.clip(span, span[0] + 1e-4, span[-1] - 1e-4) for span in spans])
        semitones = self._semitones(Inputs(utterance), times)
        if request.rng is not None:
            semitones += _variation(utterance, times, request.rng)
        return Contour(times, to_hertz(running_mean(semitones, 3), request.median))

    def _semitones(self, inputs: Inputs, times: Floats) -> Floats:
        starts, ends = inputs.utterance.spans.T
        points = (starts[:, None] + (ends - starts)[:, None] * TREE_POINTS).ravel()
        rows = matrix(inputs.tree_columns(points), self.tree_inputs)
        semitones = np.interp(times, points, self.forest.predict(rows)[:, 0])
        if self.networks:
            batch = self._batch(inputs, times, np.float32)
            networks = np.mean([network.forward(weights, batch)[0] for weights in self.networks], axis=0)
            semitones = TREE_SHARE * semitones + (1 - TREE_SHARE) * networks
        centre, gain = self.widening
        return centre + gain * (semitones - centre)

    def _batch(self, inputs: Inputs, times: Floats, precision: type[np.floating]) -> network.Batch:
        phones = _standardised(
            inputs.network_phones(self.phone_inputs, self.vocabulary.tolist()), self.phone_scale
        )
        moments = _standardised(matrix(inputs.moment_columns(times), self.moment_inputs), self.moment_scale)
        return network.Batch(
            phones.astype(precision), inputs.sentence, moments.astype(precision), inputs.phone_at(times)
        )

    def arrays(self) -> dict[str, np.ndarray]:
        arrays = {name: getattr(self, name) for name in _PLAIN} | self.forest.arrays("forest")
        for name in self.networks[0] if self.networks else ():
            arrays[f"networks.{name}"] = np.array([weights[name] for weights in self.networks], np.float16)
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        layers = {
            key.partition(".")[2]: arrays[key].astype(np.float32)
            for key in arrays
            if key.startswith("networks.")
        }
        networks = [dict(zip(layers, weights, strict=True)) for weights in zip(*layers.values(), strict=True)]
        return cls(Forest.from_arrays(arrays, "forest"), networks, *(arrays[name] for name in _PLAIN))


_PLAIN = (
    "tree_inputs",
    "phone_inputs",
    "moment_inputs",
    "vocabulary",
    "phone_scale",
    "moment_scale",
    "widening",
)


def _scale(rows: Floats, *, least: float) -> Floats:
    return np.array([rows.mean(axis=0), np.maximum(rows.std(axis=0), least)])


def _standardised(rows: Floats, scale: Floats) -> Floats:
    """Clipped, so that a far longer sentence than any in training cannot drive the pitch away."""
    return np.clip((rows - scale[0]) / scale[1], -3, 3)


def _rounded(weights: network.Weights) -> network.Weights:
    """To the precision at which they are stored, so that saving a model does not change it."""
    return {name: values.astype(np.float16).astype(np.float32) for name, values in weights.items()}


def _variation(utterance: Utterance, times: Floats, rng: np.random.Generator) -> Floats:
    """Speakers differ from one reading to the next mostly in how high they take each accent."""
    vowels = [word.syllables[word.stressed_index].nucleus for word in utterance.words if word.accented]
    heights = rng.normal(0, VARIATION, len(vowels))
    return np.interp(times, [(vowel.start + vowel.end) / 2 for vowel in vowels], heights)

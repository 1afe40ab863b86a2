"""The stochastic mapping: from syntax to labels, from labels to codewords, and from those to a contour."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from ttsprosody.core.contour import Contour, span_times
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Bools, Floats, Hertz, Ints, to_hertz, to_semitones
from ttsprosody.linguistics.utterance import Phrase, Utterance, Word
from ttsprosody.models.base import Example, Model, Request
from ttsprosody.models.microprosody import TABLE_SHAPE, learn_microprosody, with_microprosody
from ttsprosody.models.stochastic import syntax
from ttsprosody.models.stochastic.word_shapes import (
    AFTER,
    LABELS,
    PROGRESS,
    SHAPE,
    TILT,
    bends,
    chain_words,
    fit_controls,
    label_words,
    may_follow,
    mean_controls,
    pause_labels,
    to_knots,
    word_curve,
)
from ttsprosody.numerics.viterbi import viterbi

VARIATION = 1.0  # the scale of the noise on each cost, in a seeded reading


def count_pairs(rows: Ints, columns: Ints, shape: tuple[int, int]) -> Floats:
    """Count how often each pair of row and column occurs."""
    counts = np.zeros(shape, np.float32)
    np.add.at(counts, (rows, columns), 1)
    return counts


def witten_bell(counts: Floats, fallback: Floats) -> Floats:
    """Estimate P(column

    row) with Witten-Bell smoothing.

    The more kinds of outcome a row has had, the more weight goes to `fallback`.
    """
    kinds = np.maximum(np.count_nonzero(counts, axis=1, keepdims=True), 1)
    return (counts + kinds * fallback) / (counts.sum(axis=1, keepdims=True) + kinds)


def conditional(counts: Floats, allowed: Bools | bool = True) -> Floats:
    """Estimate P(column

    row), falling back on how common each allowed column is over all rows.
    """
    overall = (counts.sum(axis=0) + 0.5) * allowed
    return witten_bell(counts, overall / overall.sum(axis=-1, keepdims=True))


def transitions(sequences: Sequence[Ints], states: int, allowed: Bools | bool = True) -> Floats:
    """Estimate P(state

    the state before). An extra last row is for the start of a sequence.
    """
    before = np.concatenate([np.append(states, sequence[:-1]) for sequence in sequences])
    return conditional(count_pairs(before, np.concatenate(sequences), (states + 1, states)), allowed)


def likeliest_states(outputs: Floats, moves: Floats, rng: np.random.Generator | None = None) -> Ints:
    """Find the likeliest state sequence by Viterbi search (equations 6 and 8).

    `outputs` has shape (steps, states), and `moves` comes from `transitions`.
    """
    with np.errstate(divide="ignore"):
        costs, joins = -np.log(outputs), -np.log(moves)
    costs[0] += joins[-1]
    if rng is not None:
        costs -= VARIATION * rng.gumbel(size=costs.shape)
    return np.array(viterbi(list(costs), lambda _, before: joins[before])[0])


LEAST_MOVEMENT = 0.5  # for a shape label, as a share of the speaker's standard deviation
WORDS_PER_CODEWORD = 10  # a corpus with fewer gets a smaller codebook
MAX_CODEWORDS = 1024
SYNTAX_WEIGHT = 0.5  # each node is in two triples, and at full weight would count twice
PLACES = 8  # a word's position is one of this many equal parts of its sentence


@dataclass(frozen=True)
class StochasticTraining:
    """The options for training."""

    codebook_size: int = 130

    def __post_init__(self) -> None:
        if not 1 <= self.codebook_size <= MAX_CODEWORDS:
            raise InputError(f"codebook_size={self.codebook_size}: give 1 to {MAX_CODEWORDS}")


@dataclass(frozen=True)
class StochasticOptions:
    """The options for speaking. `parameters="means"` is the paper's baseline, with no codebook."""

    parameters: Literal["vq", "means"] = "vq"
    anchoring: float = 1.0  # see `chain_words`
    word_context: bool = True  # codewords also suit the word's kind and its place in the sentence
    microprosody: bool = True

    def __post_init__(self) -> None:
        if self.anchoring > 1:
            raise InputError(f"anchoring={self.anchoring:g}: give 0 to 1")


@dataclass(frozen=True, eq=False)
class Stochastic(Model):
    """The three layers: syntax to labels, labels to codewords, and codewords to a contour."""

    Options = StochasticOptions
    Training = StochasticTraining
    least_sentences = 10

    least_movement: Floats  # semitones
    limits: Floats  # the speaker's range, in semitones
    symbols: np.ndarray  # the names of the nodes and terminals met in training
    triples: Ints  # (triples, 3), of symbols
    triple_counts: Floats  # (labels, triples)
    label_moves: Floats  # P(label | label before)
    label_means: Floats  # (labels, 4) control parameters
    codebook: Floats  # (codewords, 4)
    codeword_moves: Floats  # P(codeword | codeword before)
    codeword_labels: Floats  # P(label | codeword)
    codeword_terminals: Floats  # P(terminal symbol | codeword)
    codeword_places: Floats  # P(place in the sentence | codeword)
    segmental: Floats  # see `models.microprosody`

    @classmethod
    def train(cls, examples: Sequence[Example], median: Hertz, options: StochasticTraining) -> Self:
        """Fit and label every word, build the codebook, and count both layers' probabilities."""
        # 1. Fit control parameters to the pitch of each word.
        examples = [example for example in examples if example.pitch.voiced.any()]
        sentences = [(example, s) for example in examples for s in example.utterance.sentences()]
        pitch = np.concatenate([_word_pitch(example, s) for example, s in sentences])
        fitted, least = fit_controls(pitch), max(LEAST_MOVEMENT * float(pitch.std()), 0.1)

        # 2. Label each word by its shape and the pauses around it (Table 1).
        cuts = np.cumsum([len(_words(s)) for _, s in sentences])[:-1]
        parts = zip(sentences, np.split(fitted, cuts), strict=True)
        label = np.concatenate([label_words(_words(s), part, least) for (_, s), part in parts])

        # 3. Describe each word by its place in the sentence and its syntactic triple.
        place = np.concatenate([_places(_words(s)) for _, s in sentences])
        named = np.array([triple for _, s in sentences for triple in syntax.triples(s)])
        symbols, numbered = np.unique(named, return_inverse=True)
        triples, triple = np.unique(numbered.reshape(-1, 3), axis=0, return_inverse=True)

        # 4. Quantise the control parameters into a codebook.
        codeword = quantise(fitted, min(options.codebook_size, math.ceil(len(fitted) / WORDS_PER_CODEWORD)))
        size = codeword.max() + 1

        def given_codeword(observed: Ints, kinds: int) -> Floats:
            return conditional(count_pairs(codeword, observed, (size, kinds))).astype(np.float32)

        # 5. Count the probabilities of layer 1 (syntax to labels) and layer 2 (labels to codewords).
        model = cls(
            least_movement=np.array(least),
            limits=np.percentile(pitch, [0.5, 99.5]),
            symbols=symbols,
            triples=triples,
            triple_counts=count_pairs(label, triple, (len(LABELS), len(triples))),
            label_moves=transitions(np.split(label, cuts), len(LABELS), may_follow()),
            label_means=_label_means(fitted, label),
            codebook=np.array([mean_controls(fitted[codeword == i]) for i in range(size)]),
            codeword_moves=transitions(np.split(codeword, cuts), size).astype(np.float32),
            codeword_labels=given_codeword(label, len(LABELS)),
            codeword_terminals=given_codeword(triples[triple, 1], len(symbols)),
            codeword_places=given_codeword(place, PLACES),
            segmental=np.zeros(TABLE_SHAPE, np.float32),
        )

        # 6. Learn microprosody from what the model's own contour leaves unexplained.
        plain = StochasticOptions(microprosody=False)
        readings = (
            (e.utterance, e.pitch, model.predict(e.utterance, Request(e.pitch.median, plain)))
            for e in examples
        )
        return replace(model, segmental=learn_microprosody(readings))

    def predict(self, utterance: Utterance, request: Request) -> list[Contour]:
        """Predict one contour for each phrase, a sentence at a time."""
        pieces = [
            piece for sentence in utterance.sentences() for piece in self._predict_sentence(sentence, request)
        ]
        return (
            with_microprosody(pieces, utterance, self.segmental) if request.options.microprosody else pieces
        )

    def measured_labels(self, example: Example, sentence: Sequence[Phrase]) -> Ints:
        """Return the automatic labels of a recorded sentence, as indices of `LABELS`."""
        fitted = fit_controls(_word_pitch(example, sentence))
        return label_words(_words(sentence), fitted, float(self.least_movement))

    def predict_labels(
        self, walk: Sequence[syntax.Triple], *, pauses: str = "", rng: np.random.Generator | None = None
    ) -> Ints:
        """Predict labels from syntactic triples (layer 1, equation 6), with the pauses unless given."""
        outputs = np.array([self._triple_probability(triple) for triple in walk]) ** SYNTAX_WEIGHT
        if pauses:
            outputs *= np.array(list(pauses[1:]))[:, None] == AFTER
        else:
            outputs *= (np.arange(len(walk)) == len(walk) - 1)[:, None] == (AFTER == "#")
        return likeliest_states(outputs, self.label_moves, rng)

    def _triple_probability(self, triple: syntax.Triple) -> Floats:
        """Return P(triple

        label) for each label.

        It falls back on the triple's three symbols taken as independent, and ignores an unknown symbol.
        """
        numbers = [self._symbol_index.get(symbol, -1) for symbol in triple]
        known = [table[:, n] for table, n in zip(self._symbol_tables, numbers, strict=True) if n >= 0]
        independent = np.prod([np.ones(len(LABELS)), *known], axis=0)
        if len(known) < 3:
            return independent
        seen, unseen = self._triple_table
        return seen[:, (self.triples == numbers).all(axis=1)].sum(axis=1) + unseen * independent

    def _predict_sentence(self, sentence: Sequence[Phrase], request: Request) -> list[Contour]:
        """Run the three layers on one sentence, and return its phrases' contours."""
        options: StochasticOptions = request.options
        words, walk = _words(sentence), syntax.triples(sentence)
        pauses = pause_labels(words)
        # 1. From syntax to labels.
        label = self.predict_labels(walk, pauses=pauses, rng=request.rng)
        # 2. From labels to control parameters (equation 8).
        if options.parameters == "means":
            chosen = self.label_means[label]
        else:
            outputs = self.codeword_labels.T[label]
            if options.word_context:
                outputs *= self.codeword_places.T[_places(words)]
                for output, (_, terminal, _) in zip(outputs, walk, strict=True):
                    if terminal in self._symbol_index:
                        output *= self.codeword_terminals[:, self._symbol_index[terminal]]
            chosen = self.codebook[likeliest_states(outputs, self.codeword_moves, request.rng)]
        # 3. From control parameters to a contour (equations 9 and 10).
        knots = chain_words(chosen, pauses, anchoring=options.anchoring, limits=self.limits)
        shapes = zip(knots, bends(chosen), strict=True)
        pieces = []
        for phrase in sentence:
            times = span_times(phrase.start, phrase.end)
            semitones = np.empty(len(times))
            for word, (word_knots, bend) in zip(phrase.words, shapes, strict=False):
                onwards = slice(np.searchsorted(times, word.start), None)
                semitones[onwards] = word_curve(
                    word_knots, bend, (times[onwards] - word.start) / word.duration
                )
            pieces.append(Contour(times, to_hertz(semitones, request.median)))
        return pieces

    @cached_property
    def _symbol_index(self) -> dict[str, int]:
        """The index of each name in `symbols`."""
        return {symbol: i for i, symbol in enumerate(self.symbols.tolist())}

    @cached_property
    def _symbol_tables(self) -> list[Floats]:
        """P(symbol | label) at each of a triple's three places."""
        return [conditional(self.triple_counts @ np.eye(len(self.symbols))[at]) for at in self.triples.T]

    @cached_property
    def _triple_table(self) -> tuple[Floats, Floats]:
        """The part of P(triple | label) that the counts give, and the share left for the fallback."""
        seen = witten_bell(self.triple_counts, np.zeros(1))
        return seen, 1 - seen.sum(axis=1)


def quantise(fitted: Floats, size: int) -> Ints:
    """Assign each word a codeword by k-means. Gradients count by the pitch that they lead to."""
    from sklearn.cluster import KMeans

    points = np.c_[to_knots(fitted), fitted[:, TILT]]
    size = min(size, len(np.unique(points.round(6), axis=0)))
    return np.unique(KMeans(size, n_init=1, random_state=0).fit_predict(points), return_inverse=True)[1]


def _label_means(fitted: Floats, label: Ints) -> Floats:
    """Return each label's mean control parameters.

    A label never seen takes the mean of its shape, or failing that of all words.
    """
    means = []
    for i, shape in enumerate(SHAPE):
        members = next(k for k in (label == i, SHAPE[label] == shape, label >= 0) if k.any())
        means.append(mean_controls(fitted[members]))
    return np.array(means)


def _words(sentence: Sequence[Phrase]) -> list[Word]:
    """Return a sentence's words."""
    return [word for phrase in sentence for word in phrase.words]


def _places(words: Sequence[Word]) -> Ints:
    """Return which of the `PLACES` equal parts of the sentence each word is in."""
    sizes = np.array([len(word.syllables) for word in words])
    return (PLACES * (np.cumsum(sizes) - sizes / 2) / sizes.sum()).astype(int)


def _word_pitch(example: Example, sentence: Sequence[Phrase]) -> Floats:
    """Sample each word's smoothed F0 at `PROGRESS`.

    It is in semitones about the recording's own median, because a speaker's level drifts between sessions.
    """
    times = [word.start + word.duration * PROGRESS for word in _words(sentence)]
    return to_semitones(example.melody.at(times), example.pitch.median)

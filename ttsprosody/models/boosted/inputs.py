"""What the trees and the networks see: a row for each phone, and a row for each moment."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ttsprosody.core.units import Floats, Ints
from ttsprosody.linguistics.features import NONE, matrix, neighbour, owners, phone_features
from ttsprosody.linguistics.lexicon import WordClass, spelling
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import SentenceType, Utterance

FAR = 2.0  # seconds to an accent that is not there
EDGE = 0.015  # seconds over which a consonant disturbs its neighbour's pitch

_CATEGORIES = (
    dict.fromkeys(["word_class", "word_class-1", "word_class+1"], len(WordClass))
    | dict.fromkeys(
        ["kind", "kind-1", "kind+1", "kind-2", "kind+2", "onset_class", "coda_class"], len(PhoneClass)
    )
    | {"sentence_type": len(SentenceType)}
)
_COUNTS = ("before", "after", "_accent", "syllables")


class Inputs:
    def __init__(self, utterance: Utterance) -> None:
        self.utterance = utterance
        self.columns = phone_features(utterance)
        self.sentence = owners([sum(len(p.phones) for p in s) for s in utterance.sentences()])

    def phone_at(self, times: Floats) -> Ints:
        return np.minimum(np.searchsorted(self.utterance.spans[:, 1], times), len(self.sentence) - 1)

    def tree_rows(self, times: Floats) -> Floats:
        return np.hstack([matrix(self.columns)[self.phone_at(times)], self._moments(times)])

    def network_phones(self, vocabulary: Sequence[str]) -> Floats:
        """Categories become indicators and counts become logarithms, which a network finds easier."""
        blocks: list[np.ndarray] = []
        for name, values in self.columns.items():
            if name in _CATEGORIES:
                blocks.append(values == np.arange(NONE, _CATEGORIES[name])[:, None])
            elif name.startswith("word_class"):
                blocks.append(values == WordClass.CONTENT)
            elif name.endswith(_COUNTS):
                blocks += [np.log1p(values), values == 0]
            else:
                blocks.append(values)
        starts, ends = self.utterance.spans.T
        pauses = np.where(neighbour(starts, 1, self.sentence) == NONE, np.inf, np.roll(starts, -1) - ends)
        words = np.array([spelling(word.text) for word in self.utterance.words for _ in word.phones])
        blocks += [
            np.log(ends - starts + 0.01),
            np.minimum(pauses, 0.3),
            words == np.array(vocabulary, str)[:, None],
        ]
        return np.vstack(blocks, dtype=np.float32).T

    def network_moments(self, times: Floats) -> Floats:
        rows = self._moments(times)
        near_edges = np.exp(-np.maximum(rows[:, [0, len(self._scopes)]], 0) / EDGE)
        return np.hstack([np.sign(rows) * np.sqrt(np.abs(rows)), near_edges])

    def _moments(self, times: Floats) -> Floats:
        """Where each time lies among accents, and in its phone, vowel, syllable, word and beyond."""
        phone = self.phone_at(times)
        starts, ends = self._scopes[:, phone, 0], self._scopes[:, phone, 1]
        since, until = times - starts, ends - times
        accents = [w.syllables[w.stressed_index].nucleus.start for w in self.utterance.words if w.accented]
        at = np.array([-np.inf, *accents, np.inf])
        following = np.searchsorted(at, times)
        since_accent, until_accent = times - at[following - 1], at[following] - times
        around = [
            np.where(since_accent <= since[-1], np.minimum(since_accent, FAR), FAR),
            np.where(until_accent <= until[-1], np.minimum(until_accent, FAR), FAR),
        ]
        parts: list[ArrayLike] = [
            since,
            until,
            since / (ends - starts),
            ends - starts,
            self._neighbour_lengths[:, phone],
            around,
        ]
        return np.vstack(parts, dtype=np.float32).T

    @cached_property
    def _scopes(self) -> Floats:
        """Shape (scopes, phones, 2): the start and end of each thing that holds the phone."""
        u = self.utterance
        vowels = [(s.nucleus.start, s.nucleus.end) for s in u.syllables for _ in s.phones]
        levels = [
            [(x.start, x.end) for x in xs for _ in x.phones] for xs in (u.syllables, u.words, u.phrases)
        ]
        sentences = np.array([(s[0].start, s[-1].end) for s in u.sentences()])[self.sentence]
        return np.array([u.spans, vowels, *levels, sentences])

    @cached_property
    def _neighbour_lengths(self) -> Floats:
        syllables = self.utterance.syllables
        syllable = owners([len(s.phones) for s in syllables])
        sentence = self.sentence[np.searchsorted(syllable, np.arange(len(syllables)))]
        phones, vowels = (
            np.diff(self.utterance.spans)[:, 0],
            np.array([s.nucleus.duration for s in syllables]),
        )
        return np.array(
            [neighbour(phones, k, self.sentence) for k in (-1, 1)]
            + [neighbour(vowels, k, sentence)[syllable] for k in (-1, 1)]
        )

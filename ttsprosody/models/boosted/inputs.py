"""What the trees and the networks see: a row for each phone, and a row for each moment."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from ttsprosody.core.units import Floats, Ints
from ttsprosody.linguistics.features import NONE, Columns, matrix, neighbour, owners, phone_features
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
_INDICATORS = {name: [f"{name}={k}" for k in range(NONE, count)] for name, count in _CATEGORIES.items()}
_KINDS = np.arange(NONE, max(_CATEGORIES.values()))[:, None]
_COUNTS = ("before", "after", "_accent", "syllables")
_SCOPES = ("phone", "vowel", "syllable", "word", "phrase", "sentence")


class Inputs:
    def __init__(self, utterance: Utterance) -> None:
        self.utterance = utterance
        self.columns = phone_features(utterance)
        self.sentence = owners([sum(len(p.phones) for p in s) for s in utterance.sentences()])

    def phone_at(self, times: Floats) -> Ints:
        return np.minimum(np.searchsorted(self.utterance.spans[:, 1], times), len(self.sentence) - 1)

    def tree_columns(self, times: Floats) -> Columns:
        """One row a time: the features of its phone, and of the moment itself."""
        phone = self.phone_at(times)
        return {name: values[phone] for name, values in self.columns.items()} | self._moments(times)

    def network_phones(self, names: Iterable[str], vocabulary: Sequence[str]) -> Floats:
        """One row a phone: the named columns, then an indicator for each word of the vocabulary."""
        words = np.array([spelling(word.text) for word in self.utterance.words for _ in word.phones])
        indicators = words == np.array(vocabulary, str)[:, None]
        return np.vstack([matrix(self.phone_columns(), names).T, indicators], dtype=np.float32).T

    def phone_columns(self) -> dict[str, np.ndarray]:
        """Categories become indicators and counts become logarithms, which a network finds easier."""
        columns: dict[str, np.ndarray] = {}
        for name, values in self.columns.items():
            if name in _CATEGORIES:
                columns.update(zip(_INDICATORS[name], values == _KINDS[: _CATEGORIES[name] + 1], strict=True))
            elif name.startswith("word_class"):
                columns[f"{name}={WordClass.CONTENT:d}"] = values == WordClass.CONTENT
            elif name.endswith(_COUNTS):
                columns |= {f"log1p({name})": np.log1p(values), f"{name}=0": values == 0}
            else:
                columns[name] = values
        starts, ends = self.utterance.spans.T
        pauses = np.where(neighbour(starts, 1, self.sentence) == NONE, np.inf, np.roll(starts, -1) - ends)
        return columns | {"log_length": np.log(ends - starts + 0.01), "pause": np.minimum(pauses, 0.3)}

    def moment_columns(self, times: Floats) -> Columns:
        """For the networks: the signed root of each timing, and the nearness of the phone's edges."""
        moments = self._moments(times)
        columns = {f"sqrt({name})": np.sign(x) * np.sqrt(np.abs(x)) for name, x in moments.items()}
        for name, edge in (
            ("near_phone_start", "seconds_into_phone"),
            ("near_phone_end", "seconds_left_in_phone"),
        ):
            columns[name] = np.exp(-np.maximum(moments[edge], 0) / EDGE)
        return columns

    def _moments(self, times: Floats) -> Columns:
        """Where each time lies among accents, and in its phone, vowel, syllable, word and beyond."""
        phone = self.phone_at(times)
        starts, ends = self._scopes[:, phone, 0], self._scopes[:, phone, 1]
        since, until = times - starts, ends - times
        accents = [w.syllables[w.stressed_index].nucleus.start for w in self.utterance.words if w.accented]
        at = np.array([-np.inf, *accents, np.inf])
        following = np.searchsorted(at, times)
        since_accent, until_accent = times - at[following - 1], at[following] - times
        columns: Columns = {}
        for prefix, rows in (
            ("seconds_into", since),
            ("seconds_left_in", until),
            ("progress_in", since / (ends - starts)),
            ("length_of", ends - starts),
        ):
            columns |= {f"{prefix}_{scope}": row for scope, row in zip(_SCOPES, rows, strict=True)}
        columns |= {name: lengths[phone] for name, lengths in self._neighbour_lengths.items()}
        # An accent in another sentence does not count.
        for name, seconds, limit in (
            ("seconds_since_accent", since_accent, columns["seconds_into_sentence"]),
            ("seconds_until_accent", until_accent, columns["seconds_left_in_sentence"]),
        ):
            columns[name] = np.where(seconds <= limit, np.minimum(seconds, FAR), FAR)
        return {name: values.astype(np.float32) for name, values in columns.items()}

    @cached_property
    def _scopes(self) -> Floats:
        """Shape (scopes, phones, 2): the start and end of each of the phone's `_SCOPES`."""
        u = self.utterance
        vowels = [(s.nucleus.start, s.nucleus.end) for s in u.syllables for _ in s.phones]
        levels = [
            [(x.start, x.end) for x in xs for _ in x.phones] for xs in (u.syllables, u.words, u.phrases)
        ]
        sentences = np.array([(s[0].start, s[-1].end) for s in u.sentences()])[self.sentence]
        return np.array([u.spans, vowels, *levels, sentences])

    @cached_property
    def _neighbour_lengths(self) -> Columns:
        syllables = self.utterance.syllables
        syllable = owners([len(s.phones) for s in syllables])
        sentence = self.sentence[np.searchsorted(syllable, np.arange(len(syllables)))]
        phones, vowels = (
            np.diff(self.utterance.spans)[:, 0],
            np.array([s.nucleus.duration for s in syllables]),
        )
        lengths = {f"length_of_phone{k:+}": neighbour(phones, k, self.sentence) for k in (-1, 1)}
        return lengths | {f"length_of_vowel{k:+}": neighbour(vowels, k, sentence)[syllable] for k in (-1, 1)}

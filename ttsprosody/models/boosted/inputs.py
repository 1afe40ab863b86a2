"""What the trees and the networks see: a row for each phone, and a row for each moment."""

import re
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from ttsprosody.core.units import Floats, Ints
from ttsprosody.linguistics.features import NONE, Columns, at_rows, matrix, neighbours, owners, phone_features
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
_SCOPES = ("phone", "vowel", "syllable", "word", "phrase", "sentence")
_IN_SCOPES = [
    f"{measure}_{scope}"
    for measure in ("seconds_into", "seconds_left_in", "progress_in", "length_of")
    for scope in _SCOPES
]


class Inputs:
    def __init__(self, utterance: Utterance) -> None:
        self.utterance = utterance
        self.columns = phone_features(utterance)
        self.sentence = owners([sum(len(p.phones) for p in s) for s in utterance.sentences()])

    def phone_at(self, times: Floats) -> Ints:
        return np.minimum(np.searchsorted(self.utterance.spans[:, 1], times), len(self.sentence) - 1)

    def tree_columns(self, times: Floats) -> Columns:
        """One row a time: the features of its phone, and of the moment itself."""
        return at_rows(self.columns, self.phone_at(times)) | self._moments(times)

    def network_phones(self, names: Sequence[str], vocabulary: Sequence[str]) -> Floats:
        """One row a phone: the named inputs, then an indicator for each word of the vocabulary."""
        sources, logged, compared, values = _derivations(tuple(map(str, names)))
        inputs = np.zeros((len(names) + len(vocabulary), len(self.sentence)), np.float32)
        inputs[: len(names)] = matrix(self.columns | self._phone_timing(), sources).T
        inputs[logged] = np.log1p(inputs[logged], dtype=float)
        inputs[compared] = inputs[compared] == values
        first = 0
        for word in self.utterance.words:
            phones = slice(first, first := first + len(word.phones))
            if (spelled := spelling(word.text)) in vocabulary:
                inputs[len(names) + vocabulary.index(spelled), phones] = 1
        return inputs.T

    def phone_inputs(self) -> list[str]:
        """Categories become indicators and counts become logarithms, which a network finds easier."""
        names = []
        for name in self.columns | self._phone_timing():
            if name in _CATEGORIES:
                names += [f"{name}={k}" for k in range(NONE, _CATEGORIES[name])]
            elif name.startswith("word_class"):
                names.append(f"{name}={WordClass.CONTENT:d}")
            elif name.endswith(_COUNTS):
                names += [f"log1p({name})", f"{name}=0"]
            else:
                names.append(name)
        return names

    def _phone_timing(self) -> Columns:
        starts, ends = self.utterance.spans.T
        following = neighbours({"start": starts}, [1], self.sentence)["start+1"]
        pauses = np.where(following == NONE, np.inf, following - ends)
        return {"log_length": np.log(ends - starts + 0.01), "pause": np.minimum(pauses, 0.3)}

    def moment_columns(self, times: Floats) -> Columns:
        """For the networks: the signed root of each timing, and the nearness of the phone's edges."""
        moments = self._moments(times)
        timings = np.array(list(moments.values()))
        roots = np.copysign(np.sqrt(np.abs(timings)), timings)
        return {f"sqrt({name})": root for name, root in zip(moments, roots, strict=True)} | {
            "near_phone_start": np.exp(-np.maximum(moments["seconds_into_phone"], 0) / EDGE),
            "near_phone_end": np.exp(-np.maximum(moments["seconds_left_in_phone"], 0) / EDGE),
        }

    def _moments(self, times: Floats) -> Columns:
        """Where each time lies among accents, and in its phone, vowel, syllable, word and beyond."""
        phone = self.phone_at(times)
        starts, ends = self._scopes.take(phone, axis=2)
        since, until = times - starts, ends - times
        accents = [w.syllables[w.stressed_index].nucleus.start for w in self.utterance.words if w.accented]
        at = np.array([-np.inf, *accents, np.inf])
        following = np.searchsorted(at, times)
        accent_gaps = np.array([times - at[following - 1], at[following] - times])
        # An accent in another sentence does not count.
        accent_gaps = np.where(accent_gaps <= [since[-1], until[-1]], np.minimum(accent_gaps, FAR), FAR)
        lengths, around = ends - starts, self._neighbour_lengths
        rows = [
            since,
            until,
            since / lengths,
            lengths,
            np.array(list(around.values()))[:, phone],
            accent_gaps,
        ]
        names = [*_IN_SCOPES, *around, "seconds_since_accent", "seconds_until_accent"]
        return dict(zip(names, np.concatenate(rows, dtype=np.float32), strict=True))

    @cached_property
    def _scopes(self) -> Floats:
        """Shape (2, scopes, phones): the start and end of each of the phone's `_SCOPES`."""
        u = self.utterance
        syllable, word, phrase = (
            owners([len(x.phones) for x in xs]) for xs in (u.syllables, u.words, u.phrases)
        )
        nuclei = np.array([s.phones.index(s.nucleus) for s in u.syllables])
        own, vowel = np.arange(len(syllable)), syllable.searchsorted(syllable) + nuclei[syllable]
        groups = (syllable, word, phrase, self.sentence)
        firsts = [own, vowel, *(group.searchsorted(group) for group in groups)]
        lasts = [own, vowel, *(group.searchsorted(group, "right") - 1 for group in groups)]
        return np.array([u.spans[firsts, 0], u.spans[lasts, 1]])

    @cached_property
    def _neighbour_lengths(self) -> Columns:
        syllables = self.utterance.syllables
        syllable = owners([len(s.phones) for s in syllables])
        sentence = self.sentence[np.searchsorted(syllable, np.arange(len(syllables)))]
        phones = {"length_of_phone": self.utterance.spans[:, 1] - self.utterance.spans[:, 0]}
        vowels = {"length_of_vowel": np.array([s.nucleus.duration for s in syllables])}
        return neighbours(phones, (-1, 1), self.sentence) | at_rows(
            neighbours(vowels, (-1, 1), sentence), syllable
        )


@lru_cache(maxsize=16)
def _derivations(names: tuple[str, ...]) -> tuple[list[str], Ints, Ints, Floats]:
    """For names such as `pause`, `log1p(phrase_syllables)` and `kind=3`.

    The column that each comes from, which are logarithms, which are comparisons, and with what values.
    """
    logarithms = {
        i: found[1] for i, name in enumerate(names) if (found := re.fullmatch(r"log1p\((.+)\)", name))
    }
    comparisons = {i: found for i, name in enumerate(names) if (found := re.fullmatch(r"(.+)=(-?\d+)", name))}
    sources = dict(enumerate(names)) | logarithms | {i: found[1] for i, found in comparisons.items()}
    values = np.array([float(found[2]) for found in comparisons.values()])[:, None]
    return list(sources.values()), np.array(list(logarithms), int), np.array(list(comparisons), int), values

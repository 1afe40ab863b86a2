"""The features for the trees and the networks: a row for each phone, and a row for each moment (frame)."""

import re
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from ttsprosody.core.units import Floats, Ints
from ttsprosody.linguistics.features import (
    NONE,
    Columns,
    at_rows,
    feature_matrix,
    group_indices,
    neighbours,
    phone_features,
)
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import SentenceType, Utterance
from ttsprosody.linguistics.word_classes import WordClass, lookup_form

MAX_ACCENT_DISTANCE = 2.0  # seconds; also the distance when there is no accent
EDGE_DECAY = 0.015  # seconds over which a consonant disturbs its neighbour's pitch

_CATEGORIES = (
    dict.fromkeys(["word_class", "word_class-1", "word_class+1"], len(WordClass))
    | dict.fromkeys(
        ["kind", "kind-1", "kind+1", "kind-2", "kind+2", "onset_class", "coda_class"], len(PhoneClass)
    )
    | {"sentence_type": len(SentenceType)}
)
_COUNT_SUFFIXES = ("before", "after", "_accent", "syllables")
_SCOPES = ("phone", "vowel", "syllable", "word", "phrase", "sentence")
_SCOPE_FEATURES = [
    f"{measure}_{scope}"
    for measure in ("seconds_into", "seconds_left_in", "progress_in", "length_of")
    for scope in _SCOPES
]


class UtteranceFeatures:
    """One utterance's features, in the forms that the trees and the networks take."""

    def __init__(self, utterance: Utterance) -> None:
        self.utterance = utterance
        self.columns = phone_features(utterance)
        self.sentence = group_indices([sum(len(p.phones) for p in s) for s in utterance.sentences()])

    def phone_at(self, times: Floats) -> Ints:
        """Return the index of the phone at each time. A time in a pause gets the next phone."""
        return np.minimum(np.searchsorted(self.utterance.spans[:, 1], times), len(self.sentence) - 1)

    def tree_columns(self, times: Floats) -> Columns:
        """Return the trees' features at each time: those of its phone, and of the moment itself."""
        return at_rows(self.columns, self.phone_at(times)) | self._moments(times)

    def network_phones(self, names: Sequence[str], vocabulary: Sequence[str]) -> Floats:
        """Return a row for each phone: the named inputs, then an indicator for each vocabulary word."""
        sources, logged, compared, values = _parse_input_names(tuple(map(str, names)))
        inputs = np.zeros((len(names) + len(vocabulary), len(self.sentence)), np.float32)
        inputs[: len(names)] = feature_matrix(self.columns | self._phone_timing(), sources).T
        inputs[logged] = np.log1p(inputs[logged], dtype=float)
        inputs[compared] = inputs[compared] == values
        first = 0
        for word in self.utterance.words:
            phones = slice(first, first + len(word.phones))
            first = phones.stop
            if (spelled := lookup_form(word.text)) in vocabulary:
                inputs[len(names) + vocabulary.index(spelled), phones] = 1
        return inputs.T

    def phone_inputs(self) -> list[str]:
        """Name the networks' inputs for a phone.

        Categories become indicators and counts become logarithms, which a network learns more easily.
        """
        names = []
        for name in self.columns | self._phone_timing():
            if name in _CATEGORIES:
                names += [f"{name}={k}" for k in range(NONE, _CATEGORIES[name])]
            elif name.startswith("word_class"):
                names.append(f"{name}={WordClass.CONTENT:d}")
            elif name.endswith(_COUNT_SUFFIXES):
                names += [f"log1p({name})", f"{name}=0"]
            else:
                names.append(name)
        return names

    def _phone_timing(self) -> Columns:
        """Return each phone's log duration and the length of the pause after it."""
        starts, ends = self.utterance.spans.T
        following = neighbours({"start": starts}, [1], self.sentence)["start+1"]
        pauses = np.where(following == NONE, np.inf, following - ends)
        return {"log_length": np.log(ends - starts + 0.01), "pause": np.minimum(pauses, 0.3)}

    def moment_columns(self, times: Floats) -> Columns:
        """Return the networks' features at each time: signed roots of timings, and nearness to edges."""
        moments = self._moments(times)
        timings = np.array(list(moments.values()))
        roots = np.copysign(np.sqrt(np.abs(timings)), timings)
        return {f"sqrt({name})": root for name, root in zip(moments, roots, strict=True)} | {
            "near_phone_start": np.exp(-np.maximum(moments["seconds_into_phone"], 0) / EDGE_DECAY),
            "near_phone_end": np.exp(-np.maximum(moments["seconds_left_in_phone"], 0) / EDGE_DECAY),
        }

    def _moments(self, times: Floats) -> Columns:
        """Locate each time among the accents, and within each of its `_SCOPES`."""
        phone = self.phone_at(times)
        starts, ends = self._scopes.take(phone, axis=2)
        since, until = times - starts, ends - times
        accents = [w.syllables[w.stressed_index].nucleus.start for w in self.utterance.words if w.accented]
        accent_times = np.array([-np.inf, *accents, np.inf])
        following = np.searchsorted(accent_times, times)
        accent_gaps = np.array([times - accent_times[following - 1], accent_times[following] - times])
        # An accent in another sentence does not count.
        accent_gaps = np.where(
            accent_gaps <= [since[-1], until[-1]],
            np.minimum(accent_gaps, MAX_ACCENT_DISTANCE),
            MAX_ACCENT_DISTANCE,
        )
        lengths, neighbour_lengths = ends - starts, self._neighbour_lengths
        rows = [
            since,
            until,
            since / lengths,
            lengths,
            np.array(list(neighbour_lengths.values()))[:, phone],
            accent_gaps,
        ]
        names = [*_SCOPE_FEATURES, *neighbour_lengths, "seconds_since_accent", "seconds_until_accent"]
        return dict(zip(names, np.concatenate(rows, dtype=np.float32), strict=True))

    @cached_property
    def _scopes(self) -> Floats:
        """The start and end time of each phone's `_SCOPES`, shape (2, scopes, phones)."""
        utterance = self.utterance
        syllable, word, phrase = (
            group_indices([len(unit.phones) for unit in units])
            for units in (utterance.syllables, utterance.words, utterance.phrases)
        )
        nuclei = np.array([s.phones.index(s.nucleus) for s in utterance.syllables])
        phone, vowel = np.arange(len(syllable)), syllable.searchsorted(syllable) + nuclei[syllable]
        groups = (syllable, word, phrase, self.sentence)
        firsts = [phone, vowel, *(group.searchsorted(group) for group in groups)]
        lasts = [phone, vowel, *(group.searchsorted(group, "right") - 1 for group in groups)]
        return np.array([utterance.spans[firsts, 0], utterance.spans[lasts, 1]])

    @cached_property
    def _neighbour_lengths(self) -> Columns:
        """The durations of the phones, and of the vowels, before and after each phone."""
        syllables = self.utterance.syllables
        syllable = group_indices([len(s.phones) for s in syllables])
        sentence = self.sentence[np.searchsorted(syllable, np.arange(len(syllables)))]
        phones = {"length_of_phone": self.utterance.spans[:, 1] - self.utterance.spans[:, 0]}
        vowels = {"length_of_vowel": np.array([s.nucleus.duration for s in syllables])}
        return neighbours(phones, (-1, 1), self.sentence) | at_rows(
            neighbours(vowels, (-1, 1), sentence), syllable
        )


@lru_cache(maxsize=16)
def _parse_input_names(names: tuple[str, ...]) -> tuple[list[str], Ints, Ints, Floats]:
    """Parse input names such as `pause`, `log1p(phrase_syllables)` and `kind=3`.

    Returns each name's source column, the indices of the logarithms, the indices of the comparisons, and
    the values that those compare with.
    """
    logarithms = {
        i: found[1] for i, name in enumerate(names) if (found := re.fullmatch(r"log1p\((.+)\)", name))
    }
    comparisons = {i: found for i, name in enumerate(names) if (found := re.fullmatch(r"(.+)=(-?\d+)", name))}
    sources = dict(enumerate(names)) | logarithms | {i: found[1] for i, found in comparisons.items()}
    values = np.array([float(found[2]) for found in comparisons.values()])[:, None]
    return list(sources.values()), np.array(list(logarithms), int), np.array(list(comparisons), int), values

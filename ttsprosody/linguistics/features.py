"""Linguistic features that any engine can supply, as named columns of numbers.

A voice stores the names of the columns that it learned from. Add or reorder columns freely, but never
rename one or change what it means: give the new meaning a new name.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, field, fields
from functools import cache, lru_cache
from operator import attrgetter
from typing import TypeAlias, TypeVar

import numpy as np

from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Bools, Floats, Ints
from ttsprosody.linguistics.phones import Articulation, articulation
from ttsprosody.linguistics.utterance import WORD_PITCH_POINTS, Syllable, Utterance, Word
from ttsprosody.linguistics.word_classes import ACCENTABLE

Columns: TypeAlias = dict[str, Floats]
NONE = -1  # beyond the sentence's edge, or no such phone

T = TypeVar("T")


def column(columns: Mapping[str, T], name: str) -> T:
    """Return the column that a stored model asks for, or a clear error if this version lacks it."""
    if name not in columns:
        raise InputError(
            f"the voice needs the feature {str(name)!r}, which this version lacks; upgrade ttsprosody"
        )
    return columns[name]


def feature_matrix(columns: Mapping[str, np.ndarray], names: Iterable[str]) -> Floats:
    """Stack the named columns side by side, in shape (rows, names)."""
    # Strings that are taken one by one from an array are several times slower to look up.
    listed = names.tolist() if isinstance(names, np.ndarray) else names
    return np.array([column(columns, name) for name in listed], np.float32).T


def column_names(columns: Iterable[str]) -> np.ndarray:
    """Return the columns' names as an array that a voice can store."""
    return np.array(list(columns), str)


def group_indices(sizes: Sequence[int]) -> Ints:
    """Return the index of each member's group, for consecutive groups of these sizes."""
    return np.arange(len(sizes)).repeat(sizes)


def neighbours(columns: Mapping[str, Floats], offsets: Sequence[int], group: Ints) -> Columns:
    """Make shifted copies of the columns, named `name+1` and so on.

    Each holds the value so many rows on, or `NONE` where that leaves the row's group.
    """
    rows, exists = _offset_rows(len(group), tuple(offsets))
    inside = exists & (group[rows] == group)
    found = np.where(inside, np.array(list(columns.values()), float).take(rows, axis=1), NONE)
    return dict(
        zip(_offset_names(tuple(columns), tuple(offsets)), found.reshape(-1, len(group)), strict=True)
    )


@lru_cache(maxsize=512)
def _offset_rows(count: int, offsets: tuple[int, ...]) -> tuple[Ints, Bools]:
    """Return for each offset the index of the row so far on, or of the nearest, and whether there is one."""
    wanted = np.arange(count) + np.array(offsets)[:, None]
    rows = wanted.clip(0, count - 1)
    return rows, rows == wanted


@cache
def _offset_names(names: tuple[str, ...], offsets: tuple[int, ...]) -> list[str]:
    """Name each column at each offset, as in `stress-1`."""
    return [f"{name}{offset:+}" for name in names for offset in offsets]


def at_rows(columns: Columns, rows: Ints) -> Columns:
    """Select these rows from every column."""
    return dict(zip(columns, np.array(list(columns.values())).take(rows, axis=1), strict=True))


def counts_around(counted: Floats, group: Ints) -> tuple[Floats, Floats]:
    """Sum `counted` before and after each row, within the row's group. `group` must be sorted."""
    total = np.concatenate([[0], counted.cumsum()])
    first, last = group.searchsorted(group), group.searchsorted(group, "right")
    return total[:-1] - total[first], total[last] - total[1:]


def syllable_features(utterance: Utterance) -> Columns:
    """Compute one row of features a syllable. None depends on timing, or looks beyond the sentence."""
    words, phrases = utterance.words, utterance.phrases
    # `word`, `phrase` and `sentence` give the index of the one that each syllable belongs to.
    word = group_indices([len(w.syllables) for w in words])
    phrase_of_word = group_indices([len(p.words) for p in phrases])
    sentence_of_phrase = group_indices([len(s) for s in utterance.sentences()])
    phrase = phrase_of_word[word]
    sentence = sentence_of_phrase[phrase]

    # 1. The syllable itself and its word.
    rows = [_word_level_features(w, i) for w in words for i in range(len(w.syllables))]
    columns = dict(zip(rows[0], np.array([list(row.values()) for row in rows], float).T, strict=True))
    accent, ones = columns["accent"], np.ones(len(rows))

    # 2. The neighbouring syllables and words.
    columns |= neighbours({"stress": columns["stress"], "accent": accent}, (-2, -1, 1, 2), phrase)
    first_syllables = word.searchsorted(np.arange(len(words)))
    word_columns = {name: columns[name][first_syllables] for name in ("word_class", "word_syllables")}
    columns |= at_rows(neighbours(word_columns, (-2, -1, 1, 2), phrase_of_word), word)

    # 3. Position in the phrase and the sentence.
    for scope, group in (("phrase", phrase), ("sentence", sentence)):
        for name, counted in (("syllables", ones), ("accents", accent)):
            before, after = counts_around(counted, group)
            columns |= {f"{scope}_{name}_before": before, f"{scope}_{name}_after": after}
        before, after = columns[f"{scope}_syllables_before"], columns[f"{scope}_syllables_after"]
        size = before + after + 1
        columns |= {f"{scope}_syllables": size, f"{scope}_position": (before + 0.5) / size}
    before, after = counts_around(np.ones(len(words)), phrase_of_word)
    columns |= {"phrase_words_before": before[word], "phrase_words_after": after[word]}
    before, after = counts_around(np.ones(len(phrases)), sentence_of_phrase)
    columns |= {"phrases_before": before[phrase], "phrases_after": after[phrase]}

    # 4. Distance to the nearest accents. An accent or a phrase's edge restarts the count.
    columns["since_accent"] = counts_around(ones, np.cumsum(accent).astype(int) + phrase)[0]
    columns["until_accent"] = counts_around(ones, (np.cumsum(accent) - accent).astype(int) + phrase)[1]

    # 5. Word prosody that was predicted from the text.
    for name in ("prominence", "focus", "pause_chance", "lengthening"):
        padded = np.array([0.0, *(getattr(w, name) for w in words), 0.0])
        columns |= {name: padded[word + 1], f"{name}-1": padded[word], f"{name}+1": padded[word + 2]}
    for name in ("prominence", "focus"):
        columns[f"stressed_{name}"] = columns[name] * (columns["from_stress"] == 0)
    pitch = np.array([w.pitch or [0.0] * len(WORD_PITCH_POINTS) for w in words])[word]
    columns |= {f"word_pitch_{point}": pitch[:, i] for i, point in enumerate(WORD_PITCH_POINTS)}
    columns["has_word_pitch"] = np.array([bool(w.pitch) for w in words], float)[word]

    # 6. How the phrase and the sentence end.
    boundary = np.array([p.boundary for p in phrases], float)
    columns["boundary"] = boundary[phrase]
    columns |= at_rows(neighbours({"boundary": boundary}, [-1], sentence_of_phrase), phrase)
    columns["punctuated"] = np.array([bool(p.words[-1].punctuation) for p in phrases], float)[phrase]
    columns["sentence_type"] = np.array([p.sentence_type for p in phrases], float)[phrase]
    return columns


def stress_of(word: Word, index: int) -> int:
    """Return a syllable's stress: 0 for none, 1 for secondary or 2 for primary.

    Weak one-syllable words get 0, because engines differ on them.
    """
    if word.accented or word.word_class in ACCENTABLE or len(word.syllables) > 1:
        return 2 if index == word.stressed_index else min(word.syllables[index].stress, 1)
    return 0


def _word_level_features(word: Word, index: int) -> dict[str, float]:
    """Compute the features of syllable `index` that need nothing beyond its word."""
    return {
        "stress": stress_of(word, index),
        "accent": word.accented and index == word.stressed_index,
        "word_class": word.word_class,
        "word_accented": word.accented,
        "word_syllables": len(word.syllables),
        "word_syllables_before": index,
        "word_syllables_after": len(word.syllables) - 1 - index,
        "from_stress": index - word.stressed_index,
        **_segmental_features(word.syllables[index]),
    }


def _segmental_features(syllable: Syllable) -> dict[str, float]:
    """Compute the features of a syllable's onset, vowel and coda."""
    nucleus = syllable.phones.index(syllable.nucleus)
    onset, coda = syllable.phones[:nucleus], syllable.phones[nucleus + 1 :]
    vowel = articulation(syllable.nucleus.symbol)
    return {
        "onset_size": len(onset),
        "onset_class": min((phone.kind for phone in onset), default=NONE),
        "coda_size": len(coda),
        "coda_class": coda[0].kind if coda else NONE,
        "vowel_height": vowel.height,
        "vowel_reduced": vowel.reduced,
        "diphthong": vowel.complex,
    }


def phone_features(utterance: Utterance) -> Columns:
    """Compute one row of features a phone. None depends on timing.

    A row holds the features of the phone's syllable, and the articulation of the phone and its neighbours.
    """
    return dict(_phone_features(_UntimedKey(_without_times(utterance), utterance)))


@dataclass(frozen=True)
class _UntimedKey:
    """A cache key that is equal for utterances that differ only in timing.

    The duration model and then the F0 model ask for the features of such a pair.
    """

    key: tuple[object, ...]
    utterance: Utterance = field(compare=False)


_word_fields = attrgetter(*(f.name for f in fields(Word) if f.name != "syllables"))


def _without_times(utterance: Utterance) -> tuple[object, ...]:
    """Return everything about an utterance that its features depend on."""
    return (
        *((len(p.words), p.boundary, p.sentence_type) for p in utterance.phrases),
        *((len(word.syllables), _word_fields(word)) for word in utterance.words),
        *(len(syllable.phones) for syllable in utterance.syllables),
        *((phone.symbol, phone.stress) for phone in utterance.phones),
    )


@lru_cache(maxsize=4)
def _phone_features(cache_key: _UntimedKey) -> Columns:
    """Compute `phone_features`, remembering the last few results."""
    utterance = cache_key.utterance
    syllables = utterance.syllables
    syllable = group_indices([len(s.phones) for s in syllables])
    phrase = group_indices([len(p.phones) for p in utterance.phrases])
    columns = at_rows(syllable_features(utterance), syllable)

    rows = np.array([_articulation_row(phone.symbol) for phone in utterance.phones])
    articulations = dict(zip(_ARTICULATION, rows.T, strict=True))
    columns |= (
        articulations
        | neighbours(articulations, (-1, 1), phrase)
        | neighbours({"kind": articulations["kind"]}, (-2, 2), phrase)
    )

    ones = np.ones(len(syllable))
    word = group_indices([len(w.phones) for w in utterance.words])
    for scope, group in (("syllable", syllable), ("word", word), ("phrase", phrase)):
        columns[f"{scope}_phones_before"], columns[f"{scope}_phones_after"] = counts_around(ones, group)
    nuclei = np.array([s.phones.index(s.nucleus) for s in syllables])
    columns["from_nucleus"] = columns["syllable_phones_before"] - nuclei[syllable]
    return columns


_ARTICULATION = [f.name for f in fields(Articulation)]


@cache
def _articulation_row(symbol: str) -> tuple[float, ...]:
    """Return a phone's `Articulation` as numbers."""
    return tuple(map(float, astuple(articulation(symbol))))

"""An utterance as a row of phone segments. Units and targets are both described this way."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ttsprosody.core.units import Bools, Floats, Ints
from ttsprosody.linguistics.features import stress_of
from ttsprosody.linguistics.phones import PhoneClass, articulation
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.linguistics.utterance_builder import PHRASE_PAUSE

POINTS = 5  # F0 samples per phone, from edge to edge
MIDDLE = POINTS // 2
STEPS = 10  # structural features run from 0 to 1, and are stored in tenths


@dataclass(frozen=True, eq=False)
class Segments:
    """An utterance's phones, or parts of compound phones, as parallel arrays."""

    symbols: list[str]
    owners: Ints  # the utterance's phone that each is, or is a part of
    spans: Floats
    structure: dict[str, Ints]  # each feature of the segments' place in the sentence, in `STEPS`
    salient: Bools  # in an accented syllable or the last of a phrase

    def __len__(self) -> int:
        return len(self.symbols)

    @cached_property
    def lengths(self) -> Floats:
        """Each segment's duration in seconds."""
        return self.spans[:, 1] - self.spans[:, 0]

    @cached_property
    def joined(self) -> Bools:
        """Whether each segment follows the one before it with no pause."""
        return np.append(False, self.spans[1:, 0] == self.spans[:-1, 1])

    @cached_property
    def kinds(self) -> Ints:
        """Each segment's `PhoneClass`."""
        return np.array([articulation(symbol).kind for symbol in self.symbols])

    @cached_property
    def voiced(self) -> Bools:
        """Whether each segment is a voiced phone."""
        return self.kinds >= PhoneClass.VOICED_STOP

    @cached_property
    def vowel(self) -> Bools:
        """Whether each segment is a vowel."""
        return self.kinds == PhoneClass.VOWEL

    @cached_property
    def point_times(self) -> Floats:
        """The times at which F0 is sampled, shape (segments, `POINTS`)."""
        return np.linspace(self.spans[:, 0], self.spans[:, 1], POINTS, axis=1)


def segments_of(utterance: Utterance, split: Callable[[str], tuple[str, ...]] = lambda s: (s,)) -> Segments:
    """Describe an utterance as segments. `split` gives a phone's parts, which share its time equally."""
    spans = utterance.spans.copy()
    closed = np.flatnonzero(spans[1:, 0] - spans[:-1, 1] < PHRASE_PAUSE / 2)  # too short to be a pause
    spans[closed + 1, 0] = spans[closed, 1]
    parts = [split(phone.symbol) for phone in utterance.phones]
    sizes = np.array([len(part) for part in parts])
    owners = np.repeat(np.arange(len(parts)), sizes)
    place = np.arange(len(owners)) - (np.cumsum(sizes) - sizes)[owners]
    shares = np.column_stack([place, place + 1]) / sizes[owners, None]
    symbols = [symbol for part in parts for symbol in part]

    stress, accent, opens, closes, coda, final, ending, position = np.array(_structure(utterance))[owners].T
    vowel = np.array([articulation(symbol).kind is PhoneClass.VOWEL for symbol in symbols])
    structure = {
        "stress": stress * np.where(vowel, 1, 0.5),
        "accent": 0.5 * accent,
        "opens_word": opens * (shares[:, 0] == 0),
        "closes_word": closes * (shares[:, 1] == 1),
        "coda": (coda + (place > 0) > 0) & ~vowel,
        "phrase_final": final,
        "sentence_final": ending,
        "position": position,
    }
    return Segments(
        symbols,
        owners,
        spans[owners, :1] * (1 - shares) + spans[owners, 1:] * shares,
        {name: np.round(STEPS * values).astype(np.uint8) for name, values in structure.items()},
        accent + final > 0,
    )


def _structure(utterance: Utterance) -> list[tuple[float, ...]]:
    """Return a row of structural features for each phone, in the order that `segments_of` unpacks."""
    rows: list[tuple[float, ...]] = []
    for sentence in utterance.sentences():
        sentence_syllables, syllables_so_far = sum(len(phrase.syllables) for phrase in sentence), 0
        for phrase in sentence:
            for word in phrase.words:
                for i, syllable in enumerate(word.syllables):
                    stress, accent = stress_of(word, i) / 2, word.accented and i == word.stressed_index
                    final, syllables_so_far = syllable is phrase.syllables[-1], syllables_so_far + 1
                    for phone in syllable.phones:
                        word_edges = phone is word.phones[0], phone is word.phones[-1]
                        coda = phone.start > syllable.nucleus.start
                        rows.append(
                            (
                                stress,
                                accent,
                                *word_edges,
                                coda,
                                final,
                                syllables_so_far == sentence_syllables,
                                syllables_so_far / sentence_syllables,
                            )
                        )
    return rows

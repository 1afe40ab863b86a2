"""Timed speech as a tree: phrases, words, syllables, phones. A pause is a gap between phones."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from itertools import islice
from operator import attrgetter
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ttsprosody.core.contour import Contour, within_spans
from ttsprosody.core.units import Bools, Floats, Seconds
from ttsprosody.linguistics.phones import PhoneClass, articulation
from ttsprosody.linguistics.word_classes import WordClass

T = TypeVar("T")
_STRESS_RANK = (0, 2, 1)  # by `Phone.stress`: primary outranks secondary


class _cached(Generic[T]):
    """A `cached_property` without Python 3.11's lock, which costs more than most of these values do."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._compute.__name__] = self._compute(instance)
        return value


class Boundary(IntEnum):
    """How a phrase ends."""

    MINOR = 1  # a comma, or a pause with no punctuation
    MAJOR = 2  # a semicolon, colon or dash
    SENTENCE = 3


class SentenceType(IntEnum):
    """The kind of a sentence, which decides how its pitch ends."""

    STATEMENT = 0
    QUESTION = 1  # yes or no
    WH_QUESTION = 2
    EXCLAMATION = 3
    UNFINISHED = 4  # ends in an ellipsis or a comma


@dataclass(frozen=True, slots=True)
class Phone:
    """One speech sound and its times."""

    symbol: str  # IPA
    start: Seconds
    end: Seconds
    stress: int = 0  # of a vowel: 0 none, 1 primary, 2 secondary
    label: str = ""  # its name in the engine or file that it came from

    def __reduce__(self) -> tuple[type[Phone], tuple[Any, ...]]:
        """Pickle it as a call, which is several times quicker than a frozen dataclass's own way."""
        return Phone, (self.symbol, self.start, self.end, self.stress, self.label)

    @property
    def kind(self) -> PhoneClass:
        """Its manner of articulation."""
        return articulation(self.symbol).kind

    @property
    def duration(self) -> Seconds:
        return self.end - self.start


def sonorant_frames(times: Floats, phones: Sequence[Phone]) -> Bools:
    """Tell which of `times` lie in a sonorant, where pitch is heard."""
    return within_spans(
        times, [(phone.start, phone.end) for phone in phones if phone.kind >= PhoneClass.NASAL]
    )


class _Span:
    """A run of phones, which has a start, an end and a duration."""

    phones: tuple[Phone, ...]

    @property
    def start(self) -> Seconds:
        return self.phones[0].start

    @property
    def end(self) -> Seconds:
        return self.phones[-1].end

    @property
    def duration(self) -> Seconds:
        return self.end - self.start


@dataclass(frozen=True)
class Syllable(_Span):
    """The phones around one vowel."""

    phones: tuple[Phone, ...]

    @_cached
    def nucleus(self) -> Phone:
        """The vowel, or the most sonorous phone if there is none."""
        return max(self.phones, key=lambda phone: phone.kind)

    @_cached
    def stress(self) -> int:
        """The stress of its vowel: 0 none, 1 primary, 2 secondary."""
        return self.nucleus.stress


# The start of a word's first vowel, the start and end of its stressed vowel, and the end of its last.
WORD_PITCH_POINTS = ("start", "stress_start", "stress_end", "end")


@dataclass(frozen=True)
class Word(_Span):
    """A spoken word: its syllables, its class, and what is known of its prosody."""

    text: str
    syllables: tuple[Syllable, ...]
    word_class: WordClass
    accented: bool
    punctuation: str = ""  # what follows it
    token: int = 0  # which written token it was read from; "42" is one token and two words
    pos: str = ""  # part of speech, where the source has one
    syntax: tuple[str, ...] = ()  # where the source has a parse: its ancestors, root first, as "NP:4"
    prominence: float = 0.0  # these three and `pitch` are predicted from the text; see `WordProsody`
    pause_chance: float = 0.0
    lengthening: float = 0.0
    focus: float = 0.0  # standard deviations by which its context makes it stand out more than that
    ends_quotation: bool = False  # it closes a quoted question or exclamation, and the sentence goes on
    pitch: tuple[float, ...] = ()  # its height at each of `WORD_PITCH_POINTS`, in standard deviations

    @_cached
    def phones(self) -> tuple[Phone, ...]:
        return tuple([phone for syllable in self.syllables for phone in syllable.phones])

    @_cached
    def stressed_index(self) -> int:
        """The index of the syllable that would carry its accent."""
        rank = [_STRESS_RANK[syllable.stress] for syllable in self.syllables]
        return rank.index(max(rank))


_fields_after_syllables = attrgetter(*(field.name for field in fields(Word)[2:]))


@dataclass(frozen=True)
class Phrase(_Span):
    """The words between two phrase breaks, with the type of the sentence that they are in."""

    words: tuple[Word, ...]
    boundary: Boundary = Boundary.SENTENCE
    sentence_type: SentenceType = SentenceType.STATEMENT

    @_cached
    def syllables(self) -> tuple[Syllable, ...]:
        return tuple(syllable for word in self.words for syllable in word.syllables)

    @_cached
    def phones(self) -> tuple[Phone, ...]:
        return tuple([phone for word in self.words for phone in word.phones])

    @property
    def nuclear_vowel(self) -> Phone:
        """The stressed vowel of the last accented word."""
        word = next(word for word in reversed(self.words) if word.accented)
        return word.syllables[word.stressed_index].nucleus


@dataclass(frozen=True)
class Discourse:
    """Where an utterance stands in a longer text."""

    before: tuple[tuple[str, ...], ...] = ()  # the words of its paragraph's last few sentences, oldest first
    opens_paragraph: bool = True
    closes_paragraph: bool = True


def _read_only(spans: ArrayLike) -> Floats:
    """Copy phone spans into an array of shape (phones, 2) that cannot be changed."""
    copy = np.array(spans, float).reshape(-1, 2)
    copy.flags.writeable = False
    return copy


@dataclass(frozen=True)
class Utterance:
    """One or more timed sentences. Every phrase has an accented word, and every phone a positive length."""

    phrases: tuple[Phrase, ...]
    duration: Seconds  # with the silence at both ends
    language: str = "en"
    target: Contour | None = None  # the pitch that its source asked for, if any
    discourse: Discourse = Discourse()

    @_cached
    def words(self) -> tuple[Word, ...]:
        return tuple(word for phrase in self.phrases for word in phrase.words)

    @_cached
    def syllables(self) -> tuple[Syllable, ...]:
        return tuple(syllable for phrase in self.phrases for syllable in phrase.syllables)

    @_cached
    def phones(self) -> tuple[Phone, ...]:
        return tuple([phone for phrase in self.phrases for phone in phrase.phones])

    @_cached
    def spans(self) -> Floats:
        """The start and end of each phone in seconds, in shape (phones, 2)."""
        return _read_only([(phone.start, phone.end) for phone in self.phones])

    def sentences(self) -> Iterator[tuple[Phrase, ...]]:
        """Yield the phrases of each sentence."""
        first = 0
        for count, phrase in enumerate(self.phrases, 1):
            if phrase.boundary is Boundary.SENTENCE or count == len(self.phrases):
                yield self.phrases[first:count]
                first = count

    def with_words(self, words: Iterable[Word]) -> Utterance:
        """Return a copy with each word replaced, in order."""
        queue = iter(words)
        phrases = (replace(phrase, words=tuple(next(queue) for _ in phrase.words)) for phrase in self.phrases)
        return replace(self, phrases=tuple(phrases))

    def retimed(self, spans: Floats, duration: Seconds) -> Utterance:
        """Return a copy whose phones have new `spans`. The pitch target moves with them."""
        moved = self._with_spans(spans, duration, None)
        if self.target is None:
            return moved
        return replace(moved, target=Contour(self.map_times(self.target.times, moved), self.target.f0))

    def shifted(self, offset: Seconds) -> Utterance:
        """Return a copy that is `offset` seconds later."""
        target = self.target and self.target.shifted(offset)
        return self._with_spans(self.spans + offset, self.duration + offset, target)

    def _with_spans(self, spans: Floats, duration: Seconds, target: Contour | None) -> Utterance:
        """Rebuild the tree with new phone times.

        It avoids `replace`, which would take three times as long, because a sentence is retimed five times.
        """
        phones = [
            Phone(phone.symbol, start, end, phone.stress, phone.label)
            for phone, (start, end) in zip(self.phones, spans.tolist(), strict=False)
        ]
        queue = iter(phones)

        def move(word: Word) -> Word:
            syllables = [Syllable(tuple(islice(queue, len(s.phones)))) for s in word.syllables]
            return Word(word.text, tuple(syllables), *_fields_after_syllables(word))

        phrases = [Phrase(tuple(map(move, p.words)), p.boundary, p.sentence_type) for p in self.phrases]
        moved = Utterance(tuple(phrases), duration, self.language, target, self.discourse)
        # Fill the caches of these two properties, which would otherwise be computed again.
        vars(moved).update(phones=tuple(phones), spans=_read_only(spans[: len(phones)]))
        return moved

    def map_times(self, times: Floats, other: Utterance) -> Floats:
        """Return where `times` fall in `other`, which has the same phones with another timing."""
        here = np.concatenate([[0], self.spans.ravel(), [self.duration]])
        there = np.concatenate([[0], other.spans.ravel(), [other.duration]])
        return np.interp(times, here, there)

"""The types that pass between the document readers, the tokeniser and the sentence splitter."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from operator import itemgetter
from typing import TypeAlias

from ttsprosody.core.script import Break, Chapter, Clip, Emphasis, Mark, Offsets, Style
from ttsprosody.linguistics.language_tags import base_language


class TextBoundary(IntEnum):
    """A sentence, paragraph or scene boundary that the author marked. The stronger has the greater value."""

    SENTENCE = 1
    PARAGRAPH = 2
    SCENE = 3


class Gap(str):
    """What separates two words without being punctuation: space, or a hyphen at the edge of a word."""


class Clitic(str):
    """An ending such as "'s" that a tag has separated from its word."""


@dataclass(frozen=True)
class Pronunciation:
    """What to say in place of a word: an alias in ordinary spelling, or IPA."""

    text: str
    is_ipa: bool


@dataclass(eq=False)
class Lexicon:
    """A user's pronunciations, keyed by the words that they replace. Compared by identity."""

    entries: dict[str, Pronunciation] = field(default_factory=dict)
    max_words: int = 0  # in its longest entry
    matches_capitals: bool = False  # an entry also matches its word in capitals, which PLS does not allow


@dataclass(frozen=True)
class ReadingContext:
    """The language, style and lexicons in force at a place in the document."""

    language: str  # for abbreviations and say-as
    style: Style = field(default_factory=Style)
    lexicons: tuple[Lexicon, ...] = ()  # the first has precedence
    in_sentence: bool = False  # inside an `s` element
    as_engine: bool = False  # the caller wants the engine's reading, with no improvement of ours
    skips_code: bool = False  # blocks of code are not spoken

    @cached_property
    def verbatim(self) -> bool:
        """Whether the engine gets the text as it was typed. Our own rules know only English well enough."""
        return self.as_engine or base_language(self.language) != "en"

    def with_language(self, language: str | None) -> ReadingContext:
        """Return the context inside `xml:lang`, or unchanged if no language is given."""
        if not language:
            return self
        speaker = replace(self.style.speaker, language=language)
        return replace(self, language=language, style=replace(self.style, speaker=speaker))

    def with_emphasis(self, level: Emphasis | None) -> ReadingContext:
        """Return the context inside `emphasis`."""
        return (
            self if level == self.style.emphasis else replace(self, style=replace(self.style, emphasis=level))
        )


@dataclass(slots=True)
class TextRun:
    """A run of cleaned text that no tag but `mark` interrupts. Each mark comes with its character offset."""

    text: str
    context: ReadingContext
    marks: list[tuple[int, Mark]] = field(default_factory=list)
    offsets: Sequence[int] = ()  # of each character in the document, or -1; empty if none is known

    def part(self, start: int, end: int, context: ReadingContext | None = None) -> TextRun:
        """Return the run of `text[start:end]` with its marks. Those at the very end go with the last text."""
        stop = end + 1 if start < end == len(self.text) else end
        first, last = (bisect_left(self.marks, offset, key=itemgetter(0)) for offset in (start, stop))
        marks = [(offset - start, mark) for offset, mark in self.marks[first:last]]
        return TextRun(self.text[start:end], context or self.context, marks, self.offsets[start:end])

    def locate(self, start: int, end: int) -> Offsets | None:
        """Return where `text[start:end]` is in the document, if that is known."""
        if not self.offsets or start >= end or min(self.offsets[start], self.offsets[end - 1]) < 0:
            return None
        return self.offsets[start], self.offsets[end - 1] + 1


@dataclass(slots=True)
class DraftToken:
    """A token before sentence splitting: a dot in its punctuation may yet prove to be an abbreviation's."""

    text: str
    context: ReadingContext
    punctuation: str = ""
    ipa: str | None = None
    spell: bool = False
    original_text: str | None = None  # the author's text, if this word replaces it
    abbreviated: bool | None = None  # None lets the abbreviation lists decide
    enclosed: bool = False  # a quote or bracket closes after its punctuation
    reported: bool = False  # it ends a quoted question or exclamation, and a reporting clause follows
    before: str = ""  # the quotes and brackets that touch its start, as typed
    opening_signs: str = ""  # the same, also if a tag or a space comes between
    after: str | None = None  # the signs and spaces up to the next word's, if they can be passed on as typed
    shown: str | None = None  # becomes `Token.written`
    offsets: Offsets | None = None

    @property
    def written(self) -> str:
        """The word as the author typed it, before any alias or expansion."""
        return self.text if self.original_text is None else self.original_text


Piece: TypeAlias = DraftToken | Break | Mark | Clip | TextBoundary | Chapter

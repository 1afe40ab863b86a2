"""What passes between the readers, the word finder and the sentence finder."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import TypeAlias

from ttsprosody.core.script import Break, Clip, Mark, Style
from ttsprosody.linguistics.lexicon import base_language


class Edge(IntEnum):
    """The start or end of a sentence or paragraph, as the author marked it."""

    SENTENCE = 1
    PARAGRAPH = 2


class Gap(str):
    """Space, or a hyphen at the edge of a word: typed between two words, but no punctuation."""


class Clitic(str):
    """An ending such as "'s" that a tag has parted from its word."""


@dataclass(frozen=True)
class Pronunciation:
    """Other words to say, or IPA."""

    text: str
    is_ipa: bool


@dataclass(eq=False)
class Lexicon:
    entries: dict[str, Pronunciation] = field(default_factory=dict)
    longest: int = 0  # in words


@dataclass(frozen=True)
class Context:
    language: str  # for abbreviations and say-as
    style: Style = field(default_factory=Style)
    lexicons: tuple[Lexicon, ...] = ()  # the first has precedence
    in_sentence: bool = False  # inside an `s` element
    as_engine: bool = False  # the caller wants the engine's reading, with no improvement of ours

    @cached_property
    def verbatim(self) -> bool:
        """Whether the engine gets the text as it was typed. Our own rules know only English well enough."""
        return self.as_engine or base_language(self.language) != "en"


@dataclass(slots=True)
class Text:
    """Cleaned text that no tag but `mark` interrupts. Each mark comes with its offset."""

    text: str
    context: Context
    marks: list[tuple[int, Mark]] = field(default_factory=list)


@dataclass(slots=True)
class DraftToken:
    """A token in the making: a dot in its punctuation may yet turn out to be an abbreviation's."""

    text: str
    context: Context
    punctuation: str = ""
    ipa: str | None = None
    spell: bool = False
    stands_for: str | None = None  # the author's text, if this word replaces it
    abbreviated: bool | None = None  # None leaves it to the lists
    enclosed: bool = False  # a quote or bracket closes after its punctuation
    reported: bool = False  # it ends a quoted question or cry, and who said it follows
    before: str = ""  # the signs that open it, as typed
    opener: str = ""  # the same, also if a tag or a space comes between
    after: str | None = None  # the signs and spaces up to the next word's, if they can be passed on as typed

    @property
    def written(self) -> str:
        return self.text if self.stands_for is None else self.stands_for


Piece: TypeAlias = DraftToken | Break | Mark | Clip | Edge

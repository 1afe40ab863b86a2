"""The script: what to say and how, before any engine has said it. Text and SSML both become one."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeAlias

from ttsprosody.core.units import Decibels, Hertz, Seconds

Emphasis: TypeAlias = Literal["strong", "moderate", "none", "reduced"]
Strength: TypeAlias = Literal["none", "x-weak", "weak", "medium", "strong", "x-strong"]
Offsets: TypeAlias = tuple[int, int]  # a word is `text[start:end]` of its document


@dataclass(frozen=True)
class PitchChange:
    """A new pitch or range: `base * ratio + offset`.

    The base is the value in force, or with `from_default` the voice's own. So `+2st` and `-10%` are
    ratios, `+10Hz` is an offset, `120Hz` is an offset with ratio 0, and `high` is a ratio from default.
    """

    ratio: float = 1.0
    offset: Hertz = 0.0
    from_default: bool = False


@dataclass(frozen=True, eq=False)
class Prosody:
    """The pitch and duration that one SSML `prosody` element asks for.

    It is compared by identity, so its span is the tokens that share it.
    """

    pitch: PitchChange | None = None
    range: PitchChange | None = None
    range_semitones: float = 0.0  # added to the width of the range
    contour: tuple[tuple[float, PitchChange], ...] = ()  # positions rise from 0 to 1
    duration: Seconds | None = None


@dataclass(frozen=True)
class Speaker:
    """The speaker that SSML's `voice`, `lang` and `xml:lang` ask for. `None` leaves the caller's choice."""

    name: str | None = None
    language: str | None = None
    gender: Literal["male", "female", "neutral"] | None = None
    age: int | None = None
    variant: int | None = None
    stand_in: Speaker | None = field(default=None, compare=False)  # who speaks if no engine has `name`


@dataclass(frozen=True)
class Cue:
    """A subtitle's time. Its words start at `start`, and are sped up if they would not be over by `end`."""

    source: str  # the file, from whose start the times count
    name: str  # for messages
    start: Seconds
    end: Seconds


@dataclass(frozen=True)
class Style:
    """All the markup that is in force at one place in the document."""

    prosody: tuple[Prosody, ...] = ()  # outermost first
    rate: float = 1.0  # of the default rate, with nesting resolved
    volume: Decibels = 0.0  # likewise; minus infinity is silent
    emphasis: Emphasis | None = None
    speaker: Speaker = Speaker()
    word_gap: Seconds = 0.0  # added after each word but a sentence's last; unlike a break, it ends no phrase
    cue: Cue | None = None


@dataclass(frozen=True)
class TypedContext:
    """The signs and spaces around a token as they were typed, for an engine that reads them itself."""

    before: str
    after: str
    punctuation: str  # what `after` was read as; `after` is out of date if the token's own differs
    doubtful: bool = False  # only its dot ends the sentence, and the engine may know an abbreviation


@dataclass(frozen=True)
class Token:
    """A written word, with its punctuation, its style and any pronunciation that was given for it."""

    text: str  # with no space, quote or closing punctuation; an abbreviation keeps its dot
    punctuation: str = ""  # what follows it, from . , ; : ? ! … and — (any dash or bracket)
    ipa: str | None = None  # a pronunciation to use in place of the engine's
    spell: bool = False  # a single character, to be said by its name
    style: Style = Style()
    unbroken: str | None = None  # if a break or a clip follows: the punctuation that it has without them
    said: tuple[Token, ...] = ()  # its spoken words, in any language: "five dollars" for "$5"
    follows_on: bool = False  # a further word of the written token before it
    around: TypedContext | None = None
    mnemonics: str | None = None  # eSpeak's own phoneme names, to be said exactly
    # For captions: the signs that were typed before it, and the signs and any space after it.
    signs: tuple[str, str] = field(default=("", " "), compare=False)
    # For timings and captions: the text that it is said in place of, or "" if it is a further word for that.
    written: str | None = field(default=None, compare=False)
    offsets: Offsets | None = field(default=None, compare=False)  # if they are known exactly


@dataclass(frozen=True)
class Break:
    """A pause or phrase break, as SSML's `break` asks for it: by time, by strength or by both."""

    time: Seconds | None = None
    strength: Strength | None = None
    style: Style = Style()


@dataclass(frozen=True)
class Mark:
    """A named place in the text, as SSML's `mark`, whose time in the speech is reported."""

    name: str


@dataclass(frozen=True)
class Clip:
    """A readable local sound file to play."""

    path: Path
    style: Style = Style()


Item: TypeAlias = Token | Break | Mark | Clip


@dataclass(frozen=True)
class Book:
    """A document that has chapters. Its title and its author are "" if it does not give them."""

    source: str
    title: str = ""
    author: str = ""


@dataclass(frozen=True)
class Chapter:
    """A part of a book, from its table of contents or from its headings. It may have no title."""

    book: Book
    index: int  # tells it from other chapters with the same title; it rises through the book, with gaps
    title: str = ""


@dataclass(frozen=True)
class Sentence:
    """One sentence of a script: its tokens, breaks, marks and clips, in order.

    Breaks, marks and clips between two sentences lead the second; after the last, they trail it.
    So only a document with no words has a sentence with no token.
    """

    items: tuple[Item, ...]
    starts_paragraph: bool = False
    continues: bool = False  # cut for length: the same sentence goes on in the next one
    # A chapter begins at each sentence whose chapter differs from that of the sentence before.
    chapter: Chapter | None = field(default=None, compare=False)

    @property
    def tokens(self) -> tuple[Token, ...]:
        """The words alone, without breaks, marks and clips."""
        # From a generator, CPython would fill its free list with resized tuples.
        return tuple([item for item in self.items if isinstance(item, Token)])

"""The interface of an engine, and the helpers that turn its tokens and phones into words."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np

from ttsprosody.audio.renderers.base import Carrier, Renderer
from ttsprosody.core.contour import Contour, within_spans
from ttsprosody.core.errors import log
from ttsprosody.core.options import NoOptions
from ttsprosody.core.script import Speaker, Token, TypedContext
from ttsprosody.core.units import Floats, Hertz, Seconds
from ttsprosody.engines.sound_analysis import fit_phone_edges, track_engine_pitch
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.linguistics.utterance import Boundary, Phone, Utterance, Word
from ttsprosody.linguistics.utterance_builder import boundary_of, make_utterance, make_word
from ttsprosody.models.base import Stored


def expand_tokens(tokens: Sequence[Token], language: str) -> list[Token]:
    """Replace each token with the words it is said as, such as "five dollars" for "$5".

    An engine of another `language` than those words reads the token itself. Words that name none are English.
    """
    spoken: list[Token] = []
    for token in tokens:
        said_in = (token.said[0].style.speaker.language or "en") if token.said else None
        if said_in != base_language(language) or token.ipa or token.spell:
            spoken.append(token)
            continue
        words = [replace(word, style=token.style, follows_on=i > 0) for i, word in enumerate(token.said)]
        words[-1] = replace(words[-1], punctuation=token.punctuation, unbroken=token.unbroken)
        spoken += _with_typed_signs(words, token.around) if token.around else words
    return spoken


def _with_typed_signs(words: list[Token], around: TypedContext) -> list[Token]:
    """Put the signs that were typed around a token around its words, less a dash that is said as minus."""
    last = len(words) - 1
    contexts = (around if i == last else TypedContext("", " ", "") for i in range(len(words)))
    return [
        replace(word, around=replace(context, before="" if i else around.before.rstrip("-–")))
        for i, (word, context) in enumerate(zip(words, contexts, strict=True))
    ]


def parse_phone(symbol: str, start: Seconds, end: Seconds) -> Phone:
    """Make a phone from an IPA symbol that may begin with a stress mark."""
    return Phone(symbol.strip("ˈˌ-"), start, end, {"ˈ": 1, "ˌ": 2}.get(symbol[:1], 0))


def make_words(
    tokens: Sequence[Token], spoken: Sequence[Sequence[Sequence[Phone]]], language: str
) -> list[Word]:
    """Build an utterance's words from the phones that an engine gave each token.

    `spoken[i]` holds the phones of each word that token `i` was read as, if any. `Word.token` counts
    written tokens, so it is the same with and without `expand_tokens`.
    """
    words: list[Word] = []
    written_index = -1
    for i, (token, readings) in enumerate(zip(tokens, spoken, strict=True)):
        if not token.follows_on:
            written_index += 1
        # In "1 000 000" the engine reads the whole number with the first token, so nothing is lost.
        is_digit_group = i > 0 and re.fullmatch("[0-9]{3}", token.text) and tokens[i - 1].text[-1:].isdigit()
        if not readings and not is_digit_group and any(map(str.isalnum, token.text)):
            log.warning(f"the engine cannot read {token.text!r} in {language!r}; it is left out")
        # A spelled "a" is a letter's name, not an article.
        text = f"{token.text}." if token.spell else token.text
        words += [make_word(text, phones, language, token=written_index) for phones in readings]
        if words and token.punctuation:
            words[-1] = replace(words[-1], punctuation=words[-1].punctuation + token.punctuation)
    return words


class Take(Protocol):
    """An engine's rendition of one run of tokens, which can be rendered with new timing and pitch."""

    @property
    def utterance(self) -> Utterance:
        """The words and timed phones that the engine said.

        `Word.token` indexes the tokens. Phones beside a pause begin and end where their sound does.
        """

    def render(self, timed: Utterance, contour: Contour, renderer: Renderer) -> Floats:
        """Return the samples with the timing of `timed` and the F0 of `contour`.

        `timed` is a retimed copy of `utterance`. Gaps between its phones are silent, but for the engine's
        `decay`.
        """


S = TypeVar("S", bound=Stored)


class VoiceFolder(Protocol):
    """The part of a voice that an engine may read.

    Only the `units` engine uses it, to speak from the voice's recordings.
    """

    @property
    def folder(self) -> Path:
        """The folder that holds the voice."""

    def file(self, name: str) -> Path:
        """Return the path of one of the voice's files."""

    def part(self, name: str, kind: type[S]) -> S:
        """Load the stored part `name` as an instance of `kind`."""


class Engine(ABC):
    """A synthesiser that turns tokens into timed phones and sound, in one engine voice.

    An instance may be used from several threads. Another package offers a subclass under the entry point
    group `ttsprosody.engines`.

    Attributes:
        Options: The dataclass of the engine's own options, which users give with `--set`.
        learned_rhythm: Whether its phone durations were learned from recordings, not set by rules.
        natural_tune: Whether its own F0 contour is kept unless a model or a voice is named.
        renders_pitch: Whether it speaks a given F0 contour itself, and so needs no renderer.
        decay: How long its sound may take to die away after the last phone before a pause, in seconds.
        name: The engine voice that it chose, which a study records.
        sample_rate: The rate of its samples, in Hz. `__init__` must set it.
        language: The tag of the language that it speaks, such as `en-us`. `__init__` must set it.
        register: Its median F0, in Hz. `__init__` must set it.
    """

    Options: ClassVar[type[Any]] = NoOptions
    learned_rhythm: ClassVar[bool] = True
    natural_tune: ClassVar[bool] = False
    renders_pitch: ClassVar[bool] = False
    decay: ClassVar[Seconds] = 0.0

    name: str = ""
    sample_rate: int
    language: str
    register: Hertz

    @abstractmethod
    def __init__(self, speaker: Speaker, voice: VoiceFolder, options: Any) -> None:
        """Open the engine voice that `speaker` asks for.

        Args:
            speaker: The name, language, gender, age and variant that are wanted. Each may be None.
            voice: The prosody voice in use, whose files the engine may read.
            options: An instance of `Options`.

        Raises:
            InputError: If the engine has no such speaker.
        """

    @abstractmethod
    def speak(self, tokens: Sequence[Token], *, own_tune: bool = False) -> Take:
        """Say the tokens of at most one sentence.

        Args:
            tokens: The words to say, each with its punctuation and style.
            own_tune: Whether the target of the take's utterance must be the engine's own F0 contour.

        Returns:
            The timed phones and their sound. `take` builds this from plain data.
        """

    def seeded(self, seed: int) -> "Engine":
        """Return an engine whose random choices follow `seed`.

        An engine that varies its readings returns a copy; any other returns itself.

        Args:
            seed: The seed of the reading. The same seed gives the same reading.
        """
        return self

    def through_renderer(self) -> "Engine":
        """Return an engine whose sound gets its pitch and timing from the renderer that the user named.

        An engine that `renders_pitch` returns a copy; any other returns itself.
        """
        return self

    def adopt(self, utterance: Utterance) -> Take | None:
        """Say the exact phones of an utterance that came from a file.

        Args:
            utterance: The words and timed phones to say.

        Returns:
            A take of those phones, or None if the engine cannot say them. It is then given the words to
                `speak` instead.
        """
        return None

    def take(
        self,
        tokens: Sequence[Token],
        phones: Sequence[Sequence[tuple[str, Seconds, Seconds]]],
        samples: Floats,
    ) -> Take:
        """Build the result of `speak` from phone times and samples.

        Args:
            tokens: The tokens that were given to `speak`.
            phones: For each token, the IPA symbol, start and end (in seconds) of each of its phones. A
                stressed vowel's symbol begins with ˈ or ˌ.
            samples: Mono sound from -1 to 1 at `sample_rate`, which must be 16 kHz or more.

        Returns:
            A take whose F0 is tracked from the samples, and whose sound goes through the renderer.
        """
        spoken = [[[parse_phone(*phone) for phone in word]] if word else [] for word in phones]
        words, rate = make_words(tokens, spoken, self.language), self.sample_rate
        utterance = fit_phone_edges(make_utterance(words, len(samples) / rate, self.language), samples, rate)
        pitch = track_engine_pitch(utterance, samples, rate, self.register)
        return VocodedTake(replace(utterance, target=pitch), Carrier(np.asarray(samples, float), rate, pitch))


@dataclass(frozen=True)
class VocodedTake:
    """A take whose sound goes through the renderer."""

    utterance: Utterance
    carrier: Carrier

    def render(self, timed: Utterance, contour: Contour, renderer: Renderer) -> Floats:
        """Resynthesise the carrier with the timing of `timed` and the F0 of `contour`."""

        def source_time(times: Floats) -> Floats:
            """Map output times to times in the carrier, with NaN in pauses."""
            return np.where(within_spans(times, timed.spans), timed.map_times(times, self.utterance), np.nan)

        return renderer.render(self.carrier, contour, timed.duration, source_time)


def pause_mark(punctuation: str) -> str:
    """Reduce punctuation to one mark that an engine pauses at and does not read out, or to none."""
    boundary = boundary_of(punctuation)
    if boundary is Boundary.SENTENCE:
        return next((mark for mark in "?!" if mark in punctuation), ".")
    return {Boundary.MAJOR: ";", Boundary.MINOR: ",", None: ""}[boundary]

"""The interface between the synthesis pipeline and an engine."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np

from ttsprosody.audio.renderers.base import Carrier, Renderer
from ttsprosody.core.contour import Contour, within
from ttsprosody.core.options import NoOptions
from ttsprosody.core.script import Speaker, Token
from ttsprosody.core.units import Floats, Hertz, Seconds
from ttsprosody.engines.edges import fit_phone_edges, track_engine_pitch
from ttsprosody.engines.tokens import make_words, parse_phone
from ttsprosody.linguistics.structure import make_utterance
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.base import Stored


class Take(Protocol):
    """An engine's rendition of one run of tokens, which can be rendered with new timing and pitch."""

    @property
    def utterance(self) -> Utterance:
        """The words and timed phones that the engine said.

        `Word.token` indexes the tokens. Phones beside a pause begin and end where their sound does.
        """

    def render(self, timed: Utterance, contour: Contour, renderer: Renderer) -> Floats:
        """Return the samples with the timing of `timed` and the F0 of `contour`.

        `timed` is a retimed copy of `utterance`. Gaps between its phones are silent.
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
        name: The engine voice that it chose, which a study records.
        sample_rate: The rate of its samples, in Hz. `__init__` must set it.
        language: The tag of the language that it speaks, such as `en-us`. `__init__` must set it.
        register: Its median F0, in Hz. `__init__` must set it.
    """

    Options: ClassVar[type[Any]] = NoOptions
    learned_rhythm: ClassVar[bool] = True
    natural_tune: ClassVar[bool] = False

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
            return np.where(within(times, timed.spans), timed.map_times(times, self.utterance), np.nan)

        return renderer.render(self.carrier, contour, timed.duration, source_time)

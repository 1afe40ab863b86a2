"""What the pipeline needs from an engine."""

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
from ttsprosody.engines.edges import fit_edges, tracked_pitch
from ttsprosody.engines.tokens import make_words, marked_phone
from ttsprosody.linguistics.structure import make_utterance
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.base import Stored


class Take(Protocol):
    """One run of tokens, as an engine said it."""

    @property
    def utterance(self) -> Utterance:
        """`Word.token` indexes the tokens. Phones beside a pause begin and end where their sound does."""

    def render(self, timed: Utterance, contour: Contour, renderer: Renderer) -> Floats:
        """Samples for `timed`, a retimed copy of `utterance`, at that pitch and silent between phones."""


S = TypeVar("S", bound=Stored)


class VoiceFolder(Protocol):
    """What an engine may read of the voice. Only `units` does: it speaks from the recordings there."""

    @property
    def folder(self) -> Path: ...

    def file(self, name: str) -> Path: ...

    def part(self, name: str, kind: type[S]) -> S: ...


class Engine(ABC):
    """One engine voice of one synthesiser. It may be used from several threads.

    Another package offers a subclass under the entry point group `ttsprosody.engines`.
    """

    Options: ClassVar[type[Any]] = NoOptions
    learned_rhythm: ClassVar[bool] = True  # its phone lengths come from recordings, not from rules
    natural_tune: ClassVar[bool] = False  # its own pitch is kept unless a model or a voice is named

    name: str = ""  # of the engine voice that it chose, for a study's record
    sample_rate: int
    language: str
    register: Hertz  # its median pitch

    @abstractmethod
    def __init__(self, speaker: Speaker, voice: VoiceFolder, options: Any) -> None:
        """Raises InputError if it has no such speaker."""

    @abstractmethod
    def speak(self, tokens: Sequence[Token], *, own_tune: bool = False) -> Take:
        """Say at most one sentence. With `own_tune`, the utterance's target is the engine's own pitch."""

    def seeded(self, seed: int) -> "Engine":
        """An engine that varies its readings returns a copy, which gives those of this seed."""
        return self

    def adopt(self, utterance: Utterance) -> Take | None:
        """Say these very phones. An engine that cannot is given the utterance's words instead."""
        return None

    def take(
        self,
        tokens: Sequence[Token],
        phones: Sequence[Sequence[tuple[str, Seconds, Seconds]]],
        samples: Floats,
    ) -> Take:
        """What `speak` returns, from plain data. The sample rate must be 16 kHz or more.

        `phones[i]` holds the IPA symbol, start and end of each phone of token `i`. A stressed vowel's symbol
        begins with ˈ or ˌ.
        """
        spoken = [[[marked_phone(*phone) for phone in word]] if word else [] for word in phones]
        words, rate = make_words(tokens, spoken, self.language), self.sample_rate
        utterance = fit_edges(make_utterance(words, len(samples) / rate, self.language), samples, rate)
        pitch = tracked_pitch(utterance, samples, rate, self.register)
        return VocodedTake(replace(utterance, target=pitch), Carrier(np.asarray(samples, float), rate, pitch))


@dataclass(frozen=True)
class VocodedTake:
    """A take whose sound goes through the renderer."""

    utterance: Utterance
    carrier: Carrier

    def render(self, timed: Utterance, contour: Contour, renderer: Renderer) -> Floats:
        def source_time(times: Floats) -> Floats:
            return np.where(within(times, timed.spans), timed.map_times(times, self.utterance), np.nan)

        return renderer.render(self.carrier, contour, timed.duration, source_time)

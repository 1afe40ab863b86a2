"""What the pipeline needs from an engine."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np

from ttsprosody.audio.world import Carrier, resynthesise
from ttsprosody.core.contour import Contour, within
from ttsprosody.core.options import NoOptions
from ttsprosody.core.script import Speaker, Token
from ttsprosody.core.units import Floats, Hertz
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.base import Stored


class Take(Protocol):
    """One run of tokens, as an engine said it."""

    @property
    def utterance(self) -> Utterance:
        """`Word.token` indexes the tokens. Phones beside a pause begin and end where their sound does."""

    def render(self, timed: Utterance, contour: Contour) -> Floats:
        """Samples for `timed`, a retimed copy of `utterance`, at that pitch and silent between phones."""


S = TypeVar("S", bound=Stored)


class VoiceFolder(Protocol):
    """The prosody voice, as far as an engine may want it."""

    @property
    def folder(self) -> Path: ...

    def part(self, name: str, kind: type[S]) -> S: ...


class Engine(ABC):
    """One voice of one synthesiser. It may be used from several threads."""

    Options: ClassVar[type[Any]] = NoOptions
    learned_rhythm: ClassVar[bool] = True  # its phone lengths come from recordings, not from rules

    sample_rate: int
    language: str
    register: Hertz  # the voice's median pitch

    @abstractmethod
    def __init__(self, speaker: Speaker, voice: VoiceFolder, options: Any) -> None:
        """Raises InputError if it has no such speaker."""

    @abstractmethod
    def speak(self, tokens: Sequence[Token], *, own_tune: bool = False) -> Take:
        """Say at most one sentence. With `own_tune`, the utterance's target is the engine's own pitch."""

    def adopt(self, utterance: Utterance) -> Take | None:
        """Say these very phones. An engine that cannot is given the utterance's words instead."""
        return None


@dataclass(frozen=True)
class VocodedTake:
    """A take whose sound goes through WORLD."""

    utterance: Utterance
    carrier: Carrier

    def render(self, timed: Utterance, contour: Contour) -> Floats:
        def source_time(times: Floats) -> Floats:
            return np.where(within(times, timed.spans), timed.map_times(times, self.utterance), np.nan)

        return resynthesise(self.carrier, contour, timed.duration, source_time)

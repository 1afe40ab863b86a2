"""The interface of a model, and what it learns from."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar, Self

import numpy as np

from ttsprosody.core.contour import FRAME, Contour, within
from ttsprosody.core.errors import InputError
from ttsprosody.core.options import NoOptions
from ttsprosody.core.units import Bools, Floats, Hertz, to_semitones
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.numerics.smoothing import running_mean, running_median

FASTEST_TUNE = 60.0  # semitones a second


@dataclass(frozen=True, eq=False)
class Example:
    """One recording, measured."""

    name: str
    utterance: Utterance
    pitch: Contour  # every 5 ms from zero, and zero where unvoiced
    cepstra: Floats  # (frames, 13), every 10 ms from zero; column 0 is power in dB

    @cached_property
    def melody(self) -> Contour:
        """The tune alone: no gaps, no jitter, and none of the dips and spikes that consonants cause."""
        times, steady = self.pitch.times, self._steady()
        f0 = self.pitch.at(times)
        # Each phrase is bridged apart, so that resets stay sharp.
        cuts = np.searchsorted(times, [(a.end + b.start) / 2 for a, b in pairwise(self.utterance.phrases)])
        for frames in np.split(np.arange(len(times)), cuts):
            known = frames[steady[frames]]
            if len(known):
                bridged = np.interp(frames, known, running_median(f0[known], 5))
                f0[frames] = running_mean(bridged, 11)
        return Contour(times, f0)

    def _steady(self) -> Bools:
        """Frames well inside the voicing of a sonorant, where the pitch moves no faster than in a tune."""
        sonorants = self.utterance.spans[[p.kind >= PhoneClass.NASAL for p in self.utterance.phones]]
        inside = within(self.pitch.times, sonorants)
        semitones = to_semitones(np.pad(np.maximum(self.pitch.f0, 1), 2, constant_values=1), 1)
        movement = np.ptp(np.lib.stride_tricks.sliding_window_view(semitones, 5), axis=1)
        return inside & self.pitch.voiced & (movement < FASTEST_TUNE * 4 * FRAME)


@dataclass(frozen=True)
class Request:
    """What a prediction may use besides the utterance."""

    median: Hertz  # the speaker's; models work in semitones about it
    options: Any = field(default_factory=NoOptions)  # an instance of the model's `Options`
    guide: Contour | None = None  # a contour to stay near, in the speaker's register
    rng: np.random.Generator | None = None  # given when the caller wants a varied reading


class Stored:
    """A dataclass of plain arrays, which is how it is kept in a voice."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def arrays(self) -> dict[str, np.ndarray]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        return cls(**{field.name: arrays[field.name] for field in fields(cls)})


class Model(Stored, ABC):
    """One way to choose a contour.

    A subclass is a dataclass of arrays. Another package offers one under the entry point group
    `ttsprosody.models`. The sentences before an utterance are in its `discourse`.
    """

    Options: ClassVar[type[Any]] = NoOptions  # a frozen dataclass, filled from `--set` when speaking
    Training: ClassVar[type[Any]] = NoOptions  # likewise when building
    guides: ClassVar[tuple[str, ...]] = ()  # the first of these models that the voice has makes the guide
    least_sentences: ClassVar[int] = 1
    least_to_adapt: ClassVar[int | None] = None  # if `adapted` can do with fewer

    @classmethod
    @abstractmethod
    def train(cls, examples: Sequence[Example], median: Hertz, options: Any) -> Self:
        """Learn from at least `least_sentences` examples. The same examples give the same model."""

    def adapted(self, examples: Sequence[Example], median: Hertz, options: Any) -> Self:
        """This model moved towards another speaker. One that cannot be moved is trained afresh."""
        return self.train(examples, median, options)

    @abstractmethod
    def predict(self, utterance: Utterance, request: Request) -> list[Contour]:
        """Voiced pieces of contour in the speaker's register, in order, covering every phrase.

        Where a piece starts at the very time that the last one ends, the caller corrects the join.
        """


def require_sentences(name: str, needed: int, found: int) -> None:
    if found < needed:
        raise InputError(
            f"the {name} model needs at least {needed} usable sentences and has {found}; "
            "add recordings, or leave it out with --models"
        )

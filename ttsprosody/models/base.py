"""The interface of a model, the examples that it learns from, and measures of a whole corpus's F0."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar, Self

import numpy as np

from ttsprosody.core.contour import FRAME, Contour, within_spans
from ttsprosody.core.errors import InputError
from ttsprosody.core.options import NoOptions
from ttsprosody.core.units import Bools, Floats, Hertz, to_semitones
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.numerics.smoothing import running_mean, running_median

MAX_F0_SLOPE = 60.0  # semitones a second


@dataclass(frozen=True, eq=False)
class Example:
    """One analysed training recording.

    Attributes:
        name: The recording's name in its corpus.
        utterance: Its phrases, words, syllables and phones, with their times in seconds.
        pitch: F0 in Hz every 5 ms from time zero, and zero where unvoiced.
        cepstra: Mel cepstra every 10 ms from time zero, shape (frames, 13). Column 0 is power in dB.
    """

    name: str
    utterance: Utterance
    pitch: Contour
    cepstra: Floats

    @cached_property
    def melody(self) -> Contour:
        """The smoothed F0 contour, with no unvoiced gaps, jitter or consonantal microprosody."""
        times, reliable = self.pitch.times, self._reliable_frames()
        f0 = self.pitch.at(times)
        # Each phrase is interpolated separately, so that resets between phrases stay sharp.
        cuts = np.searchsorted(times, [(a.end + b.start) / 2 for a, b in pairwise(self.utterance.phrases)])
        for frames in np.split(np.arange(len(times)), cuts):
            known = frames[reliable[frames]]
            if len(known):
                interpolated = np.interp(frames, known, running_median(f0[known], 5))
                f0[frames] = running_mean(interpolated, 11)
        return Contour(times, f0)

    def _reliable_frames(self) -> Bools:
        """Mark the frames well inside a voiced sonorant where F0 moves no faster than intonation can."""
        sonorants = self.utterance.spans[[p.kind >= PhoneClass.NASAL for p in self.utterance.phones]]
        inside = within_spans(self.pitch.times, sonorants)
        semitones = to_semitones(np.pad(np.maximum(self.pitch.f0, 1), 2, constant_values=1), 1)
        movement = np.ptp(np.lib.stride_tricks.sliding_window_view(semitones, 5), axis=1)
        return inside & self.pitch.voiced & (movement < MAX_F0_SLOPE * 4 * FRAME)


@dataclass(frozen=True)
class Request:
    """What a prediction may use besides the utterance.

    Attributes:
        median: The speaker's median F0 in Hz. Models work in semitones about it.
        options: An instance of the model's `Options`.
        guide: A target contour to stay near, in Hz in the speaker's register, or `None`.
        rng: A random generator if the caller wants a varied reading, or `None`.
    """

    median: Hertz
    options: Any = field(default_factory=NoOptions)
    guide: Contour | None = None
    rng: np.random.Generator | None = None


class Stored:
    """The base of a dataclass of NumPy arrays that is saved in a voice, under its field names."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def arrays(self) -> dict[str, np.ndarray]:
        """Return the arrays to save, by name. Override this if a field is not an array."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        """Rebuild an instance from what `arrays` returned."""
        return cls(**{field.name: arrays[field.name] for field in fields(cls)})


class Model(Stored, ABC):
    """The base class of intonation models, which predict an F0 contour for an utterance.

    A subclass is a dataclass of arrays. Another package offers one under the entry point group
    `ttsprosody.models`. The sentences before an utterance are in its `discourse`.

    Attributes:
        Options: A frozen dataclass of options for speaking, filled from `--set`.
        Training: A frozen dataclass of options for building, filled from `--set`.
        guides: Names of models. The first that the voice has predicts `Request.guide`.
        least_sentences: The fewest sentences that `train` needs.
        least_to_adapt: The fewest sentences that `adapted` needs, if that is fewer.
    """

    Options: ClassVar[type[Any]] = NoOptions
    Training: ClassVar[type[Any]] = NoOptions
    guides: ClassVar[tuple[str, ...]] = ()
    least_sentences: ClassVar[int] = 1
    least_to_adapt: ClassVar[int | None] = None

    @classmethod
    @abstractmethod
    def train(cls, examples: Sequence[Example], median: Hertz, options: Any) -> Self:
        """Train a model on one speaker's recordings. The same examples give the same model.

        Args:
            examples: At least `least_sentences` analysed recordings.
            median: The speaker's median F0, in Hz.
            options: An instance of `Training`.

        Returns:
            The trained model.
        """

    def adapted(self, examples: Sequence[Example], median: Hertz, options: Any) -> Self:
        """Return this model adapted to another speaker. By default, train a new one.

        Args:
            examples: The new speaker's analysed recordings.
            median: The new speaker's median F0, in Hz.
            options: An instance of `Training`.
        """
        return self.train(examples, median, options)

    @abstractmethod
    def predict(self, utterance: Utterance, request: Request) -> list[Contour]:
        """Predict the F0 contour of an utterance.

        Args:
            utterance: The phrases, words and phones to be spoken, with their times in seconds.
            request: The speaker's median F0, the options, and any guide or random generator.

        Returns:
            Voiced pieces of contour, in Hz in the speaker's register, in order and covering every phrase.
            Where a piece starts exactly when the last one ends, the caller corrects the join.
        """


def require_sentences(name: str, needed: int, found: int) -> None:
    """Raise `InputError` if the corpus has fewer sentences than the model `name` needs."""
    if found < needed:
        raise InputError(
            f"the {name} model needs at least {needed} usable sentences and has {found}; "
            "add recordings, or leave it out with --models"
        )


SESSION_LENGTH = 21  # consecutive recordings


def session_levels(examples: Sequence[Example], median: Hertz) -> Floats:
    """Return the speaker's F0 level around each recording, in semitones from the corpus's mean.

    Training subtracts this drift between recording sessions, which no text can predict.
    """
    means = np.array([to_semitones(e.pitch.f0[e.pitch.voiced], median).mean() for e in examples])
    return (
        running_mean(np.pad(means, SESSION_LENGTH, "reflect"), SESSION_LENGTH)[SESSION_LENGTH:-SESSION_LENGTH]
        - means.mean()
    )


def smoothing_compensation(examples: Sequence[Example]) -> float:
    """Return the gain that widens the smoothed contours back to the speaker's measured F0 spread."""
    pairs = [np.log([e.pitch.f0[e.pitch.voiced], e.melody.f0[e.pitch.voiced]]) for e in examples]
    measured, smoothed = np.concatenate(pairs, axis=1).std(axis=1)
    return float(measured / max(smoothed, 1e-6))

"""Finished speech, with what is known about it."""

from __future__ import annotations

import json
from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ttsprosody.audio.sound import write_sound
from ttsprosody.core.contour import Contour, frame_times
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, replacing, require_distinct
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.formats import csv_contour
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.shaping.joins import Join
from ttsprosody.synthesis import captions


class Timed(NamedTuple):
    text: str
    start: Seconds
    end: Seconds


class TimedMark(NamedTuple):
    name: str
    time: Seconds


def _no_contour() -> Contour:
    return Contour(np.zeros(0), np.zeros(0))


@dataclass(frozen=True, eq=False)
class Speech:
    """Mono samples between -1 and 1, and the contour that they were given."""

    samples: Floats
    sample_rate: int
    contour: Contour = field(default_factory=_no_contour)
    words: Sequence[Timed] = ()
    utterance: Utterance = field(default_factory=lambda: Utterance((), 0.0))
    marks: Sequence[TimedMark] = ()
    joins: Sequence[Join] = ()
    engine_contour: Contour = field(default_factory=_no_contour)  # the engine's own, if it was asked for
    written: Sequence[str] = ()  # each of `words` with its punctuation and any space after it

    @property
    def duration(self) -> Seconds:
        return len(self.samples) / self.sample_rate

    @property
    def phones(self) -> list[Timed]:
        """In IPA."""
        return [Timed(phone.symbol, phone.start, phone.end) for phone in self.utterance.phones]

    @property
    def timings(self) -> dict[str, list[dict[str, Any]]]:
        def record(row: Timed | TimedMark) -> dict[str, Any]:
            return {k: v if isinstance(v, str) else round(v, 4) for k, v in row._asdict().items()}

        return {name: [record(row) for row in getattr(self, name)] for name in ("words", "phones", "marks")}

    def save(
        self,
        path: PathLike,
        *,
        timings: PathLike | None = None,
        contour: PathLike | None = None,
        plot: PathLike | None = None,
    ) -> None:
        """Write the sound, and whichever of timings, CSV contour and plot are named: all or none.

        Timings are JSON, or captions if their name ends in .srt or .vtt.
        """
        save_stream([self], self.sample_rate, path, timings=timings, contour=contour, plot=plot)


def concatenate(parts: Sequence[Speech]) -> Speech:
    """`parts` is not empty."""
    samples = np.concatenate([part.samples for part in parts])
    return replace(_merge(parts, [part.duration for part in parts]), samples=samples)


def _merge(parts: Sequence[Speech], durations: Sequence[Seconds]) -> Speech:
    """Everything but the samples, on one clock."""
    starts = np.cumsum([0, *durations]).tolist()
    placed = list(zip(parts, starts, strict=False))

    def contour(name: str) -> Contour:
        pieces = [getattr(part, name).shifted(at) for part, at in placed]
        return Contour(np.concatenate([p.times for p in pieces]), np.concatenate([p.f0 for p in pieces]))

    times = frame_times(0, starts[-1])
    phrases = tuple(phrase for part, at in placed for phrase in part.utterance.shifted(at).phrases)
    return Speech(
        np.zeros(0),
        parts[0].sample_rate,
        Contour(times, contour("contour").at(times)),
        [Timed(word.text, word.start + at, word.end + at) for part, at in placed for word in part.words],
        Utterance(phrases, starts[-1], parts[0].utterance.language),
        [TimedMark(mark.name, mark.time + at) for part, at in placed for mark in part.marks],
        [replace(join, time=join.time + at) for part, at in placed for join in part.joins],
        contour("engine_contour"),
        [text for part in parts for text in _written(part)],
    )


def _written(speech: Speech) -> Sequence[str]:
    return speech.written or [f"{word.text} " for word in speech.words]


def _timings_text(speech: Speech, suffix: str) -> str:
    if suffix.lower() not in captions.SUFFIXES:
        return json.dumps(speech.timings, indent=1, ensure_ascii=False) + "\n"
    starts = [phrases[0].start for phrases in speech.utterance.sentences()]
    words = (
        captions.CaptionWord(text, word.start, word.end)
        for word, text in zip(speech.words, _written(speech), strict=True)
    )
    sentences = groupby(words, lambda word: bisect(starts, (word.start + word.end) / 2))
    return captions.captions([list(sentence) for _, sentence in sentences], suffix)


def save_stream(
    parts: Iterable[Speech],
    rate: int,
    path: PathLike,
    *,
    timings: PathLike | None = None,
    contour: PathLike | None = None,
    plot: PathLike | None = None,
) -> None:
    """Like `Speech.save`, holding one part's samples at a time. The path `-` is standard output."""
    notes: list[Speech] = []
    durations: list[Seconds] = []

    def samples() -> Iterator[Floats]:
        for part in parts:
            if timings or contour or plot:
                notes.append(replace(part, samples=np.zeros(0)))
                durations.append(part.duration)
            yield part.samples

    if "-" in (timings, contour, plot):
        raise InputError("only the sound can go to standard output; name a file for the others")
    require_distinct([path, timings, contour, plot])
    with ExitStack() as stack:
        # Opening every output first finds a bad path before any work is done.
        timings_file, contour_file, plot_file = (
            stack.enter_context(replacing(name)) if name else None for name in (timings, contour, plot)
        )
        write_sound(None if path == "-" else stack.enter_context(replacing(path)), samples(), rate)
        if notes:
            whole = _merge(notes, durations)
        if timings and timings_file:
            timings_file.write_text(_timings_text(whole, Path(timings).suffix), "utf-8")
        if contour_file:
            contour_file.write_text(csv_contour.serialise(whole.contour), "utf-8")
        if plot_file:
            from ttsprosody.synthesis.plot import Drawn, plot_speech

            drawn = Drawn(
                whole.words, whole.utterance.phones, whole.contour, whole.engine_contour, whole.joins
            )
            plot_speech(drawn, plot_file)

"""`Speech`: the finished samples with their contour and timings, and how they are joined and saved."""

from __future__ import annotations

import json
from bisect import bisect
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ttsprosody.audio.sound_formats import sound_format
from ttsprosody.audio.sound_output import write_sound
from ttsprosody.core.contour import Contour, frame_times
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, atomic_outputs, require_distinct, require_format, write_errors
from ttsprosody.core.script import Cue, Offsets
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.formats import csv_contour
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.shaping.join_correction import Join
from ttsprosody.synthesis import captions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ttsprosody.synthesis.plot import PlotData

LONGEST_EXCERPT = 40  # characters of the text in a repr


class TimedText(NamedTuple):
    """A word or a phone, with its start and end in seconds."""

    text: str
    start: Seconds
    end: Seconds


class TimedMark(NamedTuple):
    """An SSML mark, with the time in seconds at which the speech reaches it."""

    name: str
    time: Seconds


def _empty_contour() -> Contour:
    """Return a contour with no points."""
    return Contour(np.zeros(0), np.zeros(0))


@dataclass(frozen=True, eq=False)
class Speech:
    """Synthesised speech, with its F0 contour and timings. Jupyter shows it as a player and a plot.

    Attributes:
        samples: Mono samples, between -1 and 1.
        sample_rate: Samples a second, in Hz.
        contour: The F0 that the speech was given, in Hz, every 5 ms.
        words: Each word's text, with its start and end in seconds.
        utterance: The phrases, words, syllables and timed phones.
        marks: Each SSML mark's name, with its time in seconds.
        joins: The time of each join between selected units, and the F0 on both sides before correction.
        engine_contour: The engine's own F0 in Hz. It is empty unless it was asked for.
        written: Each of `words` as it was typed, with its punctuation and any space after it.
        offsets: The start and end of each of `words` in the text, in characters, or None if not known.
        cues: The subtitles' cues that are spoken in it.
    """

    samples: Floats
    sample_rate: int
    contour: Contour = field(default_factory=_empty_contour)
    words: Sequence[TimedText] = ()
    utterance: Utterance = field(default_factory=lambda: Utterance((), 0.0))
    marks: Sequence[TimedMark] = ()
    joins: Sequence[Join] = ()
    engine_contour: Contour = field(default_factory=_empty_contour)
    written: Sequence[str] = ()
    offsets: Sequence[Offsets | None] = ()
    cues: Sequence[Cue] = ()

    def __repr__(self) -> str:
        return (
            f"<Speech {excerpt(''.join(_written(self)))!r}: {self.duration:.2f} s at {self.sample_rate} Hz>"
        )

    def _repr_html_(self) -> str:
        """Give Jupyter a player and a plot."""
        from ttsprosody.synthesis.plot import notebook_html

        return notebook_html(repr(self), self.samples, self.sample_rate, _plot_data(self))

    @property
    def duration(self) -> Seconds:
        """The length in seconds."""
        return len(self.samples) / self.sample_rate

    @property
    def phones(self) -> list[TimedText]:
        """Each phone's IPA symbol, with its start and end in seconds."""
        return [TimedText(phone.symbol, phone.start, phone.end) for phone in self.utterance.phones]

    @property
    def timings(self) -> dict[str, list[dict[str, Any]]]:
        """The words, phones and marks with their times in seconds, ready to be written as JSON."""

        def record(row: TimedText | TimedMark) -> dict[str, Any]:
            return {k: v if isinstance(v, str) else round(v, 4) for k, v in row._asdict().items()}

        timings = {
            name: [record(row) for row in getattr(self, name)] for name in ("words", "phones", "marks")
        }
        for word, offsets in zip(timings["words"], self.offsets, strict=False):
            if offsets:
                word["offsets"] = list(offsets)
        return timings

    def save(
        self,
        path: PathLike,
        *,
        timings: PathLike | None = None,
        contour: PathLike | None = None,
        plot: PathLike | None = None,
    ) -> None:
        """Write the sound and whichever other files are named. Either all are written, or none.

        Args:
            path: The sound file: 16-bit WAV, or the format that its suffix names, such as .mp3 or .opus.
            timings: A file for the timings: JSON, or captions if the name ends in .srt or .vtt.
            contour: A CSV file for the contour, in seconds and Hz.
            plot: A file for the plot: PNG, unless the name ends in .svg or .pdf.
        """
        save_stream([self], self.sample_rate, path, timings=timings, contour=contour, plot=plot)

    def plot(self, path: PathLike | None = None) -> Figure:
        """Plot the F0 contour under the words, for the first 96 seconds.

        Args:
            path: A file to save it in: PNG, unless the name ends in .svg or .pdf.

        Returns:
            The Matplotlib figure.
        """
        from ttsprosody.synthesis.plot import plot_speech

        return plot_speech(_plot_data(self), path)


def excerpt(text: str) -> str:
    """Shorten a text to one short line, for a repr."""
    line = " ".join(text.split())
    return line if len(line) <= LONGEST_EXCERPT else f"{line[: LONGEST_EXCERPT - 1]}…"


def _plot_data(speech: Speech) -> PlotData:
    """Gather what a plot of the speech shows."""
    from ttsprosody.synthesis.plot import PlotData  # speaking does not pay for Matplotlib

    return PlotData(
        speech.words, speech.utterance.phones, speech.contour, speech.engine_contour, speech.joins
    )


def concatenate(parts: Sequence[Speech]) -> Speech:
    """Join speech end to end, shifting all timings. There must be at least one part."""
    samples = np.concatenate([part.samples for part in parts])
    return replace(_merge_timings(parts, [part.duration for part in parts]), samples=samples)


def _merge_timings(parts: Sequence[Speech], durations: Sequence[Seconds]) -> Speech:
    """Join everything but the samples end to end, given each part's duration."""
    starts = np.cumsum([0, *durations]).tolist()
    placed = list(zip(parts, starts, strict=False))

    def joined(name: str) -> Contour:
        pieces = [getattr(part, name).shifted(offset) for part, offset in placed]
        return Contour(np.concatenate([p.times for p in pieces]), np.concatenate([p.f0 for p in pieces]))

    times = frame_times(0, starts[-1])
    phrases = tuple(phrase for part, offset in placed for phrase in part.utterance.shifted(offset).phrases)
    return Speech(
        np.zeros(0),
        parts[0].sample_rate,
        Contour(times, joined("contour").at(times)),
        [
            TimedText(word.text, word.start + offset, word.end + offset)
            for part, offset in placed
            for word in part.words
        ],
        Utterance(phrases, starts[-1], parts[0].utterance.language),
        [TimedMark(mark.name, mark.time + offset) for part, offset in placed for mark in part.marks],
        [replace(join, time=join.time + offset) for part, offset in placed for join in part.joins],
        joined("engine_contour"),
        [text for part in parts for text in _written(part)],
        [offsets for part in parts for offsets in part.offsets or [None] * len(part.words)],
        [cue for part in parts for cue in part.cues],
    )


def _written(speech: Speech) -> Sequence[str]:
    """Return the words as they were typed, or bare if that is not known."""
    return speech.written or [f"{word.text} " for word in speech.words]


def timings_text(speech: Speech, suffix: str) -> str:
    """Return the text of a timings file: captions if `suffix` names them, and otherwise JSON."""
    if suffix.lower() not in captions.SUFFIXES:
        return json.dumps(speech.timings, indent=1, ensure_ascii=False) + "\n"
    starts = [phrases[0].start for phrases in speech.utterance.sentences()]
    words = (
        captions.CaptionWord(text, word.start, word.end)
        for word, text in zip(speech.words, _written(speech), strict=True)
    )
    # A word belongs to the sentence that its middle lies in.
    sentences = groupby(words, lambda word: bisect(starts, (word.start + word.end) / 2))
    return captions.captions([list(sentence) for _, sentence in sentences], suffix)


def check_outputs(
    path: PathLike, timings: PathLike | None, contour: PathLike | None, plot: PathLike | None
) -> None:
    """Refuse outputs that clash, or whose names ask for a format that cannot be written."""
    if "-" in (timings, contour, plot):
        raise InputError("only the sound can go to standard output; name a file for the others")
    require_distinct([path, timings, contour, plot])
    sound_format(path)
    require_format(timings or "", (".json", *captions.SUFFIXES), "timings")
    require_format(contour or "", (".csv",), "this contour")
    if plot:
        from ttsprosody.synthesis.plot import require_plot_format

        require_plot_format(plot)


def save_stream(
    parts: Iterable[Speech],
    rate: int,
    path: PathLike,
    *,
    timings: PathLike | None = None,
    contour: PathLike | None = None,
    plot: PathLike | None = None,
    play: Callable[[Iterable[Floats], int], None] | None = None,
) -> None:
    """Write a stream of speech as `Speech.save` does, holding one part's samples at a time.

    The path `-` is standard output. With it, `play` takes the samples and their rate instead.
    """
    silent_parts: list[Speech] = []
    durations: list[Seconds] = []

    def samples() -> Iterator[Floats]:
        for part in parts:
            if timings or contour or plot:
                silent_parts.append(replace(part, samples=np.zeros(0)))
                durations.append(part.duration)
            yield part.samples

    check_outputs(path, timings, contour, plot)
    names = [name for name in (timings, contour, plot) if name]
    if path != "-":
        names.append(path)
    # Opening every output first finds a bad path before any work is done.
    with atomic_outputs(names) as scratches:
        files = dict(zip(names, scratches, strict=True))
        if play:
            play(samples(), rate)
        else:
            with write_errors(path):
                write_sound(files.get(path), samples(), rate)
        if silent_parts:
            whole = _merge_timings(silent_parts, durations)
        if timings:
            with write_errors(timings):
                files[timings].write_text(timings_text(whole, Path(timings).suffix), "utf-8")
        if contour:
            with write_errors(contour):
                files[contour].write_text(csv_contour.serialise(whole.contour), "utf-8")
        if plot:
            whole.plot(files[plot])

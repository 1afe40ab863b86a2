"""`Speech`: the finished samples with their contour and timings, and how they are joined and saved."""

from __future__ import annotations

import io
from bisect import bisect
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ttsprosody.audio.audiobook import Chunk, write_book, write_chapter_files
from ttsprosody.core.contour import Contour, frame_times
from ttsprosody.core.files import (
    PathLike,
    atomic_outputs,
    output_folder,
    write_errors,
)
from ttsprosody.core.script import Chapter, Cue, Offsets
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.shaping.join_correction import Join
from ttsprosody.synthesis import captions
from ttsprosody.synthesis.output_checks import check_outputs, folder_suffix
from ttsprosody.synthesis.timing_files import ContourWriter, json_lists

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ttsprosody.synthesis.plot import PlotData

LONGEST_EXCERPT = 40  # characters of the text in a repr
_TIMINGS = ("words", "phones", "marks")


class TimedText(NamedTuple):
    """A word or a phone, with its start and end in seconds."""

    text: str
    start: Seconds
    end: Seconds


class TimedMark(NamedTuple):
    """An SSML mark, with the time in seconds at which the speech reaches it."""

    name: str
    time: Seconds


class TimedChapter(NamedTuple):
    """A chapter, with the time in seconds at which it starts."""

    chapter: Chapter
    start: Seconds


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
        chapters: Each chapter that is spoken in it, with its start in seconds.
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
    chapters: Sequence[TimedChapter] = ()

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

        timings = {name: [record(row) for row in getattr(self, name)] for name in _TIMINGS}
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
        to: str | None = None,
    ) -> None:
        """Write the sound and whichever other files are named. Either all are written, or none.

        Args:
            path: The sound file: 16-bit WAV, or the format that its suffix names, such as .mp3 or .m4b.
                A folder, or a name that ends in a slash, gets a file for each chapter.
            timings: A file for the timings: JSON, or captions if the name ends in .srt or .vtt.
            contour: A CSV file for the contour, in seconds and Hz.
            plot: A file for the plot: PNG, unless the name ends in .svg or .pdf.
            to: The format of a folder's files, such as `mp3`. By default they are WAV.
        """
        save_stream([self], self.sample_rate, path, timings=timings, contour=contour, plot=plot, to=to)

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
    starts = np.cumsum([0, *(part.duration for part in parts)]).tolist()
    whole = _merge_timings(list(map(_shifted, parts, starts)), starts[-1])
    return replace(whole, samples=np.concatenate([part.samples for part in parts]))


def _shifted(speech: Speech, offset: Seconds) -> Speech:
    """Return the timings of speech that starts `offset` seconds later, with no samples."""
    return replace(
        speech,
        samples=np.zeros(0),
        contour=speech.contour.shifted(offset),
        words=[TimedText(word.text, word.start + offset, word.end + offset) for word in speech.words],
        utterance=speech.utterance.shifted(offset),
        marks=[TimedMark(mark.name, mark.time + offset) for mark in speech.marks],
        joins=[replace(join, time=join.time + offset) for join in speech.joins],
        engine_contour=speech.engine_contour.shifted(offset),
        chapters=[TimedChapter(chapter, start + offset) for chapter, start in speech.chapters],
    )


def _merge_timings(parts: Sequence[Speech], duration: Seconds) -> Speech:
    """Join everything but the samples of parts that have been shifted to their places."""

    def joined(name: str) -> Contour:
        pieces = [getattr(part, name) for part in parts]
        return Contour(np.concatenate([p.times for p in pieces]), np.concatenate([p.f0 for p in pieces]))

    times = frame_times(0, duration)
    phrases = tuple(phrase for part in parts for phrase in part.utterance.phrases)
    runs = groupby((timed for part in parts for timed in part.chapters), lambda timed: timed.chapter)
    return Speech(
        np.zeros(0),
        parts[0].sample_rate,
        Contour(times, joined("contour").at(times)),
        [word for part in parts for word in part.words],
        Utterance(phrases, duration, parts[0].utterance.language),
        [mark for part in parts for mark in part.marks],
        [join for part in parts for join in part.joins],
        joined("engine_contour"),
        [text for part in parts for text in _written(part)],
        [offsets for part in parts for offsets in part.offsets or [None] * len(part.words)],
        [cue for part in parts for cue in part.cues],
        [TimedChapter(chapter, next(run).start if i else 0.0) for i, (chapter, run) in enumerate(runs)],
    )


def _written(speech: Speech) -> Sequence[str]:
    """Return the words as they were typed, or bare if that is not known."""
    return speech.written or [f"{word.text} " for word in speech.words]


def timings_text(speech: Speech, suffix: str) -> str:
    """Return the text of a timings file: captions if `suffix` names them, and otherwise JSON."""
    file = io.StringIO()
    with _timings_writer(file, suffix) as add:
        add(speech)
    return file.getvalue()


@contextmanager
def _timings_writer(file: IO[str], suffix: str) -> Iterator[Callable[[Speech], None]]:
    """Yield the function that adds the next part's timings to a file."""
    if suffix.lower() in captions.SUFFIXES:
        writer = captions.CaptionWriter(file, suffix)
        yield lambda part: writer.add(_caption_sentences(part))
    else:
        with json_lists(file, _TIMINGS) as add:
            yield lambda part: add(part.timings)


def _caption_sentences(speech: Speech) -> list[list[captions.CaptionWord]]:
    """Group the written words into sentences. A word belongs to the one that its middle lies in."""
    starts = [phrases[0].start for phrases in speech.utterance.sentences()]
    words = (
        captions.CaptionWord(text, word.start, word.end)
        for word, text in zip(speech.words, _written(speech), strict=True)
    )
    return [list(group) for _, group in groupby(words, lambda w: bisect(starts, (w.start + w.end) / 2))]


def save_stream(
    parts: Iterable[Speech],
    rate: int,
    path: PathLike,
    *,
    timings: PathLike | None = None,
    contour: PathLike | None = None,
    plot: PathLike | None = None,
    to: str | None = None,
    play: Callable[[Iterable[Floats], int], None] | None = None,
) -> None:
    """Write a stream of speech as `Speech.save` does, holding one part at a time.

    The path `-` is standard output. With it, `play` takes the samples and their rate instead.
    """
    check_outputs(path, timings, contour, plot, to)
    suffix = folder_suffix(path, to)
    names = [name for name in (timings, contour, plot, None if suffix or path == "-" else path) if name]
    # Opening every output first finds a bad path before any work is done.
    with output_folder(path if suffix else None), atomic_outputs(names) as scratches:
        files = dict(zip(names, scratches, strict=True))
        if timings:
            parts = _writing_timings(parts, timings, files[timings])
        if contour:
            parts = _writing_contour(parts, contour, files[contour])
        if plot:
            parts = _plotting(parts, files[plot])
        if play:
            play((part.samples for part in parts), rate)
        elif suffix:
            write_chapter_files(path, suffix, _chunks(parts), rate)
        else:
            with write_errors(path):
                write_book(files.get(path), _chunks(parts), rate)


def _chunks(parts: Iterable[Speech]) -> Iterator[Chunk]:
    """Cut the samples where each chapter starts. Any before the first chapter belong to it."""
    current = None
    for part in parts:
        done = 0
        for chapter, start in part.chapters:
            if current and chapter != current:
                cut = round(start * part.sample_rate)
                yield Chunk(current, part.samples[done:cut])
                done = cut
            current = chapter
        yield Chunk(current, part.samples[done:])


def _timed(parts: Iterable[Speech]) -> Iterator[tuple[Speech, Seconds]]:
    """Yield each part with the time at which it starts."""
    start = 0.0
    for part in parts:
        yield part, start
        start += part.duration


def _writing_timings(parts: Iterable[Speech], name: PathLike, scratch: Path) -> Iterator[Speech]:
    """Pass speech on, and write its timings."""
    with (
        write_errors(name),
        scratch.open("w", encoding="utf-8") as file,
        _timings_writer(file, Path(name).suffix) as add,
    ):
        for part, start in _timed(parts):
            add(_shifted(part, start))
            yield part


def _writing_contour(parts: Iterable[Speech], name: PathLike, scratch: Path) -> Iterator[Speech]:
    """Pass speech on, and write its contour."""
    with write_errors(name), scratch.open("w", encoding="utf-8") as file:
        writer, end = ContourWriter(file), 0.0
        for part, start in _timed(parts):
            writer.add(part.contour.shifted(start))
            end = start + part.duration
            yield part
        writer.write_until(end)


def _plotting(parts: Iterable[Speech], scratch: Path) -> Iterator[Speech]:
    """Pass speech on, and then plot as much of it as a figure shows."""
    from ttsprosody.synthesis.plot import MOST_ROWS, ROW_LENGTH

    shown, end = [], 0.0
    for part, start in _timed(parts):
        if start <= MOST_ROWS * ROW_LENGTH:
            shown.append(_shifted(part, start))
        end = start + part.duration
        yield part
    whole = _merge_timings(shown, min(end, MOST_ROWS * ROW_LENGTH))
    if end > MOST_ROWS * ROW_LENGTH:  # the figure states the full length
        whole = replace(
            whole, contour=Contour(np.append(whole.contour.times, end), np.append(whole.contour.f0, 0))
        )
    whole.plot(scratch)

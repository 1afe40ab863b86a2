"""MBROLA's `.pho`: a phone a line, with its length in ms and pitch points as `percent Hz`."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from ttsprosody.core import files
from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Seconds
from ttsprosody.formats import labels, phonesets, sampa
from ttsprosody.formats.labels import Interval
from ttsprosody.formats.mbrola import database_phones, default_database, in_context
from ttsprosody.formats.points import MAX_F0, MIN_F0, checked_contour
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.structure import make_utterance
from ttsprosody.linguistics.utterance import Phone, Utterance

POINT_STEP: Seconds = 0.02

_RATIO = re.compile(r"\s*;;\s*([TF])\s*=\s*(\S+)")
_LANGUAGE = re.compile(r"^; language ([\w-]+)$", re.MULTILINE)  # our own comment; SAMPA does not show it


def decode(data: bytes, source: str) -> str:
    """Decode a .pho file leniently.

    MBROLA reads bytes: its own samples have comments in any code page, and end in a NUL or a Ctrl-Z.
    """
    is_utf16 = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    bare = data.rstrip(b"\0\x1a \t\r\n")
    if not is_utf16 and b"\0" not in bare:
        data = bare.decode(errors="replace").encode()
    return files.decode(data, source)


def parse(text: str, source: str, *, language: str | None = None) -> Utterance:
    """Read a .pho file as an utterance, with its pitch points as the target. Words and stress are guessed."""
    intervals, points = _read(text, source)
    spoken = [interval for interval in intervals if not _is_pause(interval.label)]
    language = language or (stated[1] if (stated := _LANGUAGE.search(text)) else None)
    names = [label for _, _, label in spoken]
    # Single letters are SAMPA here, though Festival's sets have them too.
    festival = phonesets.guess_language(names) if any(len(name) > 1 for name in names) else None
    make_phone = phonesets.make_phone if festival else sampa.make_phone
    language = language or festival or "en"
    phones = [make_phone(label, start, end, festival or language) for start, end, label in spoken]
    target = _contour(points, source) if any(MIN_F0 <= f0 <= MAX_F0 for f0, _ in points.values()) else None
    return make_utterance(labels.guess_words(phones, language), intervals[-1].end, language, target=target)


def parse_contour(text: str, source: str) -> Contour:
    """Read only the pitch points of a .pho file."""
    return _contour(_read(text, source)[1], source)


def _is_pause(label: str) -> bool:
    """Tell whether a label is a pause."""
    return phonesets.is_silence(label) or label.startswith("_")


def _contour(points: dict[Seconds, tuple[float, int]], source: str) -> Contour:
    """Make a contour from pitch points.

    One that no voice could reach is left out, unless there is no other.
    """
    times = sorted(t for t, (f0, _) in points.items() if not f0 or MIN_F0 <= f0 <= MAX_F0) or sorted(points)
    return checked_contour(times, [points[t][0] for t in times], source, lines=[points[t][1] for t in times])


def _read(text: str, source: str) -> tuple[list[Interval], dict[Seconds, tuple[float, int]]]:
    """Return a file's phones, and the F0 and line number of the pitch point at each time."""
    intervals: list[Interval] = []
    points = {}
    ratios, clock = {"T": 1.0, "F": 1.0}, 0.0
    for i, line in enumerate(text.split("\n"), 1):
        place = f"{source}:{i}"
        if command := _RATIO.match(line):
            ratios[command[1]] = labels.parse_number(command[2], place, "a ratio")
        label, *rest = line.split(";")[0].split() or ["#"]
        if label == "#" and not rest:  # a comment, or MBROLA's flush
            continue
        fields = re.findall(r"[^\s(),]+", " ".join(rest))
        numbers = [labels.parse_number(field, place, "a length, a percentage or an F0") for field in fields]
        if not numbers or (len(numbers) % 2 == 0 and not _is_pause(label)):
            raise InputError(f"{place}: give a phone, its length in ms, then pairs of percent and Hz")
        length = numbers[0] * ratios["T"] / 1000
        intervals.append(labels.checked_interval(clock, clock + length, label, place))
        for percent, f0 in zip(numbers[1::2], numbers[2::2], strict=False):
            points[round(max(clock + length * percent / 100, 0), 6)] = (f0 * ratios["F"], i)
        clock += length
    if not intervals:
        raise InputError(f"{source}: it has no phones; give one a line, with its length in ms")
    return intervals, points


def serialise(
    utterance: Utterance, contour: Contour, *, keep_labels: bool = False, database: str | None = None
) -> str:
    """Write an utterance with its contour as a .pho file.

    Phones are those of an MBROLA `database`, or else SAMPA, or with `keep_labels` their own labels.
    """
    database = None if keep_labels else database or default_database(utterance.language)
    phones = in_context(utterance.phones, database) if database else utterance.phones

    def names(phone: Phone) -> tuple[str, ...]:
        """Return the name or names to write for one phone."""
        if keep_labels:
            return (phone.label,)
        if database:
            return database_phones(phone.symbol, database, stressed=phone.stress == 1)
        return sampa.to_sampa(phone.symbol, utterance.language)

    lines = [] if base_language(utterance.language) == "en" else [f"; language {utterance.language}\n"]
    for (start, end, name), voiced in _segments(phones, utterance.duration, names):
        length = round(1000 * end) - round(1000 * start)  # rounding the edges stops errors accumulating
        if length <= 0 and name == "_":
            continue
        fields = [name, str(length)]
        if voiced and contour.voiced.any():
            count = min(max(round((end - start) / POINT_STEP), 1), 100)
            percents = np.linspace(0, 100, count + 1).round()
            f0 = contour.at(start + (end - start) * percents / 100)
            fields += [f"{percent:g} {round(hz, 1):g}" for percent, hz in zip(percents, f0, strict=True)]
        lines.append(" ".join(fields) + "\n")
    return "".join(lines)


def _segments(
    phones: Sequence[Phone], duration: Seconds, named: Callable[[Phone], tuple[str, ...]]
) -> Iterator[tuple[Interval, bool]]:
    """Yield the phones and the pauses between them, each with whether it is voiced."""
    clock = 0.0
    for phone in phones:
        yield Interval(clock, phone.start, "_"), False
        names = named(phone)
        edges = np.linspace(phone.start, phone.end, len(names) + 1).tolist()
        for name, (start, end) in zip(names, pairwise(edges), strict=True):
            yield Interval(start, end, name), phone.kind >= PhoneClass.VOICED_STOP
        clock = phone.end
    yield Interval(clock, duration, "_"), False

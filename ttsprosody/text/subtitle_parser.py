"""Parse SubRip (SRT), WebVTT and YouTube's SBV into cues that hold only what is spoken."""

import html
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise, takewhile
from typing import NamedTuple

from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Seconds

LABELLED_SHARE = 0.8  # of cues; if so many open with a label, every label is a speaker's
_ROLLING_SHARE = 0.1  # of cues; if so many add a line to the one before, the captions roll
_TOUCHING: Seconds = 0.02  # between cues that follow at once
_ROLLING_LINES = 3  # at most, that a cue repeats

_TIME = r"(?:(\d{1,4}):)?(\d{1,3}):(\d\d?)(?:[.,:] ?(\d{1,6}))?"
_TIMING = re.compile(rf"{_TIME} *+(?:-{{1,3}} ?|[–—])> *+{_TIME}(?!\S)")
_SBV_TIMING = re.compile(r"(\d{1,2}):(\d\d):(\d\d)\.(\d{3}),(\d{1,2}):(\d\d):(\d\d)\.(\d{3})\s*")
_LIKE_A_TIMING = re.compile(r"-?\d++:\d++[:.,]\S*+\s*+-->")
# HTML's tags, WebVTT's karaoke times and ruby, and SubStation's overrides and drawings.
_MARKUP = re.compile(
    r"""<rt>[^<]*+ | </?[a-zA-Z][^<>]{0,300}+> | <[\d:]{1,12}\.\d{1,3}>
      | \{[^{}]{0,300}\\p[1-9][^{}]{0,300}+\}[^{]*+ | \{(?:\\|[a-zA-Z]:)[^{}]{0,300}+\}""",
    re.VERBOSE,
)
_HIGHLIGHT = re.compile(r"</?(?:u|font)\b[^<>]{0,100}+>")
_STRESSED = re.compile(r"(?i)(?:<[ib]>|\{\\[ib]1\})([^<{\n]{1,100}+)(?:</[ib]>|\{\\[ib]0?\})")
# Sounds and asides in brackets, song, and what shows that another person speaks.
_UNSPOKEN = re.compile(r"\[[^][]*+]|^\([^)]*\)|\([A-Z ]{6,}+\)|[♪♫].*[♪♫]|[♪♫]|>>+")
_DASH = re.compile(r"[-–—]\s*")
_SIGNED_NUMBER = re.compile(r"[-–][$£€¥]?[.,]?\d")
_SPEAKER = re.compile(r"^\s*+[A-Z][A-Z\d .'-]+:\s")
_LABEL = re.compile(r"([^\W\d][\w.'’#()-]*(?: [\w.'’#()-]+){0,3}) ?(?::(?:\s+|$)|：\s*)")


class Subtitle(NamedTuple):
    """One cue of a subtitle file, with its start and end."""

    start: Seconds
    end: Seconds
    text: str
    number: int = 0  # as the file gives it, or else its place there
    stressed: tuple[str, ...] = ()  # its words in italics or bold, unless that is a whole line


def has_cues(content: str) -> bool:
    """Tell whether any line of a text gives a cue's times."""
    return any(map(_timing, content.splitlines()))


def parse_subtitles(content: str, source: str) -> list[Subtitle]:
    """Return the cues in order of time, without markup, speakers' names, sounds or repeated lines."""
    cues = sorted(map(_spoken, _without_highlights(_read(content, source))), key=lambda cue: cue.start)
    return list(_without_repeats(list(_without_labels(cues))))


def _read(content: str, source: str) -> Iterator[Subtitle]:
    """Yield the cues in the order of the file."""
    lines = re.split(r"\r{0,2}\n|\r", content.replace("\ufeff", "").replace("\x1a", ""))
    timings = {}
    for index, line in enumerate(lines):
        if timing := _timing(line):
            timings[index] = timing.groups()
        elif _LIKE_A_TIMING.match(line.strip()):
            raise InputError(
                f"{source}:{index + 1}: this time cannot be read; write 00:01:02,500 --> 00:01:04,000"
            )
    # WebVTT may have lost its header, but SubRip always has hours.
    is_webvtt = content.lstrip("\ufeff \n").startswith("WEBVTT") or any(not t[0] for t in timings.values())
    number = _cue_number(lines[: min(timings, default=0)])
    for place, (index, following) in enumerate(pairwise([*timings, len(lines)]), 1):
        body = lines[index + 1 : following]
        next_number = _cue_number(body) if following < len(lines) else None
        if next_number is not None:
            body = body[: max(i for i, line in enumerate(body) if line.strip())]
        if is_webvtt:  # after a blank line come notes, and the next cue's name
            body = list(takewhile(bool, body))
        start, end = _seconds(*timings[index][:4]), _seconds(*timings[index][4:])
        yield Subtitle(start, end, "\n".join(body), place if number is None else number)
        number = next_number


def _without_highlights(cues: Iterable[Subtitle]) -> Iterator[Subtitle]:
    """Join the cues that repeat one text to highlight each word in turn, as Whisper's may."""
    for _, group in groupby(cues, lambda cue: _HIGHLIGHT.sub("", cue.text).split()):
        joined: list[Subtitle] = []
        last_place = -1  # of the highlight in the text
        for cue in group:
            found = _HIGHLIGHT.search(cue.text)
            # It moves on through the words, and may be off between two. If it goes back, they are said again.
            moves_on = found.start() > last_place if found else True
            if joined and last_place >= 0 and moves_on and cue.start - joined[-1].end < _TOUCHING:
                joined[-1] = joined[-1]._replace(end=cue.end)
            else:
                joined.append(cue)
            last_place = found.start() if found else last_place
        yield from joined


def _timing(line: str) -> re.Match[str] | None:
    """Match a cue's times. "10:30 --> 11:00" has neither hours nor fractions, and is text."""
    match = _TIMING.match(" ".join(line.split())) if ">" in line else _SBV_TIMING.fullmatch(line)
    return match if match and (match[1] or match[4]) else None


def _cue_number(lines: Sequence[str]) -> int | None:
    """Return the number that ends the lines before a cue's times, unless it is the last cue's text."""
    filled = [index for index, line in enumerate(lines) if line.strip()]
    if not filled or not re.fullmatch("[0-9]{1,9}", lines[filled[-1]].strip()):
        return None
    # Text has a blank line after it and none before. In a double-spaced file, a number has both.
    is_text = filled[-1] < len(lines) - 1 and (filled[-1] == 0 or filled[-1] - 1 in filled)
    return None if is_text else int(lines[filled[-1]])


def _seconds(hours: str | None, minutes: str, seconds: str, fraction: str | None) -> Seconds:
    """Add up the fields of a time."""
    return 3600 * int(hours or 0) + 60 * int(minutes) + float(f"{seconds}.{fraction or 0}")


def _spoken(cue: Subtitle) -> Subtitle:
    """Take the markup, the descriptions of sounds and any name in capitals out of a cue."""
    text = re.sub(r"\\N|\\n|(?i:<br ?/?>)", "\n", cue.text).replace("\\h", " ")
    # Brackets may span lines, and WhisperX puts a colon after a speaker's name in them.
    plain = re.sub(r"(?m)^ *+\[[^][]*+]:|\[[^][]*+]", " ", html.unescape(_MARKUP.sub("", text)))
    lines = [_UNSPOKEN.sub(" ", line.strip()).strip() for line in plain.split("\n")]
    lines = [" ".join(_SPEAKER.sub("", _UNSPOKEN.sub(" ", line)).split()) for line in _without_dashes(lines)]
    # A whole line in italics is a voice off screen.
    stressed = {html.unescape(words).strip() for words in _STRESSED.findall(text)[:20]}
    stressed = {words for words in stressed if not any(_bare(words).endswith(_bare(s)) for s in lines if s)}
    return cue._replace(text="\n".join(filter(None, lines)), stressed=tuple(sorted(stressed)))


def _bare(text: str) -> str:
    """Return the letters and digits of a text."""
    return re.sub(r"\W", "", text)


def _without_dashes(lines: Sequence[str]) -> Iterator[str]:
    """Drop the dashes that open speakers' turns. One on a number is its sign, unless the cue has turns."""
    has_turns = any(_DASH.match(line) and not _SIGNED_NUMBER.match(line) for line in lines)
    for line in lines:
        yield line[dash.end() :] if has_turns and (dash := _DASH.match(line)) else line


def _without_labels(cues: Sequence[Subtitle]) -> Iterator[Subtitle]:
    """Drop the speakers' labels that open lines, such as "First Speaker: ".

    Words before a colon may be speech, as in "He said: ", so a label needs evidence. Either nearly every cue
    has one and some recur, or it looks like a name and recurs in subtitles that open with a name.
    """
    openings = [_label(cue.text) for cue in cues if cue.text]
    counts = Counter(filter(None, (_label(line) for cue in cues for line in cue.text.split("\n"))))
    names = {label for label in counts if not any(word[0].islower() for word in label.split())}
    labels = {name for name in names if re.search(r"(?i)\bspeaker(\b|_)", name)}
    if max(counts.values(), default=0) > 1 and sum(map(bool, openings)) >= LABELLED_SHARE * len(openings):
        labels |= names | set(filter(None, openings))
    elif names:
        least = 2 if openings[0] in names else max(3, len(openings) / 10)
        if recurring := {name for name in names if counts[name] >= least}:
            labels |= recurring | (names & {openings[0]})
    for cue in cues:
        lines = (_LABEL.sub("", s, 1) if _label(s) in labels else s for s in cue.text.split("\n"))
        yield cue._replace(text="\n".join(filter(None, lines)))


def _label(line: str) -> str:
    """Return the few words before a colon that open a line, or "" if there are none."""
    return match[1] if (match := _LABEL.match(line)) else ""


def _without_repeats(cues: Sequence[Subtitle]) -> Iterator[Subtitle]:
    """Drop a cue that is given twice, and the lines that rolling captions repeat from the cue before."""
    repeats = [0, *(_repeated_lines(before, cue) for before, cue in pairwise(cues))]
    extended = sum(0 < count <= cue.text.count("\n") for cue, count in zip(cues, repeats, strict=False))
    rolls = extended >= _ROLLING_SHARE * len(cues)
    for index, cue in enumerate(cues):
        is_copy = index and (cue.start, cue.text) == (cues[index - 1].start, cues[index - 1].text)
        if not is_copy and (text := " ".join(cue.text.split("\n")[repeats[index] if rolls else 0 :])):
            yield cue._replace(text=text)


def _repeated_lines(before: Subtitle, cue: Subtitle) -> int:
    """Count the lines that open a cue, and that closed the one straight before it."""
    old, new = before.text.split("\n"), cue.text.split("\n")
    counts = (
        range(1, min(len(old), len(new), _ROLLING_LINES) + 1) if cue.start - before.end < _TOUCHING else ()
    )
    return max((count for count in counts if old[-count:] == new[:count]), default=0)

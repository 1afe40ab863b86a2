"""SubRip (SRT) and WebVTT subtitles, as the words that were spoken."""

import html
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Seconds

SENTENCE_GAP: Seconds = 0.4  # between cues, it ends a sentence if the subtitles have no full stops
LONGEST_SENTENCE = 60  # words; a greater mean shows that they have none
LABELLED_SHARE = 0.8  # of cues; if so many open with a label, every label is a speaker's

_TIMING = re.compile(r"^\s*(\d+:)?\d+:\d+[.,]\d+\s*-->", re.MULTILINE)
_WITHOUT_HOURS = re.compile(r"^\s*\d+:\d+[.,]\d+\s*-->", re.MULTILINE)
# Sounds and asides in brackets, song, karaoke times, and what shows that another person speaks.
_UNSPOKEN = re.compile(r"\[[^]]*]|^\([^)]*\)|\([A-Z ]{6,}\)|[♪♫].*[♪♫]|[♪♫]|<[\d:]+\.\d+>|>>+")
_DASH = re.compile(r"[-–—]\s*")
_SIGNED_NUMBER = re.compile(r"[-–][$£€¥]?[.,]?\d")
_SPEAKER = re.compile(r"^\s*[A-Z][A-Z\d .'-]+:\s")
_LABEL = re.compile(r"([^\W\d][\w.'’#()-]*(?: [\w.'’#()-]+){0,3}) ?(?::(?:\s+|$)|：\s*)")
# A line of digits inside a cue, and not the number of the next one.
_NUMBER_LINE = re.compile(r"(?<=\S)([ \t\r]*\n *\d+)(?=[ \r]*$)(?![ \r]*\n.*-->)", re.MULTILINE)
_GUARD = "\u2060"  # put after such a line, which pysubs2 would drop


class Cue(NamedTuple):
    """One subtitle, with its start and end."""

    start: Seconds
    end: Seconds
    text: str


def is_subtitles(content: str) -> bool:
    """Tell whether text is SubRip or WebVTT."""
    return content.lstrip().startswith("WEBVTT") or bool(_TIMING.search(content))


def spoken_text(content: str, source: str) -> str:
    r"""Return the words alone, with a blank line wherever only a pause shows the end of a sentence.

    >>> spoken_text("1\n00:00:01,000 --> 00:00:02,000\n[door] <i>Who is\nthere?</i>\n", "a.srt")
    'Who is there?'
    """
    cues = list(_without_repeats(_without_labels(list(_read(content, source)))))
    whole = " ".join(cue.text for cue in cues)
    if len(whole.split()) < LONGEST_SENTENCE * (len(re.findall(r"[.?!。]", whole)) + 1):
        return " ".join(whole.split())
    gaps = [following.start - cue.end for cue, following in zip(cues, [*cues[1:], cues[-1]], strict=True)]
    return "".join(
        c.text + ("\n\n" if gap >= SENTENCE_GAP else " ") for c, gap in zip(cues, gaps, strict=True)
    )


def serialise_webvtt(cues: Iterable[Cue], note: str) -> str:
    """Write cues as WebVTT, with `note` as a comment at the top."""
    import pysubs2

    subtitles = pysubs2.SSAFile()
    for start, end, text in cues:
        subtitles.append(pysubs2.SSAEvent(round(1000 * start), round(1000 * end), html.escape(text, False)))
    return subtitles.to_string("vtt").replace("WEBVTT\n", f"WEBVTT\n\nNOTE {note}\n", 1)


def _read(content: str, source: str) -> Iterator[Cue]:
    """Yield the cues without their markup, speakers' names and descriptions of sounds."""
    import pysubs2

    # WebVTT may have lost its header, or been given SubRip's commas.
    is_webvtt = content.lstrip().startswith("WEBVTT") or bool(_WITHOUT_HOURS.search(content))
    if is_webvtt:
        content = re.sub(r"(:\d\d),(\d{3})", r"\1.\2", content)
    events = pysubs2.SSAFile.from_string(
        _NUMBER_LINE.sub(rf"\1{_GUARD}", content), "vtt" if is_webvtt else "srt"
    )
    if len(events) < len(_TIMING.findall(content)):
        raise InputError(f"{source}: some of its times cannot be read; write 00:01:02,500 --> 00:01:04,000")
    for event in events:
        # pysubs2 leaves WebVTT's notes and the next cue's name at the end of a cue.
        text = event.plaintext.partition("\n\n")[0] if is_webvtt else event.plaintext
        lines = [
            _UNSPOKEN.sub(" ", line).strip() for line in html.unescape(text).replace(_GUARD, "").split("\n")
        ]
        lines = [_SPEAKER.sub("", _UNSPOKEN.sub(" ", line)).strip() for line in _without_dashes(lines)]
        yield Cue(event.start / 1000, event.end / 1000, "\n".join(filter(None, lines)))


def _without_dashes(lines: Sequence[str]) -> Iterator[str]:
    """Drop the dashes that open speakers' turns. One on a number is its sign, unless the cue has turns."""
    has_turns = any(_DASH.match(line) and not _SIGNED_NUMBER.match(line) for line in lines)
    for line in lines:
        yield line[dash.end() :] if has_turns and (dash := _DASH.match(line)) else line


def _without_labels(cues: Sequence[Cue]) -> Iterator[Cue]:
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


def _without_repeats(cues: Iterable[Cue]) -> Iterator[Cue]:
    """Drop the line that rolling captions repeat from the end of the cue before."""
    last, end = "", 0.0
    for cue in cues:
        lines = cue.text.split("\n")
        repeats = lines[0] == last and cue.start - end < 0.02
        if text := " ".join(lines[1:] if repeats else lines):
            yield cue._replace(text=text)
        last, end = lines[-1], cue.end

"""SubRip (SRT) and WebVTT subtitles, as the words that were spoken."""

import html
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Seconds

SENTENCE_GAP: Seconds = 0.4  # between cues, it ends a sentence if the subtitles have no full stops
LONGEST_SENTENCE = 60  # words; a greater mean shows that they have none

_TIMING = re.compile(r"^\s*(\d+:)?\d+:\d+[.,]\d+\s*-->", re.MULTILINE)
_WITHOUT_HOURS = re.compile(r"^\s*\d+:\d+[.,]\d+\s*-->", re.MULTILINE)
# Sounds and asides in brackets, song, karaoke times, and what shows that another person speaks.
_UNSPOKEN = re.compile(r"\[[^]]*]|^\([^)]*\)|\([A-Z ]{6,}\)|[♪♫].*[♪♫]|[♪♫]|<[\d:]+\.\d+>|>>+|^[-–—]\s*")
_SPEAKER = re.compile(r"^\s*[A-Z][A-Z\d .'-]+:\s")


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
    cues = list(_without_repeats(_read(content, source)))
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
    events = pysubs2.SSAFile.from_string(content, "vtt" if is_webvtt else "srt")
    if len(events) < len(_TIMING.findall(content)):
        raise InputError(f"{source}: some of its times cannot be read; write 00:01:02,500 --> 00:01:04,000")
    for event in events:
        # pysubs2 leaves WebVTT's notes and the next cue's name at the end of a cue.
        text = event.plaintext.partition("\n\n")[0] if is_webvtt else event.plaintext
        lines = (_SPEAKER.sub("", _UNSPOKEN.sub(" ", line)) for line in html.unescape(text).split("\n"))
        yield Cue(event.start / 1000, event.end / 1000, "\n".join(filter(None, map(str.strip, lines))))


def _without_repeats(cues: Iterable[Cue]) -> Iterator[Cue]:
    """Drop the line that rolling captions repeat from the end of the cue before."""
    last, end = "", 0.0
    for cue in cues:
        lines = cue.text.split("\n")
        repeats = lines[0] == last and cue.start - end < 0.02
        if text := " ".join(lines[1:] if repeats else lines):
            yield cue._replace(text=text)
        last, end = lines[-1], cue.end

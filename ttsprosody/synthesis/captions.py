"""Timed words as SRT or WebVTT captions."""

import html
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ttsprosody.core.script import Token
from ttsprosody.core.units import Seconds

SUFFIXES = (".srt", ".vtt")
LINE = 42  # characters; a cue has one line or two
LONGEST_CUE: Seconds = 7
LONGEST_PAUSE: Seconds = 1  # in a cue


class CaptionWord(NamedTuple):
    text: str  # with its punctuation, and the space after it
    start: Seconds
    end: Seconds


def as_written(token: Token) -> str:
    """With the space after it. Words that stand for others have punctuation that nobody typed."""
    (before, after), text = token.signs, token.text
    punctuation = token.punctuation if token.unbroken is None else token.unbroken
    if after.strip() or punctuation in ("", "—"):
        return before + text + after
    return f"{before}{text.removesuffix('.') if punctuation == '.' else text}{punctuation} "


def captions(sentences: Sequence[Sequence[CaptionWord]], suffix: str) -> str:
    """The file's text. A cue holds one sentence or a part of one."""
    web = suffix.lower() == ".vtt"
    blocks = ["WEBVTT\n"] if web else []
    for number, cue in enumerate((cue for words in sentences for cue in _cues(words)), 1):
        times = " --> ".join(_clock(time, "." if web else ",") for time in (cue[0].start, cue[-1].end))
        text = "\n".join(_lines(cue))
        # SRT has no escapes; an invisible joiner keeps a player from taking the words for a tag.
        text = html.escape(text, quote=False) if web else re.sub(r"<(?=[\w/])", "<\u2060", text)
        blocks.append(f"{number}\n{times}\n{text}\n")
    return "".join(f"{block}\n" for block in blocks)


def _cues(words: Sequence[CaptionWord]) -> Iterator[Sequence[CaptionWord]]:
    if len(words) <= 1:
        yield from [words] if words else []
        return
    cut = max(range(1, len(words)), key=lambda i: words[i].start - words[i - 1].end)
    if words[cut].start - words[cut - 1].end <= LONGEST_PAUSE:
        if words[-1].end - words[0].start <= LONGEST_CUE and max(map(len, _lines(words))) <= LINE:
            yield words
            return
        cut = min(range(1, len(words)), key=lambda i: _awkwardness(words, i))
    yield from _cues(words[:cut])
    yield from _cues(words[cut:])


def _lines(words: Sequence[CaptionWord]) -> list[str]:
    if len(_text(words)) <= LINE or len(words) == 1:
        return [_text(words)]

    def cost(cut: int) -> tuple[bool, float]:
        return max(len(_text(words[:cut])), len(_text(words[cut:]))) > LINE, _awkwardness(words, cut)

    cut = min(range(1, len(words)), key=cost)
    return [_text(words[:cut]), _text(words[cut:])]


def _awkwardness(words: Sequence[CaptionWord], cut: int) -> float:
    """A cut is best at punctuation, and near the middle."""
    punctuated = not words[cut - 1].text.rstrip()[-1:].isalnum()
    return abs(len(_text(words[:cut])) / len(_text(words)) - 0.5) - 0.3 * punctuated


def _text(words: Sequence[CaptionWord]) -> str:
    return " ".join("".join(word.text for word in words).split())


def _clock(time: Seconds, point: str) -> str:
    seconds, milliseconds = divmod(round(time * 1000), 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{point}{milliseconds:03}"

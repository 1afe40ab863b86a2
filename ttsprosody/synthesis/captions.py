"""Write timed words as SRT or WebVTT captions."""

import html
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, NamedTuple

from ttsprosody.core.script import Token
from ttsprosody.core.units import Seconds

SUFFIXES = (".srt", ".vtt")
LINE = 42  # characters; a cue has one line or two
LONGEST_CUE: Seconds = 7
LONGEST_PAUSE: Seconds = 1  # in a cue
PUNCTUATION_BONUS = (
    0.3  # how much further from the middle a cut may be at punctuation, as a share of the text
)


class CaptionWord(NamedTuple):
    """A word as a caption shows it, with the time in which it is spoken."""

    text: str  # with its punctuation, and the space after it
    start: Seconds
    end: Seconds


def as_written(token: Token) -> str:
    """Return a token as it was typed, with its quotes, its punctuation and the space after it.

    Words that replace others, as in SSML's `sub`, were not typed, and get the punctuation that is spoken.
    """
    (before, after), text = token.signs, token.text
    punctuation = token.punctuation if token.unbroken is None else token.unbroken
    if after.strip() or punctuation in ("", "—"):
        return before + text + after
    if punctuation == ".":
        text = text.removesuffix(".")  # an abbreviation's dot also ends the sentence
    return f"{before}{text}{punctuation} "


class CaptionWriter:
    """Writes a caption file of the kind that a suffix names, as its sentences arrive."""

    def __init__(self, file: IO[str], suffix: str) -> None:
        self._file, self._is_vtt, self._count = file, suffix.lower() == ".vtt", 0
        if self._is_vtt:
            file.write("WEBVTT\n\n")

    def add(self, sentences: Iterable[Sequence[CaptionWord]]) -> None:
        """Write the cues of some sentences. No cue spans two of them."""
        for cue in (cue for words in sentences for cue in _split_cues(words)):
            self._count += 1
            start, end = (_timestamp(t, "." if self._is_vtt else ",") for t in (cue[0].start, cue[-1].end))
            text = "\n".join(_wrap_lines(cue))
            # SRT has no escapes; an invisible joiner keeps a player from taking the words for a tag.
            text = html.escape(text, quote=False) if self._is_vtt else re.sub(r"<(?=[\w/])", "<\u2060", text)
            self._file.write(f"{self._count}\n{start} --> {end}\n{text}\n\n")


def _split_cues(words: Sequence[CaptionWord]) -> Iterator[Sequence[CaptionWord]]:
    """Split a sentence into cues: first at long pauses, then wherever a cue is still too long."""
    if len(words) <= 1:
        if words:
            yield words
        return
    cut = max(range(1, len(words)), key=lambda i: words[i].start - words[i - 1].end)
    if words[cut].start - words[cut - 1].end <= LONGEST_PAUSE:
        if words[-1].end - words[0].start <= LONGEST_CUE and max(map(len, _wrap_lines(words))) <= LINE:
            yield words
            return
        cut = min(range(1, len(words)), key=lambda i: _cut_cost(words, i))
    yield from _split_cues(words[:cut])
    yield from _split_cues(words[cut:])


def _wrap_lines(words: Sequence[CaptionWord]) -> list[str]:
    """Lay out a cue as one line, or as two if it does not fit."""
    if len(_text(words)) <= LINE or len(words) == 1:
        return [_text(words)]

    def cost(cut: int) -> tuple[bool, float]:
        return max(len(_text(words[:cut])), len(_text(words[cut:]))) > LINE, _cut_cost(words, cut)

    cut = min(range(1, len(words)), key=cost)
    return [_text(words[:cut]), _text(words[cut:])]


def _cut_cost(words: Sequence[CaptionWord], cut: int) -> float:
    """Return the cost of cutting before the word `cut`. It is lowest at punctuation and near the middle."""
    punctuated = not words[cut - 1].text.rstrip()[-1:].isalnum()
    return abs(len(_text(words[:cut])) / len(_text(words)) - 0.5) - (PUNCTUATION_BONUS if punctuated else 0)


def _text(words: Sequence[CaptionWord]) -> str:
    """Join words into one line with single spaces."""
    return " ".join("".join(word.text for word in words).split())


def _timestamp(time: Seconds, decimal_sign: str) -> str:
    """Format a time as hours, minutes, seconds and milliseconds."""
    seconds, milliseconds = divmod(round(time * 1000), 1000)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{decimal_sign}{milliseconds:03}"

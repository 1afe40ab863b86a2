"""Cut a run of text where its emphasis or its language changes, without cutting any word."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ttsprosody.text import limits
from ttsprosody.text.reader_types import ReadingContext, TextRun

# Chinese and Japanese have no spaces, so there a style may change at any character.
_REST_OF_WORD = re.compile(rf"(?:(?!--)[^\s—–\u2e80-\u9fff\uff00-\uffef]){{0,{limits.TOKEN_CHARACTERS}}}")


class Span(NamedTuple):
    """A part of a run that has a context of its own."""

    start: int
    end: int
    context: ReadingContext


def split_run(run: TextRun, spans: Iterable[Span]) -> Iterator[TextRun]:
    """Cut a run at the edges of spans that are in order. A span on part of a word takes all of it."""
    text, done = run.text, 0
    for start, end, context in spans:
        start = max(start, done)
        if not (words := text[start:end]).strip():
            continue
        start, end = start + len(words) - len(words.lstrip()), start + len(words.rstrip())
        start -= _word_length(text[max(done, start - limits.TOKEN_CHARACTERS) : start][::-1])
        end += _word_length(text[end : end + limits.TOKEN_CHARACTERS])
        if done < start:
            yield run.part(done, start)
        yield run.part(start, end, context)
        done = end
    if done < len(text):
        yield run.part(done, len(text))


def _word_length(text: str) -> int:
    """Count the characters before the first space or dash."""
    return match.end() if (match := _REST_OF_WORD.match(text)) else 0

"""Put silence between passages of subtitles, so that each starts at its time."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ttsprosody.core.script import Cue
from ttsprosody.core.units import Seconds
from ttsprosody.shaping.timing import cue_origin
from ttsprosody.synthesis.decay import length_without_decay
from ttsprosody.synthesis.speech import Speech, TimedChapter

_LONGEST_PART: Seconds = 30  # of silence that is held at once


def on_cue(parts: Iterable[Speech], rate: int) -> Iterator[Speech]:
    """Pass speech on, waiting for each part's first cue, and at the end for the last cue to be over.

    The parts are rendered apart, so only here is it known whether an earlier one has run late.
    """
    clock = 0  # samples since the subtitle file began
    last: Cue | None = None
    for part in parts:
        first = part.cues[0] if part.cues else None
        if last and part.words and (first is None or first.source != last.source):  # another file begins
            yield from _silence(round(last.end * rate) - clock, rate)
            last = None
        if first:
            clock = clock if last else 0
            wait = max(round(cue_origin(first) * rate) - clock, 0)
            yield from _silence(wait, rate, [chapter._replace(start=0.0) for chapter in part.chapters])
            clock, last = clock + wait, part.cues[-1]
        clock += length_without_decay(part)
        yield part
    if last:
        yield from _silence(round(last.end * rate) - clock, rate)


def _silence(length: int, rate: int, chapters: Sequence[TimedChapter] = ()) -> Iterator[Speech]:
    """Yield so many samples of silence, in parts."""
    step = round(_LONGEST_PART * rate)
    for start in range(0, length, step):
        yield Speech(np.zeros(min(step, length - start)), rate, chapters=chapters)

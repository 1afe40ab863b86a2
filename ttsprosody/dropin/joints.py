"""Time the pauses between lines of standard input."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ttsprosody.core.script import Break, Mark, Sentence
from ttsprosody.core.units import Seconds
from ttsprosody.shaping.timing import LEAD_OUT


class LinePauses:
    """The pauses between texts that are spoken one by one, such as lines of standard input.

    A `break` between two lines must be the whole of their pause, not an addition to it.
    """

    def __init__(self, final_pause: Seconds) -> None:
        self._final_pause = final_pause
        self._trailing_silence: Seconds = 0.0  # what we added after the previous text
        self.pause = final_pause  # to follow the text that `adjust` has just given

    def adjust(self, script: Iterable[Sentence]) -> Iterator[Sentence]:
        """Yield one text's script, taking the silence already played off a leading break.

        Afterwards, `pause` is the silence to add after this text.
        """
        last = None
        for sentence in script:
            items = list(sentence.items)
            for i, item in enumerate(items):
                if last is None and isinstance(item, Break) and item.time:
                    items[i] = replace(item, time=max(item.time - self._trailing_silence, 0.001))
                if not isinstance(item, Mark):
                    last = item
            yield replace(sentence, items=tuple(items))
        self.pause = 0.0 if isinstance(last, Break) else self._final_pause
        self._trailing_silence = 0.0 if isinstance(last, Break) else self.pause + LEAD_OUT

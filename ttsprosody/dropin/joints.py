"""Lines of standard input are spoken apart, but a `break` between two is still the whole of their pause."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ttsprosody.core.script import Break, Mark, Sentence
from ttsprosody.core.units import Seconds
from ttsprosody.shaping.timing import LEAD_OUT


class Joints:
    def __init__(self, final_pause: Seconds) -> None:
        self._final_pause = final_pause
        self._silent: Seconds = 0.0  # for so long at the end of the last text, of our own accord
        self.pause = final_pause  # to follow the text that `joined` has just given

    def joined(self, script: Iterable[Sentence]) -> Iterator[Sentence]:
        last = None
        for sentence in script:
            items = list(sentence.items)
            for i, item in enumerate(items):
                if last is None and isinstance(item, Break) and item.time:
                    items[i] = replace(item, time=max(item.time - self._silent, 0.001))
                last = last if isinstance(item, Mark) else item
            yield replace(sentence, items=tuple(items))
        self.pause = 0.0 if isinstance(last, Break) else self._final_pause
        self._silent = 0.0 if isinstance(last, Break) else self.pause + LEAD_OUT

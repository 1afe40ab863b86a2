"""Show how much of a long text has been spoken, and the time that is left."""

import time
from collections.abc import Callable, Iterable, Iterator

from ttsprosody.core.errors import log
from ttsprosody.core.script import Sentence
from ttsprosody.core.units import Seconds
from ttsprosody.synthesis.speech import Speech

LONG_WORK: Seconds = 2.0
_LAYOUT = "{desc} {percentage:3.0f}%|{bar}| {n:,} of {total:,} words, {remaining} left"


def with_progress(parts: Iterator[Speech], read: Callable[[], Iterable[Sentence]]) -> Iterator[Speech]:
    """Pass speech on, with a bar on stderr once the work proves long.

    A book is never held whole, so it is `read` a second time to count its words. Short work pays nothing.
    """
    done, deadline = 0, time.monotonic() + LONG_WORK
    for part in parts:
        done += len(part.words)
        yield part
        if time.monotonic() > deadline:
            break
    else:
        return
    from tqdm import tqdm

    total = sum(token.written != "" for sentence in read() for token in sentence.tokens)
    total = max(total, done, 1)
    with tqdm(
        desc="speaking",
        total=total,
        initial=done,
        bar_format=_LAYOUT,
        leave=False,
        dynamic_ncols=True,
        mininterval=0.5,
        miniters=1,
        smoothing=0.1,  # soon forgets how fast the cached sentences went
    ) as bar:

        def make_room(record: object) -> bool:
            bar.clear()
            return True

        log.addFilter(make_room)
        try:
            for part in parts:
                bar.update(min(len(part.words), total - bar.n))
                yield part
        finally:
            log.removeFilter(make_room)

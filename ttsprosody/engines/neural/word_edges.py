"""Turn the word times that a model's lengths give into those of its sound, with pauses between them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from ttsprosody.core.units import Floats, Seconds
from ttsprosody.linguistics.utterance import Phone

SHORTEST_PHONE: Seconds = 0.01
# At the voice's own pace:
LONGEST_DECAY: Seconds = 0.15  # after a word's last symbol; what comes later is breath or the room
LONGEST_ONSET: Seconds = 0.03
SHORTEST_PAUSE: Seconds = 0.04
LONGEST_CLOSURE: Seconds = 0.15  # a longer silence is a pause even with no punctuation


@dataclass
class SpokenWord:
    """The phones of one word, with its token and whether punctuation follows it."""

    token: int
    phones: list[Phone] = field(default_factory=list)
    punctuated: bool = False


def fit_word_edges(words: Sequence[SpokenWord], audible_times: Floats) -> None:
    """Make neighbouring words touch, or leave the silence between them as a pause, in place."""
    if not words:
        return
    words[0].phones[0] = _fit_start(words[0].phones[0], audible_times)
    for before, after in pairwise(words):
        before.phones[-1], after.phones[0] = _fit_word_boundary(before, after, audible_times)
    words[-1].phones[-1] = _fit_end(words[-1].phones[-1], audible_times)


def _fit_word_boundary(before: SpokenWord, after: SpokenWord, audible_times: Floats) -> tuple[Phone, Phone]:
    """Return the phones on either side of a word boundary, with any pause left between them."""
    last, first = before.phones[-1], after.phones[0]
    heard = np.concatenate([[last.start], _between(audible_times, last.start, first.end), [first.end]])
    widest = int(np.diff(heard).argmax())
    silent = heard[widest + 1] - heard[widest] >= (SHORTEST_PAUSE if before.punctuated else LONGEST_CLOSURE)
    if silent:
        middle = (heard[widest] + heard[widest + 1]) / 2
        return _fit_end(last, audible_times, middle), _fit_start(first, audible_times, middle)
    if first.start - last.end > LONGEST_DECAY + LONGEST_ONSET + SHORTEST_PAUSE:  # in a noisy room
        return _fit_end(last, audible_times), _fit_start(first, audible_times)
    boundary = (last.end + first.start) / 2  # the space between words has a length of its own
    return replace(last, end=boundary), replace(first, start=boundary)


def _fit_end(phone: Phone, audible_times: Floats, latest: Seconds = np.inf) -> Phone:
    """Move a phone's end to its last audible sample, no later than `latest`."""
    heard = _between(audible_times, phone.start, min(phone.end + LONGEST_DECAY, latest))
    end = float(max(heard.max(initial=0), phone.start + SHORTEST_PHONE))
    return replace(phone, end=end)


def _fit_start(phone: Phone, audible_times: Floats, earliest: Seconds = 0) -> Phone:
    """Move a phone's start to its first audible sample, no earlier than `earliest`."""
    heard = _between(audible_times, max(phone.start - LONGEST_ONSET, earliest), phone.end)
    return replace(phone, start=float(min(heard.min(initial=np.inf), phone.end - SHORTEST_PHONE)))


def _between(times: Floats, start: Seconds, end: Seconds) -> Floats:
    """Return the sorted `times` that lie from `start` up to `end`."""
    return times[np.searchsorted(times, start) : np.searchsorted(times, end)]

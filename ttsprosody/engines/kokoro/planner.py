"""Plan a sentence in as few readings as will fit the model and pause where they must."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Bools, Floats, Seconds
from ttsprosody.engines.kokoro.reading import KokoroReading, read_words
from ttsprosody.engines.kokoro.symbols import spell_words
from ttsprosody.engines.kokoro.voices import MOST_SYMBOLS
from ttsprosody.engines.neural.retiming import TOLERANCE
from ttsprosody.linguistics.utterance import Boundary, Utterance, Word
from ttsprosody.linguistics.utterance_builder import boundary_of, make_utterance
from ttsprosody.linguistics.word_classes import WordClass

if TYPE_CHECKING:  # it needs the extra
    from ttsprosody.engines.kokoro.network import Network

DECAY: Seconds = 0.1  # a phrase's sound has died away by then
SILENCE = DECAY  # on each side of a reading's words
BREAK_MARK = ":"  # the voice mostly comes to rest there, and passes many commas without a pause
FASTEST_PLAN = 1.3  # asked for more, the model leaves sounds out


class Plan(NamedTuple):
    """A sentence with Kokoro's phone times and F0, and the readings that they come from."""

    utterance: Utterance
    readings: Sequence[KokoroReading]


def pauses_of(utterance: Utterance, shortest: Seconds = TOLERANCE) -> Bools:
    """Tell for each word whether a pause, longer than `shortest`, comes between it and a next word."""
    return _gaps(utterance) > shortest


@dataclass(frozen=True)
class Planner:
    """The model's encoder with one voice, for sentences that will be spoken at `rate` or faster."""

    network: Network
    styles: Floats
    language: str
    rate: float = 1.0

    def plan(self, words: Sequence[Word], pauses: Bools) -> Plan:
        """Plan the words, with silence after each one for which `pauses` is true."""
        marked = [
            replace(word, punctuation=BREAK_MARK)
            if pause and boundary_of(word.punctuation) is not Boundary.SENTENCE
            else word
            for word, pause in zip(words, pauses, strict=True)
        ]
        plain = self._joined(list(self._read(marked, pauses, 1)), words)
        speed = min(self.rate, FASTEST_PLAN)
        if speed <= 1 or not words:
            return plain
        # A fast sentence sounds better if it was planned as one. Its times are stretched to the plain pace,
        # because the rate is applied to them later.
        fast, readings = self._joined(list(self._read(marked, pauses, speed)), words)
        stretch = _length_without(pauses, plain.utterance) / _length_without(pauses, fast)
        return Plan(fast.retimed(fast.spans * stretch, fast.duration * stretch), readings)

    def _read(self, words: Sequence[Word], pauses: Bools, speed: float) -> Iterator[KokoroReading]:
        """Read the words in one run, or in parts if they are too many or the voice skips a pause."""
        if not words:
            return
        if len(spell_words(words, self.language, self.network.symbol_ids).symbols) > MOST_SYMBOLS:
            cuts = [_best_cut(words)]
        else:
            reading = read_words(words, self.language, self.network, self.styles, speed)
            cuts = (np.flatnonzero((pauses & ~pauses_of(reading.utterance))[:-1]) + 1).tolist()
            if not cuts:
                yield reading
                return
        for first, stop in pairwise([0, *cuts, len(words)]):
            *part, last = words[first:stop]
            if stop < len(words):  # without a mark, the model would end the part as it ends a sentence
                last = replace(last, punctuation=last.punctuation or ",")
            yield from self._read([*part, last], pauses[first:stop], speed)

    def _joined(self, readings: Sequence[KokoroReading], written: Sequence[Word]) -> Plan:
        """Put the readings end to end, with the punctuation as it was written."""
        words: list[Word] = []
        times, f0, clock = [], [], 0.0
        for reading in readings:
            start, end = reading.utterance.words[0].start, reading.utterance.words[-1].end
            offset = clock + SILENCE - start
            pitch = reading.pitch.between(start, end).shifted(offset)
            words += reading.utterance.shifted(offset).words
            times += pitch.times.tolist()
            f0 += pitch.f0.tolist()
            clock = end + offset + SILENCE
        words = [replace(word, punctuation=w.punctuation) for word, w in zip(words, written, strict=True)]
        target = Contour(np.array(times), np.array(f0))
        return Plan(make_utterance(words, clock, self.language, target=target), readings)


def _length_without(pauses: Bools, utterance: Utterance) -> Seconds:
    """Return the time from the first word to the last, less the `pauses`, whose lengths are set later."""
    return float(np.ptp(utterance.spans) - _gaps(utterance)[pauses].sum())


def _gaps(utterance: Utterance) -> Floats:
    """Return the silence between each word and the next, which is zero after the last."""
    return np.array([*(after.start - word.end for word, after in pairwise(utterance.words)), 0])


def _best_cut(words: Sequence[Word]) -> int:
    """Return how many words come before the strongest phrase break near the middle."""
    if len(words) == 1:
        raise InputError(f"the word that begins {words[0].text[:30]!r} is too long for Kokoro; split it")

    def merit(cut: int) -> tuple[int, bool, float]:
        """Rank a cut by its punctuation, then by whether a function word follows, then by its balance."""
        before, after = words[cut - 1], words[cut]
        opens_phrase = before.word_class is WordClass.CONTENT and after.word_class is not WordClass.CONTENT
        return boundary_of(before.punctuation) or 0, opens_phrase, -abs(cut - len(words) / 2)

    shortest = max(len(words) // 8, 1)
    return max(range(shortest, len(words) - shortest + 1), key=merit)

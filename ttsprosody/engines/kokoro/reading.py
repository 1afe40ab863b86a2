"""Have Kokoro plan a sentence: the lengths, F0 and energy that it decides before it makes any sound."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Bools, Floats, Hertz, Seconds
from ttsprosody.engines.kokoro.symbols import spell_words
from ttsprosody.engines.neural.word_edges import SpokenWord, fit_word_edges
from ttsprosody.linguistics.utterance import Utterance, Word
from ttsprosody.linguistics.utterance_builder import make_utterance, make_word

if TYPE_CHECKING:  # it needs the extra
    from ttsprosody.engines.kokoro.network import Network

FRAME: Seconds = 0.025  # of lengths and of the decoder's content
F0_FRAME: Seconds = FRAME / 2  # of F0 and energy
ONSET_ENERGY, DECAY_ENERGY = 0.5, 1.5  # where a word begins and ends: about 48 and 43 dB below full scale
# The sound changes this long before its F0 does, and as long after its energy.
DECODER_LEAD: Seconds = 0.006
UNVOICED = 0.5  # of the median F0; Kokoro marks an unvoiced frame by going far below its range
LOWEST_VOICE: Hertz = 60


@dataclass(frozen=True)
class KokoroReading:
    """One run of the model, from which sound can be decoded with any timing and F0."""

    utterance: Utterance  # its words at the times at which they would sound
    style: Floats
    edges: Floats  # the time at which each slot begins, and the last ends
    content: Floats  # one row a slot
    f0: Floats  # as the model gives it, unvoiced frames included
    energy: Floats

    @property
    def f0_times(self) -> Floats:
        """The middle of each frame of F0 and energy."""
        return f0_times(len(self.f0))

    @property
    def pitch(self) -> Contour:
        """Its F0 contour, with zero where it is unvoiced."""
        return Contour(self.f0_times - DECODER_LEAD, self.f0 * voiced_frames(self.f0))


def f0_times(count: int) -> Floats:
    """Return the middles of the first `count` frames of F0."""
    return (np.arange(count) + 0.5) * F0_FRAME


def voiced_frames(f0: Floats) -> Bools:
    """Tell which frames of the model's F0 are voiced, leaving out the slopes down to the unvoiced ones."""
    heard = f0[f0 > min(LOWEST_VOICE, f0.max() / 2)]
    voiced = f0 > (UNVOICED * np.median(heard) if len(heard) else np.inf)
    return voiced & np.roll(voiced, 1) & np.roll(voiced, -1)


def read_words(
    words: Sequence[Word], language: str, network: Network, styles: Floats, speed: float
) -> KokoroReading:
    """Run the encoder on words that fit the model."""
    symbols, spans = spell_words(words, language, network.symbol_ids)
    style = styles[len(symbols) - 1]
    lengths, content, f0, energy = network.encode(symbols, style, speed)
    edges = np.concatenate([[0], np.cumsum(lengths)]) * FRAME
    # Each symbol sounds in the slot before its own. The first is a pad's, so slot `i` sounds symbol `i`.
    timed = _timed_words(words, edges[np.array(spans)], energy, language)
    return KokoroReading(make_utterance(timed, edges[-1], language), style, edges, content, f0, energy)


def _timed_words(words: Sequence[Word], spans: Floats, energy: Floats, language: str) -> list[Word]:
    """Give the words' phones their `spans`, fitted to where the predicted energy says that there is sound."""
    times = iter(spans.tolist())
    spoken = [
        SpokenWord(
            word.token,
            [replace(p, start=start, end=end) for p, (start, end) in zip(word.phones, times, strict=False)],
            bool(word.punctuation),
        )
        for word in words
    ]
    moments = np.arange(0, len(energy) * F0_FRAME, 0.001)
    level = np.interp(moments - DECODER_LEAD, f0_times(len(energy)), energy)
    fit_word_edges(spoken, moments[level > np.where(np.gradient(level) > 0, ONSET_ENERGY, DECAY_ENERGY)])
    return [
        make_word(word.text, timed.phones, language, punctuation=word.punctuation, token=word.token)
        for word, timed in zip(words, spoken, strict=True)
    ]

"""One reading of a sentence: all that the model decides before it makes any sound.

Each word draws its own noise, so a change to one word leaves the others as they were.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, NamedTuple
from zlib import crc32

import numpy as np

from ttsprosody.core.script import Style, Token
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.engines.piper.symbols import MARKS, symbols_of
from ttsprosody.linguistics.structure import boundary_of

if TYPE_CHECKING:  # it needs the extra
    from ttsprosody.engines.piper.network import Encoded, Network

NOISE_ROWS = 4096
# Noise makes a voice lively, and now and then slurs a sound. Words at a pace or in a phrase that the model
# did not choose are slurred more easily, so each of those two leaves only this share of it.
CAREFUL = 0.4
NEW_PACE = 0.2  # a change of rate from which that holds in full
SHORTEST_BREAK: Seconds = 0.25  # for the voice to come to rest; some pass a comma without a pause


class Delivery(NamedTuple):
    """Which of a network's voices speaks, and how freely."""

    speaker: int
    noise_scale: float
    noise_w: float
    length_scale: float
    seed: int = 0
    gain: float = 1.0


class _Id(NamedTuple):
    """One input of the model. A symbol is a blank and then its own id."""

    number: int
    token: int
    symbol: str  # empty for a blank
    draw: int  # its first row of noise


@dataclass(frozen=True)
class PiperReading:
    network: Network
    delivery: Delivery
    ids: Sequence[_Id]
    encoded: Encoded

    @property
    def frame(self) -> Seconds:
        return self.network.config.hop_length / self.network.config.sample_rate

    @cached_property
    def edges(self) -> Floats:
        """When each id begins, and the last ends, at the voice's own pace."""
        return np.concatenate([[0], np.cumsum(self.encoded.lengths)]) * self.frame

    def sound(self, moments: Floats) -> Floats:
        """One frame of samples for each of these moments of the reading. Their spacing sets the rate."""
        at = np.clip(np.searchsorted(self.edges, moments, "right") - 1, 0, len(self.ids) - 1)
        # Frames are counted within their id, so that a part sounds as it does in the whole.
        counts = np.arange(len(at)) - np.searchsorted(at, at)
        counts[at == at[0]] += int(max(moments[0] - self.edges[at[0]], 0) / self.frame)
        rows = np.array([entry.draw for entry in self.ids])[at] + 1 + counts
        noise = self.delivery.noise_scale * _noise(self.encoded.means.shape[1])[rows % NOISE_ROWS]
        pace = np.diff(moments, prepend=moments[0] - self.frame) / self.frame
        noise *= np.interp(np.abs(pace - 1), [0, NEW_PACE], [1, CAREFUL])[:, None]
        latent = self.encoded.means[at] + self.encoded.deviations[at] * noise
        return self.delivery.gain * self.network.decode(latent, self.delivery.speaker)


def read(tokens: Sequence[Token], network: Network, delivery: Delivery) -> PiperReading:
    """The model looks at the whole sentence. So what no tag touches is taken from a reading without tags."""
    ids = _ids([_with_comma(token) for token in tokens], network, delivery.seed)
    reading = _encode(ids, network, delivery)
    if any(token.ipa or token.style.emphasis or token.unbroken is not None for token in tokens):
        plain = _ids([_untagged(token) for token in tokens], network, delivery.seed)
        if plain != ids:
            reading = _merged(reading, _encode(plain, network, delivery), tokens)
    return _with_rests(reading, tokens)


def _with_comma(token: Token) -> Token:
    """Of the marks, a comma is what most surely makes a voice pause."""
    pauses = token.unbroken is not None and boundary_of(token.punctuation)
    return replace(token, punctuation=",") if pauses and not token.unbroken else token


def _untagged(token: Token) -> Token:
    punctuation = token.punctuation if token.unbroken is None else token.unbroken
    return replace(token, punctuation=punctuation, ipa=None, style=Style())


def _ids(tokens: Sequence[Token], network: Network, seed: int) -> list[_Id]:
    numbers = network.config.phoneme_id_map
    clusters = sorted(map("".join, network.config.vowel_clusters or ()), key=len, reverse=True)
    pattern = re.compile("|".join([*map(re.escape, clusters), "."]))
    shares = symbols_of(tokens, network.phonemize, network.config.espeak_voice)
    ids = [_Id(numbers["^"][0], -1, "^", crc32(b"%d" % seed))]
    seen: Counter[str] = Counter()
    for index, (text, share) in enumerate(zip([*(t.text for t in tokens), ""], [*shares, "$"], strict=True)):
        seen[text] += 1
        word = f"{seed} {text} {seen[text]}".encode(errors="replace")
        entries = [
            (number, symbol if i == 1 else "")
            for symbol in pattern.findall(share)
            if symbol in numbers
            for i, number in enumerate([numbers["_"][0], *numbers[symbol]])
        ]
        ids += [_Id(n, index, symbol, crc32(b"%d %b" % (i, word))) for i, (n, symbol) in enumerate(entries)]
    return ids


def _encode(ids: Sequence[_Id], network: Network, delivery: Delivery) -> PiperReading:
    noise = delivery.noise_w * _noise(2)[[entry.draw % NOISE_ROWS for entry in ids]]
    numbers = [entry.number for entry in ids]
    return PiperReading(
        network, delivery, ids, network.encode(numbers, noise, delivery.speaker, delivery.length_scale)
    )


def _merged(marked: PiperReading, plain: PiperReading, tokens: Sequence[Token]) -> PiperReading:
    """`marked` for the tokens that it says otherwise and for those after a new pause; `plain` elsewhere."""
    rows: list[int] = []
    ids = [*marked.ids, *plain.ids]
    for token in range(-1, len(tokens) + 1):
        both = [i for i, entry in enumerate(ids) if entry.token == token]
        new, old = [i for i in both if i < len(marked.ids)], [i for i in both if i >= len(marked.ids)]
        before = tokens[token - 1] if 0 < token < len(tokens) else Token("")
        restarts = before.unbroken not in (None, before.punctuation)
        rows += new if restarts or [ids[i] for i in new] != [ids[i] for i in old] else old
    careful = marked.encoded._replace(deviations=CAREFUL * marked.encoded.deviations)
    columns = (np.concatenate(pair)[rows] for pair in zip(careful, plain.encoded, strict=True))
    return replace(marked, ids=[ids[i] for i in rows], encoded=type(marked.encoded)(*columns))


def _with_rests(reading: PiperReading, tokens: Sequence[Token]) -> PiperReading:
    """Give the model time to fall silent at each break: from its mark to the end of the space."""
    lengths = reading.encoded.lengths.copy()
    for index, token in enumerate(tokens):
        own = [i for i, entry in enumerate(reading.ids) if entry.token == index]
        marks = [i for i in own if reading.ids[i].symbol in set(MARKS)]
        if token.unbroken is not None and token.punctuation and marks:
            rest = slice(marks[-1], own[-1] + 1)
            lengths[rest] = np.ceil(
                lengths[rest] * max(SHORTEST_BREAK / reading.frame / lengths[rest].sum(), 1)
            )
    return replace(reading, encoded=reading.encoded._replace(lengths=lengths))


@cache
def _noise(width: int) -> Floats:
    """NumPy promises that this older generator never changes its numbers."""
    return np.random.RandomState(width).standard_normal((NOISE_ROWS, width))

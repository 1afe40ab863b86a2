"""Encode a sentence with a Piper model, adjust its durations, and decode it at any speech rate.

Each word draws its own noise, so a change to one word leaves the others as they were.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple
from zlib import crc32

import numpy as np

from ttsprosody.core.script import Style, Token
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.engines.base import parse_phone
from ttsprosody.engines.piper.phonemes import MARKS, STRESS, phonemise_tokens
from ttsprosody.engines.piper.typed_phonemes import is_typed_phonemes
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance_builder import boundary_of

if TYPE_CHECKING:  # it needs the extra
    from ttsprosody.engines.piper.network import EncoderOutput, Network

NOISE_ROWS = 4096
# Noise makes a voice lively, and now and then slurs a sound. Words at a pace or in a phrase that the model
# did not choose are slurred more easily, so each of the two scales the noise by this.
REDUCED_NOISE = 0.4
FULL_REDUCTION_RATE_CHANGE = 0.2  # a smaller change of rate reduces the noise in proportion
SHORTEST_BREAK: Seconds = 0.25  # for the voice to come to rest; some pass a comma without a pause


class InferenceSettings(NamedTuple):
    """The speaker, noise scales, length scale, seed and gain with which a Piper model is run."""

    speaker: int
    noise_scale: float
    noise_w: float
    length_scale: float
    seed: int = 0
    gain: float = 1.0


class _InputId(NamedTuple):
    """One input id of the model. Each symbol is given as a blank and then its own id."""

    number: int
    token: int
    symbol: str  # empty for a blank
    noise_row: int  # its first row in the noise table


@dataclass(frozen=True)
class PiperReading:
    """One encoded sentence: its ids, their durations and their latent distributions.

    It holds all that the model decides before it makes any sound, and can be decoded at any rate.
    """

    network: Network
    settings: InferenceSettings
    ids: Sequence[_InputId]
    encoded: EncoderOutput

    @property
    def frame(self) -> Seconds:
        """The duration of one decoder frame."""
        return self.network.config.hop_length / self.network.config.sample_rate

    @cached_property
    def edges(self) -> Floats:
        """The time at which each id begins, and the last ends, at the voice's own rate."""
        return np.concatenate([[0], np.cumsum(self.encoded.lengths)]) * self.frame

    def decode(self, moments: Floats) -> Floats:
        """Decode one frame of samples for each of these times in the reading.

        The spacing of the times sets the speech rate.
        """
        id_indices = np.clip(np.searchsorted(self.edges, moments, "right") - 1, 0, len(self.ids) - 1)
        # Frames are counted within their id, so that a part sounds as it does in the whole.
        frame_in_id = np.arange(len(id_indices)) - np.searchsorted(id_indices, id_indices)
        frame_in_id[id_indices == id_indices[0]] += int(
            max(moments[0] - self.edges[id_indices[0]], 0) / self.frame
        )
        rows = np.array([entry.noise_row for entry in self.ids])[id_indices] + 1 + frame_in_id
        noise = self.settings.noise_scale * _noise_table(self.encoded.means.shape[1])[rows % NOISE_ROWS]
        pace = np.diff(moments, prepend=moments[0] - self.frame) / self.frame
        noise *= np.interp(np.abs(pace - 1), [0, FULL_REDUCTION_RATE_CHANGE], [1, REDUCED_NOISE])[:, None]
        latent = self.encoded.means[id_indices] + self.encoded.deviations[id_indices] * noise
        return self.settings.gain * self.network.decode(latent, self.settings.speaker)


def encode_sentence(tokens: Sequence[Token], network: Network, settings: InferenceSettings) -> PiperReading:
    """Encode the tokens as one sentence.

    The model looks at the whole sentence, so a tag would change every word. To prevent that, words that no
    tag touches are taken from a second encoding without tags.
    """
    ids = _input_ids([_with_comma(token) for token in tokens], network, settings.seed)
    reading = _encode(ids, network, settings)
    if any(token.ipa or token.style.emphasis or token.unbroken is not None for token in tokens):
        plain = _input_ids([_untagged(token) for token in tokens], network, settings.seed)
        if plain != ids:
            reading = _merge_readings(reading, _encode(plain, network, settings), tokens)
    return _lengthen_breaks(reading, tokens)


def _with_comma(token: Token) -> Token:
    """Give a comma to an unpunctuated token before a break, as the mark most sure to make a pause."""
    pauses = token.unbroken is not None and boundary_of(token.punctuation)
    return replace(token, punctuation=",") if pauses and not token.unbroken else token


def _untagged(token: Token) -> Token:
    """Return the token as it would be with no markup."""
    punctuation = token.punctuation if token.unbroken is None else token.unbroken
    ipa = token.ipa if is_typed_phonemes(token) else None
    return replace(token, punctuation=punctuation, ipa=ipa, style=Style())


def _input_ids(tokens: Sequence[Token], network: Network, seed: int) -> list[_InputId]:
    """Convert tokens to the model's input ids, each with its own seeded row of noise."""
    id_map = network.config.phoneme_id_map
    clusters = sorted(map("".join, network.config.vowel_clusters or ()), key=len, reverse=True)
    pattern = re.compile("|".join([*map(re.escape, clusters), "."]))
    token_symbols = phonemise_tokens(tokens, network.phonemize, network.config.espeak_voice)
    ids = [_InputId(id_map["^"][0], -1, "^", crc32(b"%d" % seed))]
    occurrences: Counter[str] = Counter()
    for index, (text, symbols) in enumerate(
        zip([*(t.text for t in tokens), ""], [*token_symbols, "$"], strict=True)
    ):
        occurrences[text] += 1
        word_key = f"{seed} {text} {occurrences[text]}".encode(errors="replace")
        entries = [
            (number, symbol if i == 1 else "")
            for symbol in pattern.findall(symbols)
            if symbol in id_map
            for i, number in enumerate([id_map["_"][0], *id_map[symbol]])
        ]
        ids += [
            _InputId(n, index, symbol, crc32(b"%d %b" % (i, word_key)))
            for i, (n, symbol) in enumerate(entries)
        ]
    return ids


def _encode(ids: Sequence[_InputId], network: Network, settings: InferenceSettings) -> PiperReading:
    """Run the encoder on the ids, with their seeded duration noise."""
    noise = settings.noise_w * _noise_table(2)[[entry.noise_row % NOISE_ROWS for entry in ids]]
    numbers = [entry.number for entry in ids]
    return PiperReading(
        network, settings, ids, network.encode(numbers, noise, settings.speaker, settings.length_scale)
    )


def _merge_readings(marked: PiperReading, plain: PiperReading, tokens: Sequence[Token]) -> PiperReading:
    """Combine the readings with and without markup.

    `marked` is used for tokens whose symbols differ and for those after a new pause; `plain` elsewhere.
    """
    rows: list[int] = []
    ids = [*marked.ids, *plain.ids]
    for token in range(-1, len(tokens) + 1):
        both = [i for i, entry in enumerate(ids) if entry.token == token]
        new, old = [i for i in both if i < len(marked.ids)], [i for i in both if i >= len(marked.ids)]
        before = tokens[token - 1] if 0 < token < len(tokens) else Token("")
        restarts = before.unbroken not in (None, before.punctuation)
        rows += new if restarts or [ids[i] for i in new] != [ids[i] for i in old] else old
    careful = marked.encoded._replace(deviations=REDUCED_NOISE * marked.encoded.deviations)
    columns = (np.concatenate(pair)[rows] for pair in zip(careful, plain.encoded, strict=True))
    return replace(marked, ids=[ids[i] for i in rows], encoded=type(marked.encoded)(*columns))


def _lengthen_breaks(reading: PiperReading, tokens: Sequence[Token]) -> PiperReading:
    """Lengthen each break, from its mark to the end of the space, so that the model can fall silent."""
    lengths = reading.encoded.lengths.copy()
    for index, token in enumerate(tokens):
        own = [i for i, entry in enumerate(reading.ids) if entry.token == index]
        marks = [i for i in own if reading.ids[i].symbol in set(MARKS)]
        if token.unbroken is not None and token.punctuation and marks:
            pause = slice(marks[-1], own[-1] + 1)
            lengths[pause] = np.ceil(
                lengths[pause] * max(SHORTEST_BREAK / reading.frame / lengths[pause].sum(), 1)
            )
    return replace(reading, encoded=reading.encoded._replace(lengths=lengths))


@cache
def _noise_table(width: int) -> Floats:
    """Return a fixed table of Gaussian noise with `width` columns.

    It uses RandomState because NumPy promises that this older generator never changes its numbers.
    """
    return np.random.RandomState(width).standard_normal((NOISE_ROWS, width))


CONSONANT_COMPRESSIBILITY = 0.4  # relative to a vowel's


def compress_durations(reading: PiperReading, rate: float) -> PiperReading:
    """Redistribute a reading's durations for decoding at a fast `rate`.

    As in human speech, vowels shorten more than consonants and no sound is left out. Time moves only within
    each word, and pauses keep theirs.
    """
    if rate <= 1:
        return reading
    ids, lengths = reading.ids, reading.encoded.lengths.copy()
    # A blank counts as the symbol after it.
    symbols = [entry.symbol or ids[min(i + 1, len(ids) - 1)].symbol for i, entry in enumerate(ids)]
    marks = np.cumsum([symbol in set(MARKS) for symbol in symbols])
    for _, group in groupby(range(len(ids)), lambda i: (ids[i].token, marks[i])):
        word = list(group)
        original = lengths[word]
        slack = (original - 1) * [_compressibility(symbols[i]) for i in word]
        kept = np.maximum(original - slack * original.sum() * (1 - 1 / rate) / max(slack.sum(), 1e-9), 1)
        lengths[word] = kept * original.sum() / kept.sum()
    return replace(reading, encoded=reading.encoded._replace(lengths=lengths))


def _compressibility(symbol: str) -> float:
    """Return how readily a symbol shortens, where a vowel is 1."""
    vowel = symbol in f"{STRESS}ː " or parse_phone(symbol, 0, 0).kind is PhoneClass.VOWEL
    return 1.0 if vowel else CONSONANT_COMPRESSIBILITY

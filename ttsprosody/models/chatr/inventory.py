"""A corpus's phone inventory, and substitutes for the phones that it lacks."""

import unicodedata
from collections.abc import Sequence
from functools import cache

import numpy as np

from ttsprosody.core.units import Floats
from ttsprosody.linguistics.phones import PhoneClass, articulation

PAUSE = ""
MIN_UNITS = 10  # with fewer units, a phone borrows from its nearest neighbours

# Where articulation alone would choose badly: English labels write a flap or a glottal stop as t.
_SUBSTITUTES = {"ɾ": "t", "ʔ": "t", "ɐ": "ə", "ᵻ": "ɪ", "ɚ": "ɜː", "ɜː": "ɚ", "ɦ": "h", "ʍ": "w"}
_SYLLABIC = "\u0329"
_VOICED = (PhoneClass.VOICED_STOP, PhoneClass.VOICED_FRICATIVE)
_FRICATIVE = (PhoneClass.FRICATIVE, PhoneClass.VOICED_FRICATIVE)


@cache
def phone_distance(a: str, b: str) -> float:
    """Return the articulatory distance of two phones, from 0 (the same) to 1 (nothing in common).

    >>> phone_distance("i", "iː") < phone_distance("i", "ɪ") < phone_distance("i", "ɑː")
    True
    """
    if a == b or PAUSE in (a, b):
        return float(a != b)
    if _SUBSTITUTES.get(a) == b:
        return 0.1
    x, y = articulation(a), articulation(b)
    distance = 0.15 + 0.1 * (a[0] != b[0]) + 0.15 * (x.complex != y.complex) + 0.2 * (x.rhotic != y.rhotic)
    if x.kind is y.kind is PhoneClass.VOWEL:
        distance += 0.4 * abs(x.place - y.place) + 0.5 * abs(x.height - y.height)
        distance += 0.1 * (x.rounded != y.rounded) + 0.1 * (x.reduced != y.reduced)
    elif PhoneClass.VOWEL in (x.kind, y.kind):
        distance += 0.6 + 0.05 * abs(x.kind - y.kind)
    elif max(x.kind, y.kind) < PhoneClass.NASAL:
        distance += 0.8 * abs(x.place - y.place) + 0.15 * ((x.kind in _VOICED) != (y.kind in _VOICED))
        distance += 0.25 * ((x.kind in _FRICATIVE) != (y.kind in _FRICATIVE))
    else:
        distance += 0.6 * abs(x.place - y.place) + (x.kind != y.kind) * (0.25 + 0.05 * abs(x.kind - y.kind))
    return min(distance, 1.0)


class Inventory:
    """The corpus's phones, and how many units each has. The last symbol is `PAUSE`."""

    def __init__(self, symbols: Sequence[str], counts: Sequence[int]) -> None:
        self.symbols, self._counts = [*symbols, PAUSE], np.array(counts)
        self._distances: dict[str, Floats] = {}

    def split(self, symbol: str) -> tuple[str, ...]:
        """Split a compound phone that the corpus lacks: `ɑːɹ` becomes `ɑː ɹ`, and `n̩` becomes `ə n`."""
        if symbol in self.symbols:
            return (symbol,)
        letters = _letters("ə" + symbol.replace(_SYLLABIC, "") if _SYLLABIC in symbol else symbol)
        parts: list[str] = []
        while letters:
            size = next((n for n in range(len(letters), 1, -1) if "".join(letters[:n]) in self.symbols), 1)
            parts.append("".join(letters[:size]))
            letters = letters[size:]
        return tuple(parts) or (symbol,)

    def nearest(self, symbol: str) -> str:
        """Return the corpus's phone that is most like `symbol`."""
        return self.symbols[int(self.distances(symbol)[:-1].argmin())] if symbol != PAUSE else PAUSE

    def distances(self, symbol: str) -> Floats:
        """Return the distance from `symbol` to each of `symbols`."""
        if symbol not in self._distances:
            self._distances[symbol] = np.array([phone_distance(symbol, s) for s in self.symbols], np.float32)
        return self._distances[symbol]

    def usable(self, symbol: str) -> list[int]:
        """Return the indices of the phones whose units are candidates for `symbol`.

        They are the phone itself, and the nearest others if it has too few units.
        """
        order = np.argsort(self.distances(symbol)[:-1], kind="stable")
        return order[: np.searchsorted(np.cumsum(self._counts[order]), MIN_UNITS) + 1].tolist()


def _letters(symbol: str) -> list[str]:
    """Split a symbol into letters, each with its length marks and diacritics."""
    letters: list[str] = []
    for character in symbol:
        if letters and unicodedata.category(character) not in ("Ll", "Lo"):
            letters[-1] += character
        else:
            letters.append(character)
    return letters

"""Describe a phone from its IPA symbol, whichever engine or language it came from."""

import re
import unicodedata
from dataclasses import dataclass
from enum import IntEnum
from functools import cache


class PhoneClass(IntEnum):
    """A phone's manner of articulation, in order of sonority."""

    STOP = 0
    FRICATIVE = 1
    VOICED_STOP = 2
    VOICED_FRICATIVE = 3
    NASAL = 4
    LIQUID = 5
    GLIDE = 6
    VOWEL = 7


@dataclass(frozen=True)
class Articulation:
    """The phonetic features of a phone.

    `place` runs from 0 (the lips, or a front vowel) to 1 (the glottis, or a back vowel).
    """

    kind: PhoneClass
    place: float
    height: float = 0.0  # of a vowel: 0 is open, 1 is close
    rounded: bool = False
    reduced: bool = False  # a schwa or a syllabic consonant
    complex: bool = False  # a diphthong or an affricate
    rhotic: bool = False


# Each row runs from front to back. The letters of one cell share a place, and a dot is an empty cell.
_CONSONANT_CHART = {
    PhoneClass.STOP: "p . . t ʈ c k q ʔʡ",
    PhoneClass.VOICED_STOP: "bɓ . . dɗ ɖ ɟʄ ɡgɠ ɢ .",
    PhoneClass.FRICATIVE: "ɸʍ f θ sɬ ʃʂ çɕ xɧ χħ h",
    PhoneClass.VOICED_FRICATIVE: "β v ð zɮ ʒʐ ʝʑ ɣ ʁʕ ɦ",
    PhoneClass.NASAL: "m ɱ . n ɳ ɲ ŋ ɴ .",
    PhoneClass.LIQUID: "ʙ ⱱ . lɫɾɺ rɹɻɽɭ ʎ ʟ ʀ .",
    PhoneClass.GLIDE: "w ʋ . . . jɥ ɰ . .",
}
_VOWEL_CHART = {
    1.0: "iy . ɨʉ . ɯu",
    0.85: ". ɪʏ ᵻᵿ ʊ .",
    0.65: "eø . ɘɵ . ɤo",
    0.5: ". . əɚ . .",
    0.35: "ɛœε . ɜɝɞ ʌ ɔ",
    0.15: "æ . ɐ . .",
    0.0: "ɶ . a . ɑɒ",
}
_SYLLABIC = "\u0329"


def _places(row: str) -> dict[str, float]:
    """Return the place, from 0 to 1, of each letter in a row of a chart."""
    cells = row.split()
    return {letter: i / (len(cells) - 1) for i, cell in enumerate(cells) for letter in cell.strip(".")}


_CLASS_AND_PLACE = {
    letter: (kind, place) for kind, row in _CONSONANT_CHART.items() for letter, place in _places(row).items()
}
_HEIGHT_AND_PLACE = {
    letter: (height, place) for height, row in _VOWEL_CHART.items() for letter, place in _places(row).items()
}


@cache
def articulation(symbol: str) -> Articulation:
    """Describe an IPA phone. One that is not IPA counts as a neutral fricative.

    >>> articulation("aɪ").kind.name, articulation("tʃ").complex
    ('VOWEL', True)
    """
    known = _HEIGHT_AND_PLACE.keys() | _CLASS_AND_PLACE.keys()
    bare = (c if c in known else unicodedata.normalize("NFD", c)[0] for c in symbol)
    letters = [c for c in bare if c in known]
    vowels = [c for c in letters if c in _HEIGHT_AND_PLACE]
    rhotic = any(c in "rɹɻɚɝ˞" for c in symbol)
    if vowels:
        height, place = _HEIGHT_AND_PLACE[vowels[0]]
        rounded = vowels[0] in "yʉuʏʊøɵoœɞɔɶɒ"
        reduced = vowels[0] in "əɚɐᵻᵿ" and len(vowels) == 1
        return Articulation(PhoneClass.VOWEL, place, height, rounded, reduced, len(vowels) > 1, rhotic)
    if _SYLLABIC in symbol:
        return Articulation(PhoneClass.VOWEL, 0.5, 0.5, reduced=True, rhotic=rhotic)
    if not letters:
        return Articulation(PhoneClass.FRICATIVE, 0.5)
    kind, place = _CLASS_AND_PLACE[letters[0]][0], _CLASS_AND_PLACE[letters[-1]][1]
    return Articulation(kind, place, complex=len(set(letters)) > 1, rhotic=rhotic)


def parse_pairs(pairs: str) -> dict[str, str]:
    """Parse a table of phone symbols, written as `name value name value ...`."""
    fields = pairs.split()
    return dict(zip(fields[::2], fields[1::2], strict=True))


def without_ties(ipa: str) -> str:
    """Remove the tie bars and non-syllabic marks from IPA."""
    return re.sub("[\u035c\u0361\u032f]", "", ipa)

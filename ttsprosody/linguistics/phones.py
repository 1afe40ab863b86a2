"""What an IPA symbol says about a phone, whichever engine or language it came from."""

import unicodedata
from dataclasses import dataclass
from enum import IntEnum
from functools import cache


class PhoneClass(IntEnum):
    """In order of sonority."""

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
    """`place` runs from the lips, or a front vowel, (0) to the glottis, or a back vowel (1)."""

    kind: PhoneClass
    place: float
    height: float = 0.0  # of a vowel: 0 is open, 1 is close
    rounded: bool = False
    reduced: bool = False  # a schwa or a syllabic consonant
    complex: bool = False  # a diphthong or an affricate
    rhotic: bool = False


# Each row runs from front to back; the letters of one cell share a place.
_CONSONANTS = {
    PhoneClass.STOP: "p . . t ʈ c k q ʔʡ",
    PhoneClass.VOICED_STOP: "bɓ . . dɗ ɖ ɟʄ ɡgɠ ɢ .",
    PhoneClass.FRICATIVE: "ɸʍ f θ sɬ ʃʂ çɕ xɧ χħ h",
    PhoneClass.VOICED_FRICATIVE: "β v ð zɮ ʒʐ ʝʑ ɣ ʁʕ ɦ",
    PhoneClass.NASAL: "m ɱ . n ɳ ɲ ŋ ɴ .",
    PhoneClass.LIQUID: "ʙ ⱱ . lɫɾɺ rɹɻɽɭ ʎ ʟ ʀ .",
    PhoneClass.GLIDE: "w ʋ . . . jɥ ɰ . .",
}
_VOWELS = {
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
    cells = row.split()
    return {letter: i / (len(cells) - 1) for i, cell in enumerate(cells) for letter in cell.strip(".")}


_CONSONANT = {letter: (kind, at) for kind, row in _CONSONANTS.items() for letter, at in _places(row).items()}
_VOWEL = {letter: (height, at) for height, row in _VOWELS.items() for letter, at in _places(row).items()}


@cache
def articulation(symbol: str) -> Articulation:
    """Describe an IPA phone. One that is not IPA counts as a neutral fricative.

    >>> articulation("aɪ").kind.name, articulation("tʃ").complex
    ('VOWEL', True)
    """
    known = _VOWEL.keys() | _CONSONANT.keys()
    bare = (c if c in known else unicodedata.normalize("NFD", c)[0] for c in symbol)
    letters = [c for c in bare if c in known]
    vowels = [c for c in letters if c in _VOWEL]
    rhotic = any(c in "rɹɻɚɝ˞" for c in symbol)
    if vowels:
        height, place = _VOWEL[vowels[0]]
        rounded, reduced = vowels[0] in "yʉuʏʊøɵoœɞɔɶɒ", vowels[0] in "əɚɐᵻᵿ" and len(vowels) == 1
        return Articulation(PhoneClass.VOWEL, place, height, rounded, reduced, len(vowels) > 1, rhotic)
    if _SYLLABIC in symbol:
        return Articulation(PhoneClass.VOWEL, 0.5, 0.5, reduced=True, rhotic=rhotic)
    if not letters:
        return Articulation(PhoneClass.FRICATIVE, 0.5)
    kind, place = _CONSONANT[letters[0]][0], _CONSONANT[letters[-1]][1]
    return Articulation(kind, place, complex=len(set(letters)) > 1, rhotic=rhotic)

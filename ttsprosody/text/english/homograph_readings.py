"""The two readings of each English homograph, with their parts of speech and their IPA."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

DATA = Path(__file__).with_name("homograph_data")
ROLES = ("noun", "adjective", "verb", "past", "plural", "verb-s")
_ROLES_WITH_S = {"noun": "plural", "verb": "verb-s"}


class Reading(NamedTuple):
    """One pronunciation of a spelling, and the parts of speech that it serves, the commonest first."""

    roles: tuple[str, ...]
    american: str
    british: str

    def ipa(self, american: bool) -> str:
        """Return the American IPA, or the British, which has an r only before a vowel."""
        if american:
            return self.american
        ipa = re.sub("(?<=[ɪɛ])ɹ(?=z?$)", "ə", self.british.replace("ɚ", "əɹ"))
        return re.sub("ɹ(?![ˈˌ]?[aeiouæɑɒɔəɛɜɪʊʌ])", "", ipa)

    def with_s(self) -> "Reading":
        """Return the reading of the form in -s: a plural, or a verb's third person."""
        roles = tuple(_ROLES_WITH_S[role] for role in self.roles if role in _ROLES_WITH_S)
        return Reading(roles, _add_s(self.american), _add_s(self.british))


class Homograph(NamedTuple):
    """A spelling with two readings, the usual one first."""

    spelling: str
    readings: tuple[Reading, Reading]
    stem: str  # the spelling itself, or the one that it is derived from by adding -s
    engine_knows_usual: bool = False


def _add_s(ipa: str) -> str:
    """Add the ending -s to IPA."""
    if ipa[-1] in "szʃʒ":
        return f"{ipa}ɪz"
    return f"{ipa}s" if ipa[-1] in "ptkfθ" else f"{ipa}z"


def _parse_reading(field: str) -> Reading:
    """Parse `ROLES:IPA` or `ROLES:AMERICAN|BRITISH`."""
    roles, _, ipa = field.partition(":")
    american, _, british = ipa.partition("|")
    return Reading(tuple(roles.split(",")), american, british or american)


@cache
def homographs() -> dict[str, Homograph]:
    """Return every homograph by its lower-case spelling."""
    table = {}
    for line in (DATA / "readings.txt").read_text("utf-8").splitlines():
        if line.startswith("#"):
            continue
        stem, first, second, *flags = line.split()
        usual, other = _parse_reading(first), _parse_reading(second)
        table[stem] = Homograph(stem, (usual, other), stem, "engine" in flags)
        if "+s" in flags:
            table[f"{stem}s"] = Homograph(f"{stem}s", (usual.with_s(), other.with_s()), stem)
    return table

"""Web, mail and street addresses."""

import re

from ttsprosody.linguistics.lexicon import WordClass
from ttsprosody.text.english.place import WordPlace, word_class

_ADDRESS = r"""(?ix) <? (?: (?:https?|ftp)://\S+? | www\.\S+? | (?:mailto:)? [\w.+-]+@[\w-]+(?:\.[\w-]+)+
    | (?:[\w-]+\.)+ (?:com|org|net|edu|gov|io|ai|dev|app|info|uk|de|fr|ca|au|eu) (?:/\S*?)? ) >?"""
_SIGNS = {
    ".": "dot", "/": "slash", ":": "colon", "@": "at", "-": "dash", "_": "underscore", "?": "question mark",
    "=": "equals", "&": "and", "#": "hash", "%": "percent", "+": "plus", "~": "tilde", ",": "comma",
}  # fmt: skip
_STREETS = {"St.": "Street", "Ave.": "Avenue", "Rd.": "Road", "Blvd.": "Boulevard", "Dr.": "Drive"}
_SPELLED = r"(?i)[b-df-hj-np-tv-xz]+|[a-z]|io|ai|uk|eu|au|ca|de|edu|api|url|faq|id|en"


def address(place: WordPlace) -> list[str] | None:
    if not re.search("[.:]", place.text) or not re.fullmatch(_ADDRESS, place.text):
        return None
    parts = re.findall(r"[^\W\d_]+|\d+|[^<>]", place.text.removesuffix("/"))
    said = " ".join(
        _SIGNS.get(part) or (" ".join(part.upper()) if re.fullmatch(_SPELLED, part) else part)
        for part in parts
    )
    return [said.replace("colon slash slash", "colon slash slash,")]


def street(place: WordPlace) -> list[str] | None:
    """After a name, "St." is no saint."""
    name = _STREETS.get(place.text)
    named = place.before[:1].isdigit() or (
        place.before.istitle() and word_class(place.before) is WordClass.CONTENT
    )
    numbered = place.near(-2).isdigit()  # 12 Main St. Boston
    return [name] if name and named and (numbered or not place.after[:1].isupper()) else None

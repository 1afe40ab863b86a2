"""Read web, email and street addresses."""

import re

from ttsprosody.linguistics.word_classes import WordClass
from ttsprosody.text.english.token_window import TokenWindow, word_class

_WEB_ADDRESS = r"""(?ix) <? (?: (?:https?|ftp)://\S+? | www\.\S+? | (?:mailto:)? [\w.+-]+@[\w-]+(?:\.[\w-]+)+
    | (?:[\w-]+\.)+ (?:com|org|net|edu|gov|io|ai|dev|app|info|uk|de|fr|ca|au|eu) (?:/\S*?)? ) >?"""
_SYMBOL_NAMES = {
    ".": "dot", "/": "slash", ":": "colon", "@": "at", "-": "dash", "_": "underscore", "?": "question mark",
    "=": "equals", "&": "and", "#": "hash", "%": "percent", "+": "plus", "~": "tilde", ",": "comma",
}  # fmt: skip
_STREETS = {"St.": "Street", "Ave.": "Avenue", "Rd.": "Road", "Blvd.": "Boulevard", "Dr.": "Drive"}
_SPELLED_PART = r"(?i)[b-df-hj-np-tv-xz]+|[a-z]|io|ai|uk|eu|au|ca|de|edu|api|url|faq|id|en"


def read_web_address(window: TokenWindow) -> list[str] | None:
    """Read a URL or an email address, naming its symbols and spelling the parts that are not words."""
    if not re.search("[.:]", window.text) or not re.fullmatch(_WEB_ADDRESS, window.text):
        return None
    parts = re.findall(r"[^\W\d_]+|\d+|[^<>]", window.text.removesuffix("/"))
    spoken = " ".join(
        _SYMBOL_NAMES.get(part) or (" ".join(part.upper()) if re.fullmatch(_SPELLED_PART, part) else part)
        for part in parts
    )
    return [spoken.replace("colon slash slash", "colon slash slash,")]


def read_street(window: TokenWindow) -> list[str] | None:
    """Read a street's abbreviation after a name or a number, where "St." is "Street" and not "Saint"."""
    name = _STREETS.get(window.text)
    follows_name = window.before[:1].isdigit() or (
        window.before.istitle() and word_class(window.before) is WordClass.CONTENT
    )
    has_house_number = window.text_at(-2).isdigit()  # 12 Main St. Boston
    return [name] if name and follows_name and (has_house_number or not window.after[:1].isupper()) else None

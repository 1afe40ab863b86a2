"""Read web, email and street addresses."""

import re

from ttsprosody.linguistics.word_classes import WordClass
from ttsprosody.text.english import number_words
from ttsprosody.text.english.token_window import TokenWindow, is_plural_noun, word_class

_WEB_ADDRESS = r"""(?ix) <? (?: (?:https?|ftp)://\S+? | www\.\S+? | (?:mailto:)? [\w.+-]+@[\w-]+(?:\.[\w-]+)+
    | (?:[\w-]+\.)+ (?:com|org|net|edu|gov|io|ai|dev|app|info|uk|de|fr|ca|au|eu) (?:/\S*?)? ) >?"""
_SYMBOL_NAMES = {
    ".": "dot", "/": "slash", ":": "colon", "@": "at", "-": "dash", "_": "underscore", "?": "question mark",
    "=": "equals", "&": "and", "#": "hash", "%": "percent", "+": "plus", "~": "tilde", ",": "comma",
}  # fmt: skip
_STREETS = {"St.": "Street", "Ave.": "Avenue", "Rd.": "Road", "Blvd.": "Boulevard", "Dr.": "Drive"}
# Each American state's postal code and name, and the first digit of its ZIP codes.
_STATE_TABLE = """
    AL Alabama 3; AK Alaska 9; AZ Arizona 8; AR Arkansas 7; CA California 9; CO Colorado 8;
    CT Connecticut 0; DE Delaware 1; DC D C 2; FL Florida 3; GA Georgia 3; HI Hawaii 9; ID Idaho 8;
    IL Illinois 6; IN Indiana 4; IA Iowa 5; KS Kansas 6; KY Kentucky 4; LA Louisiana 7; ME Maine 0;
    MD Maryland 2; MA Massachusetts 0; MI Michigan 4; MN Minnesota 5; MS Mississippi 3; MO Missouri 6;
    MT Montana 5; NE Nebraska 6; NV Nevada 8; NH New Hampshire 0; NJ New Jersey 0; NM New Mexico 8;
    NY New York 1; NC North Carolina 2; ND North Dakota 5; OH Ohio 4; OK Oklahoma 7; OR Oregon 9;
    PA Pennsylvania 1; PR Puerto Rico 0; RI Rhode Island 0; SC South Carolina 2; SD South Dakota 5;
    TN Tennessee 3; TX Texas 7; UT Utah 8; VT Vermont 0; VA Virginia 2; WA Washington 9;
    WV West Virginia 2; WI Wisconsin 5; WY Wyoming 8"""
_STATES = {code: (" ".join(name), digit) for code, *name, digit in map(str.split, _STATE_TABLE.split(";"))}
_ZIP_CODE = re.compile("[0-9]{5}(?:-[0-9]{4})?")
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


def read_state_and_zip_code(window: TokenWindow) -> list[str] | None:
    """Read the end of an American address, "Reno, NV 89501", where the ZIP code fits the state."""
    if _ZIP_CODE.fullmatch(window.text) and _is_state(window.shifted(-1)):
        return [", ".join(map(number_words.digits, window.text.split("-")))]
    return [_STATES[window.text][0]] if window.text in _STATES and _is_state(window) else None


def _is_state(window: TokenWindow) -> bool:
    """Tell whether the token is a state's code, or the end of its name, between a town and a ZIP code."""
    text, zip_code = window.written_at(0).replace(".", ""), window.written_at(1)
    if not _ZIP_CODE.fullmatch(zip_code) or not window.written_at(-1)[:1].isupper():
        return False
    if window.before and text in ("ID", "IN", "OR", "OK", "ME", "HI"):  # with no comma: "Order ID 83702"
        return False
    return not is_plural_noun(window.shifted(1).after) and any(
        text in (code, name.split()[-1]) and zip_code[0] == digit for code, (name, digit) in _STATES.items()
    )

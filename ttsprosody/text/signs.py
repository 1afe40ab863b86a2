"""What punctuation means in each script, and which characters are not text at all."""

import re

_SPELLINGS = {
    ".": ".。．｡।॥۔։።፨෴།༎။។᙮᠃︒﹒",
    ",": ",，、､،՝፣၊᠂︐︑﹐﹑",
    ";": ";；؛፤\u0387︔﹔",
    ":": ":：፥፦︓﹕",
    "?": "?？؟‽⁇⁈⁉\u037e፧︖﹖",
    "!": "!！‼︕﹗",
    "…": "…⋯︙",
    "—": "-‒–—―⸺()[]{}（）［］｛｝【】〔〕",
    "": "\"'‘“”„‟‚‛«»‹›「」『』《》〈〉＂`¿¡•◦▪‣●■・",
}
PUNCTUATION = {sign: plain for plain, signs in _SPELLINGS.items() for sign in signs}
CLOSERS = "\"'‘”“»«›」』)]}）"
# Armenian marks a question or a cry on the vowel that carries it, and ends the sentence as a statement.
INSIDE_WORDS = {"՞": "?", "՜": "!"}

_TERMINAL_COLOUR = re.compile(r"\x1b\[[0-9;]{0,20}[mK]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f]")
_INVISIBLE = re.compile(
    "[\xad\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u206f\ud800-\uf8ff\ufe00-\ufe0f\ufeff"
    "\ufff9-\uffff\U000e0000-\U000e01ef]"
)
_LOOKALIKES = str.maketrans("’´‐‑", "''--")
_LOOKALIKES_IN_ENGLISH = _LOOKALIKES | str.maketrans("‘ʼ", "''")  # elsewhere these may be letters
# What ends the gap between two words and opens the second, though no space before it or one after it says so.
PARTED_OPENER = re.compile(r"""(?:(?<= )(["'“‘(\[¿¡]+) |((?<= )« |(?<=[.?!…] )[—–] |[(\[{「『（]+))$""")


def clean(text: str, *, verbatim: bool = False) -> str:
    """Without control and invisible characters, and with one spelling of apostrophe and hyphen."""
    visible = _INVISIBLE.sub("", _CONTROL.sub(" ", _TERMINAL_COLOUR.sub("", text)))
    return visible.translate(_LOOKALIKES if verbatim else _LOOKALIKES_IN_ENGLISH)

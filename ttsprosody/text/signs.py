"""The punctuation of each writing system, and the characters that are not text at all."""

import re

# Each plain punctuation sign, and the characters that count as it. Quotes and bullets count as none.
_PUNCTUATION_VARIANTS = {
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
PUNCTUATION = {sign: plain for plain, signs in _PUNCTUATION_VARIANTS.items() for sign in signs}
CLOSING_SIGNS = "\"'‘”“»«›」』)]}）"
# Armenian marks a question or an exclamation on a vowel, and ends the sentence as it does a statement.
WORD_INTERNAL_PUNCTUATION = {"՞": "?", "՜": "!"}

_TERMINAL_COLOUR = re.compile(r"\x1b\[[0-9;]{0,20}[mK]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f]")
_INVISIBLE = re.compile(
    "[\xad\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u206f\ud800-\uf8ff\ufe00-\ufe0f\ufeff"
    "\ufff9-\uffff\U000e0000-\U000e01ef]"
)
_LOOKALIKES = str.maketrans("’´‐‑", "''--")
_LOOKALIKES_IN_ENGLISH = _LOOKALIKES | str.maketrans("‘ʼ", "''")  # elsewhere these may be letters
# Signs that belong to the next word although the spacing does not show it: `« oui`, or the bracket of `f(x`.
DETACHED_OPENING_SIGNS = re.compile(
    r"""(?:(?<= )(["'“‘(\[¿¡]+) |((?<= )« |(?<=[.?!…] )[—–] |[(\[{「『（]+))$"""
)


def clean_text(text: str, *, verbatim: bool = False) -> str:
    """Remove control and invisible characters, and normalise apostrophes and hyphens."""
    visible = _INVISIBLE.sub("", _CONTROL.sub(" ", _TERMINAL_COLOUR.sub("", text)))
    return visible.translate(_LOOKALIKES if verbatim else _LOOKALIKES_IN_ENGLISH)

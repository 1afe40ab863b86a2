"""espeak-ng's -k: a click, a word or a higher pitch for each capital."""

import re
from dataclasses import replace

from ttsprosody.core.script import Change, Prosody, Token
from ttsprosody.dropin.controls import pitch_ratio
from ttsprosody.dropin.naming import capital_word

CLICK, WORD, RAISED = 1, 2, 20  # from 3 up, steps of -p
MODES = {"no": 0, "icon": CLICK, "spelling": WORD, "pitch": RAISED}  # of tts:style
_CLICK = "X1"  # eSpeak's phoneme for it


def signalled(token: Token, mode: int, voice: str, pitch: float) -> list[Token]:
    """`pitch` is that of -p."""
    if mode <= 0 or not any(map(str.isupper, token.text)):
        return [token]
    tokens = []
    for part in _humps(token):
        if not re.sub(r"^\W+", "", part.text)[:1].isupper():
            tokens.append(part)
        elif mode in (CLICK, WORD):
            clicks = 1 + (len(part.text) > 1 and part.text.isupper())
            signal = (_CLICK,) * clicks if mode == CLICK else capital_word(voice)
            tokens += [*(Token("capital", mnemonics=word, style=part.style) for word in signal), part]
        else:
            tokens.append(raised(part, mode, pitch))
    return tokens


def raised(token: Token, mode: int, pitch: float) -> Token:
    change = Change(pitch_ratio(pitch + (RAISED if mode == 3 else mode)) / pitch_ratio(pitch))
    return replace(token, style=replace(token.style, prosody=(*token.style.prosody, Prosody(pitch=change))))


def _humps(token: Token) -> list[Token]:
    """eSpeak reads McDonald as two words, each with its capital."""
    text = token.text
    cuts = [i for i in range(1, len(text)) if text[i].isupper() and text[i - 1].islower()]
    if not cuts or token.ipa:
        return [token]
    *first, last = (text[start:end] for start, end in zip([0, *cuts], [*cuts, None], strict=True))
    return [
        *(Token(part, style=token.style) for part in first),
        Token(last, token.punctuation, style=token.style),
    ]

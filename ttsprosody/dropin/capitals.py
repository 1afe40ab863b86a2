"""espeak-ng's -k: a click, a word or a higher pitch for each capital."""

import re
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np

from ttsprosody.audio.sound import limit, mix_in
from ttsprosody.core.script import Change, Item, Mark, Prosody, Token
from ttsprosody.core.units import Decibels, Floats
from ttsprosody.dropin.controls import GAIN, pitch_ratio
from ttsprosody.dropin.naming import capital_word
from ttsprosody.engines.espeak.library import RATE, session
from ttsprosody.synthesis.speech import Speech

CLICK, WORD, RAISED = 1, 2, 20  # from 3 up, steps of -p
MODES = {"no": 0, "icon": CLICK, "spelling": WORD, "pitch": RAISED}  # of tts:style
CLICK_MARK = Mark("tts:capital")  # `with_clicks` sounds it


def signalled(token: Token, mode: int, voice: str, pitch: float) -> list[Item]:
    """`pitch` is that of -p."""
    if mode <= 0 or not any(map(str.isupper, token.text)):
        return [token]
    items: list[Item] = []
    for part in _humps(token):
        if not re.sub(r"^\W+", "", part.text)[:1].isupper():
            items.append(part)
        elif mode == CLICK:
            items += [CLICK_MARK] * (1 + (len(part.text) > 1 and part.text.isupper())) + [part]
        elif mode == WORD:
            items += [
                *(Token("capital", mnemonics=word, style=part.style) for word in capital_word(voice)),
                part,
            ]
        else:
            items.append(_raised(part, mode, pitch))
    return items


def with_clicks(speech: Speech, volume: Decibels) -> Floats:
    """Its samples, with eSpeak's own click just before each word that was marked for one."""
    times = Counter(time for name, time in speech.marks if name == CLICK_MARK.name)
    if not times:
        return speech.samples
    samples, click = speech.samples.copy(), _click() * 10 ** ((volume - GAIN) / 20)
    for time, count in times.items():
        clicks = np.tile(click, count)
        mix_in(samples, clicks, max(round(time * speech.sample_rate) - len(clicks), 0))
    return limit(samples, speech.sample_rate)


@cache
def _click() -> Floats:
    with session("en") as espeak:
        samples = espeak.synthesise("[[_#X1]]")[0]
    return np.append(np.trim_zeros(samples), np.zeros(RATE // 100))


def _raised(token: Token, mode: int, pitch: float) -> Token:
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

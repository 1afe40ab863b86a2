"""Signal capital letters as espeak-ng's -k does: with a click, a word or a higher pitch."""

import re
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np

from ttsprosody.audio.sound import limit_peaks, mix_in
from ttsprosody.core.script import Item, Mark, PitchChange, Prosody, Token
from ttsprosody.core.units import Decibels, Floats
from ttsprosody.dropin.prosody_flags import GAIN, pitch_ratio
from ttsprosody.dropin.symbol_names import capital_word
from ttsprosody.engines.espeak.library import RATE, session
from ttsprosody.synthesis.speech import Speech

CLICK, WORD, RAISED = 1, 2, 20  # values of -k; from 3 up, it is a rise in steps of -p
MODES = {"no": 0, "icon": CLICK, "spelling": WORD, "pitch": RAISED}  # of tts:style
CLICK_MARK = Mark("tts:capital")  # `with_clicks` sounds it


def signal_capitals(token: Token, mode: int, voice: str, pitch: float) -> list[Item]:
    """Return the items that say a token with its capitals signalled.

    `mode` is the value of -k, and `pitch` that of -p.
    """
    if mode <= 0 or not any(map(str.isupper, token.text)):
        return [token]
    items: list[Item] = []
    for part in _split_camel_case(token):
        if not re.sub(r"^\W+", "", part.text)[:1].isupper():
            items.append(part)
        elif mode == CLICK:
            all_capitals = len(part.text) > 1 and part.text.isupper()
            items += [CLICK_MARK, CLICK_MARK, part] if all_capitals else [CLICK_MARK, part]
        elif mode == WORD:
            items += [Token("capital", mnemonics=word, style=part.style) for word in capital_word(voice)]
            items.append(part)
        else:
            items.append(_raise_pitch(part, mode, pitch))
    return items


def with_clicks(speech: Speech, volume: Decibels) -> Floats:
    """Return the speech's samples, with eSpeak's click just before each word marked for one."""
    times = Counter(time for name, time in speech.marks if name == CLICK_MARK.name)
    if not times:
        return speech.samples
    samples, click = speech.samples.copy(), _click() * 10 ** ((volume - GAIN) / 20)
    for time, count in times.items():
        clicks = np.tile(click, count)
        mix_in(samples, clicks, max(round(time * speech.sample_rate) - len(clicks), 0))
    return limit_peaks(samples, speech.sample_rate)


@cache
def _click() -> Floats:
    """Synthesise eSpeak's own click for a capital, followed by 10 ms of silence."""
    with session("en") as espeak:
        samples = espeak.synthesise("[[_#X1]]")[0]
    return np.append(np.trim_zeros(samples), np.zeros(RATE // 100))


def _raise_pitch(token: Token, mode: int, pitch: float) -> Token:
    """Raise a token's pitch by `mode` steps of -p. As in espeak-ng, mode 3 means the usual rise."""
    change = PitchChange(pitch_ratio(pitch + (RAISED if mode == 3 else mode)) / pitch_ratio(pitch))
    return replace(token, style=replace(token.style, prosody=(*token.style.prosody, Prosody(pitch=change))))


def _split_camel_case(token: Token) -> list[Token]:
    """Split a token before each inner capital, since eSpeak reads McDonald as two words."""
    text = token.text
    cuts = [i for i in range(1, len(text)) if text[i].isupper() and text[i - 1].islower()]
    if not cuts or token.ipa:
        return [token]
    *first, last = (text[start:end] for start, end in zip([0, *cuts], [*cuts, None], strict=True))
    return [
        *(Token(part, style=token.style) for part in first),
        Token(last, token.punctuation, style=token.style),
    ]

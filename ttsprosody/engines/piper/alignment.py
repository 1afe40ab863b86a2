"""From the lengths that the model chose to timed phones, checked against its sound.

Piper's own alignments count the blank after a symbol as part of it. The sound begins in the blank before.
"""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from ttsprosody.core.units import Floats, Seconds
from ttsprosody.engines.piper.reading import PiperReading
from ttsprosody.engines.piper.symbols import MARKS, STRESS
from ttsprosody.engines.tokens import marked_phone
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import Phone

# Of full scale. What is quieter than both is the room's echo or the model's hiss, and no part of a word.
AUDIBLE = 0.02
AUDIBLE_STEP = 0.006  # from one sample to the next, which finds a weak burst or an /f/
FADED = 0.25  # of a vowel's peak
HISS = 16  # samples; their sum leaves out a fricative
SHORTEST: Seconds = 0.01
# At the voice's own pace:
LONGEST_DECAY: Seconds = 0.15  # after a word's last symbol; what comes later is breath or the room
LONGEST_ONSET: Seconds = 0.03
SHORTEST_PAUSE: Seconds = 0.04
LONGEST_CLOSURE: Seconds = 0.15  # a longer silence is a pause even with no punctuation

_ONE_PHONE = re.compile("[aeɔɛ]ɪ|[aoəʌ]ʊ|[ɪieʊ]ə|ɔ[ʏø]|œy|t[ʃɕ]|d[ʒʑ]")
_MODIFIERS = "ːˑʲʰʷˤ˞"


@dataclass
class _Spoken:
    """One word."""

    token: int
    phones: list[Phone] = field(default_factory=list)
    punctuated: bool = False


def timed_phones(reading: PiperReading, tokens: int, samples: Floats, rate: float) -> list[list[list[Phone]]]:
    """The phones of each word of each token. `rate` is the `samples` in a second of the reading."""
    steps = np.abs(np.diff(samples, prepend=0))
    loud = np.flatnonzero((np.abs(samples) > AUDIBLE) | (steps > AUDIBLE_STEP)) / rate
    words = _words(reading)
    for word in words:
        _end_with_the_voice(word.phones, samples, rate)
    if words:
        words[0].phones[0] = _begun(words[0].phones[0], loud)
        for before, after in pairwise(words):
            before.phones[-1], after.phones[0] = _met(before, after, loud)
        words[-1].phones[-1] = _ended(words[-1].phones[-1], loud)
    return [[word.phones for word in words if word.token == token] for token in range(tokens)]


def _words(reading: PiperReading) -> list[_Spoken]:
    words: list[_Spoken] = []
    stress, start, apart = "", 0.0, True
    for entry, end in zip(reading.ids, reading.edges[1:].tolist(), strict=True):
        symbol = entry.symbol
        if not symbol:
            continue
        if symbol in STRESS:  # its time is the vowel's
            stress = symbol
            continue
        if symbol in f"^$ -{MARKS}":
            apart = apart or symbol != "-"
            if words and symbol in MARKS:
                words[-1].punctuated = True
        else:
            if apart or words[-1].token != entry.token:
                words.append(_Spoken(entry.token))
            _append(words[-1].phones, marked_phone(stress + symbol, start, end))
            stress, apart = "", False
        start = end
    return words


def _append(phones: list[Phone], phone: Phone) -> None:
    modifies = phone.symbol in _MODIFIERS or not phone.symbol.isalpha()
    if phones and not phone.stress and (modifies or _ONE_PHONE.fullmatch(phones[-1].symbol + phone.symbol)):
        phones[-1] = replace(phones[-1], symbol=phones[-1].symbol + phone.symbol, end=phone.end)
    else:
        phones.append(replace(phone, start=phones[-1].end) if phones else phone)


def _end_with_the_voice(phones: list[Phone], samples: Floats, rate: float) -> None:
    """A vowel's length often takes in the next consonant's closure, where a rise would not be heard."""
    for i, (phone, following) in enumerate(pairwise(phones)):
        if phone.kind >= PhoneClass.NASAL > following.kind:
            sound = samples[round(phone.start * rate) : round(phone.end * rate)]
            if len(sound) > HISS:
                voice = np.abs(np.convolve(sound, np.ones(HISS), "same"))
                end = phone.start + max(
                    np.flatnonzero(voice >= FADED * voice.max())[-1] / rate, phone.duration / 2
                )
                phones[i : i + 2] = replace(phones[i], end=float(end)), replace(following, start=float(end))


def _met(before: _Spoken, after: _Spoken, loud: Floats) -> tuple[Phone, Phone]:
    """The phones on either side of a word boundary, with the pause between them if there is one."""
    last, first = before.phones[-1], after.phones[0]
    heard = np.concatenate([[last.start], _between(loud, last.start, first.end), [first.end]])
    widest = int(np.diff(heard).argmax())
    silent = heard[widest + 1] - heard[widest] >= (SHORTEST_PAUSE if before.punctuated else LONGEST_CLOSURE)
    if silent:
        middle = (heard[widest] + heard[widest + 1]) / 2
        return _ended(last, loud, middle), _begun(first, loud, middle)
    if first.start - last.end > LONGEST_DECAY + LONGEST_ONSET + SHORTEST_PAUSE:  # in a noisy room
        return _ended(last, loud), _begun(first, loud)
    boundary = (last.end + first.start) / 2  # the space between words has a length of its own
    return replace(last, end=boundary), replace(first, start=boundary)


def _ended(phone: Phone, loud: Floats, latest: Seconds = np.inf) -> Phone:
    heard = _between(loud, phone.start, min(phone.end + LONGEST_DECAY, latest))
    end = float(max(heard.max(initial=0), phone.start + SHORTEST))
    return replace(phone, end=end)


def _begun(phone: Phone, loud: Floats, earliest: Seconds = 0) -> Phone:
    heard = _between(loud, max(phone.start - LONGEST_ONSET, earliest), phone.end)
    return replace(phone, start=float(min(heard.min(initial=np.inf), phone.end - SHORTEST)))


def _between(times: Floats, start: Seconds, end: Seconds) -> Floats:
    return times[np.searchsorted(times, start) : np.searchsorted(times, end)]

"""Find the phone times and the F0 of what Piper said, from the model's durations and its sound.

Piper's own alignments count the blank after a symbol as part of it, but the sound begins in the blank
before.
"""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ttsprosody.audio.pitch import PitchRange, periodicity, track_pitch
from ttsprosody.audio.sound import resample
from ttsprosody.core.contour import Contour, within_spans
from ttsprosody.core.units import Floats, Hertz
from ttsprosody.engines.base import parse_phone
from ttsprosody.engines.neural.word_edges import SpokenWord, fit_word_edges
from ttsprosody.engines.piper.inference import PiperReading
from ttsprosody.engines.piper.phonemes import MARKS, STRESS
from ttsprosody.engines.sound_analysis import with_vowels_voiced
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import Phone, Utterance
from ttsprosody.numerics.smoothing import running_mean, runs

# Of full scale. What is quieter than both is the room's echo or the model's hiss, and no part of a word.
AUDIBLE = 0.02
AUDIBLE_STEP = 0.006  # from one sample to the next, which finds a weak burst or an /f/
FADED_LEVEL = 0.25  # of a vowel's peak
LOWPASS_WIDTH = 16  # samples; a moving sum this wide filters out frication

_ONE_PHONE = re.compile("[aeɔɛ]ɪ|[aoəʌ]ʊ|[ɪieʊ]ə|ɔ[ʏø]|œy|t[ʃɕ]|d[ʒʑ]")
_MODIFIERS = "ːˑʲʰʷˤ˞"


def align_phones(reading: PiperReading, tokens: int, samples: Floats, rate: float) -> list[list[list[Phone]]]:
    """Return, for each token, the timed phones of each of its words.

    `rate` is the number of `samples` in one second of the reading's own time.
    """
    steps = np.abs(np.diff(samples, prepend=0))
    audible_times = np.flatnonzero((np.abs(samples) > AUDIBLE) | (steps > AUDIBLE_STEP)) / rate
    words = _group_words(reading)
    for word in words:
        _trim_sonorants(word.phones, samples, rate)
    fit_word_edges(words, audible_times)
    return [[word.phones for word in words if word.token == token] for token in range(tokens)]


def _group_words(reading: PiperReading) -> list[SpokenWord]:
    """Group the reading's symbols into words of phones, timed by the model's durations."""
    words: list[SpokenWord] = []
    stress, start, starts_word = "", 0.0, True
    for entry, end in zip(reading.ids, reading.edges[1:].tolist(), strict=True):
        symbol = entry.symbol
        if not symbol:
            continue
        if symbol in STRESS:  # its time is the vowel's
            stress = symbol
            continue
        if symbol in f"^$ -{MARKS}":
            starts_word = starts_word or symbol != "-"
            if words and symbol in MARKS:
                words[-1].punctuated = True
        else:
            if starts_word or words[-1].token != entry.token:
                words.append(SpokenWord(entry.token))
            _append_phone(words[-1].phones, parse_phone(stress + symbol, start, end))
            stress, starts_word = "", False
        start = end
    return words


def _append_phone(phones: list[Phone], phone: Phone) -> None:
    """Add a phone to a word, merging a diacritic or the rest of a diphthong or affricate into the last."""
    modifies = phone.symbol in _MODIFIERS or not phone.symbol.isalpha()
    if phones and not phone.stress and (modifies or _ONE_PHONE.fullmatch(phones[-1].symbol + phone.symbol)):
        phones[-1] = replace(phones[-1], symbol=phones[-1].symbol + phone.symbol, end=phone.end)
    else:
        phones.append(replace(phone, start=phones[-1].end) if phones else phone)


def _trim_sonorants(phones: list[Phone], samples: Floats, rate: float) -> None:
    """End each sonorant that precedes an obstruent where its voicing fades.

    The model's vowel often takes in the next consonant's closure, where an F0 rise would not be heard.
    """
    for i, (phone, following) in enumerate(pairwise(phones)):
        if phone.kind >= PhoneClass.NASAL > following.kind:
            sound = samples[round(phone.start * rate) : round(phone.end * rate)]
            if len(sound) > LOWPASS_WIDTH:
                envelope = np.abs(np.convolve(sound, np.ones(LOWPASS_WIDTH), "same"))
                end = phone.start + max(
                    np.flatnonzero(envelope >= FADED_LEVEL * envelope.max())[-1] / rate, phone.duration / 2
                )
                phones[i : i + 2] = replace(phones[i], end=float(end)), replace(following, start=float(end))


TRACKING_RATE = 8000  # enough for pitch, in a third of the time
VOICED_PERIODICITY = 0.85  # a faint voice has this much; creak and echo have less


def track_piper_pitch(utterance: Utterance, samples: Floats, rate: int, register: Hertz) -> Contour:
    """Track the F0 of Piper's speech, with zero in pauses and in faint noise.

    The voices reproduce the hum of their recording rooms, which a vocoder would turn into a buzz.
    """
    downsampled = resample(samples, rate, TRACKING_RATE)
    pitch = track_pitch(downsampled, TRACKING_RATE, PitchRange(0.55 * register, 2.0 * register))
    times, f0 = pitch.times, pitch.f0 * within_spans(pitch.times, utterance.spans)
    power = running_mean(downsampled**2, TRACKING_RATE // 50 + 1)
    faint = np.interp(times * TRACKING_RATE, np.arange(len(power)), power) < AUDIBLE**2
    periodicities = periodicity(downsampled, TRACKING_RATE, times, f0 * faint)
    for start, stop in runs(f0 > 0):
        if faint[start:stop].all() and periodicities[start:stop].mean() < VOICED_PERIODICITY:
            f0[start:stop] = 0
    return with_vowels_voiced(Contour(times, f0), utterance)

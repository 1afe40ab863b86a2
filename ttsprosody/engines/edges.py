"""Fit an engine's phone times and pitch to its sound."""

import numpy as np

from ttsprosody.audio.pitch import PitchRange, track
from ttsprosody.core.contour import Contour, within
from ttsprosody.core.units import Floats, Hertz, Seconds
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import Utterance

AUDIBLE = 0.004  # of the peak, about -48 dB
SHORTEST: Seconds = 0.015


def fit_edges(utterance: Utterance, samples: Floats, rate: int) -> Utterance:
    """Give silence to the pause beside it or the stop after it, so that pauses can be timed exactly."""
    sizes = np.abs(samples)
    loud = np.flatnonzero(sizes > AUDIBLE * sizes.max(initial=0))
    if not len(loud) or not utterance.phones:
        return utterance
    starts, ends = utterance.spans.T.copy()
    first, after = np.searchsorted(loud, np.ceil(utterance.spans.T * rate - 1e-6).astype(int))
    first_sound, last_sound = (
        loud[np.minimum(first, len(loud) - 1)] / rate,
        loud[np.maximum(after - 1, 0)] / rate,
    )
    sound_start = np.maximum(np.minimum(first_sound, ends - SHORTEST), starts)
    sound_end = np.minimum(np.maximum(last_sound, sound_start + SHORTEST), ends)

    opens = np.zeros(len(starts), bool)
    opens[np.cumsum([0] + [len(phrase.phones) for phrase in utterance.phrases[:-1]])] = True
    closes = np.roll(opens, -1)
    starts[opens], ends[closes] = sound_start[opens], sound_end[closes]
    for i, phone in enumerate(utterance.phones):
        if phone.kind in (PhoneClass.STOP, PhoneClass.VOICED_STOP) and not opens[i]:
            starts[i] = ends[i - 1] = sound_end[i - 1]
    return utterance.retimed(np.column_stack([starts, ends]), utterance.duration)


def tracked_pitch(utterance: Utterance, samples: Floats, rate: int, register: Hertz) -> Contour:
    return with_vowels_voiced(track(samples, rate, PitchRange(0.55 * register, 2.0 * register)), utterance)


def with_vowels_voiced(pitch: Contour, utterance: Utterance) -> Contour:
    """Even where the tracker lost them, or the engine's own pitch would leak out."""
    vowels = utterance.spans[np.array([phone.kind is PhoneClass.VOWEL for phone in utterance.phones], bool)]
    in_vowel = within(pitch.times, vowels)
    if pitch.voiced[in_vowel].sum() < 0.3 * in_vowel.sum():  # a whisper
        return pitch
    return Contour(pitch.times, np.where(in_vowel, pitch.at(pitch.times), pitch.f0))


def frication(utterance: Utterance, times: Floats) -> Floats:
    """1 where the phone says that any voicing is noisy, which saves measuring it."""
    noisy = np.array([phone.kind <= PhoneClass.VOICED_FRICATIVE for phone in utterance.phones], bool)
    return within(times, utterance.spans[noisy]).astype(float)

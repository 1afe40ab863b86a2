"""Analyse an engine's sound for a renderer: its phone edges, F0 and frication."""

import numpy as np

from ttsprosody.audio.pitch import PitchRange, track_pitch
from ttsprosody.audio.renderers.base import LOWEST_RATE, Carrier
from ttsprosody.audio.sound import resample
from ttsprosody.core.contour import Contour, within_spans
from ttsprosody.core.units import Floats, Hertz, Seconds
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import Utterance

AUDIBLE_LEVEL = 0.004  # of the peak, about -48 dB
SHORTEST_PHONE: Seconds = 0.015


def fit_phone_edges(utterance: Utterance, samples: Floats, rate: int) -> Utterance:
    """Move phone boundaries to where the sound starts and ends, so that pauses can be timed exactly."""
    level = AUDIBLE_LEVEL * max(samples.max(initial=0), -samples.min(initial=0))
    if not level or not utterance.phones:
        return utterance
    # 1. Find the first and last audible sample of each phone. A search of bytes stops at its first find.
    audible = ((samples > level) | (samples < -level)).tobytes()
    starts, ends = utterance.spans.T.copy()
    firsts, afters = np.maximum(np.ceil(utterance.spans.T * rate - 1e-6), 0).astype(int).tolist()
    earliest, latest = audible.find(1), audible.rfind(1)
    first_sound = np.array([audible.find(1, min(first, latest)) for first in firsts]) / rate
    last_sound = np.array([audible.rfind(1, 0, max(after, earliest + 1)) for after in afters]) / rate
    sound_start = np.maximum(np.minimum(first_sound, ends - SHORTEST_PHONE), starts)
    sound_end = np.minimum(np.maximum(last_sound, sound_start + SHORTEST_PHONE), ends)

    # 2. Give silence at the edge of a phrase to the pause beside it.
    phrase_initial = np.zeros(len(starts), bool)
    phrase_initial[np.cumsum([0] + [len(phrase.phones) for phrase in utterance.phrases[:-1]])] = True
    phrase_final = np.append(phrase_initial[1:], True)
    starts[phrase_initial], ends[phrase_final] = sound_start[phrase_initial], sound_end[phrase_final]

    # 3. Give silence before a stop to the stop, as its closure.
    for i, phone in enumerate(utterance.phones):
        if phone.kind in (PhoneClass.STOP, PhoneClass.VOICED_STOP) and not phrase_initial[i]:
            starts[i] = ends[i - 1] = sound_end[i - 1]
    return utterance.retimed(np.column_stack([starts, ends]), utterance.duration)


def track_engine_pitch(utterance: Utterance, samples: Floats, rate: int, register: Hertz) -> Contour:
    """Track the F0 of an engine's sound, searching about an octave each side of its `register`."""
    return with_vowels_voiced(
        track_pitch(samples, rate, PitchRange(0.55 * register, 2.0 * register)), utterance
    )


def with_vowels_voiced(pitch: Contour, utterance: Utterance) -> Contour:
    """Interpolate F0 through the vowel frames that the tracker called unvoiced.

    Otherwise the renderer would pass those frames through with the engine's own pitch.
    """
    vowels = utterance.spans[np.array([phone.kind is PhoneClass.VOWEL for phone in utterance.phones], bool)]
    in_vowel = within_spans(pitch.times, vowels)
    if pitch.voiced[in_vowel].sum() < 0.3 * in_vowel.sum():  # a whisper
        return pitch
    return Contour(pitch.times, np.where(in_vowel, pitch.at(pitch.times), pitch.f0))


def frication_mask(utterance: Utterance, times: Floats) -> Floats:
    """Return 1 at the times that fall in an obstruent, and 0 elsewhere.

    Any voicing there is noisy, so the renderer need not measure aperiodicity.
    """
    obstruents = np.array([phone.kind <= PhoneClass.VOICED_FRICATIVE for phone in utterance.phones], bool)
    return within_spans(times, utterance.spans[obstruents]).astype(float)


def make_festival_carrier(
    utterance: Utterance, samples: Floats, rate: int, register: Hertz, *, recorded: bool
) -> Carrier:
    """Prepare Festival's waveform for a renderer, with its tracked F0.

    Measuring aperiodicity doubles WORLD's time, so it is done only for a voice made of `recorded` units. An
    HTS voice is pulses and noise, and its phones say which is where.
    """
    pitch = track_engine_pitch(utterance, resample(samples, rate, LOWEST_RATE), LOWEST_RATE, register)
    noise = None if recorded else frication_mask(utterance, pitch.times)
    working_rate = max(rate, LOWEST_RATE)
    return Carrier(resample(samples, rate, working_rate), working_rate, pitch, noise)

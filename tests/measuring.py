"""Measure sound with Praat, which shares no code with the product."""

import numpy as np
import parselmouth


def praat_pitch(samples, rate, floor=60, ceiling=600):
    """Times and F0 of the voiced frames."""
    track = parselmouth.Sound(np.asarray(samples, float), rate).to_pitch_ac(
        0.005, floor, pitch_ceiling=ceiling
    )
    f0 = track.selected_array["frequency"]
    return track.xs()[f0 > 0], f0[f0 > 0]


def semitones(speech, start=0, end=np.inf):
    times, f0 = praat_pitch(speech.samples, speech.sample_rate)
    return 12 * np.log2(f0[(times >= start) & (times <= end)])


def intervals(one, other, start, end):
    """Semitones from `other` up to `one`, where Praat has both: it loses a low, falling voice."""
    (times, f0), (other_times, other_f0) = (praat_pitch(s.samples, s.sample_rate) for s in (one, other))
    both = (times >= start) & (times <= end) & (np.abs(times[:, None] - other_times).min(axis=1) < 0.003)
    return 12 * np.log2(f0[both] / np.interp(times[both], other_times, other_f0))


def share_in_tune(samples, rate, contour):
    times, f0 = praat_pitch(samples, rate)
    return np.mean(np.abs(1200 * np.log2(f0 / contour.at(times))) <= 50)


def final_rise(speech):
    """The last 80 ms of voicing, in semitones above the median."""
    pitch = semitones(speech)
    return np.median(pitch[-16:]) - np.median(pitch)


def sound_times(speech):
    return np.flatnonzero(np.abs(speech.samples) > 0.002) / speech.sample_rate


def sounding_length(speech):
    return np.ptp(sound_times(speech))


def longest_silence(speech):
    return np.diff(sound_times(speech)).max()


def level(speech, start, end):
    part = speech.samples[round(start * speech.sample_rate) : round(end * speech.sample_rate)]
    return 10 * np.log10(np.mean(part**2) + 1e-20)


def word(speech, text):
    return next(word for word in speech.words if word.text == text)

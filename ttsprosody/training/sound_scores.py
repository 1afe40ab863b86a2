"""Score synthesised sound by its tracked pitch, against recordings or prominence labels of the same text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ttsprosody.alignment.dtw_search import matching_frames
from ttsprosody.audio.cepstra import HOP, RATE, mel_cepstra
from ttsprosody.audio.pitch import PitchRange
from ttsprosody.audio.sound import resample
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.units import Floats, Seconds, Semitones, to_semitones
from ttsprosody.training.autocorrelation_pitch import track_by_autocorrelation

Sound = tuple[Floats, int]  # mono samples and their rate

STEP: Seconds = HOP / RATE
MARGIN = 5  # frames kept before the first voiced one and after the last
SMOOTHING: Seconds = 0.06  # the deviation of the Gaussian that smooths away what consonants do to pitch
FIRST_PASS_RANGE = PitchRange(60, 500)
NOISE_FLOOR = 3e-4  # of the peak
# The standard deviation of the recordings' levels: 0.5 to 1.5 for a reader, 2.1 for an actor, 6 for a crowd.
MANY_SPEAKERS: Semitones = 2.5


@dataclass(frozen=True)
class SpokenScore:
    """How near the F0 of synthesised speech is to that of recordings of the same text.

    It covers the frames that are voiced in both. The speaker's register and tempo do not count.

    Attributes:
        r: Pearson's correlation of the two contours, in semitones.
        rmse_semitones: The root mean square error about the mean difference, in semitones.
        spread: The standard deviation of the rendered pitch, as a share of the speaker's.
        accent_r: `r` of the accent patterns alone, so a falling line scores about 0.
        accent_size: The standard deviation of the rendered accent pattern, in semitones.
        speaker_accent_size: The same of the recordings.
    """

    r: float
    rmse_semitones: Semitones
    spread: float
    accent_r: float
    accent_size: Semitones
    speaker_accent_size: Semitones


@dataclass(frozen=True)
class ProminenceScore:
    """How well synthesised speech stresses the words that a reader did.

    Attributes:
        prominence: The correlation of each word's pitch peak with the prominence that a reader gave it.
        sentences: How many sentences were scored.
    """

    prominence: float
    sentences: int


class TrackedSound(NamedTuple):
    """A sound's pitch in semitones and its cepstra, from where its voice begins to where it ends."""

    pitch: Floats
    cepstra: Floats

    @classmethod
    def of(cls, sound: Sound) -> Self:
        """Analyse a sound. One with no voice has no frames."""
        pitch = track_semitones(sound)
        if np.isnan(pitch).all():
            return cls(np.zeros(0), np.zeros(0))
        span = _speech_span(pitch)
        return cls(pitch[span], _normalised_cepstra(sound, span))


def score_sounds(pairs: Iterable[tuple[Sound, Sound]]) -> SpokenScore:
    """Score the F0 of renderings against recordings. Each pair is a recording and a rendering of its text."""
    return score_frames([paired_frames(*map(TrackedSound.of, pair)) for pair in pairs])


def score_frames(frames: Sequence[Floats]) -> SpokenScore:
    """Score the `paired_frames` of several sentences together."""
    if not any(part.size for part in frames):
        raise InputError("there is no voiced speech to compare; give recordings of speech, with their text")
    natural, natural_accents, spoken, spoken_accents = np.hstack(frames)
    return SpokenScore(
        r=correlation(natural, spoken),
        rmse_semitones=float(np.std(spoken - natural)),
        spread=float(spoken.std() / natural.std()),
        accent_r=correlation(natural_accents, spoken_accents),
        accent_size=float(spoken_accents.std()),
        speaker_accent_size=float(natural_accents.std()),
    )


def has_many_speakers(levels: Sequence[Semitones]) -> bool:
    """Tell whether recordings' pitch levels differ more than one speaker's do, and warn if so.

    Pooled as they are, such recordings would mostly measure who is speaking.
    """
    if many := bool(np.std(levels) > MANY_SPEAKERS):
        log.warning("the recordings differ in register like several speakers, so each one's level is removed")
    return many


def word_peaks(sound: Sound, spans: Floats) -> Floats:
    """Return the peak of the accent pattern between each word's start and end, or NaN if it is unvoiced."""
    accents = accent_pattern(track_semitones(sound))
    times = STEP * np.arange(len(accents))
    heard = (accents[(start <= times) & (times <= end) & np.isfinite(accents)] for start, end in spans)
    return np.array([max(word, default=np.nan) for word in heard])


def track_semitones(sound: Sound, headroom: float = 1.6) -> Floats:
    """Track a sound's pitch in semitones every `STEP`, with NaN where it is unvoiced.

    The highest pitch that is looked for is `headroom` times the sound's upper quartile.
    """
    samples = resample(*sound, RATE)
    f0 = track_by_autocorrelation(samples, FIRST_PASS_RANGE)
    if f0.any():  # a second pass in the speaker's own range makes fewer octave errors
        low, high = np.percentile(f0[f0 > 0], [25, 75])
        f0 = track_by_autocorrelation(samples, PitchRange(0.7 * low, headroom * high))
    return to_semitones(np.where(f0 > 0, f0, np.nan), 1)


def accent_pattern(pitch: Floats) -> Floats:
    """Remove from a pitch track its overall slope and any detail shorter than a syllable."""
    voiced, times = np.isfinite(pitch), STEP * np.arange(len(pitch))
    pattern = np.full(len(pitch), np.nan)
    if voiced.sum() > 1:
        slope, level = np.polyfit(times[voiced], pitch[voiced], 1)
        reach = round(5 * SMOOTHING / STEP)
        window = np.exp(-0.5 * (STEP * np.arange(-reach, reach + 1) / SMOOTHING) ** 2)
        sums, weights = (
            np.convolve(np.where(voiced, values, 0), window)[reach:-reach][voiced]
            for values in (pitch - level - slope * times, 1.0)
        )
        pattern[voiced] = sums / weights
    return pattern


def paired_frames(recorded: TrackedSound, rendered: TrackedSound) -> Floats:
    """Pair the voiced frames of two sounds by DTW, shape (4, frames).

    The rows are the recording's pitch and accent pattern, then the rendering's.
    """
    natural, spoken = recorded.pitch, rendered.pitch
    if not (natural.size and spoken.size):
        return np.zeros((4, 0))
    matches = matching_frames(recorded.cepstra, rendered.cepstra)
    rows = np.array([natural, accent_pattern(natural), spoken[matches], accent_pattern(spoken)[matches]])
    return rows[:, np.isfinite(rows).all(axis=0)]


def _speech_span(pitch: Floats) -> slice:
    """Return the frames from the first voiced one to the last, with a margin."""
    voiced = np.flatnonzero(np.isfinite(pitch))
    return slice(max(voiced[0] - MARGIN, 0), voiced[-1] + MARGIN + 1)


def _normalised_cepstra(sound: Sound, span: slice) -> Floats:
    """Return cepstra in standard scores, which hide the differences between speakers and microphones."""
    samples = resample(*sound, RATE)
    # A synthesiser's pauses are all zeros; faint noise makes them resemble a recording's.
    noise = NOISE_FLOOR * np.random.default_rng(0).standard_normal(len(samples))
    cepstra = mel_cepstra(samples / np.abs(samples).max() + noise, RATE)[span]
    return (cepstra - cepstra.mean(axis=0)) / cepstra.std(axis=0)


def correlation(a: Floats, b: Floats) -> float:
    """Return Pearson's r, or 0 if either side is constant."""
    return float(np.corrcoef(a, b)[0, 1]) if np.ptp(a) and np.ptp(b) else 0.0

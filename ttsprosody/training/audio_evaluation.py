"""Score synthesised sound by its tracked pitch, against recordings or prominence labels of the same text."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ttsprosody.alignment.dtw_search import matching_frames
from ttsprosody.audio.cepstra import HOP, RATE, mel_cepstra
from ttsprosody.audio.pitch import PitchRange
from ttsprosody.audio.sound import read_sound, resample
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike
from ttsprosody.core.units import Floats, Seconds, Semitones, to_semitones
from ttsprosody.formats import helsinki
from ttsprosody.synthesis.speech import Speech
from ttsprosody.training.annotations import read_annotation
from ttsprosody.training.audio_analysis import MAX_WHOLE_DURATION
from ttsprosody.training.autocorrelation_pitch import track_by_autocorrelation
from ttsprosody.training.corpus import Recording, read_corpus, read_ids

Sound = tuple[Floats, int]  # mono samples and their rate

STEP: Seconds = HOP / RATE
MARGIN = 5  # frames kept before the first voiced one and after the last
SMOOTHING: Seconds = 0.06  # the deviation of the Gaussian that smooths away what consonants do to pitch
FIRST_PASS_RANGE = PitchRange(60, 500)
NOISE_FLOOR = 3e-4  # of the peak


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


def score_sounds(pairs: Iterable[tuple[Sound, Sound]]) -> SpokenScore:
    """Score the F0 of renderings against recordings. Each pair is a recording and a rendering of its text."""
    frames = [_paired_frames(recorded, rendered) for recorded, rendered in pairs]
    if not any(part.size for part in frames):
        raise InputError("there is no voiced speech to compare; give recordings of speech, with their text")
    natural, natural_accents, spoken, spoken_accents = np.hstack(frames)
    return SpokenScore(
        r=_correlation(natural, spoken),
        rmse_semitones=float(np.std(spoken - natural)),
        spread=float(spoken.std() / natural.std()),
        accent_r=_correlation(natural_accents, spoken_accents),
        accent_size=float(spoken_accents.std()),
        speaker_accent_size=float(natural_accents.std()),
    )


def score_prominence(labelled_speech: Iterable[tuple[Speech, Sequence[float]]]) -> ProminenceScore:
    """Correlate the words' pitch peaks in each speech with the prominences that come with it.

    A sentence whose words and prominences differ in number is left out.
    """
    peaks, wanted, sentences = [], [], 0
    for speech, prominences in labelled_speech:
        if len(speech.words) != len(prominences):
            continue
        sentences += 1
        accents = accent_pattern(track_semitones((speech.samples, speech.sample_rate)))
        times = STEP * np.arange(len(accents))
        for word, prominence in zip(speech.words, prominences, strict=True):
            heard = accents[(word.start <= times) & (times <= word.end) & np.isfinite(accents)]
            if heard.size:
                peaks.append(heard.max())
                wanted.append(prominence)
    if not peaks:
        raise InputError("there is no sentence to score; give plain ones of 6 to 30 words")
    return ProminenceScore(_correlation(np.array(peaks), np.array(wanted)), sentences)


def track_semitones(sound: Sound) -> Floats:
    """Track a sound's pitch in semitones every `STEP`, with NaN where it is unvoiced."""
    samples = resample(*sound, RATE)
    f0 = track_by_autocorrelation(samples, FIRST_PASS_RANGE)
    if f0.any():  # a second pass in the speaker's own range makes fewer octave errors
        low, high = np.percentile(f0[f0 > 0], [25, 75])
        f0 = track_by_autocorrelation(samples, PitchRange(0.7 * low, 1.6 * high))
    return to_semitones(np.where(f0 > 0, f0, np.nan), 1)


def accent_pattern(pitch: Floats) -> Floats:
    """Remove from a pitch track its overall slope and any detail shorter than a syllable."""
    voiced = np.flatnonzero(np.isfinite(pitch))
    pattern = np.full(len(pitch), np.nan)
    if len(voiced) > 1:
        times = STEP * voiced
        slope, level = np.polyfit(times, pitch[voiced], 1)
        weights = np.exp(-0.5 * ((times[:, None] - times) / SMOOTHING) ** 2)
        pattern[voiced] = weights @ (pitch[voiced] - level - slope * times) / weights.sum(axis=1)
    return pattern


def _paired_frames(recorded: Sound, rendered: Sound) -> Floats:
    """Pair the voiced frames of two sounds by DTW, shape (4, frames).

    The rows are the recording's pitch and accent pattern, then the rendering's.
    """
    natural, spoken = track_semitones(recorded), track_semitones(rendered)
    if np.isnan(natural).all() or np.isnan(spoken).all():
        return np.zeros((4, 0))
    recorded_span, rendered_span = _speech_span(natural), _speech_span(spoken)
    matches = matching_frames(
        _normalised_cepstra(recorded, recorded_span), _normalised_cepstra(rendered, rendered_span)
    )
    natural, spoken = natural[recorded_span], spoken[rendered_span]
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


def _correlation(a: Floats, b: Floats) -> float:
    """Return Pearson's r, or 0 if either side is constant."""
    return float(np.corrcoef(a, b)[0, 1]) if np.ptp(a) and np.ptp(b) else 0.0


Speak = Callable[[str], Speech]


def evaluate_from_text(corpus: PathLike, ids: PathLike | None, speak: Speak) -> SpokenScore | ProminenceScore:
    """Speak a corpus's text, and score the sound against what its readers did.

    `corpus` is a folder of recordings, or a file of the Helsinki Prosody Corpus. `ids` is a file that names
    the recordings or sentences to use. Without it, all are used.
    """
    if not Path(corpus).is_file():
        return score_sounds(_sound_pairs(read_corpus(corpus, ids), speak))
    sentences = {sentence.name: sentence for sentence in helsinki.read(corpus)}
    chosen = [sentences[name] for name in (read_ids(ids, sentences, corpus) if ids else sentences)]
    return score_prominence(
        (speak(s.text), [word.prominence for word in s.words]) for s in chosen if s.is_plain
    )


def _sound_pairs(recordings: Sequence[Recording], speak: Speak) -> Iterator[tuple[Sound, Sound]]:
    """Yield each usable recording with the synthesis of its transcript, and warn of the others."""
    for recording in recordings:
        try:
            text, recorded = _transcript(recording), read_sound(recording.audio)
            if len(recorded[0]) > MAX_WHOLE_DURATION * recorded[1]:
                raise InputError(f"it lasts over {MAX_WHOLE_DURATION:g} s; cut it into sentences")
        except InputError as error:
            log.warning(f"skipped {recording.name}: {error}")
            continue
        speech = speak(text)
        yield recorded, (speech.samples, speech.sample_rate)


def _transcript(recording: Recording) -> str:
    """Return a recording's text, from its transcript or else its labels."""
    text, labelled = (recording.text, None) if recording.text else read_annotation(recording, None)
    words = labelled.words if labelled else ()
    if text := text or " ".join(word.text + word.punctuation for word in words if word.text):
        return text
    raise InputError("its labels name no words; add a transcript")

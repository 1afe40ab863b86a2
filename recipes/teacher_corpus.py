"""Turn the teacher's stored readings into timed sentences with F0, as if they had been recorded."""

import json
import lzma
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ttsprosody.core.contour import Contour, frame_times
from ttsprosody.engines.kokoro.reading import FRAME, f0_times, voiced_frames
from ttsprosody.linguistics.utterance import Phone, SentenceType, Utterance
from ttsprosody.linguistics.utterance_builder import make_utterance, make_word
from ttsprosody.models.base import Example

LONGEST_ONSET = 0.1  # seconds; what a phone's slot holds beyond this is the silence before it
LONGEST_SPACE = 0.15  # seconds of a gap between words that belong to the words; the rest is a pause
MARGIN = 0.05  # seconds of silence around a sentence


def teacher_examples(folder: Path, language: str) -> dict[str, list[Example]]:
    """Read the sentences that each of the teacher's voices has read."""
    voices = defaultdict(list)
    for path in sorted(folder.glob("*.json.xz")):
        for number, reading in enumerate(json.loads(lzma.decompress(path.read_bytes()))):
            voices[reading["voice"]] += _sentences(reading, f"{path.name[:3]}-{number}", language)
    return dict(sorted(voices.items()))


def retimed(example: Example, utterance: Utterance) -> Example:
    """Move an example's F0, phone by phone, onto another timing of the same phones."""
    times = frame_times(0, utterance.duration)
    source = utterance.map_times(times, example.utterance)
    return replace(example, utterance=utterance, pitch=_sampled(example.pitch, source, times))


def _sentences(reading: dict, name: str, language: str) -> Iterator[Example]:
    """Cut a reading into sentences, and keep those that Kokoro reads as a person would.

    It does not raise a yes/no question, and it takes the clause after a quoted question for a new sentence.
    """
    utterance, pitch = _utterance(reading, language), _pitch(reading)
    for number, phrases in enumerate(utterance.sentences()):
        reporting_clause = number > 0 and phrases[0].words[0].text.islower()
        if reporting_clause or phrases[0].sentence_type is SentenceType.QUESTION:
            continue
        start = phrases[0].start - MARGIN
        sentence = replace(utterance, phrases=phrases, duration=phrases[-1].end + MARGIN).shifted(-start)
        times = frame_times(0, sentence.duration)
        own_pitch = _sampled(pitch, times + start, times)
        if own_pitch.voiced.mean() > 0.3:
            yield Example(f"{name}-{number}", sentence, own_pitch, np.empty((0, 13)))


def _utterance(reading: dict, language: str) -> Utterance:
    """Build the words and phones of a reading, at the times at which they would sound."""
    spans = _phone_spans(np.array(reading["spans"]), np.array(reading["lengths"]))
    times, words = iter(spans.tolist()), []
    for text, punctuation, token, symbols in reading["words"]:
        phones = [Phone(symbol, *next(times), stress) for symbol, stress in symbols]
        words.append(make_word(text, phones, language, punctuation=punctuation, token=token))
    return make_utterance(words, sum(reading["lengths"]) * FRAME, language)


def _phone_spans(symbols: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Find each phone's start and end in seconds, from its first symbol and the one after its last.

    Kokoro sounds each symbol during the slot of the token before it. Its first token is padding, so slot `i`
    holds symbol `i`.
    """
    edges = np.concatenate([[0], np.cumsum(lengths)]) * FRAME
    starts, ends = edges[symbols].T
    starts = np.maximum(starts, edges[np.minimum(symbols[:, 0] + 1, symbols[:, 1])] - LONGEST_ONSET)
    spaces = np.minimum(starts[1:] - ends[:-1], LONGEST_SPACE)
    ends[:-1] += spaces / 2
    starts[1:] -= spaces / 2
    return np.column_stack([starts, ends])


def _pitch(reading: dict) -> Contour:
    """Read the F0, without the unvoiced frames or the slopes that lead down to them."""
    f0 = np.array(reading["f0"])
    return Contour(f0_times(len(f0)), f0 * voiced_frames(f0))


def _sampled(pitch: Contour, source: np.ndarray, times: np.ndarray) -> Contour:
    """Give `times` the F0 at `source`, and keep unvoiced stretches unvoiced."""
    voiced = np.interp(source, pitch.times, pitch.voiced) > 0.5
    return Contour(times, pitch.at(source) * voiced if voiced.any() else np.zeros(len(times)))

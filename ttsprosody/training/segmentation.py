"""Segment long recordings into sentences, and report the text or speech that has no counterpart."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from ttsprosody.alignment.acoustic_model import FRAME_STEP
from ttsprosody.alignment.espeak_reference import Reference, sentence_reference, split_sentences
from ttsprosody.alignment.forced_aligner import UnalignedClip
from ttsprosody.alignment.sentence_finder import (
    SENTENCE_MARGIN,
    FoundSentences,
    LongRecording,
    find_sentences,
)
from ttsprosody.core.script import Sentence
from ttsprosody.core.units import Seconds
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.numerics.smoothing import runs
from ttsprosody.training.audio_analysis import AudioAnalysis
from ttsprosody.training.workers import Workers

MAX_CLIP_DURATION: Seconds = 30.0  # a longer recording is always segmented
MAX_PARAGRAPH_DURATION: Seconds = 8.0  # a longer one is segmented if it holds more than two sentences
QUOTED_WORDS = 6


class Unsegmented(NamedTuple):
    """A recording of several sentences, with its whole text."""

    sound: AudioAnalysis
    text: str


class SentenceSpan(NamedTuple):
    """One sentence's start and end in a recording, with its reference."""

    span: tuple[Seconds, Seconds]
    reference: Reference


@dataclass
class Segmentation:
    """The sentences that were found in long recordings, and the reason for everything left out."""

    found: dict[str, dict[str, SentenceSpan]] = field(
        default_factory=dict
    )  # by recording, then by their own names
    skipped: dict[str, str] = field(default_factory=dict)
    quotes: dict[str, str] = field(default_factory=dict)  # how skipped text begins; no voice may hold it


def needs_segmenting(duration: Seconds, text: str, language: str) -> bool:
    """Tell whether a recording must be segmented into sentences before it is aligned."""
    return duration > MAX_CLIP_DURATION or (
        duration > MAX_PARAGRAPH_DURATION and len(split_sentences(text, language)) > 2
    )


def segment_recordings(
    recordings: Mapping[str, Unsegmented], clips: Sequence[UnalignedClip], language: str, workers: Workers
) -> Segmentation:
    """Find each sentence of the long `recordings`, several of which may share a text.

    `clips` are the speaker's short recordings, which help to train the aligner.
    """
    result, texts = (
        Segmentation(),
        _text_references(dict.fromkeys(r.text for r in recordings.values()), language, workers),
    )
    long_recordings = {
        name: LongRecording(texts[text], sound.cepstra) for name, (sound, text) in recordings.items()
    }
    workers.say(f"finding {sum(map(len, texts.values()))} sentences in {len(recordings)} recordings")
    found_by_recording: dict[str, dict[str, FoundSentences]] = {text: {} for text in texts}
    for name, located in zip(
        long_recordings, find_sentences(list(long_recordings.values()), clips), strict=True
    ):
        _add_recording(result, name, long_recordings[name].sentences, located)
        found_by_recording[recordings[name].text][name] = located
    for text, sentences in texts.items():
        _add_unheard(result, sentences, found_by_recording[text])
    return result


def _add_recording(
    result: Segmentation, name: str, sentences: Sequence[Reference], located: FoundSentences
) -> None:
    """Add to `result` the sentences found in one recording, and the speech that its text lacks."""
    if not located.sentences:
        result.skipped[name] = (
            "none of its text is heard in it; check the text and --language, or --transcribe"
        )
        return
    result.found[name] = {
        f"{name}#{i + 1}": SentenceSpan((frames.start * FRAME_STEP, frames.stop * FRAME_STEP), sentences[i])
        for i, frames in located.sentences.items()
    }
    for frames in located.other_speech:
        start, end = (
            _format_time(floor(frames.start * FRAME_STEP)),
            _format_time(ceil(frames.stop * FRAME_STEP)),
        )
        result.skipped[f"{name}@{start}-{end}"] = "the text lacks what is heard there"


def _add_unheard(
    result: Segmentation, sentences: Sequence[Reference], found_by_recording: Mapping[str, FoundSentences]
) -> None:
    """Add to `result` each run of a text's sentences that none of its recordings holds."""
    heard = [i for located in found_by_recording.values() for i in located.sentences]
    if not heard:
        return
    source = next(iter(found_by_recording)) if len(found_by_recording) == 1 else "text"
    for first, stop in runs(~np.isin(np.arange(len(sentences)), heard)):
        name = f"{source}#{first + 1}-{stop}" if stop > first + 1 else f"{source}#{first + 1}"
        result.skipped[name] = "this text is not heard"
        result.quotes[name] = _first_words(sentences[first].utterance)


def split_labelled(utterance: Utterance) -> Iterator[tuple[tuple[Seconds, Seconds], Utterance]]:
    """Split an utterance that labels have timed into sentences.

    Yields each sentence's span in the recording, and the sentence timed from the start of that span.
    """
    sentences = list(utterance.sentences())
    middles = [0.0, *((a[-1].end + b[0].start) / 2 for a, b in pairwise(sentences)), utterance.duration]
    for phrases, (earliest, latest) in zip(sentences, pairwise(middles), strict=True):
        start = max(earliest, phrases[0].start - SENTENCE_MARGIN * FRAME_STEP) // FRAME_STEP * FRAME_STEP
        end = min(latest, phrases[-1].end + SENTENCE_MARGIN * FRAME_STEP)
        yield (start, end), replace(utterance, phrases=phrases, duration=end).shifted(-start)


def _text_references(texts: Collection[str], language: str, workers: Workers) -> dict[str, list[Reference]]:
    """Synthesise the reference of every sentence of each text."""
    sentences = [
        (text, _with_closing_comma(sentence))
        for text in texts
        for sentence in split_sentences(text, language)
    ]
    references = workers.map(
        partial(sentence_reference, language=language), [s for _, s in sentences], "reading"
    )
    by_text: dict[str, list[Reference]] = {text: [] for text in texts}
    for (text, _), reference in zip(sentences, references, strict=True):
        if reference:
            by_text[text].append(reference)
    return by_text


def _with_closing_comma(sentence: Sentence) -> Sentence:
    """End the first part of a very long sentence with a comma, as it ends when it is spoken."""
    *tokens, last = sentence.tokens
    return Sentence((*tokens, replace(last, punctuation=","))) if sentence.continues else sentence


def _first_words(utterance: Utterance) -> str:
    """Return an utterance's first few words, to quote in a warning."""
    return " ".join(list({word.token: word.text for word in utterance.words}.values())[:QUOTED_WORDS])


def _format_time(time: int) -> str:
    """Format seconds as M:SS or H:MM:SS."""
    minutes, seconds = divmod(time, 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}" if minutes >= 60 else f"{minutes}:{seconds:02}"

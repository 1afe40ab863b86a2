"""Write the transcripts that a corpus lacks with Whisper, as WebVTT files that can be corrected."""

import os
import re
import sys
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import groupby, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from joblib import effective_n_jobs

from ttsprosody.alignment.acoustic_model import FRAME_STEP, SPEECH_LEVEL, frame_levels
from ttsprosody.audio.cepstra import HOP, RATE, mel_cepstra
from ttsprosody.audio.sound import read_mono_blocks
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike, read_text, write_file
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.formats.subtitles import Cue, serialise_webvtt
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.numerics.smoothing import running_mean
from ttsprosody.training.corpus import Recording, find_recordings
from ttsprosody.training.workers import Workers

MAX_TOKENS_PER_SECOND = 9  # in English; a model that goes on for longer is repeating itself
MAX_TOKENS = 440  # all that Whisper's decoder holds
# Whisper's code for a language that it lacks under eSpeak's or the standard one. Only its newest know `yue`.
WHISPER_CODES = {"cmn": "zh", "yue": "zh", "nb": "no", "jv": "jw", "fil": "tl", "hyw": "hy"}


class Whisper:
    """A Whisper speech recogniser, run through Transformers."""

    def __init__(self, name: str, language: str | None, workers: Workers) -> None:
        """Load the model in a folder or on the Hugging Face hub. With no `language`, it is detected."""
        try:
            import torch
            import transformers
        except ImportError as error:
            raise InputError(
                "--transcribe needs Whisper; run `pip install '.[transcribe]'` in the checkout"
            ) from error
        transformers.logging.set_verbosity_error()
        torch.set_num_threads(workers.jobs)
        if not (workers.progress and sys.stderr.isatty()):
            transformers.logging.disable_progress_bar()
        # Half precision is faster only where the processor has instructions for it.
        has_bfloat16 = getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
        try:
            if transformers.AutoConfig.from_pretrained(name).model_type != "whisper":
                raise ValueError(name)
            self._processor: Any = transformers.WhisperProcessor.from_pretrained(name)
            self._model: Any = transformers.WhisperForConditionalGeneration.from_pretrained(
                name, dtype=torch.bfloat16 if has_bfloat16 else torch.float32
            )
        except (OSError, ValueError) as error:
            raise InputError(
                f"{name}: cannot load it as a Whisper model; check the network, "
                "and give a name such as openai/whisper-small or a model's folder"
            ) from error
        self._languages = getattr(self._model.generation_config, "lang_to_id", None) or {}
        self._language = language and language_token(language, self._languages)
        if self._language and self._language not in (self._languages or ["<|en|>"]):
            raise InputError(f"{name} does not know the language {language}; add transcripts of your own")

    def transcribe(self, sounds: Sequence[Floats]) -> list[str]:
        """Return the text of each sound, which lasts at most 30 s at 16 kHz."""
        normalised = [0.5 * sound / abs(sound).max() for sound in sounds]
        features = self._processor(normalised, sampling_rate=RATE, return_tensors="pt").input_features
        features = features.to(self._model.dtype)
        choices = {}
        if self._languages:  # an English-only model takes neither
            self._language = self._language or self._commonest_language(features)
            choices = {"language": self._language, "task": "transcribe"}
        pace = MAX_TOKENS_PER_SECOND if self._language in (None, "<|en|>") else 2 * MAX_TOKENS_PER_SECOND
        token_limit = min(10 + pace * max(map(len, sounds)) // RATE, MAX_TOKENS)
        tokens = self._model.generate(features, max_new_tokens=token_limit, **choices)
        return [text.strip() for text in self._processor.batch_decode(tokens, skip_special_tokens=True)]

    def _commonest_language(self, features: Any) -> str:
        """Return the token of the language that is detected most often in a batch.

        It is decided once, so that one short recording is not taken for another language.
        """
        ((commonest, _),) = Counter(self._model.detect_language(features).tolist()).most_common(1)
        return next(token for token, number in self._languages.items() if number == commonest)


def language_token(language: str, known: Collection[str]) -> str:
    """Return Whisper's token for a language tag, given the tokens that the model knows."""
    code = base_language(language)
    return f"<|{code}|>" if f"<|{code}|>" in known else f"<|{WHISPER_CODES.get(code, code)}|>"


MIN_CHUNK, MAX_CHUNK = 18 * RATE, 29 * RATE  # samples in a chunk; Whisper hears at most 30 s at a time
PAUSE_WIDTH = 61  # frames; the quietest stretch this long most likely lies between sentences
MIN_CONTRAST = 10.0  # dB between loud and quiet frames. Whisper makes up words for silence and hum.
BATCH_SIZE = 8

_NOTE = "Automatic transcript by {}. Correct it, then delete this note."
_NOTE_PATTERN = re.compile(r"^NOTE Automatic transcript by (.+)\. Correct it", re.MULTILINE)


class Chunk(NamedTuple):
    """A part of a recording that is short enough for Whisper."""

    recording: Recording
    start: Seconds
    samples: Floats


def transcribe_missing(
    corpus: PathLike,
    ids: PathLike | None,
    model: str,
    language: str | None,
    *,
    jobs: int = -1,
    progress: bool = False,
) -> None:
    """Transcribe each recording that has no transcript, with a Whisper `model`.

    Each .vtt file goes beside its recording as soon as it is whole, so an interrupted run loses little.
    """
    missing = [r for r in find_recordings(corpus, ids) if not (r.text or _transcript_file(r))]
    if not missing:
        return
    for folder in {recording.audio.parent for recording in missing}:
        if not os.access(folder, os.W_OK):
            raise InputError(f"{folder}: transcripts cannot be saved here; copy it to a folder of your own")
    workers = Workers(effective_n_jobs(jobs or -1), progress)
    workers.say(f"transcribing {len(missing)} recordings with {model}")
    note = _NOTE.format(Path(model).resolve().name if Path(model).exists() else model)
    transcribed = _cues(missing, Whisper(model, language, workers), workers)
    for recording, cues in groupby(transcribed, lambda pair: pair[0]):
        write_file(recording.audio.with_suffix(".vtt"), serialise_webvtt((cue for _, cue in cues), note))
    workers.say(f"the transcripts are .vtt files beside the recordings in {corpus}; you may correct them")


def transcriber_of(recording: Recording) -> str | None:
    """Name the model that wrote a recording's transcript; `None` if it was corrected or is not automatic."""
    if not recording.text and (path := _transcript_file(recording)) and path.suffix.lower() == ".vtt":
        with suppress(InputError):
            if note := _NOTE_PATTERN.search(read_text(path)):
                return note[1]
    return None


def _transcript_file(recording: Recording) -> Path | None:
    """Return the file that a recording's words come from. An empty one does not count."""
    return next((path for path in recording.companions if not path.exists() or path.stat().st_size), None)


def _cues(
    recordings: Sequence[Recording], whisper: Whisper, workers: Workers
) -> Iterator[tuple[Recording, Cue]]:
    """Transcribe the recordings in batches, and yield each subtitle cue with its recording."""
    chunks = (chunk for recording in recordings for chunk in _speech_chunks(recording))
    minutes = 0.0
    while batch := list(islice(chunks, BATCH_SIZE)):
        texts = whisper.transcribe([chunk.samples for chunk in batch])
        for (recording, start, samples), text in zip(batch, texts, strict=True):
            yield recording, Cue(start, start + len(samples) / RATE, text)
        before, minutes = minutes, minutes + sum(len(chunk.samples) for chunk in batch) / RATE / 60
        if minutes // 5 > before // 5:
            workers.say(f"transcribing: {minutes:.0f} minutes done")


def _speech_chunks(recording: Recording) -> Iterator[Chunk]:
    """Yield the chunks of a recording that hold speech, and warn if it cannot be read."""
    try:
        for start, samples in _cut_at_pauses(read_mono_blocks(recording.audio, RATE)):
            levels = frame_levels(mel_cepstra(samples, RATE))
            if np.percentile(levels, 2) < -MIN_CONTRAST and (levels > SPEECH_LEVEL).sum() * FRAME_STEP > 0.2:
                yield Chunk(recording, start / RATE, samples)
    except InputError as error:
        log.warning(f"cannot transcribe {error}")


def _cut_at_pauses(blocks: Iterator[Floats]) -> Iterator[tuple[int, Floats]]:
    """Cut a stream of samples at its quietest places, and yield each chunk's first index and samples."""
    buffer, start = np.zeros(0), 0
    for block in blocks:
        buffer = np.concatenate([buffer, block])
        while len(buffer) > MAX_CHUNK:
            power = running_mean(mel_cepstra(buffer[:MAX_CHUNK], RATE)[:, 0], PAUSE_WIDTH)
            cut = MIN_CHUNK + HOP * int(power[MIN_CHUNK // HOP : -PAUSE_WIDTH].argmin())
            yield start, buffer[:cut]
            buffer, start = buffer[cut:], start + cut
    yield start, buffer

"""Write the transcripts that a corpus lacks, as WebVTT files that can be corrected."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import effective_n_jobs

from ttsprosody.alignment.frames import SPEECH, STEP, level
from ttsprosody.audio.cepstra import HOP, RATE, mel_cepstra
from ttsprosody.audio.sound import speech_blocks
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike, read_text, write_file
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.formats.subtitles import Cue, webvtt
from ttsprosody.numerics.smoothing import running_mean
from ttsprosody.training.corpus import Recording, find_recordings
from ttsprosody.training.whisper import Whisper
from ttsprosody.training.workers import Workers

SHORTEST, LONGEST = 18 * RATE, 29 * RATE  # samples in a stretch; Whisper hears at most 30 s at a time
PAUSE_WIDTH = 61  # frames; the quietest stretch this long most likely lies between sentences
LEAST_CONTRAST = 10.0  # dB between loud and quiet frames. Whisper makes up words for silence and hum.
BATCH = 8

_NOTE = "Automatic transcript by {}. Correct it, then delete this note."
_NOTED = re.compile(r"^NOTE Automatic transcript by (.+)\. Correct it", re.MULTILINE)


class Stretch(NamedTuple):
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
    """Each goes beside its recording as soon as it is whole, so an interrupted run loses little."""
    missing = [r for r in find_recordings(corpus, ids) if not (r.text or _companion(r))]
    if not missing:
        return
    for folder in {recording.audio.parent for recording in missing}:
        if not os.access(folder, os.W_OK):
            raise InputError(f"{folder}: transcripts cannot be saved here; copy it to a folder of your own")
    workers = Workers(effective_n_jobs(jobs or -1), progress)
    workers.say(f"transcribing {len(missing)} recordings with {model}")
    note = _NOTE.format(Path(model).resolve().name if Path(model).exists() else model)
    heard = _cues(missing, Whisper(model, language, workers), workers)
    for recording, cues in groupby(heard, lambda pair: pair[0]):
        write_file(recording.audio.with_suffix(".vtt"), webvtt((cue for _, cue in cues), note))
    workers.say(f"the transcripts are .vtt files beside the recordings in {corpus}; you may correct them")


def transcriber_of(recording: Recording) -> str | None:
    """The model that wrote its transcript, unless that has been corrected or another is used."""
    if not recording.text and (path := _companion(recording)) and path.suffix.lower() == ".vtt":
        with suppress(InputError):
            if note := _NOTED.search(read_text(path)):
                return note[1]
    return None


def _companion(recording: Recording) -> Path | None:
    """The file that its words come from. An empty one does not count."""
    return next((path for path in recording.companions if not path.exists() or path.stat().st_size), None)


def _cues(
    recordings: Sequence[Recording], whisper: Whisper, workers: Workers
) -> Iterator[tuple[Recording, Cue]]:
    stretches = (stretch for recording in recordings for stretch in _stretches(recording))
    minutes = 0.0
    while batch := [stretch for _, stretch in zip(range(BATCH), stretches, strict=False)]:
        texts = whisper.transcribe([stretch.samples for stretch in batch])
        for (recording, start, samples), text in zip(batch, texts, strict=True):
            yield recording, Cue(start, start + len(samples) / RATE, text)
        before, minutes = minutes, minutes + sum(len(stretch.samples) for stretch in batch) / RATE / 60
        if minutes // 5 > before // 5:
            workers.say(f"transcribing: {minutes:.0f} minutes done")


def _stretches(recording: Recording) -> Iterator[Stretch]:
    """Cut at pauses."""
    try:
        for start, samples in _cut_at_pauses(speech_blocks(recording.audio, RATE)):
            levels = level(mel_cepstra(samples, RATE))
            if np.percentile(levels, 2) < -LEAST_CONTRAST and (levels > SPEECH).sum() * STEP > 0.2:
                yield Stretch(recording, start / RATE, samples)
    except InputError as error:
        log.warning(f"cannot transcribe {error}")


def _cut_at_pauses(blocks: Iterator[Floats]) -> Iterator[tuple[int, Floats]]:
    held, start = np.zeros(0), 0
    for block in blocks:
        held = np.concatenate([held, block])
        while len(held) > LONGEST:
            power = running_mean(mel_cepstra(held[:LONGEST], RATE)[:, 0], PAUSE_WIDTH)
            cut = SHORTEST + HOP * int(power[SHORTEST // HOP : -PAUSE_WIDTH].argmin())
            yield start, held[:cut]
            held, start = held[cut:], start + cut
    yield start, held

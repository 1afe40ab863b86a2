"""Provenance: which recording each example came from, and what a voice remembers of that."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from ttsprosody.audio.sound import read_excerpts, read_sound
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.training.audio_analysis import file_digest
from ttsprosody.training.corpus import Recording, find_sounds
from ttsprosody.training.whisper_transcription import transcriber_of
from ttsprosody.voice.store import Voice

DIGEST_BYTES = 5  # two corpora of 10,000 recordings share one by chance once in 10,000 times


class Origin(NamedTuple):
    """The recording, or the span of it, that one example came from."""

    recording: Recording
    span: tuple[Seconds, Seconds] | None = None  # if it was cut from the recording


def describe_origins(origins: Sequence[Origin]) -> dict[str, Any]:
    """Return a voice's record of its recordings' digests and automatic transcripts. It holds no text."""
    uses = Counter(origin.recording for origin in origins)
    automatic = Counter[str]()
    for recording, sentences in uses.items():
        if model := transcriber_of(recording):
            automatic[model] += sentences
    digests = sorted({_short_digest(recording.audio) for recording in uses})
    return {"automatic_transcripts": dict(automatic), "trained_on": " ".join(digests)}


def was_trained_on(voice: Voice, path: Path) -> bool:
    """Tell whether a voice remembers learning from this sound file."""
    with suppress(InputError):  # it is reported when it is measured
        return _short_digest(path) in str(voice.info.provenance.get("trained_on", ""))
    return False


def warn_if_trained_on(voice: Voice, corpus: PathLike, ids: PathLike | None) -> None:
    """Warn if the voice was trained on any of the recordings that it is about to be scored on."""
    if not voice.info.provenance.get("trained_on") or not Path(corpus).is_dir():
        return
    sounds = find_sounds(corpus, ids)
    seen = [name for name, path in sounds.items() if was_trained_on(voice, path)]
    if seen:
        log.warning(
            f"{voice.info.name} was trained on {len(seen)} of these {len(sounds)} recordings, such as "
            f"{seen[0]}, so the scores flatter it; name others with --ids"
        )


def read_origin_audio(origins: Sequence[Origin]) -> Iterator[tuple[Floats, int]]:
    """Yield the samples and sample rate of each origin."""
    for path, group in groupby(origins, lambda origin: origin.recording.audio):
        spans = [origin.span for origin in group if origin.span]
        yield from read_excerpts(path, spans) if spans else [read_sound(path)]


def _short_digest(path: Path) -> str:
    """Return the start of a file's SHA-256, in hexadecimal."""
    return file_digest(path)[:DIGEST_BYTES].hex()

"""Encode speech in the audio formats that OpenAI's clients ask for."""

import io
import shutil
import subprocess
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import soundfile

from ttsprosody.audio.sound import pcm, wav_bytes
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Floats

OUTPUT_RATE = 24000  # `pcm` has no header, and clients assume this


class Encoding(NamedTuple):
    """An audio format: its MIME type, its encoder, and whether it can be streamed."""

    mimetype: str
    encode: Callable[[Iterable[Floats]], Iterator[bytes]]
    streams: bool = False  # the others have their length in a header, or are made in one go


def _encode_stream(chunks: Iterable[Floats], **settings: Any) -> Iterator[bytes]:
    """Encode chunks with libsndfile, yielding the new bytes after each one."""
    file, sent = io.BytesIO(), 0
    with soundfile.SoundFile(file, "w", OUTPUT_RATE, 1, **settings) as sound:
        for chunk in chunks:
            sound.write(chunk)
            yield (new := file.getvalue()[sent:])
            sent += len(new)
    yield file.getvalue()[sent:]


def _encode_wav(chunks: Iterable[Floats]) -> Iterator[bytes]:
    """Encode all the chunks as one WAV file."""
    yield wav_bytes(np.concatenate(list(chunks)), OUTPUT_RATE)


def _encode_flac(chunks: Iterable[Floats]) -> Iterator[bytes]:
    """Encode all the chunks as one FLAC file."""
    soundfile.write(file := io.BytesIO(), np.concatenate(list(chunks)), OUTPUT_RATE, format="FLAC")
    yield file.getvalue()


def _encode_aac(chunks: Iterable[Floats]) -> Iterator[bytes]:
    """Encode all the chunks as AAC with FFmpeg, since libsndfile has no AAC."""
    if not shutil.which("ffmpeg"):
        raise InputError("aac needs FFmpeg; run `apt install ffmpeg` where the service is, or ask for mp3")
    command = f"ffmpeg -v error -f s16le -ar {OUTPUT_RATE} -ac 1 -i pipe:0 -c:a aac -b:a 64k -f adts pipe:1"
    process = subprocess.run(command.split(), input=b"".join(map(pcm, chunks)), capture_output=True)
    if process.returncode:
        raise InputError(
            f"FFmpeg made no aac ({process.stderr.decode(errors='replace').strip()}); ask for mp3"
        )
    yield process.stdout


# A stream cannot go back to write its length, so players work it out from a constant bit rate.
_encode_mp3 = partial(_encode_stream, format="MP3", bitrate_mode="CONSTANT", compression_level=0.5)

ENCODINGS = {
    "mp3": Encoding("audio/mpeg", _encode_mp3, streams=True),
    "opus": Encoding("audio/ogg", partial(_encode_stream, format="OGG", subtype="OPUS"), streams=True),
    "aac": Encoding("audio/aac", _encode_aac),
    "flac": Encoding("audio/flac", _encode_flac),
    "wav": Encoding("audio/wav", _encode_wav),
    "pcm": Encoding("audio/pcm", partial(map, pcm), streams=True),
}

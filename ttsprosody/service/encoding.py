"""Speech in the sound formats that OpenAI's clients ask for."""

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

RATE = 24000  # `pcm` has no header, and clients assume this


class Encoding(NamedTuple):
    mimetype: str
    encode: Callable[[Iterable[Floats]], Iterator[bytes]]
    streams: bool = False  # the others have their length in a header, or are made in one go


def _compressed(chunks: Iterable[Floats], **settings: Any) -> Iterator[bytes]:
    file, sent = io.BytesIO(), 0
    with soundfile.SoundFile(file, "w", RATE, 1, **settings) as sound:
        for chunk in chunks:
            sound.write(chunk)
            yield (new := file.getvalue()[sent:])
            sent += len(new)
    yield file.getvalue()[sent:]


def _wav(chunks: Iterable[Floats]) -> Iterator[bytes]:
    yield wav_bytes(np.concatenate(list(chunks)), RATE)


def _flac(chunks: Iterable[Floats]) -> Iterator[bytes]:
    soundfile.write(file := io.BytesIO(), np.concatenate(list(chunks)), RATE, format="FLAC")
    yield file.getvalue()


def _aac(chunks: Iterable[Floats]) -> Iterator[bytes]:
    """libsndfile has no AAC."""
    if not shutil.which("ffmpeg"):
        raise InputError("aac needs FFmpeg; run `apt install ffmpeg` where the service is, or ask for mp3")
    command = f"ffmpeg -v error -f s16le -ar {RATE} -ac 1 -i pipe:0 -c:a aac -b:a 64k -f adts pipe:1"
    done = subprocess.run(command.split(), input=b"".join(map(pcm, chunks)), capture_output=True)
    if done.returncode:
        raise InputError(f"FFmpeg made no aac ({done.stderr.decode(errors='replace').strip()}); ask for mp3")
    yield done.stdout


# A stream cannot go back to write its length, so players work it out from a constant bit rate.
_mp3 = partial(_compressed, format="MP3", bitrate_mode="CONSTANT", compression_level=0.5)

ENCODINGS = {
    "mp3": Encoding("audio/mpeg", _mp3, streams=True),
    "opus": Encoding("audio/ogg", partial(_compressed, format="OGG", subtype="OPUS"), streams=True),
    "aac": Encoding("audio/aac", _aac),
    "flac": Encoding("audio/flac", _flac),
    "wav": Encoding("audio/wav", _wav),
    "pcm": Encoding("audio/pcm", partial(map, pcm), streams=True),
}

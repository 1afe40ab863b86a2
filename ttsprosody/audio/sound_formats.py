"""The table of sound formats, which the commands, the Python functions and the service all use."""

import shutil
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, require_format


class SoundFormat(NamedTuple):
    """A format in which sound is written. With neither `libsndfile` nor `ffmpeg`, it is 16-bit PCM."""

    mimetype: str
    libsndfile: tuple[str, str] | None = None  # its format and subtype there
    ffmpeg: tuple[str, str] | None = None  # its muxer and codec there
    rates: tuple[int, ...] = ()  # the only sample rates that it holds, if it is limited
    largest: int | None = None  # bytes
    streams: bool = False  # its first bytes are final before its last are known
    stream_settings: Mapping[str, Any] = MappingProxyType({})  # for libsndfile, when it cannot seek


_OPUS_RATES = (8000, 12000, 16000, 24000, 48000)
_MP3_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)
# A stream cannot go back to write its length, so players work it out from a constant bit rate.
_CONSTANT_BIT_RATE = {"bitrate_mode": "CONSTANT", "compression_level": 0.5}

WAV = SoundFormat("audio/wav")
PCM = SoundFormat("audio/pcm", streams=True)
_AIFF = SoundFormat("audio/aiff", ("AIFF", "PCM_16"), largest=0xFFFFFFFF)

# By suffix. Of two recordings with one name, the later format is the better source.
SOUND_FORMATS = {
    ".pcm": PCM,
    ".raw": PCM,
    ".mp4": SoundFormat("audio/mp4", ffmpeg=("mp4", "aac")),
    ".mkv": SoundFormat("audio/x-matroska", ffmpeg=("matroska", "aac")),
    ".mka": SoundFormat("audio/x-matroska", ffmpeg=("matroska", "aac")),
    ".webm": SoundFormat("audio/webm", ffmpeg=("webm", "libopus")),
    ".aac": SoundFormat("audio/aac", ffmpeg=("adts", "aac")),
    ".m4b": SoundFormat("audio/mp4", ffmpeg=("ipod", "aac")),
    ".m4a": SoundFormat("audio/mp4", ffmpeg=("ipod", "aac")),
    ".mp3": SoundFormat(
        "audio/mpeg",
        ("MP3", "MPEG_LAYER_III"),
        rates=_MP3_RATES,
        streams=True,
        stream_settings=_CONSTANT_BIT_RATE,
    ),
    ".opus": SoundFormat("audio/ogg", ("OGG", "OPUS"), rates=_OPUS_RATES, streams=True),
    ".ogg": SoundFormat("audio/ogg", ("OGG", "VORBIS"), streams=True),
    ".au": SoundFormat("audio/basic", ("AU", "PCM_16")),
    ".aif": _AIFF,
    ".aiff": _AIFF,
    ".flac": SoundFormat("audio/flac", ("FLAC", "PCM_16")),
    ".wav": WAV,
}


def sound_format(path: PathLike) -> SoundFormat:
    """Return the format that a file's suffix names, or WAV if it names none.

    Raises `InputError` if that format cannot be written here, so call it before any work is done.
    """
    require_format(path, sorted(SOUND_FORMATS), "sound")
    found = SOUND_FORMATS.get(Path(path).suffix.lower(), WAV)
    if found.ffmpeg and not shutil.which("ffmpeg"):
        raise InputError(f"{path}: this format needs ffmpeg; run `apt install ffmpeg`, or choose mp3 or opus")
    return found

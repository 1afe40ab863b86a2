"""Read, write and level sound."""

import io
import struct
import sys
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import soundfile

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, read_bytes
from ttsprosody.core.units import Floats
from ttsprosody.numerics.smoothing import running_mean

CEILING = 0.98


def read_channels(path: PathLike) -> tuple[Floats, int]:
    """Samples of shape (frames, channels), and their rate."""
    try:
        samples, rate = soundfile.read(io.BytesIO(read_bytes(path)), always_2d=True)
    except soundfile.LibsndfileError as error:
        raise InputError(f"{path}: cannot read it as sound; give a WAV or FLAC file") from error
    if not np.isfinite(samples).all():
        raise InputError(f"{path}: some samples are not numbers; export the sound again")
    return samples, rate


def read_sound(path: PathLike) -> tuple[Floats, int]:
    """Mono samples and their rate."""
    samples, rate = read_channels(path)
    return mono(samples), rate


def mono(channels: Floats) -> Floats:
    """The mean of the channels, or the loudest if they cancel."""
    mixed, loudest = channels.mean(axis=1), channels[:, np.sum(channels**2, axis=0).argmax()]
    return mixed if np.linalg.norm(mixed) >= 0.4 * np.linalg.norm(loudest) else loudest.copy()


def resample(samples: Floats, rate: int, new_rate: int) -> Floats:
    if rate == new_rate:
        return samples
    import soxr

    return soxr.resample(samples, rate, new_rate)


def pcm(samples: Floats) -> bytes:
    """16-bit little-endian."""
    return np.round(np.clip(samples, -1, 1) * 32767).astype("<i2").tobytes()


def wav_header(rate: int, frames: int | None, channels: int = 1) -> bytes:
    """For `pcm` data. A stream of unknown length claims the largest size, as eSpeak and SoX do."""
    size = 0x7FFFF000 if frames is None else min(2 * channels * frames, 0xFFFFFFFF - 36)
    layout = struct.pack("<IHHIIHH", 16, 1, channels, rate, 2 * channels * rate, 2 * channels, 16)
    return b"RIFF%bWAVEfmt %bdata%b" % (struct.pack("<I", size + 36), layout, struct.pack("<I", size))


def wav_bytes(samples: Floats, rate: int) -> bytes:
    channels = 1 if samples.ndim == 1 else samples.shape[1]
    return wav_header(rate, len(samples), channels) + pcm(samples)


def write_sound(path: Path | None, chunks: Iterable[Floats], rate: int, channels: int = 1) -> None:
    """Write as the chunks come, to standard output if there is no path. WAV, unless named FLAC or Ogg."""
    if path and path.suffix.lower() in (".flac", ".ogg", ".mp3", ".aiff", ".au"):
        with soundfile.SoundFile(path, "w", rate, channels) as sound:
            for chunk in chunks:
                sound.write(chunk)
        return
    with path.open("wb") if path else nullcontext(sys.stdout.buffer) as stream:
        stream.write(wav_header(rate, None, channels))
        frames = 0
        for chunk in chunks:
            stream.write(pcm(chunk))
            stream.flush()
            frames += len(chunk)
        if path and stream.seekable():
            stream.seek(0)
            stream.write(wav_header(rate, frames, channels))


def limit(samples: Floats, rate: int) -> Floats:
    """Turn down only the 20 ms or so around each peak that would clip."""
    if not len(samples) or np.abs(samples).max() <= CEILING:
        return samples
    block = rate // 400
    starts = np.arange(0, len(samples), block)
    allowed = CEILING / np.maximum(np.maximum.reduceat(np.abs(samples), starts), CEILING)
    # Holding each dip for longer than the smoothing keeps the smoothed gain under it.
    held = np.lib.stride_tricks.sliding_window_view(np.pad(allowed, 4, "edge"), 9).min(axis=1)
    return samples * np.interp(np.arange(len(samples)), starts + block / 2, running_mean(held, 7))


def frames_at(samples: Floats, starts: np.ndarray, width: int) -> Floats:
    """Rows of `width` samples from each start, with zeros beyond the ends."""
    padded = np.pad(samples, width)
    rows = np.lib.stride_tricks.sliding_window_view(padded, width)
    return rows[np.clip(starts, -width, len(samples)) + width]


def mix_in(output: Floats, sound: Floats, at: int) -> None:
    """Add `sound` to `output` from sample `at`, leaving out whatever overhangs."""
    sound = sound[max(-at, 0) : max(len(output) - at, 0)]
    output[max(at, 0) :][: len(sound)] += sound

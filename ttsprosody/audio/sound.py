"""Read sound files, pack samples as PCM and WAV, and resample, mix and limit them."""

import io
import struct
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ttsprosody.audio.sound_formats import PCM, SOUND_FORMATS
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, read_bytes
from ttsprosody.core.signals import deferred_signals
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.numerics.smoothing import running_mean

FULL_SCALE = 32767  # of 16-bit samples
CEILING = 0.98  # the highest peak allowed in output, where full scale is 1
# Every kind of sound file that is read, with the better source later. Bare PCM does not state its rate.
SOUND_SUFFIXES = tuple(suffix for suffix, format in SOUND_FORMATS.items() if format is not PCM)
LARGEST_WAV_DATA = 0xFFFFFFFF - 36  # bytes
BLOCK = 1 << 18  # frames read at a time


def read_channels(path: PathLike) -> tuple[Floats, int]:
    """Read a sound file as samples of shape (frames, channels), and their rate."""
    with open_sound(path) as (blocks, rate):
        return np.concatenate(list(blocks)), rate


@contextmanager
def open_sound(path: PathLike) -> Iterator[tuple[Iterator[Floats], int]]:
    """Open a sound file of any length as (blocks of samples, rate). The last block is empty."""
    import soundfile  # text to WAV does not pay for it

    class ForwardSound(soundfile.SoundFile):  # type: ignore[misc]
        def seekable(self) -> bool:
            """Forbid the seek after each block, which makes the MP3 decoder lose bits and complain."""
            return False

        def read_block(self) -> Floats:
            """Read the next block. libsndfile calls back for the bytes, and would take a stop for the end."""
            with deferred_signals():
                return self.read(BLOCK, always_2d=True)

    def blocks() -> Iterator[Floats]:
        while len(block := sound.read_block()):
            if not np.isfinite(block).all():
                raise InputError(f"{path}: some samples are not numbers; export the sound again")
            yield block
        yield block

    try:
        with ExitStack() as stack:
            # A pipe is read whole, because most formats need seeking.
            file = Path(path).open("rb") if Path(path).is_file() else io.BytesIO(read_bytes(path))  # noqa: SIM115
            head = stack.enter_context(file).read(8)
            file.seek(0)
            source = stack.enter_context(_ffmpeg_pipe(path)) if _needs_ffmpeg(head) else file
            with deferred_signals():
                sound: Any = ForwardSound(source, closefd=False)
            try:
                yield blocks(), sound.samplerate
            finally:
                with deferred_signals():
                    sound.close()
                    sound = None  # its finaliser would drop a stop
    except PermissionError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}); check the path") from error
    except soundfile.LibsndfileError as error:
        raise InputError(f"{path}: cannot read it as sound; give a WAV or FLAC file") from error


def _needs_ffmpeg(head: bytes) -> bool:
    """Tell whether a file's first bytes are those of MP4, Matroska or bare AAC."""
    return head[4:] == b"ftyp" or head.startswith((b"\x1aE\xdf\xa3", b"\xff\xf1", b"\xff\xf9"))


@contextmanager
def _ffmpeg_pipe(path: PathLike) -> Iterator[int]:
    """Decode a file with ffmpeg, and yield the file descriptor of its output.

    The output is in the AU format, which needs no length in advance.
    """
    import subprocess

    # With no other formats allowed, a file cannot be a playlist that names further files or addresses.
    source = ["-protocol_whitelist", "file", "-format_whitelist", "mov,matroska,aac", "-i", f"file:{path}"]
    command = [
        "ffmpeg",
        "-nostdin",
        *source,
        "-vn",
        "-map_metadata",
        "-1",
        "-c:a",
        "pcm_f32be",
        "-f",
        "au",
        "-",
    ]
    try:
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    except OSError as error:
        raise InputError(
            f"{path}: this kind of file needs ffmpeg; install it, or give WAV or FLAC"
        ) from error
    with process:
        assert process.stdout
        yield process.stdout.fileno()


def read_mono_blocks(path: PathLike, new_rate: int) -> Iterator[Floats]:
    """Read a file of any length as mono blocks at `new_rate`."""
    import soxr

    with open_sound(path) as (blocks, rate):
        resampler = soxr.ResampleStream(rate, new_rate, 1, "float64")
        for block in blocks:
            yield resampler.resample_chunk(mono(block), last=not len(block))


def read_excerpts(path: PathLike, spans: Iterable[tuple[Seconds, Seconds]]) -> Iterator[tuple[Floats, int]]:
    """Yield mono samples and their rate for each (start, end), reading the file only once.

    The starts must be in ascending order.
    """
    with open_sound(path) as (blocks, rate):
        buffered, buffer_start = np.zeros(0), 0
        for start, end in spans:
            while buffer_start + len(buffered) < round(end * rate) and len(
                block := next(blocks, np.zeros(0))
            ):
                discarded = min(round(start * rate) - buffer_start, len(buffered))
                buffered, buffer_start = (
                    np.concatenate([buffered[discarded:], mono(block)]),
                    buffer_start + discarded,
                )
            yield buffered[round(start * rate) - buffer_start : round(end * rate) - buffer_start], rate


def read_sound(path: PathLike) -> tuple[Floats, int]:
    """Read a sound file as mono samples and their rate."""
    samples, rate = read_channels(path)
    return mono(samples), rate


def mono(channels: Floats) -> Floats:
    """Mix the channels to their mean, or take the loudest if they cancel."""
    mixed, loudest = channels.mean(axis=1), channels[:, np.sum(channels**2, axis=0).argmax()]
    return mixed if np.linalg.norm(mixed) >= 0.4 * np.linalg.norm(loudest) else loudest.copy()


def resample(samples: Floats, rate: int, new_rate: int) -> Floats:
    """Convert samples from `rate` to `new_rate`."""
    if rate == new_rate:
        return samples
    import soxr

    return soxr.resample(samples, rate, new_rate)


def pcm(samples: Floats) -> bytes:
    """Encode samples as 16-bit little-endian PCM, clipping them to ±1."""
    scaled = np.clip(samples, -1, 1) * FULL_SCALE
    return np.rint(scaled, out=scaled).astype("<i2").tobytes()


def quantise(samples: Floats) -> Floats:
    """Round samples to the values that `pcm` holds exactly."""
    return np.frombuffer(pcm(samples), "<i2") / FULL_SCALE


def wav_header(rate: int, frames: int | None, channels: int = 1) -> bytes:
    """Make the WAV header for `pcm` data.

    A stream of unknown length (`frames=None`) claims the largest size, as eSpeak and SoX do.
    """
    size = 0x7FFFF000 if frames is None else min(2 * channels * frames, LARGEST_WAV_DATA)
    layout = struct.pack("<IHHIIHH", 16, 1, channels, rate, 2 * channels * rate, 2 * channels, 16)
    return b"RIFF%bWAVEfmt %bdata%b" % (struct.pack("<I", size + 36), layout, struct.pack("<I", size))


def wav_bytes(samples: Floats, rate: int) -> bytes:
    """Encode samples as a whole 16-bit WAV file."""
    channels = 1 if samples.ndim == 1 else samples.shape[1]
    return wav_header(rate, len(samples), channels) + pcm(samples)


def limit_peaks(samples: Floats, rate: int, ceiling: float = CEILING) -> Floats:
    """Limit peaks, turning down only the 20 ms or so around each one that is above `ceiling`."""
    if not len(samples) or np.abs(samples).max() <= ceiling:
        return samples
    block = rate // 400
    starts = np.arange(0, len(samples), block)
    max_gain = ceiling / np.maximum(np.maximum.reduceat(np.abs(samples), starts), ceiling)
    # Holding each dip for longer than the smoothing keeps the smoothed gain under it.
    held_gain = np.lib.stride_tricks.sliding_window_view(np.pad(max_gain, 4, "edge"), 9).min(axis=1)
    return samples * np.interp(np.arange(len(samples)), starts + block / 2, running_mean(held_gain, 7))


def frames_at(samples: Floats, starts: np.ndarray, width: int) -> Floats:
    """Cut a row of `width` samples from each start, with zeros beyond the ends."""
    padded = np.pad(samples, width)
    rows = np.lib.stride_tricks.sliding_window_view(padded, width)
    return rows[np.clip(starts, -width, len(samples)) + width]


def mix_in(output: Floats, sound: Floats, at: int) -> None:
    """Add `sound` to `output` from sample `at`, leaving out whatever overhangs."""
    sound = sound[max(-at, 0) : max(len(output) - at, 0)]
    output[max(at, 0) :][: len(sound)] += sound

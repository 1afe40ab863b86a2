"""Encode sound in any of the formats as it arrives, to a file, to standard output or to bytes."""

import io
import struct
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from types import MappingProxyType
from typing import Any, BinaryIO

import numpy as np

from ttsprosody.audio.sound import LARGEST_WAV_DATA, pcm, wav_header
from ttsprosody.audio.sound_formats import PCM, WAV, SoundFormat, sound_format
from ttsprosody.core.files import write_errors
from ttsprosody.core.signals import deferred_signals
from ttsprosody.core.units import Floats

ENCODER_BLOCK = 1 << 14  # frames; the Vorbis encoder copies what it is given onto the stack
COPY_BLOCK = 1 << 24  # bytes
FFMPEG_BIT_RATE = 64_000  # for each channel
_NO_TAGS: Mapping[str, str] = MappingProxyType({})


def write_sound(
    path: Path | None,
    chunks: Iterable[Floats],
    rate: int,
    channels: int = 1,
    tags: Mapping[str, str] = _NO_TAGS,
) -> None:
    """Write chunks of samples to `path` in the format that its suffix names, or as WAV to standard output.

    A regular file gets the `tags` (title, album, artist and track), unless it is WAV or bare samples.
    A file that cannot be written raises `OSError`, for `write_errors` to report under the user's name for it.
    """
    if path is None:
        with write_errors("standard output"):
            _stream(sys.stdout.buffer, WAV, chunks, rate, channels)
    elif path.exists() and not path.is_file():  # a pipe or a device
        with path.open("wb") as file:
            _stream(file, sound_format(path), chunks, rate, channels)
    else:
        _write_file(path, sound_format(path), chunks, rate, channels, tags)


def encode_sound(
    format: SoundFormat, chunks: Iterable[Floats], rate: int, channels: int = 1
) -> Iterator[bytes]:
    """Yield the bytes of a sound file: after each chunk if the format streams, or else all at the end."""
    if format.ffmpeg:
        import tempfile

        with tempfile.TemporaryDirectory(prefix="ttsprosody-") as folder:
            _write_file(path := Path(folder, "sound"), format, chunks, rate, channels, _NO_TAGS)
            yield path.read_bytes()
        return
    file, sent = io.BytesIO(), 0
    for _ in _encode(file, format, chunks, rate, channels, _NO_TAGS, **format.stream_settings):
        if format.streams:
            yield (new := bytes(file.getbuffer()[sent:]))
            sent += len(new)
    yield file.getvalue()[sent:]


def _stream(file: BinaryIO, format: SoundFormat, chunks: Iterable[Floats], rate: int, channels: int) -> None:
    """Write sound to a file that cannot seek. WAV's header then leaves its length open."""
    if format is WAV:
        file.write(wav_header(rate, None, channels))
    blocks = map(pcm, chunks) if format in (WAV, PCM) else encode_sound(format, chunks, rate, channels)
    for block in blocks:
        file.write(block)
        file.flush()


def _write_file(
    path: Path,
    format: SoundFormat,
    chunks: Iterable[Floats],
    rate: int,
    channels: int,
    tags: Mapping[str, str],
) -> None:
    """Write sound to a regular file."""
    if format.ffmpeg:
        muxer, codec = format.ffmpeg
        source = f"-f s16le -ar {rate} -ac {channels} -i pipe:0"
        encoding = f"-c:a {codec} -b:a {FFMPEG_BIT_RATE * channels} -fflags +bitexact -f {muxer}"
        metadata = [word for key, text in tags.items() for word in ("-metadata", f"{key}={text}")]
        run_ffmpeg([*source.split(), *encoding.split(), *metadata, f"file:{path}"], map(pcm, chunks))
        return
    with path.open("w+b") as file:
        for _ in _encode(file, format, chunks, rate, channels, tags):
            if format.largest and file.tell() > format.largest:
                raise OSError(0, f"this format holds only {format.largest / 2**30:.0f} GiB")


def _encode(
    file: BinaryIO,
    format: SoundFormat,
    chunks: Iterable[Floats],
    rate: int,
    channels: int,
    tags: Mapping[str, str],
    **settings: Any,
) -> Iterator[None]:
    """Write sound to a file that can seek, yielding after each chunk."""
    if format.libsndfile:
        if format.rates and rate not in format.rates:
            new_rate = next((allowed for allowed in format.rates if allowed > rate), format.rates[-1])
            chunks, rate = _resampled(chunks, rate, new_rate, channels), new_rate
        with _libsndfile(file, *format.libsndfile, rate, channels, tags, settings) as write:
            yield from map(write, chunks)
        return
    if format is WAV:
        file.write(wav_header(rate, None, channels))
    frames = 0
    for chunk in chunks:
        file.write(pcm(chunk))
        frames += len(chunk)
        yield
    if format is WAV:
        _finish_wav(file, rate, frames, channels)


def _resampled(chunks: Iterable[Floats], rate: int, new_rate: int, channels: int) -> Iterator[Floats]:
    """Convert a stream of chunks to `new_rate`, with no seam between them."""
    import soxr

    resampler = soxr.ResampleStream(rate, new_rate, channels, "float64")
    for chunk in chunks:
        yield resampler.resample_chunk(np.asarray(chunk, float).reshape(-1, channels))
    yield resampler.resample_chunk(np.zeros((0, channels)), last=True)


def _finish_wav(file: BinaryIO, rate: int, frames: int, channels: int) -> None:
    """Put the true length in a WAV file's header, and make the file RF64 if 32 bits cannot hold that."""
    header, size = wav_header(rate, frames, channels), 2 * channels * frames
    if size > LARGEST_WAV_DATA:
        old_start, unknown = len(header), b"\xff" * 4
        sizes = struct.pack("<4sIQQQI", b"ds64", 28, size + 72, size, frames, 0)
        header = b"RF64" + unknown + b"WAVE" + sizes + header[12:-4] + unknown
        # Room for this is not kept in every file, because many programs expect a header of 44 bytes.
        for offset in reversed(range(0, size, COPY_BLOCK)):
            file.seek(old_start + offset)
            block = file.read(min(COPY_BLOCK, size - offset))
            file.seek(len(header) + offset)
            file.write(block)
    file.seek(0)
    file.write(header)


class _CallbackFile:
    """A file for libsndfile to call back, which keeps the first error for `checked` to raise.

    An exception cannot pass through C, and some encoders take no notice of a failed write.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._error: OSError | None = None

    def write(self, data: bytes) -> int:
        """Write the bytes."""
        self._attempt(self._file.write, data)
        return len(data)

    def seek(self, offset: int, whence: int = 0) -> None:
        """Move to a place in the file, which also writes what is buffered."""
        self._attempt(self._file.seek, offset, whence)

    def tell(self) -> int:
        """Return the place in the file."""
        return self._file.tell()

    def _attempt(self, method: Callable[..., object], *arguments: object) -> None:
        """Call a method of the file, and keep its error."""
        try:
            method(*arguments)
        except OSError as error:
            self._error = self._error or error

    @contextmanager
    def checked(self) -> Iterator[None]:
        """Surround a call of libsndfile, and then raise whatever its callbacks could not."""
        with deferred_signals():
            yield
        if self._error:
            raise self._error


@contextmanager
def _libsndfile(
    file: BinaryIO,
    container: str,
    subtype: str,
    rate: int,
    channels: int,
    tags: Mapping[str, str],
    settings: dict[str, Any],
) -> Iterator[Callable[[Floats], None]]:
    """Open libsndfile's encoder on a file, and yield the function that writes one chunk."""
    import soundfile  # text to WAV does not pay for it

    def write(chunk: Floats) -> None:
        for start in range(0, len(chunk), ENCODER_BLOCK):
            with target.checked():
                sound.write(chunk[start : start + ENCODER_BLOCK])

    target = _CallbackFile(file)
    try:
        with deferred_signals():
            sound = soundfile.SoundFile(target, "w", rate, channels, subtype, format=container, **settings)
    except soundfile.LibsndfileError as error:
        raise OSError(0, f"this format cannot hold {channels} channels at {rate} Hz") from error
    try:
        for key, text in tags.items():
            with target.checked(), suppress(soundfile.LibsndfileError):  # not every format has them
                setattr(sound, "tracknumber" if key == "track" else key, text)
        yield write
    finally:
        with target.checked():
            sound.close()
            sound = None  # its finaliser would drop a stop


def run_ffmpeg(arguments: Sequence[str], data: Iterable[bytes]) -> None:
    """Run ffmpeg with `data` as its standard input, and raise `OSError` if it fails."""
    import subprocess
    import tempfile

    command = ["ffmpeg", "-v", "error", "-xerror", "-y", *arguments]
    with tempfile.TemporaryFile() as messages:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=messages)
        assert process.stdin
        try:
            for block in data:  # making these may break another pipe, which must not pass for ffmpeg's
                try:
                    process.stdin.write(block)
                except BrokenPipeError:  # its message says why
                    break
            process.communicate()
        finally:
            process.kill()
            process.wait()
            with suppress(BrokenPipeError):
                process.stdin.close()
        messages.seek(0)
        lines = messages.read().decode(errors="replace").splitlines()
    if process.returncode or lines:  # some versions exit with 0 if only the last write failed
        reason = lines[0].rpartition(": ")[2] if lines else f"exit status {process.returncode}"
        raise OSError(0, f"ffmpeg: {reason}")

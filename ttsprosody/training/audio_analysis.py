"""Extract the F0 and mel cepstra of a corpus's sound files, and cache them in the user's cache folder."""

import hashlib
import io
import os
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ttsprosody.audio import cepstra as cepstra_module
from ttsprosody.audio import pitch as pitch_module
from ttsprosody.audio.cepstra import HOP, RATE, mel_cepstra
from ttsprosody.audio.pitch import PitchRange, find_pitch_range, track_pitch
from ttsprosody.audio.sound import mono, open_sound, read_mono_blocks, resample
from ttsprosody.core.contour import FRAME, Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import make_folder, write_file
from ttsprosody.core.units import Floats, Seconds, to_hertz, to_semitones

CACHE_VERSION = 1  # raise it when the analysis changes anywhere but in the modules of `_analysis_source`

Arrays: TypeAlias = dict[str, Any]


def cache_folder() -> Path:
    """Return the folder of cached analyses, under `XDG_CACHE_HOME` or ~/.cache."""
    home = Path(os.environ.get("XDG_CACHE_HOME", ""))
    return (home if home.is_absolute() else Path("~/.cache").expanduser()) / "ttsprosody" / "analysis"


def file_digest(path: Path) -> bytes:
    """Return the SHA-256 of a file's content. Raises InputError if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}); check the path") from error


def remove_partial_files(folder: Path) -> None:
    """Remove the files that killed builds left half written. A running one renames its file in moments."""
    for path in folder.glob(".*.npz"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - 2:
                path.unlink()


@cache
def _analysis_source() -> bytes:
    """Return the source code of the pitch and cepstrum analyses, so that changing it outdates the cache."""
    return b"".join(Path(str(module.__file__)).read_bytes() for module in (pitch_module, cepstra_module))


def cached(folder: Path, key: bytes, names: tuple[str, ...], compute: Callable[[], Arrays]) -> Arrays:
    """Return the arrays with these `names` from the cache, or else `compute` and store them.

    `key` is everything that they depend on. Any fault of the cache only means computing them again.
    """
    digest = hashlib.sha256(repr((CACHE_VERSION, names)).encode() + _analysis_source() + key).hexdigest()
    path = folder / f"{digest}.npz"
    # A zip file carries checksums, so damage shows as one of these.
    faults = OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error
    with suppress(*faults), zipfile.ZipFile(path) as archive:
        return {name: np.load(io.BytesIO(archive.read(f"{name}.npy"))) for name in names}
    arrays = compute()
    content = io.BytesIO()
    np.savez(content, allow_pickle=False, **arrays)
    with suppress(InputError):
        make_folder(folder)
        write_file(path, content.getvalue())
    return arrays


RANGE_SAMPLE = 30  # recordings that the pitch range is estimated from
MAX_WHOLE_DURATION: Seconds = 120.0  # the aligner's memory grows with its square
WINDOW, OVERLAP = 20 * RATE, RATE  # samples; a longer recording is analysed in windows
RANGE_EXCERPT = 4 * RATE  # of a window
SILENT_PEAK = 0.001  # of full scale
QUIET_PEAK = 0.1  # a peak under this is turned up, to keep clear of the floors in the analysis
MIN_VOICING: Seconds = 0.05


class AudioAnalysis(NamedTuple):
    """The F0 contour and mel cepstra of a recording."""

    pitch: Contour
    cepstra: Floats
    duration: Seconds

    def between(self, start: Seconds, end: Seconds) -> "AudioAnalysis":
        """Return an excerpt, timed from `start`, which is a whole number of the cepstra's frames."""
        end = min(end, self.duration)
        f0 = self.pitch.f0[round(start / FRAME) : round(end / FRAME) + 1]
        cepstra = self.cepstra[round(start * RATE / HOP) : round(end * RATE / HOP) + 1]
        return AudioAnalysis(Contour(np.arange(len(f0)) * FRAME, f0), cepstra, end - start)


def speaker_range(paths: Sequence[Path], cache: Path) -> PitchRange:
    """Estimate the speaker's pitch range from a sample of the recordings.

    It is rounded to whole semitones, so that adding or mending a recording seldom outdates the cache.
    """
    sample = paths[:: max(len(paths) // RANGE_SAMPLE, 1)]

    def sounds() -> Iterator[tuple[Floats, int]]:
        """Yield each sampled recording, or excerpts of a long one, with the sample rate."""
        yield np.zeros(1), RATE  # in case none can be read
        for path in sample:
            with suppress(InputError):  # it is reported when it is analysed
                if (whole := _read_whole(path)) is not None:
                    yield whole, RATE
                    continue
                for window in islice(_windows(path), max(2 * RANGE_SAMPLE // len(sample), 4)):
                    yield window[-RANGE_EXCERPT:], RATE

    key = b""
    for path in sample:
        with suppress(InputError):
            key += file_digest(path)
    limits = cached(cache, key, ("limits",), lambda: {"limits": np.array(find_pitch_range(sounds()))})[
        "limits"
    ]
    return PitchRange(*to_hertz(to_semitones(limits, 100).round(), 100).round(1).tolist())


def analyse(path: Path, limits: PitchRange, cache: Path) -> AudioAnalysis:
    """Return a sound file's F0 and cepstra, through the cache. Raises InputError if it holds no speech."""

    def compute() -> Arrays:
        """Analyse the file, for when the cache lacks it."""
        if (samples := _read_whole(path)) is None:
            return _analyse_long(path, limits)
        f0 = track_pitch(samples, RATE, limits).f0.astype(np.float32)
        return {"f0": f0, "cepstra": mel_cepstra(samples, RATE), "duration": np.array(len(samples) / RATE)}

    arrays = cached(cache, file_digest(path) + repr(limits).encode(), ("f0", "cepstra", "duration"), compute)
    pitch = Contour(np.arange(len(arrays["f0"])) * FRAME, arrays["f0"])
    if pitch.voiced.sum() * FRAME < MIN_VOICING:
        raise InputError("no voice is heard in it")
    return AudioAnalysis(pitch, arrays["cepstra"], float(arrays["duration"]))


def _analyse_long(path: Path, limits: PitchRange) -> Arrays:
    """Analyse a long recording window by window, in bounded memory."""
    f0, cepstra, length = [], [], 0
    for window in _windows(path):
        size, pitch_hop = len(window) - 2 * OVERLAP, round(FRAME * RATE)
        f0.append(track_pitch(window, RATE, limits).f0[OVERLAP // pitch_hop : (OVERLAP + size) // pitch_hop])
        cepstra.append(mel_cepstra(window, RATE)[OVERLAP // HOP : (OVERLAP + size) // HOP])
        length += size
    duration = np.array(length / RATE)
    return {"f0": np.concatenate(f0).astype(np.float32), "cepstra": np.vstack(cepstra), "duration": duration}


def _windows(path: Path) -> Iterator[Floats]:
    """Yield a recording's samples in windows.

    Each has `OVERLAP` more on both sides, so that its own part is analysed as the whole would be.
    """
    buffer, peak = np.zeros(OVERLAP), SILENT_PEAK

    def normalised(samples: Floats) -> Floats:
        """Remove the DC offset, and turn up a quiet recording."""
        return (samples - samples.mean()) * max(QUIET_PEAK / peak, 1)

    for block in read_mono_blocks(path, RATE):
        buffer, peak = np.concatenate([buffer, block]), np.abs(block).max(initial=peak)
        while len(buffer) >= WINDOW + 2 * OVERLAP:
            yield normalised(buffer[: WINDOW + 2 * OVERLAP])
            buffer = buffer[WINDOW:]
    yield normalised(np.pad(buffer, (0, OVERLAP)))


def _read_whole(path: Path) -> Floats | None:
    """Read a sound file as mono at `RATE`, or return `None` if it is longer than `MAX_WHOLE_DURATION`."""
    with open_sound(path) as (blocks, rate):
        kept = []
        for block in blocks:
            kept.append(block)
            if sum(map(len, kept)) > MAX_WHOLE_DURATION * rate:
                return None
    channels = np.concatenate(kept)
    if np.abs(channels).max(initial=0) < SILENT_PEAK:
        raise InputError("it is silent")
    samples = mono(channels)
    samples = resample(samples - samples.mean(), rate, RATE)
    return samples * max(QUIET_PEAK / np.abs(samples).max(initial=SILENT_PEAK), 1)

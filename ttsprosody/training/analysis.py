"""The pitch and spectra of a sound file, through the cache."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ttsprosody.audio.cepstra import RATE, mel_cepstra
from ttsprosody.audio.pitch import PitchRange, find_range, track
from ttsprosody.audio.sound import mono, read_channels, resample
from ttsprosody.core.contour import FRAME, Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import read_bytes
from ttsprosody.core.units import Floats, Seconds, to_hertz, to_semitones
from ttsprosody.training.cache import Arrays, cached

RANGE_SAMPLE = 30  # recordings
LONGEST: Seconds = 120.0  # the aligner's memory grows with its square
SILENT = 0.001  # of full scale
QUIET = 0.1  # a peak under this is turned up, to keep clear of the floors in the analysis
LEAST_VOICING: Seconds = 0.05


class Analysis(NamedTuple):
    pitch: Contour
    cepstra: Floats
    duration: Seconds


def speaker_range(paths: Sequence[Path], cache: Path) -> PitchRange:
    """In whole semitones, so that adding or mending a recording seldom outdates the cache."""
    sample = paths[:: max(len(paths) // RANGE_SAMPLE, 1)]

    def sounds() -> Iterator[tuple[Floats, int]]:
        yield np.zeros(1), RATE  # in case none can be read
        for path in sample:
            with suppress(InputError):  # it is reported when it is analysed
                yield _read(path), RATE

    key = b""
    for path in sample:
        with suppress(InputError):
            key += _digest(path)
    limits = cached(cache, key, ("limits",), lambda: {"limits": np.array(find_range(sounds()))})["limits"]
    return PitchRange(*to_hertz(to_semitones(limits, 100).round(), 100).round(1).tolist())


def analyse(path: Path, limits: PitchRange, cache: Path) -> Analysis:
    """Raises InputError if the file holds no speech."""

    def work() -> Arrays:
        samples = _read(path)
        f0 = track(samples, RATE, limits).f0.astype(np.float32)
        return {"f0": f0, "cepstra": mel_cepstra(samples, RATE), "duration": np.array(len(samples) / RATE)}

    arrays = cached(cache, _digest(path) + repr(limits).encode(), ("f0", "cepstra", "duration"), work)
    pitch = Contour(np.arange(len(arrays["f0"])) * FRAME, arrays["f0"])
    if pitch.voiced.sum() * FRAME < LEAST_VOICING:
        raise InputError("no voice is heard in it")
    return Analysis(pitch, arrays["cepstra"], float(arrays["duration"]))


def _digest(path: Path) -> bytes:
    return hashlib.sha256(read_bytes(path)).digest()


def _read(path: Path) -> Floats:
    """Mono, at `RATE`."""
    channels, rate = read_channels(path)
    if len(channels) > LONGEST * rate:
        raise InputError(f"it is longer than {LONGEST:.0f} s; cut it into sentences")
    if np.abs(channels).max(initial=0) < SILENT:
        raise InputError("it is silent")
    samples = mono(channels)
    samples = resample(samples - samples.mean(), rate, RATE)
    return samples * max(QUIET / np.abs(samples).max(initial=SILENT), 1)

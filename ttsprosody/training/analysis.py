"""The pitch and spectra of a sound file, through the cache."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ttsprosody.audio.cepstra import HOP, RATE, mel_cepstra
from ttsprosody.audio.pitch import PitchRange, find_range, track
from ttsprosody.audio.sound import mono, open_sound, resample, speech_blocks
from ttsprosody.core.contour import FRAME, Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Floats, Seconds, to_hertz, to_semitones
from ttsprosody.training.cache import Arrays, cached, file_digest

RANGE_SAMPLE = 30  # recordings
LONGEST: Seconds = 120.0  # that is handled whole; the aligner's memory grows with its square
WINDOW, OVERLAP = 20 * RATE, RATE  # samples; a longer recording is analysed in windows
RANGE_EXCERPT = 4 * RATE  # of a window
SILENT = 0.001  # of full scale
QUIET = 0.1  # a peak under this is turned up, to keep clear of the floors in the analysis
LEAST_VOICING: Seconds = 0.05


class Analysis(NamedTuple):
    pitch: Contour
    cepstra: Floats
    duration: Seconds

    def between(self, start: Seconds, end: Seconds) -> "Analysis":
        """Timed from `start`, which is a whole number of the cepstra's frames."""
        end = min(end, self.duration)
        f0 = self.pitch.f0[round(start / FRAME) : round(end / FRAME) + 1]
        cepstra = self.cepstra[round(start * RATE / HOP) : round(end * RATE / HOP) + 1]
        return Analysis(Contour(np.arange(len(f0)) * FRAME, f0), cepstra, end - start)


def speaker_range(paths: Sequence[Path], cache: Path) -> PitchRange:
    """In whole semitones, so that adding or mending a recording seldom outdates the cache."""
    sample = paths[:: max(len(paths) // RANGE_SAMPLE, 1)]

    def sounds() -> Iterator[tuple[Floats, int]]:
        yield np.zeros(1), RATE  # in case none can be read
        for path in sample:
            with suppress(InputError):  # it is reported when it is analysed
                if (whole := _read(path)) is not None:
                    yield whole, RATE
                    continue
                for window in islice(_windows(path), max(2 * RANGE_SAMPLE // len(sample), 4)):
                    yield window[-RANGE_EXCERPT:], RATE

    key = b""
    for path in sample:
        with suppress(InputError):
            key += file_digest(path)
    limits = cached(cache, key, ("limits",), lambda: {"limits": np.array(find_range(sounds()))})["limits"]
    return PitchRange(*to_hertz(to_semitones(limits, 100).round(), 100).round(1).tolist())


def analyse(path: Path, limits: PitchRange, cache: Path) -> Analysis:
    """Raises InputError if the file holds no speech."""

    def work() -> Arrays:
        if (samples := _read(path)) is None:
            return _analyse_long(path, limits)
        f0 = track(samples, RATE, limits).f0.astype(np.float32)
        return {"f0": f0, "cepstra": mel_cepstra(samples, RATE), "duration": np.array(len(samples) / RATE)}

    arrays = cached(cache, file_digest(path) + repr(limits).encode(), ("f0", "cepstra", "duration"), work)
    pitch = Contour(np.arange(len(arrays["f0"])) * FRAME, arrays["f0"])
    if pitch.voiced.sum() * FRAME < LEAST_VOICING:
        raise InputError("no voice is heard in it")
    return Analysis(pitch, arrays["cepstra"], float(arrays["duration"]))


def _analyse_long(path: Path, limits: PitchRange) -> Arrays:
    f0, cepstra, length = [], [], 0
    for window in _windows(path):
        size, pitch_hop = len(window) - 2 * OVERLAP, round(FRAME * RATE)
        f0.append(track(window, RATE, limits).f0[OVERLAP // pitch_hop : (OVERLAP + size) // pitch_hop])
        cepstra.append(mel_cepstra(window, RATE)[OVERLAP // HOP : (OVERLAP + size) // HOP])
        length += size
    duration = np.array(length / RATE)
    return {"f0": np.concatenate(f0).astype(np.float32), "cepstra": np.vstack(cepstra), "duration": duration}


def _windows(path: Path) -> Iterator[Floats]:
    """Each has `OVERLAP` more on both sides, so that its own part is analysed as the whole would be."""
    held, peak = np.zeros(OVERLAP), SILENT

    def levelled(samples: Floats) -> Floats:
        return (samples - samples.mean()) * max(QUIET / peak, 1)

    for block in speech_blocks(path, RATE):
        held, peak = np.concatenate([held, block]), np.abs(block).max(initial=peak)
        while len(held) >= WINDOW + 2 * OVERLAP:
            yield levelled(held[: WINDOW + 2 * OVERLAP])
            held = held[WINDOW:]
    yield levelled(np.pad(held, (0, OVERLAP)))


def _read(path: Path) -> Floats | None:
    """Mono, at `RATE`. `None` if it is longer than `LONGEST`."""
    with open_sound(path) as (blocks, rate):
        read = []
        for block in blocks:
            read.append(block)
            if sum(map(len, read)) > LONGEST * rate:
                return None
    channels = np.concatenate(read)
    if np.abs(channels).max(initial=0) < SILENT:
        raise InputError("it is silent")
    samples = mono(channels)
    samples = resample(samples - samples.mean(), rate, RATE)
    return samples * max(QUIET / np.abs(samples).max(initial=SILENT), 1)

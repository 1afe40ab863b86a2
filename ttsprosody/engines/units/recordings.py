"""A voice's recordings: one FLAC file of them all, and an index that also holds their pitch."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from ttsprosody.audio.renderers.base import LOWEST_RATE, Carrier
from ttsprosody.audio.sound import mix_in, resample
from ttsprosody.core.contour import FRAME, Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Floats, Ints
from ttsprosody.models.base import Example, Stored

FORMAT = 1
INDEX = "recordings"  # the name of the stored part
SOUND = "recordings.flac"
HIGHEST_RATE = 48000


@dataclass(frozen=True, eq=False)
class Recordings(Stored):
    """The index of a voice's recordings: where each lies in the FLAC file, and its F0."""

    format: Ints
    rate: Ints
    sample_starts: Ints  # of each recording, and the end of the last
    frame_starts: Ints  # likewise, in `f0`
    f0: Floats  # every 5 ms, and zero where unvoiced

    def __post_init__(self) -> None:
        if self.format != FORMAT:
            raise ValueError("recordings of another format")

    def __len__(self) -> int:
        return len(self.sample_starts) - 1

    def excerpts(self, path: Path, recordings: Ints, frames: Ints) -> Carrier:
        """Read stretches of the recordings, and join them end to end with their F0.

        Row `i` of `frames` holds the first frame, and the last plus one, to read from `recordings[i]`.
        """
        rate, offsets = int(self.rate), np.cumsum([0, *(frames[:, 1] - frames[:, 0])])
        samples, f0 = np.zeros(round(offsets[-1] * FRAME * rate)), np.zeros(offsets[-1])
        try:
            # Opened for each call, because threads and forked workers must not share a file position.
            with soundfile.SoundFile(path) as sound:
                for i, span, offset in zip(recordings, frames, offsets, strict=False):
                    offset += max(-span[0], 0)  # what lies outside the recording stays silent
                    first, stop = np.maximum(span, 0)
                    mix_in(f0, self.f0[self.frame_starts[i] : self.frame_starts[i + 1]][first:stop], offset)
                    edges = self.sample_starts[i] + np.round(np.array([first, stop]) * FRAME * rate)
                    start, end = np.minimum(edges, self.sample_starts[i + 1]).astype(int).tolist()
                    if end > start:
                        sound.seek(start)
                        mix_in(samples, sound.read(end - start), round(offset * FRAME * rate))
        except soundfile.LibsndfileError as error:
            raise InputError(
                f"{path}: missing or damaged; build the voice again with --with-audio"
            ) from error
        return Carrier(samples, rate, Contour(np.arange(len(f0)) * FRAME, f0))


def store_recordings(folder: Path, examples: Sequence[Example], sounds: Iterable[tuple[Floats, int]]) -> None:
    """Write the FLAC file and the index that the units engine needs.

    `examples` are those that the chatr model learns from, in order, and `sounds` their samples and rates.
    """
    sounds = iter(sounds)
    first = next(sounds)
    rate = int(np.clip(first[1], LOWEST_RATE, HIGHEST_RATE))
    lengths = []
    with soundfile.SoundFile(folder / SOUND, "w", rate, 1, "PCM_16") as output:
        for _, sound in zip(examples, chain([first], sounds), strict=True):
            samples = resample(*sound, rate)
            output.write(np.clip(samples, -1, 1))
            lengths.append(len(samples))
    index = Recordings(
        np.array(FORMAT),
        np.array(rate),
        np.cumsum([0, *lengths]),
        np.cumsum([0, *(len(example.pitch) for example in examples)]),
        np.concatenate([example.pitch.f0.astype(np.float16) for example in examples]),
    )
    arrays: dict[str, Any] = index.arrays()
    np.savez_compressed(folder / f"{INDEX}.npz", allow_pickle=False, **arrays)

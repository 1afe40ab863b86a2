"""The interface of a renderer, and what all renderers share: output frames and copying unvoiced sound."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from random import Random
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ttsprosody.core.contour import FRAME, Contour
from ttsprosody.core.units import Bools, Floats, Hertz, Ints, Seconds

LOWEST_RATE = 16000
LOWEST_F0: Hertz = 40
HIGHEST_F0: Hertz = 1200

TimeMap: TypeAlias = Callable[[Floats], Floats]  # from output times to times in the carrier


@dataclass(frozen=True, eq=False)
class Carrier:
    """The sound whose pitch and timing a renderer changes, with its F0.

    Its sample rate is at least `LOWEST_RATE`.
    """

    samples: Floats
    rate: int
    pitch: Contour  # every 5 ms from zero, and zero where unvoiced
    frication: Floats | None = None  # 0 to 1 for each of those frames; if unknown, the renderer measures it


def same_timing(times: Floats) -> Floats:
    """Map each output time to the same time in the carrier."""
    return times


class Renderer(ABC):
    """A signal-processing method that gives a sound new pitch and timing."""

    @abstractmethod
    def render(
        self, carrier: Carrier, contour: Contour, duration: Seconds, source_time: TimeMap = same_timing
    ) -> Floats:
        """Resynthesise `carrier` as `duration` seconds of sound, at its rate, with the F0 of `contour`.

        `source_time` maps output times to times in the carrier; NaN asks for silence.
        """


class OutputFrames(NamedTuple):
    """The frames of the output, one every `hop` samples until just past its end."""

    hop: int
    times: Floats
    source: Floats  # the time in the carrier that each is taken from
    nearest: Ints  # the carrier's pitch frame there
    voiced: Bools
    unvoiced: Bools  # a frame that is neither is silent


def output_frames(carrier: Carrier, duration: Seconds, source_time: TimeMap) -> OutputFrames:
    """Lay out the output's frames, and find the carrier's time and voicing for each."""
    hop = round(carrier.rate * FRAME)
    times = np.arange(round(duration * carrier.rate) // hop + 2) * hop / carrier.rate
    source = source_time(times)
    audible = np.isfinite(source)
    source = np.where(audible, source, 0)
    nearest = np.clip(np.round(source / FRAME).astype(int), 0, len(carrier.pitch) - 1)
    voiced = audible & carrier.pitch.voiced[nearest]
    return OutputFrames(hop, times, source, nearest, voiced, audible & ~voiced)


def copy_unvoiced(carrier: Carrier, frames: OutputFrames) -> Floats:
    """Copy the unvoiced sound, which has no pitch to change, by cross-fading grains of the carrier.

    Where the timing is unchanged, the copy is exact.
    """
    hop, unvoiced = frames.hop, np.flatnonzero(frames.unvoiced)
    centres = np.round(frames.source * carrier.rate).astype(int)
    in_step = np.abs(np.diff(centres) - hop) <= 1
    # Noise repeated at a fixed lag rings, so stretched grains are taken a little off their place.
    centres[1:-1] += (~in_step[:-1] & ~in_step[1:]) * _jitter(len(centres[1:-1]), hop)
    rows = sliding_window_view(np.concatenate([np.zeros(hop), carrier.samples, np.zeros(2 * hop)]), 2 * hop)
    grains = rows[np.clip(centres[unvoiced], 0, len(rows) - 1)]
    # Grains in step add as amplitudes; others add as powers.
    fade_in, fade_out = _fades(hop)
    fade_kind = np.concatenate([[0], in_step, [0]])  # the row of those for each cross-fade
    output = np.zeros((len(centres) + 1, hop))
    output[unvoiced] = grains[:, :hop] * fade_in[fade_kind[unvoiced]]
    output[unvoiced + 1] += grains[:, hop:] * fade_out[fade_kind[unvoiced + 1]]
    return output[1:-1].ravel()


@cache
def _fades(length: int) -> tuple[Floats, Floats]:
    """Return the fades in and out. Each has a row that keeps the power, and one that keeps the amplitude."""
    angles, exponents = np.arange(length) * np.pi / (2 * length), np.array([[1], [2]])
    return np.sin(angles) ** exponents, np.cos(angles) ** exponents


def _jitter(count: int, width: int) -> Ints:
    """Return repeatable random offsets in a range `width` wide about zero.

    It avoids `numpy.random`, whose import takes 15 ms.
    """
    return np.frombuffer(Random(0).randbytes(2 * count), "<u2").astype(int) % width - width // 2

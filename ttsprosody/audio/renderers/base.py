"""The interface of a renderer, and the sound that it is given."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Floats, Hertz, Seconds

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

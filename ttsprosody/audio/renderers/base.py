"""What a renderer is given, and what it must do."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Floats, Hertz, Seconds

LOWEST_RATE = 16000
LOWEST_F0: Hertz = 40
HIGHEST_F0: Hertz = 1200

TimeMap: TypeAlias = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Carrier:
    """A sound at `LOWEST_RATE` or above, with what is known of its source."""

    samples: Floats
    rate: int
    pitch: Contour  # every 5 ms from zero, and zero where unvoiced
    frication: Floats | None = None  # 0 to 1 for each of those frames; if unknown, the renderer measures it


def same_timing(times: Floats) -> Floats:
    return times


class Renderer(ABC):
    @abstractmethod
    def render(
        self, carrier: Carrier, contour: Contour, duration: Seconds, source_time: TimeMap = same_timing
    ) -> Floats:
        """`duration` of sound at the carrier's rate and the pitch of `contour`.

        `source_time` says which moment of the carrier each output time shows; NaN asks for silence.
        """

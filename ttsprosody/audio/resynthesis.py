"""Resynthesise a recording with another F0 contour."""

import numpy as np

from ttsprosody.audio.pitch import track_pitch
from ttsprosody.audio.renderers.base import LOWEST_RATE, Carrier, Renderer
from ttsprosody.audio.sound import CEILING, mono, resample
from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Floats


def impose_contour(channels: Floats, rate: int, contour: Contour, renderer: Renderer) -> Floats:
    """Resynthesise a recording with the F0 of `contour`, keeping its timing and voicing.

    Input and output have shape (frames, channels), at any sample rate.
    """
    working_rate = max(rate, LOWEST_RATE)
    sound = resample(channels, rate, working_rate)
    pitch = track_pitch(mono(sound), working_rate)
    rendered = [
        renderer.render(
            Carrier(np.ascontiguousarray(channel), working_rate, pitch), contour, len(sound) / working_rate
        )
        for channel in sound.T
    ]
    output = resample(np.column_stack(rendered), working_rate, rate)[: len(channels)]
    output = np.pad(output, ((0, len(channels) - len(output)), (0, 0)))
    return output * CEILING / max(np.abs(output).max(initial=0), CEILING)

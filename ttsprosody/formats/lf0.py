"""`lf0` as HTS, SPTK and Merlin keep it: natural log F0 in little-endian float32, a frame each 5 ms."""

import numpy as np

from ttsprosody.core.contour import FRAME, Contour
from ttsprosody.core.errors import InputError
from ttsprosody.formats.contour_points import MAX_F0, MIN_F0, checked_contour, to_frames
from ttsprosody.linguistics.utterance import Utterance

UNVOICED = -1e10


def parse(data: bytes, source: str) -> Contour:
    """Read a contour. NaN, 0 and a very negative value mean unvoiced."""
    if len(data) % 4:
        raise InputError(f"{source}: {len(data)} bytes is no whole number of frames; give float32 log F0")
    values = np.frombuffer(data, "<f4")
    unvoiced = np.isnan(values) | (values <= UNVOICED / 10) | (values == 0)
    wrong = ~unvoiced & ((values < np.log(MIN_F0)) | (values > np.log(MAX_F0)))
    if wrong.any():
        raise InputError(
            f"{source}: frame {wrong.argmax() + 1}: {values[wrong][0]:g} is not the log of a voice's pitch; "
            "give little-endian float32 log F0, with -1e10 for unvoiced"
        )
    f0 = np.exp(np.where(unvoiced, -np.inf, values).astype(float))
    return checked_contour(np.arange(len(f0)) * FRAME, f0, source)


def serialise(contour: Contour, utterance: Utterance | None = None) -> bytes:
    """Write a contour.

    With `utterance`, the frames cover it, and its pauses and voiceless phones are unvoiced.
    """
    frames = to_frames(contour, utterance)
    return np.log(frames.f0, out=np.full(len(frames), UNVOICED), where=frames.voiced).astype("<f4").tobytes()

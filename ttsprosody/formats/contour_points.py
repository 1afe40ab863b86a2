"""What contour files have in common: the check on reading, and frames for writing."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ttsprosody.core.contour import Contour, frame_times, within_spans
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Hertz
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import Utterance

MIN_F0: Hertz = 20.0
MAX_F0: Hertz = 2000.0


def checked_contour(times: ArrayLike, f0: ArrayLike, source: str, *, lines: Sequence[int] = ()) -> Contour:
    """Make a contour from a file's points, or raise an error that names the first wrong one.

    NaN, 0 and -1 mean unvoiced. `lines` holds each point's line number.
    """
    times, f0 = np.asarray(times, float), np.asarray(f0, float)
    f0 = np.where(np.isnan(f0) | (f0 == -1), 0.0, f0)
    faults = (
        (~np.isfinite(times) | (times < 0), "{time:g} is not a time; give seconds from 0"),
        (
            np.append(False, times[1:] <= times[:-1]),
            "the time {time:g} does not rise; sort the points by time",
        ),
        (
            (f0 != 0) & ((f0 < MIN_F0) | (f0 > MAX_F0)),
            f"{{f0:g}} is no voice's pitch; give {MIN_F0:g} to {MAX_F0:g} Hz, or 0 for unvoiced",
        ),
    )
    for wrong, message in faults:
        if wrong.any():
            i = int(wrong.argmax())
            place = f"{source}:{lines[i]}" if lines else f"{source}: point {i + 1}"
            raise InputError(f"{place}: {message.format(time=times[i], f0=f0[i])}")
    if not f0.any():
        raise InputError(f"{source}: it has no voiced point; give at least one F0 in Hz")
    return Contour(times, f0)


def to_frames(contour: Contour, utterance: Utterance | None = None) -> Contour:
    """Resample a contour to one point a frame, from time zero.

    Pauses and voiceless phones of `utterance` are unvoiced. Without it, the nearest point decides.
    """
    if utterance is None:
        if not len(contour):
            return contour
        times = frame_times(0, contour.times[-1])
        voiced = np.interp(times, contour.times, contour.voiced, left=0) >= 0.5
    else:
        times = frame_times(0, utterance.duration - 1e-4)  # as many frames as HTS labels of that length
        sounding = [phone.kind >= PhoneClass.VOICED_STOP for phone in utterance.phones]
        edges = utterance.spans[np.array(sounding, bool)].ravel()
        voiced = within_spans(times + 1e-6, edges)
    return Contour(times, np.where(voiced, contour.at(times), 0.0))

"""Plain concatenation: the recordings are cut and cross-faded, and never stretched or retuned."""

import numpy as np

from ttsprosody.audio.sound import frames_at, mix_in
from ttsprosody.core.contour import frame_times, within
from ttsprosody.core.units import Floats, Ints, Seconds
from ttsprosody.engines.units.splicing import Splice
from ttsprosody.numerics.smoothing import runs

SLACK: Seconds = 0.02  # how far a run may drift from the timing before it is cut
SEARCH: Seconds = 0.005  # each way, for the cut at which the waveforms agree
FADE: Seconds = 0.01
LONGEST_REPEAT = 0.6  # of a phone's recorded length


def concatenate(splice: Splice, duration: Seconds) -> Floats:
    """To keep time, a phone that is too long loses its middle and one that is too short repeats it."""
    samples, rate = splice.carrier.samples, splice.carrier.rate
    fade, output = round(FADE * rate), np.zeros(round(duration * rate))
    rise = np.sin(np.linspace(0, np.pi / 2, fade)) ** 2
    last_stop, last_offset = -1, 0
    for start, stop, offset in (_stretches(splice, duration) * rate).round().astype(int).tolist():
        first = start - fade // 2
        if start == last_stop:
            offset += _best_lag(samples, first + last_offset, first + offset, fade, round(SEARCH * rate))
        sound = _excerpt(samples, first + offset, stop - start + fade)
        sound[:fade] *= rise
        sound[-fade:] *= rise[::-1]
        mix_in(output, sound, first)
        last_stop, last_offset = stop, offset
    return output


def _stretches(splice: Splice, duration: Seconds) -> Floats:
    """Start and end of each uncut stretch of output, and how much later its sound is in the carrier."""
    times = frame_times(0, duration)
    positions = splice.position(times)
    run, offsets = splice.run_at(positions), _offsets(splice, positions)
    spoken = within(times, splice.segments.spans)
    stretches = []
    for first, stop in runs(spoken):
        for frame in range(first + 1, stop + 1):
            if frame == stop or run[frame] != run[first] or abs(offsets[frame] - offsets[first]) > SLACK:
                stretches.append((times[first], times[min(frame, len(times) - 1)], offsets[first]))
                first = frame
    return np.array(stretches).reshape(-1, 3)


def _offsets(splice: Splice, positions: Floats) -> Floats:
    """Sound is pinned at the nearest phone boundary, or at more points in a much lengthened phone."""
    index: Ints = positions.astype(int)
    own, spans, lengths = splice.run_at(index + 0.5), splice.segments.spans, splice.segments.lengths
    recorded = np.maximum(splice.source(own, index + 1.0) - splice.source(own, index + 0.0), FADE)
    pins = np.maximum(np.ceil((lengths[index] / recorded - 1) / LONGEST_REPEAT), 1)
    share = np.round((positions - index) * pins) / pins
    return splice.source(splice.run_at(positions), index + share) - spans[index, 0] - share * lengths[index]


def _best_lag(samples: Floats, leaving: int, arriving: int, width: int, reach: int) -> int:
    nearby = _excerpt(samples, arriving - reach, width + 2 * reach)
    rows = frames_at(nearby, np.arange(2 * reach + 1), width)
    match = rows @ _excerpt(samples, leaving, width) / (np.linalg.norm(rows, axis=1) + 1e-9)
    return int(match.argmax()) - reach


def _excerpt(samples: Floats, start: int, length: int) -> Floats:
    excerpt = np.zeros(length)
    mix_in(excerpt, samples, -start)
    return excerpt

"""Plain waveform concatenation: recordings are cut and cross-faded, with no change of speed or pitch."""

import numpy as np

from ttsprosody.audio.sound import frames_at, mix_in
from ttsprosody.core.contour import frame_times, within
from ttsprosody.core.units import Floats, Ints, Seconds
from ttsprosody.engines.units.splicing import Splice
from ttsprosody.numerics.smoothing import runs

MAX_DRIFT: Seconds = 0.02  # how far a run may drift from the timing before it is cut
LAG_SEARCH: Seconds = 0.005  # each way, for the cut at which the waveforms agree
FADE: Seconds = 0.01
LONGEST_REPEAT = 0.6  # of a phone's recorded length


def concatenate(splice: Splice, duration: Seconds) -> Floats:
    """Cut and cross-fade the selected units into `duration` seconds of samples.

    To keep time, a phone that is too long loses its middle and one that is too short repeats it.
    """
    samples, rate = splice.carrier.samples, splice.carrier.rate
    fade, output = round(FADE * rate), np.zeros(round(duration * rate))
    fade_in = np.sin(np.linspace(0, np.pi / 2, fade)) ** 2
    last_stop, last_offset = -1, 0
    for start, stop, offset in (_uncut_stretches(splice, duration) * rate).round().astype(int).tolist():
        first = start - fade // 2
        if start == last_stop:
            offset += _best_lag(samples, first + last_offset, first + offset, fade, round(LAG_SEARCH * rate))
        sound = _excerpt(samples, first + offset, stop - start + fade)
        sound[:fade] *= fade_in
        sound[-fade:] *= fade_in[::-1]
        mix_in(output, sound, first)
        last_stop, last_offset = stop, offset
    return output


def _uncut_stretches(splice: Splice, duration: Seconds) -> Floats:
    """Return a row for each uncut stretch of output: its start, its end and its offset in the carrier."""
    times = frame_times(0, duration)
    positions = splice.position(times)
    run, offsets = splice.run_at(positions), _carrier_offsets(splice, positions)
    spoken = within(times, splice.segments.spans)
    stretches = []
    for first, stop in runs(spoken):
        for frame in range(first + 1, stop + 1):
            if frame == stop or run[frame] != run[first] or abs(offsets[frame] - offsets[first]) > MAX_DRIFT:
                stretches.append((times[first], times[min(frame, len(times) - 1)], offsets[first]))
                first = frame
    return np.array(stretches).reshape(-1, 3)


def _carrier_offsets(splice: Splice, positions: Floats) -> Floats:
    """Return, for each position, how much later its sound lies in the carrier than in the output.

    The sound is anchored at the nearest phone boundary, or at more points in a much lengthened phone.
    """
    index: Ints = positions.astype(int)
    own_run, spans, lengths = splice.run_at(index + 0.5), splice.segments.spans, splice.segments.lengths
    recorded = np.maximum(splice.source(own_run, index + 1.0) - splice.source(own_run, index + 0.0), FADE)
    anchors = np.maximum(np.ceil((lengths[index] / recorded - 1) / LONGEST_REPEAT), 1)
    fraction = np.round((positions - index) * anchors) / anchors
    return (
        splice.source(splice.run_at(positions), index + fraction)
        - spans[index, 0]
        - fraction * lengths[index]
    )


def _best_lag(samples: Floats, leaving: int, arriving: int, width: int, reach: int) -> int:
    """Return the shift of `arriving`, up to `reach` samples, that best correlates it with `leaving`."""
    nearby = _excerpt(samples, arriving - reach, width + 2 * reach)
    candidates = frames_at(nearby, np.arange(2 * reach + 1), width)
    correlation = candidates @ _excerpt(samples, leaving, width) / (np.linalg.norm(candidates, axis=1) + 1e-9)
    return int(correlation.argmax()) - reach


def _excerpt(samples: Floats, start: int, length: int) -> Floats:
    """Copy `length` samples from `start`, with zeros beyond either end of the sound."""
    excerpt = np.zeros(length)
    mix_in(excerpt, samples, -start)
    return excerpt

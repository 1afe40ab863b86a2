"""Apply the engine's register and SSML's `pitch`, `range`, `contour` and `volume` to a timed passage."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ttsprosody.core.contour import within_spans
from ttsprosody.core.script import PitchChange, Prosody, Token
from ttsprosody.core.units import Decibels, Floats, Hertz, Seconds, Semitones, to_hertz
from ttsprosody.linguistics.utterance import Utterance, sonorant_frames
from ttsprosody.numerics.smoothing import running_mean
from ttsprosody.shaping.timing import Timeline

EMPHASIS_GAIN: dict[str | None, Decibels] = {"strong": 3.0, "moderate": 1.5, "reduced": -3.0}
LOWEST_BASELINE: Hertz = 20
WIDEST_RANGE: Semitones = 48
DEEPEST_NATURAL: Semitones = -10  # below its baseline, a natural voice only creaks
VOLUME_RAMP: Seconds = 0.005


class Register(NamedTuple):
    """The level and the range of a voice's pitch."""

    baseline: Hertz
    width: Semitones  # between the 5th and 95th percentiles
    natural: bool = False  # a voice learned from recordings, which has a bottom to its range


def _apply_change(change: PitchChange, current: float, default: float) -> float:
    """Return the value that an SSML change gives, starting from the current value or the default."""
    return (default if change.from_default else current) * change.ratio + change.offset


def apply_pitch_controls(
    semitones: Floats,
    times: Floats,
    timeline: Timeline,
    tokens: Sequence[Token],
    registers: Sequence[Register],
) -> Floats:
    """Convert a contour from semitones about the speaker's median to Hz, under SSML's pitch controls.

    `registers` has one for each token.
    """
    f0, first = np.empty(len(times)), 0
    edges = []
    words = timeline.utterance.words
    # 1. Give each word its frames. A pause is shared between the words on either side.
    middles = [(word.end + following.start) / 2 for word, following in pairwise(words)]
    stops = [*times.searchsorted(middles, "right").tolist(), len(times)]
    # 2. Convert each run of words that have the same settings.
    settings = [(tokens[word.token].style.prosody, registers[word.token]) for word in words]
    for (elements, register), run in groupby(zip(settings, stops, strict=True), itemgetter(0)):
        end = max(stop for _, stop in run)
        frames = slice(first, end)
        limits = _pitch_limits(semitones, times, elements, timeline)
        f0[frames] = _span_f0(semitones[frames], times[frames], elements, register, timeline, limits)
        edges.append(end)
        first = end
    if len(edges) == 1:
        return f0
    # 3. Spread each step between runs over 25 ms, which WORLD can render cleanly.
    ratios = to_hertz(semitones, 1)
    smooth = ratios * running_mean(f0 / ratios, 5)
    for edge in edges[:-1]:
        f0[max(edge - 2, 0) : edge + 2] = smooth[max(edge - 2, 0) : edge + 2]
    return f0


def _pitch_limits(
    semitones: Floats, times: Floats, elements: Sequence[Prosody], timeline: Timeline
) -> Floats:
    """Return the contour's 5th and 95th percentiles in the outermost element that sets a range."""
    spans = [
        timeline.element_spans[element] for element in elements if element.range or element.range_semitones
    ]
    if not spans:
        return np.zeros(2)
    heard = semitones[within_spans(times, spans[0]) & sonorant_frames(times, timeline.utterance.phones)]
    return np.percentile(heard, [5, 95]) if len(heard) else np.zeros(2)


def _span_f0(
    semitones: Floats,
    times: Floats,
    elements: Sequence[Prosody],
    default: Register,
    timeline: Timeline,
    limits: Floats,
) -> Floats:
    """Return the F0 in Hz of a span that lies inside `elements`, which are listed outermost first."""
    baseline, width = default.baseline, default.width
    drawn = np.zeros(len(times))  # the shape of an SSML `contour`, which replaces the model's
    for element in elements:
        if element.contour:
            start, end = timeline.element_spans[element]
            target_times = [start + position * (end - start) for position, _ in element.contour]
            targets = [_apply_change(change, baseline, default.baseline) for _, change in element.contour]
            drawn = np.interp(
                times, target_times, 12 * np.log2(np.maximum(targets, LOWEST_BASELINE) / baseline)
            )
            width = 0.0
            continue
        if element.pitch:
            baseline = max(_apply_change(element.pitch, baseline, default.baseline), LOWEST_BASELINE)
        width = _range_width(element, Register(baseline, width), default)
    if default.natural and width > default.width:
        return to_hertz(drawn + _widen_upwards(semitones, width / default.width, limits), baseline)
    return to_hertz(drawn + semitones * width / default.width, baseline)


def _widen_upwards(semitones: Floats, ratio: float, limits: Floats) -> Floats:
    """Scale a contour by `ratio`, but no deeper than a natural voice can go.

    The peaks gain what the range loses at the bottom, up to double their height.
    """
    low, high = limits
    lost = max(min(low, DEEPEST_NATURAL) - ratio * low, 0)
    held = np.maximum(ratio * semitones, np.minimum(semitones, DEEPEST_NATURAL))
    return held + np.maximum(held, 0) * min(lost / max(ratio * high, 1), 1)


def _range_width(element: Prosody, current: Register, default: Register) -> Semitones:
    """Return the pitch range in semitones after an element's `range` attribute."""
    width = current.width
    if element.range:
        width = _apply_change(
            PitchChange(element.range.ratio, 0, element.range.from_default), width, default.width
        )
        if element.range.offset:
            # A range of w semitones about b spans 2 b sinh(w ln 2 / 24) Hz.
            scale = np.log(2) / 24
            width = np.arcsinh(np.sinh(width * scale) + element.range.offset / (2 * current.baseline)) / scale
    return float(np.clip(width + element.range_semitones, 0, WIDEST_RANGE))


def apply_volume(samples: Floats, rate: int, utterance: Utterance, tokens: Sequence[Token]) -> Floats:
    """Scale each word's samples by its SSML `volume` and the gain of its emphasis."""
    styles = [tokens[word.token].style for word in utterance.words]
    gains = [10 ** ((style.volume + EMPHASIS_GAIN.get(style.emphasis, 0.0)) / 20) for style in styles]
    if len(set(gains)) <= 1:
        return samples * (gains[0] if gains else 1)
    knots = []
    for i, word in enumerate(utterance.words):
        # The ramp lies in the louder word, so that a silent one is silent throughout.
        ramp = min(VOLUME_RAMP, word.duration / 3)
        ramp_in = ramp if gains[i] > gains[max(i - 1, 0)] else 0.0
        ramp_out = ramp if gains[i] > gains[min(i + 1, len(gains) - 1)] else 0.0
        knots += [word.start + ramp_in, word.end - ramp_out]
    return samples * np.interp(np.arange(len(samples)) / rate, knots, np.repeat(gains, 2))

"""Apply register, pitch, range, contour and volume to a laid-out passage."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ttsprosody.core.contour import within
from ttsprosody.core.script import Change, Prosody, Token
from ttsprosody.core.units import Decibels, Floats, Hertz, Seconds, Semitones, to_hertz
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.numerics.smoothing import running_mean
from ttsprosody.shaping.endings import voicing
from ttsprosody.shaping.timing import Timeline

EMPHASIS_GAIN: dict[str | None, Decibels] = {"strong": 3.0, "moderate": 1.5, "reduced": -3.0}
LOWEST_BASELINE: Hertz = 20
WIDEST_RANGE: Semitones = 48
DEEPEST: Semitones = -10  # below its baseline, a natural voice only rattles
VOLUME_RAMP: Seconds = 0.005


class Register(NamedTuple):
    baseline: Hertz
    width: Semitones  # between the 5th and 95th percentiles
    natural: bool = False  # a voice learned from recordings, which has a bottom to its range


def changed(change: Change, current: float, default: float) -> float:
    return (default if change.from_default else current) * change.ratio + change.offset


def place_pitch(
    semitones: Floats,
    times: Floats,
    timeline: Timeline,
    tokens: Sequence[Token],
    registers: Sequence[Register],
) -> Floats:
    """Hz for a tune given in semitones about the speaker's median. `registers` has one for each token."""
    f0, first = np.empty(len(times)), 0
    edges = []
    words = timeline.utterance.words
    # A pause is shared between the words on either side.
    middles = [(word.end + following.start) / 2 for word, following in pairwise(words)]
    stops = [*times.searchsorted(middles, "right").tolist(), len(times)]
    settings = [(tokens[word.token].style.prosody, registers[word.token]) for word in words]
    for (elements, register), run in groupby(zip(settings, stops, strict=True), itemgetter(0)):
        frames = slice(first, first := max(stop for _, stop in run))
        extent = _extent(semitones, times, elements, timeline)
        f0[frames] = _controlled(semitones[frames], times[frames], elements, register, timeline, extent)
        edges.append(first)
    if len(edges) == 1:
        return f0
    # A step between spans takes 25 ms, which WORLD can render cleanly.
    tune = to_hertz(semitones, 1)
    smooth = tune * running_mean(f0 / tune, 5)
    for edge in edges[:-1]:
        f0[max(edge - 2, 0) : edge + 2] = smooth[max(edge - 2, 0) : edge + 2]
    return f0


def _extent(semitones: Floats, times: Floats, elements: Sequence[Prosody], timeline: Timeline) -> Floats:
    """The bottom and top of the tune in the outermost element with a range of its own."""
    spans = [timeline.extents[element] for element in elements if element.range or element.range_semitones]
    heard = (
        semitones[within(times, spans[0]) & voicing(times, timeline.utterance.phones)] if spans else times[:0]
    )
    return np.percentile(heard, [5, 95]) if len(heard) else np.zeros(2)


def _controlled(
    semitones: Floats,
    times: Floats,
    elements: Sequence[Prosody],
    default: Register,
    timeline: Timeline,
    extent: Floats,
) -> Floats:
    baseline, width = default.baseline, default.width
    drawn = np.zeros(len(times))  # a contour's shape, which takes the place of the tune
    for element in elements:
        if element.contour:
            start, end = timeline.extents[element]
            at = [start + position * (end - start) for position, _ in element.contour]
            targets = [changed(change, baseline, default.baseline) for _, change in element.contour]
            drawn = np.interp(times, at, 12 * np.log2(np.maximum(targets, LOWEST_BASELINE) / baseline))
            width = 0.0
            continue
        if element.pitch:
            baseline = max(changed(element.pitch, baseline, default.baseline), LOWEST_BASELINE)
        width = _width(element, Register(baseline, width), default)
    if default.natural and width > default.width:
        return to_hertz(drawn + _widened(semitones, width / default.width, extent), baseline)
    return to_hertz(drawn + semitones * width / default.width, baseline)


def _widened(semitones: Floats, ratio: float, extent: Floats) -> Floats:
    """A speaker who can go no lower widens upwards: the peaks gain what the range lost, up to double."""
    low, high = extent
    lost = max(min(low, DEEPEST) - ratio * low, 0)
    held = np.maximum(ratio * semitones, np.minimum(semitones, DEEPEST))
    return held + np.maximum(held, 0) * min(lost / max(ratio * high, 1), 1)


def _width(element: Prosody, current: Register, default: Register) -> Semitones:
    width = current.width
    if element.range:
        width = changed(Change(element.range.ratio, 0, element.range.from_default), width, default.width)
        if element.range.offset:
            # A range of w semitones about b spans 2 b sinh(w ln 2 / 24) Hz.
            scale = np.log(2) / 24
            width = np.arcsinh(np.sinh(width * scale) + element.range.offset / (2 * current.baseline)) / scale
    return float(np.clip(width + element.range_semitones, 0, WIDEST_RANGE))


def apply_volume(samples: Floats, rate: int, utterance: Utterance, tokens: Sequence[Token]) -> Floats:
    styles = [tokens[word.token].style for word in utterance.words]
    gains = [10 ** ((style.volume + EMPHASIS_GAIN.get(style.emphasis, 0.0)) / 20) for style in styles]
    if len(set(gains)) <= 1:
        return samples * (gains[0] if gains else 1)
    at = []
    for i, word in enumerate(utterance.words):
        # The ramp lies in the louder word, so that a silent one is silent throughout.
        ramp = min(VOLUME_RAMP, word.duration / 3)
        louder_in, louder_out = gains[i] > gains[max(i - 1, 0)], gains[i] > gains[min(i + 1, len(gains) - 1)]
        at += [word.start + ramp * louder_in, word.end - ramp * louder_out]
    return samples * np.interp(np.arange(len(samples)) / rate, at, np.repeat(gains, 2))

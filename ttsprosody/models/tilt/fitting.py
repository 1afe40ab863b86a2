"""Tilt analysis: fit a rise and a fall to each labelled event, then move its edges to lower the error."""

from collections.abc import Sequence
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from ttsprosody.core.units import Floats, Ints, to_semitones
from ttsprosody.models.tilt.labels import ACCENT, BOUNDARY, SILENCE, STEP, Label, Labels, bridged
from ttsprosody.numerics.curves import PHRASE_END, PHRASE_START, Event, movement
from ttsprosody.numerics.smoothing import running_median

# Lengths are in frames.
GAP = 2  # the shortest connection, so that the contour never jumps
SHORTEST_EVENT = 8  # refinement does not shrink an accent onto a consonant's spike
MOST_PEAKS = 200  # to try, which bounds the work on a label of any length
REACH = 15  # how far an edge may move from its label
STRIDES = (5, 3, 2, 1, 1)  # one for each round of refinement
UNVOICED_WEIGHT = 0.05  # enough to keep the curve near the bridge over a consonant
STIFFNESS = 2.0  # the cost of a steep connection, which would be heard as a step
JUMP = 1.0  # semitones a frame; a frame that moves so fast counts half

_MOVES = np.array(list(product(range(-2, 3), repeat=3)))


class _Phrase(NamedTuple):
    f0: Floats  # with no gaps
    weights: Floats


class _Fit(NamedTuple):
    """A Tilt event, in frames from the start of its phrase."""

    start: int
    peak: int
    end: int
    f0: float
    amplitude: float = 0.0

    def event(self, label: str, offset: int = 0) -> Event:
        length = self.end - self.start
        tilt = 2 * (self.peak - self.start) / length - 1 if length else 0.0
        return Event.from_tilt(
            label, (offset + self.peak) * STEP, self.f0, self.amplitude, length * STEP, tilt
        )


def analyse(f0: Floats, labels: Labels, *, strides: Sequence[int] = STRIDES) -> list[Event]:
    """Tilt events and phrase edges, from F0 every 10 ms and labels for all of it.

    With no `strides`, edges stay where they are labelled. An event too short to fit is left out.
    """
    events = []
    for silent, group in groupby(labels, lambda label: label.kind == SILENCE):
        own = list(group)
        first, stop = own[0].start, own[-1].stop
        if silent or np.count_nonzero(f0[first:stop]) < 2:
            continue
        phrase = _prepare(f0[first:stop])
        marked = _spaced([Label(a - first, b - first, kind) for a, b, kind in own], stop - first)
        shapes = [fit_rfc(phrase.f0, label) for label in marked]
        fits = [
            _point(0, phrase.f0[0]),
            *map(_in_frames, shapes, marked),
            _point(stop - first - 1, phrase.f0[-1]),
        ]
        for stride in strides:
            _refine(fits, marked, phrase, stride)
        names = [PHRASE_START, *(label.kind for label in marked), PHRASE_END]
        events += [fit.event(name, first) for fit, name in zip(fits, names, strict=True)]
    return events


def fit_rfc(f0: Floats, label: Label) -> Event:
    """The rise and fall through three points of the contour, with the peak that fits it best."""
    own = f0[label.start : label.stop]
    frames = np.unique(np.linspace(0, len(own) - 1, MOST_PEAKS).round().astype(int))
    peaks, heights = frames[:, None], own[frames, None]
    rises = np.maximum(heights - own[0], 0)
    falls = np.minimum(own[-1] - heights, 0)
    curves = movement(heights, -rises, (peaks - frames) / np.maximum(peaks, 1))
    curves = movement(curves, falls, (frames - peaks) / np.maximum(frames[-1] - peaks, 1))
    best = ((curves - own[frames]) ** 2).sum(axis=1).argmin()
    peak = int(frames[best])
    time, after = (label.start + peak) * STEP, (len(own) - 1 - peak) * STEP
    return Event(label.kind, time, own[peak], rises[best, 0], peak * STEP, falls[best, 0], after)


def _prepare(f0: Floats) -> _Phrase:
    smooth = running_median(bridged(f0), 3)
    speed = np.gradient(to_semitones(smooth, 1))
    return _Phrase(smooth, np.where(f0 > 0, 1 / (1 + (speed / JUMP) ** 2), UNVOICED_WEIGHT))


def _spaced(labels: Labels, length: int) -> list[Label]:
    """The events, trimmed to leave room for connections."""
    spaced: list[Label] = []
    for label in labels:
        start = max(label.start, (spaced[-1].stop - 1 if spaced else 0) + GAP)
        stop = min(label.stop, length - GAP)
        if label.kind in (ACCENT, BOUNDARY) and stop - start > 2:
            spaced.append(Label(start, stop, label.kind))
    return spaced


def _point(frame: int, f0: float) -> _Fit:
    return _Fit(frame, frame, frame, f0)


def _in_frames(shape: Event, label: Label) -> _Fit:
    """The RFC shape in Tilt's terms, between the label's edges."""
    peak = label.start + round(shape.as_tilt().rise_duration / STEP)
    return _Fit(label.start, peak, label.stop - 1, shape.f0, shape.amplitude)


def _refine(fits: list[_Fit], labels: Labels, phrase: _Phrase, stride: int) -> None:
    """One round: each event in turn takes the nearby edges and peak that give the least error."""
    outside = _point(-1, 0.0), _point(len(phrase.f0), 0.0)
    for i, fit in enumerate(fits):
        before, after = fits[i - 1] if i else outside[0], fits[i + 1] if i + 1 < len(fits) else outside[1]
        places = np.array([fit[:3]])
        if 0 < i <= len(labels):
            start, peak, end = (places + stride * _MOVES).T
            label = labels[i - 1]
            start = np.maximum(start, max(before.end + GAP, label.start - REACH))
            end = np.minimum(end, min(after.start - GAP, label.stop + REACH))
            allowed = end - start >= min(SHORTEST_EVENT, fit.end - fit.start)
            allowed &= (start <= label.start + REACH) & (end >= label.stop - REACH)
            places = np.column_stack([start, np.clip(peak, start, end), end])[allowed]
        fits[i] = _best(places, before, after, phrase)


def _best(places: Ints, before: _Fit, after: _Fit, phrase: _Phrase) -> _Fit:
    """Of rows of (start, peak, end), the one that fits best together with its two connections."""
    level, shape, wanted, weights = _equations(places, before, after, phrase)

    def dot(a: Floats, b: Floats) -> Floats:
        return np.einsum("ij,ij,ij->i", a, b, weights)

    ll, ls, ss = dot(level, level), dot(level, shape), dot(shape, shape)
    lw, sw = dot(level, wanted), dot(shape, wanted)
    # Extrapolating over a gap must not take the event outside what the phrase holds.
    low, high = 0.9 * phrase.f0.min(), 1.1 * phrase.f0.max()
    amplitude = np.maximum((ll * sw - ls * lw) / (ll * ss - ls**2 + 1e-9), 0)
    height = np.clip((lw - ls * amplitude) / ll, low, high)
    amplitude = np.minimum(amplitude, (height - low) / np.maximum(-shape.min(axis=1), 0.5))
    errors = height[:, None] * level + amplitude[:, None] * shape - wanted
    best = dot(errors, errors).argmin()
    start, peak, end = places[best].tolist()
    return _Fit(start, peak, end, float(height[best]), float(amplitude[best]))


def _equations(places: Ints, before: _Fit, after: _Fit, phrase: _Phrase) -> tuple[Floats, ...]:
    """With its times fixed, an event is linear: height * level + amplitude * shape = wanted.

    Returns those three and the weights, each of shape (places, equations).
    """
    frames = np.arange(before.end + 1, after.start)
    start, peak, end = places.T[:, :, None]
    length = np.maximum(end - start, 1)
    side = np.where(frames < peak, peak - start, end - peak)
    shape = movement(0, -side / length, np.abs(frames - peak) / np.maximum(side, 1))
    # Along a connection, the event's part in the pitch gives way to its neighbour's.
    gaps = start - before.end, after.start - end
    level = np.minimum(np.minimum((frames - before.end) / gaps[0], (after.start - frames) / gaps[1]), 1)
    left, right = before.event(""), after.event("")
    neighbours = np.array([left.f0 + left.fall, right.f0 - right.rise])
    wanted = phrase.f0[frames] - (1 - level) * neighbours[(frames >= peak).astype(int)]
    # Two more equations draw the event's ends towards its neighbours', where it has any.
    stiffness = STIFFNESS * (neighbours > 0) / np.hstack(gaps)
    return (
        np.hstack([level, np.ones(stiffness.shape)]),
        np.hstack([shape * level, (start - peak) / length, (peak - end) / length]),
        np.hstack([wanted, np.broadcast_to(neighbours, stiffness.shape)]),
        np.hstack([np.broadcast_to(phrase.weights[frames], level.shape), stiffness]),
    )

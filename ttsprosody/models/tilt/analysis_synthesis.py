"""Tilt analysis, which fits a rise and a fall to each labelled event, and synthesis of F0 from events."""

from collections.abc import Sequence
from itertools import groupby, pairwise, product
from typing import NamedTuple

import numpy as np

from ttsprosody.core.contour import Contour, frame_times
from ttsprosody.core.units import Floats, Ints, Seconds, to_semitones
from ttsprosody.models.tilt.labels import ACCENT, BOUNDARY, SILENCE, STEP, Label, Labels, interpolate_unvoiced
from ttsprosody.numerics.rise_fall import PHRASE_END, PHRASE_START, Event, movement
from ttsprosody.numerics.smoothing import running_median

# Lengths are in frames.
MIN_CONNECTION = 2  # the shortest connection, so that the contour never jumps
SHORTEST_EVENT = 8  # refinement does not shrink an accent onto a consonant's spike
MAX_PEAKS = 200  # to try, which bounds the work on a label of any length
MAX_EDGE_SHIFT = 15  # how far an edge may move from its label
STRIDES = (5, 3, 2, 1, 1)  # one for each round of refinement
UNVOICED_WEIGHT = 0.05  # enough to keep the curve near the bridge over a consonant
STIFFNESS = 2.0  # the cost of a steep connection, which would be heard as a step
JUMP = 1.0  # semitones a frame; a frame that moves so fast counts half

_MOVES = np.array(list(product(range(-2, 3), repeat=3)))  # shifts of start, peak and end, in strides


class _Phrase(NamedTuple):
    """A phrase's F0, with the weight of each frame in the fit."""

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
        """Convert to an `Event` in seconds, for a phrase that starts at frame `offset`."""
        length = self.end - self.start
        tilt = 2 * (self.peak - self.start) / length - 1 if length else 0.0
        return Event.from_tilt(
            label, (offset + self.peak) * STEP, self.f0, self.amplitude, length * STEP, tilt
        )


def fit_events(f0: Floats, labels: Labels, *, strides: Sequence[int] = STRIDES) -> list[Event]:
    """Fit Tilt events and phrase edges to F0 every 10 ms, given labels for all of it.

    With no `strides`, edges stay where they are labelled. An event too short to fit is left out.
    """
    events = []
    for silent, group in groupby(labels, lambda label: label.kind == SILENCE):
        phrase_labels = list(group)
        first, stop = phrase_labels[0].start, phrase_labels[-1].stop
        if silent or np.count_nonzero(f0[first:stop]) < 2:
            continue
        # 1. Fit a rise and a fall to each labelled event.
        phrase = _weighted_phrase(f0[first:stop])
        event_labels = _trimmed_events(
            [Label(a - first, b - first, kind) for a, b, kind in phrase_labels], stop - first
        )
        shapes = [fit_rfc(phrase.f0, label) for label in event_labels]
        fits = [
            _edge_event(0, phrase.f0[0]),
            *map(_rfc_to_tilt, shapes, event_labels),
            _edge_event(stop - first - 1, phrase.f0[-1]),
        ]
        # 2. Move the events' edges and peaks to lower the error.
        for stride in strides:
            _refine(fits, event_labels, phrase, stride)
        names = [PHRASE_START, *(label.kind for label in event_labels), PHRASE_END]
        events += [fit.event(name, first) for fit, name in zip(fits, names, strict=True)]
    return events


def fit_rfc(f0: Floats, label: Label) -> Event:
    """Fit a rise and a fall between a label's edges, choosing the peak with the least error."""
    event_f0 = f0[label.start : label.stop]
    frames = np.unique(np.linspace(0, len(event_f0) - 1, MAX_PEAKS).round().astype(int))
    peaks, heights = frames[:, None], event_f0[frames, None]
    rises = np.maximum(heights - event_f0[0], 0)
    falls = np.minimum(event_f0[-1] - heights, 0)
    curves = movement(heights, -rises, (peaks - frames) / np.maximum(peaks, 1))
    curves = movement(curves, falls, (frames - peaks) / np.maximum(frames[-1] - peaks, 1))
    best = ((curves - event_f0[frames]) ** 2).sum(axis=1).argmin()
    peak = int(frames[best])
    time, after = (label.start + peak) * STEP, (len(event_f0) - 1 - peak) * STEP
    return Event(label.kind, time, event_f0[peak], rises[best, 0], peak * STEP, falls[best, 0], after)


def _weighted_phrase(f0: Floats) -> _Phrase:
    """Interpolate and smooth a phrase's F0, and give unvoiced or jumping frames less weight."""
    smooth = running_median(interpolate_unvoiced(f0), 3)
    speed = np.gradient(to_semitones(smooth, 1))
    return _Phrase(smooth, np.where(f0 > 0, 1 / (1 + (speed / JUMP) ** 2), UNVOICED_WEIGHT))


def _trimmed_events(labels: Labels, length: int) -> list[Label]:
    """Return the accent and boundary labels, trimmed to leave room for connections."""
    spaced: list[Label] = []
    for label in labels:
        start = max(label.start, (spaced[-1].stop - 1 if spaced else 0) + MIN_CONNECTION)
        stop = min(label.stop, length - MIN_CONNECTION)
        if label.kind in (ACCENT, BOUNDARY) and stop - start > 2:
            spaced.append(Label(start, stop, label.kind))
    return spaced


def _edge_event(frame: int, f0: float) -> _Fit:
    """Make an event of no length, for a phrase's edge."""
    return _Fit(frame, frame, frame, f0)


def _rfc_to_tilt(shape: Event, label: Label) -> _Fit:
    """Convert an RFC shape to a Tilt event between the label's edges."""
    peak = label.start + round(shape.as_tilt().rise_duration / STEP)
    return _Fit(label.start, peak, label.stop - 1, shape.f0, shape.amplitude)


def _refine(fits: list[_Fit], labels: Labels, phrase: _Phrase, stride: int) -> None:
    """Move each event in turn, in place, to the nearby edges and peak that give the least error."""
    outside = _edge_event(-1, 0.0), _edge_event(len(phrase.f0), 0.0)
    for i, fit in enumerate(fits):
        before = fits[i - 1] if i else outside[0]
        after = fits[i + 1] if i + 1 < len(fits) else outside[1]
        places = np.array([fit[:3]])
        if 0 < i <= len(labels):
            start, peak, end = (places + stride * _MOVES).T
            label = labels[i - 1]
            start = np.maximum(start, max(before.end + MIN_CONNECTION, label.start - MAX_EDGE_SHIFT))
            end = np.minimum(end, min(after.start - MIN_CONNECTION, label.stop + MAX_EDGE_SHIFT))
            allowed = end - start >= min(SHORTEST_EVENT, fit.end - fit.start)
            allowed &= (start <= label.start + MAX_EDGE_SHIFT) & (end >= label.stop - MAX_EDGE_SHIFT)
            places = np.column_stack([start, np.clip(peak, start, end), end])[allowed]
        fits[i] = _best_fit(places, before, after, phrase)


def _best_fit(places: Ints, before: _Fit, after: _Fit, phrase: _Phrase) -> _Fit:
    """Fit an event at each row of (start, peak, end), and return the best, counting its connections."""
    level, shape, wanted, weights = _equations(places, before, after, phrase)

    def dot(a: Floats, b: Floats) -> Floats:
        return np.einsum("ij,ij,ij->i", a, b, weights)

    # The terms of the two normal equations, for height and amplitude.
    level_level, level_shape, shape_shape = dot(level, level), dot(level, shape), dot(shape, shape)
    level_wanted, shape_wanted = dot(level, wanted), dot(shape, wanted)
    # Extrapolating over a gap must not take the event outside what the phrase holds.
    low, high = 0.9 * phrase.f0.min(), 1.1 * phrase.f0.max()
    amplitude = np.maximum(
        (level_level * shape_wanted - level_shape * level_wanted)
        / (level_level * shape_shape - level_shape**2 + 1e-9),
        0,
    )
    height = np.clip((level_wanted - level_shape * amplitude) / level_level, low, high)
    amplitude = np.minimum(amplitude, (height - low) / np.maximum(-shape.min(axis=1), 0.5))
    errors = height[:, None] * level + amplitude[:, None] * shape - wanted
    best = dot(errors, errors).argmin()
    start, peak, end = places[best].tolist()
    return _Fit(start, peak, end, float(height[best]), float(amplitude[best]))


def _equations(places: Ints, before: _Fit, after: _Fit, phrase: _Phrase) -> tuple[Floats, ...]:
    """Set up the least-squares problem for an event at each of `places`.

    With its times fixed, an event is linear: height * level + amplitude * shape = wanted. Returns level,
    shape, wanted and the weights, each of shape (places, equations).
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
    wanted = phrase.f0[frames] - (1 - level) * np.where(frames < peak, neighbours[0], neighbours[1])
    # Two more equations draw the event's ends towards its neighbours', where it has any.
    stiffness = STIFFNESS * (neighbours > 0) / np.hstack(gaps)
    return (
        np.hstack([level, np.ones(stiffness.shape)]),
        np.hstack([shape * level, (start - peak) / length, (peak - end) / length]),
        np.hstack([wanted, np.broadcast_to(neighbours, stiffness.shape)]),
        np.hstack([np.broadcast_to(phrase.weights[frames], level.shape), stiffness]),
    )


def synthesise(events: Sequence[Event]) -> Contour:
    """Synthesise F0 every 5 ms from time zero. It is unvoiced between phrases."""
    times = frame_times(0, max(event.end for event in events) + 1e-3)
    return Contour(times, pitch_at(events, times))


def pitch_at(events: Sequence[Event], times: Floats) -> Floats:
    """Return the events' F0 at `times`, with straight connections between them.

    Where events overlap the higher wins, as in Speech Tools.
    """

    def between(start: Seconds, end: Seconds) -> slice:
        return slice(*np.searchsorted(times, [start - 1e-6, end + 1e-6]))

    f0 = np.zeros(len(times))
    for event in events:
        if not event.is_edge:
            inside = between(event.start, event.end)
            f0[inside] = np.maximum(f0[inside], event.at(times[inside]))
    for a, b in pairwise(events):
        if a.label != PHRASE_END and a.end < b.start:
            inside = between(a.end, b.start)
            f0[inside] = np.interp(times[inside], [a.end, b.start], [a.f0 + a.fall, b.f0 - b.rise])
    return f0

"""Events as rows of numbers tied to syllables, which is what the trees learn and predict."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ttsprosody.core.units import Floats, Hertz, Seconds, to_hertz, to_semitones
from ttsprosody.linguistics.features import Columns, owners, syllable_features
from ttsprosody.linguistics.utterance import Phrase, Syllable, Utterance
from ttsprosody.numerics.curves import PHRASE_END, PHRASE_START, Event

TIME_SCALE = 12.0  # semitones of error that weigh as much as a second
GAP: Seconds = 0.04  # the shortest connection between predicted events


def syllable_columns(utterance: Utterance) -> Columns:
    """The linguistic features, and timing, of each syllable."""
    syllables, sentences = utterance.syllables, list(utterance.sentences())
    times = np.array([(s.start, s.nucleus.start, s.nucleus.end, s.end) for s in syllables])
    columns = syllable_features(utterance)
    columns |= dict(zip(("onset", "vowel", "coda"), np.diff(times).T, strict=True))
    for scope, groups in (("phrase", [[p] for p in utterance.phrases]), ("sentence", sentences)):
        owner = owners([sum(len(p.syllables) for p in group) for group in groups])
        start, end = np.array([(group[0].start, group[-1].end) for group in groups])[owner].T
        columns |= {f"{scope}_elapsed": times[:, 1] - start, f"{scope}_left": end - times[:, 1]}
        columns[f"{scope}_share"] = (times[:, 1] - start) / (end - start)
    return columns


def anchor(syllable: Syllable) -> Seconds:
    return (syllable.nucleus.start + syllable.nucleus.end) / 2


def link(events: Sequence[Event], phrase: Phrase) -> dict[int, Event]:
    """Each event goes to the syllable nearest its peak. A syllable keeps its largest."""
    anchors = np.array([anchor(syllable) for syllable in phrase.syllables])
    by_size = sorted((event for event in events if not event.is_edge), key=lambda event: event.amplitude)
    return {int(np.abs(anchors - event.time).argmin()): event for event in by_size}


def to_row(event: Event, syllable: Syllable, median: Hertz) -> Floats:
    """The time from the vowel, and the pitch, of its start, peak and end."""
    times = np.array([event.start, event.time, event.end]) - anchor(syllable)
    heights = to_semitones([event.f0 - event.rise, event.f0, event.f0 + event.fall], median)
    return np.concatenate([TIME_SCALE * times, heights])


def with_peaks_scaled(rows: Floats, chances: Floats) -> Floats:
    """The trees know only the events that happened, so a doubtful event gets that share of its peak."""
    base = np.maximum(rows[:, 3], rows[:, 5])
    return np.column_stack([rows[:, :4], base + chances * (rows[:, 4] - base), rows[:, 5]])


def from_rows(
    phrase: Phrase, edges: Floats, chosen: Sequence[tuple[int, str]], rows: Floats, median: Hertz
) -> list[Event]:
    """A phrase's Tilt events, given each one's syllable, label and row. They are made not to overlap."""
    anchors = np.array([anchor(phrase.syllables[index]) for index, _ in chosen])
    times = rows[:, :3] / TIME_SCALE + anchors[:, None]
    times[:, 1] = np.sort(times[:, 1])
    for a, b in pairwise(times):
        if a[2] + GAP > b[0]:
            middle = np.clip((a[2] + b[0]) / 2, a[1], b[1])
            a[2], b[0] = middle - GAP / 2, middle + GAP / 2
    times = np.clip(times, phrase.start + GAP, phrase.end - GAP)
    events = [Event(PHRASE_START, phrase.start, float(to_hertz(edges[0], median)))]
    for (_, label), (start, peak, end), heights in zip(chosen, times.tolist(), rows[:, 3:], strict=True):
        start = max(start, events[-1].end + GAP / 2)
        if end - start >= GAP:
            first, top, last = to_hertz(heights, median).tolist()
            peak = min(max(peak, start), end)
            shape = Event(label, peak, top, top - first, peak - start, last - top, end - peak).as_tilt()
            events.append(shape._replace(time=start + shape.rise_duration))
    return [*events, Event(PHRASE_END, phrase.end, float(to_hertz(edges[1], median)))]

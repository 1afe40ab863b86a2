"""Events as rows of numbers tied to syllables, which is what the trees learn and predict."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ttsprosody.core.units import Floats, Hertz, Seconds, to_hertz, to_semitones
from ttsprosody.linguistics.features import Columns, owners, syllable_features
from ttsprosody.linguistics.utterance import Phrase, Syllable, Utterance
from ttsprosody.numerics.curves import PHRASE_END, PHRASE_START, Event

TIME_SCALE = 12.0  # semitones of error that weigh as much as a second
MIN_CONNECTION: Seconds = 0.04  # the shortest connection between predicted events


def syllable_columns(utterance: Utterance) -> Columns:
    """Return each syllable's linguistic and timing features."""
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


def vowel_centre(syllable: Syllable) -> Seconds:
    """Return the middle of a syllable's vowel, from which its event's times are measured."""
    return (syllable.nucleus.start + syllable.nucleus.end) / 2


def link_to_syllables(events: Sequence[Event], phrase: Phrase) -> dict[int, Event]:
    """Link each event to the syllable nearest its peak, by index. A syllable keeps only its largest."""
    anchors = np.array([vowel_centre(syllable) for syllable in phrase.syllables])
    by_size = sorted((event for event in events if not event.is_edge), key=lambda event: event.amplitude)
    return {int(np.abs(anchors - event.time).argmin()): event for event in by_size}


def event_to_row(event: Event, syllable: Syllable, median: Hertz) -> Floats:
    """Encode an event as the trees' six targets.

    They are the times of its start, peak and end from the middle of the vowel, then the semitones at each.
    """
    times = np.array([event.start, event.time, event.end]) - vowel_centre(syllable)
    heights = to_semitones([event.f0 - event.rise, event.f0, event.f0 + event.fall], median)
    return np.concatenate([TIME_SCALE * times, heights])


def with_peaks_scaled(rows: Floats, chances: Floats) -> Floats:
    """Scale each event's peak by its chance, because the trees learn only events that happened."""
    base = np.maximum(rows[:, 3], rows[:, 5])
    return np.column_stack([rows[:, :4], base + chances * (rows[:, 4] - base), rows[:, 5]])


def rows_to_events(
    phrase: Phrase, edges: Floats, chosen: Sequence[tuple[int, str]], rows: Floats, median: Hertz
) -> list[Event]:
    """Decode a phrase's events from each one's syllable, label and row, so that none overlap."""
    anchors = np.array([vowel_centre(phrase.syllables[index]) for index, _ in chosen])
    times = rows[:, :3] / TIME_SCALE + anchors[:, None]
    times[:, 1] = np.sort(times[:, 1])
    for earlier, later in pairwise(times):
        if earlier[2] + MIN_CONNECTION > later[0]:
            middle = np.clip((earlier[2] + later[0]) / 2, earlier[1], later[1])
            earlier[2], later[0] = middle - MIN_CONNECTION / 2, middle + MIN_CONNECTION / 2
    times = np.clip(times, phrase.start + MIN_CONNECTION, phrase.end - MIN_CONNECTION)
    events = [Event(PHRASE_START, phrase.start, float(to_hertz(edges[0], median)))]
    for (_, label), (start, peak, end), heights in zip(chosen, times.tolist(), rows[:, 3:], strict=True):
        start = max(start, events[-1].end + MIN_CONNECTION / 2)
        if end - start >= MIN_CONNECTION:
            first, top, last = to_hertz(heights, median).tolist()
            peak = min(max(peak, start), end)
            shape = Event(label, peak, top, top - first, peak - start, last - top, end - peak).as_tilt()
            events.append(shape._replace(time=start + shape.rise_duration))
    return [*events, Event(PHRASE_END, phrase.end, float(to_hertz(edges[1], median)))]

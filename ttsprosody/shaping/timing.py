"""Lay speech out in time: rate, duration, emphasis, breaks, clips, marks and subtitles' cues."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, takewhile, zip_longest
from pathlib import Path

import numpy as np

from ttsprosody.core.errors import log
from ttsprosody.core.script import Break, Clip, Cue, Item, Mark, Prosody, Style, Token
from ttsprosody.core.units import Seconds
from ttsprosody.linguistics.utterance import Boundary, Phone, SentenceType, Utterance, Word
from ttsprosody.shaping.ending_rules import SHORTEST_QUESTION_VOWEL

LEAD_IN: Seconds = 0.025  # silence before the first word
LEAD_OUT: Seconds = 0.06  # silence after the last
PARAGRAPH_PAUSE: Seconds = 0.8
PAUSES = {None: 0.0, Boundary.MINOR: 0.18, Boundary.MAJOR: 0.3, Boundary.SENTENCE: 0.45}
BREAKS = {"none": 0.0, "x-weak": 0.08, "weak": 0.15, "medium": 0.35, "strong": 0.6, "x-strong": 1.0}
EMPHASIS_STRETCH = {"strong": 1.3, "moderate": 1.15, "reduced": 0.88}
SHORTEST_EMPHASISED_VOWEL = {"strong": 0.14, "moderate": 0.1}  # a pitch accent needs time
FINAL_FALL_ROOM = 1.8  # multiplies those lengths where the same vowel must also carry the final fall
SHORTEST_SQUEEZE = 0.05  # `duration` shrinks speech to no less than this share of its natural length
FASTEST_CUE = 2.0  # times the default rate
CUE_TOLERANCE: Seconds = 0.05  # words may run over by so much without a warning
SLOWEST_CUE = 0.8  # of the rate in force, where a phrase runs on into the next cue


@dataclass(frozen=True)
class Timeline:
    """A passage on its final timing: its words, marks, audio clips and `prosody` elements."""

    utterance: Utterance
    marks: list[tuple[str, Seconds]]
    clips: list[tuple[Clip, Seconds]]
    element_spans: dict[Prosody, tuple[Seconds, Seconds]]  # the start and end of each element's speech


@dataclass
class _Slot:
    """One stretch of the timeline: a phone, a mark, a clip or a silence."""

    length: Seconds
    content: Phone | Mark | Clip | None = None  # None is silence
    prosody: tuple[Prosody, ...] = ()
    elastic: bool = True  # whether `duration` may stretch it
    style: Style | None = None  # a phone's


def lay_out(
    items: Sequence[Item], utterance: Utterance, first_pause: Seconds, clip_lengths: Mapping[Path, Seconds]
) -> Timeline:
    """Give the utterance its final timing, as the markup in `items` asks.

    `Word.token` indexes the tokens among `items`. `first_pause` comes before the first word.
    """
    slots = _make_slots(items, utterance, first_pause, clip_lengths)
    _fit_durations(slots)
    slots = _fit_cues(slots)
    edges = np.concatenate([[0], np.cumsum([slot.length for slot in slots])]).tolist()
    spans, marks, clips = [], [], []
    element_spans: dict[Prosody, tuple[Seconds, Seconds]] = {}
    for slot, start, end in zip(slots, edges, edges[1:], strict=False):
        match slot.content:
            case Phone():
                spans.append((start, end))
                for element in slot.prosody:
                    element_start, _ = element_spans.get(element, (start, end))
                    element_spans[element] = element_start, end
            case Mark(name):
                marks.append((name, start))
            case Clip():
                clips.append((slot.content, start))
    return Timeline(utterance.retimed(np.array(spans), edges[-1]), marks, clips, element_spans)


def _make_slots(
    items: Sequence[Item], utterance: Utterance, first_pause: Seconds, clip_lengths: Mapping[Path, Seconds]
) -> list[_Slot]:
    """List the passage's slots in order, with the lengths that they have before any `duration`."""
    words = defaultdict(list)
    for word in utterance.words:
        words[word.token].append(word)
    slots: list[_Slot] = []
    ended_types = {id(phrases[-1].words[-1]): phrases[-1].sentence_type for phrases in utterance.sentences()}
    between: list[_Slot] = []  # what has come since the last word
    token = 0
    previous: Style | None = None
    clock = utterance.words[0].start - first_pause if utterance.words else 0.0
    for item in items:
        if not isinstance(item, Token):
            between.append(_wordless_slot(item, clip_lengths))
            continue
        for word in words[token]:
            # A break or a clip takes the place of the natural pause.
            if all(isinstance(slot.content, Mark) for slot in between):
                slots.append(_natural_pause(word.start - clock, previous, item.style))
            slots += between + _word_slots(word, item.style, ended_types.get(id(word)))
            between, previous, clock = [], item.style, word.end
        token += 1
    return slots + between


def _wordless_slot(item: Break | Mark | Clip, clip_lengths: Mapping[Path, Seconds]) -> _Slot:
    """Make the slot of a break, a mark or a clip."""
    if isinstance(item, Mark):
        return _Slot(0, item)
    if isinstance(item, Clip):
        return _Slot(clip_lengths[item.path], item, item.style.prosody, elastic=False)
    if item.time is not None:
        return _Slot(item.time, None, item.style.prosody, elastic=False)
    return _Slot(BREAKS[item.strength or "medium"] / item.style.rate, None, item.style.prosody)


def _natural_pause(length: Seconds, before: Style | None, after: Style) -> _Slot:
    """Make the slot of the pause between two words. It obeys only markup that covers both."""
    if before is None:
        return _Slot(length / after.rate)
    pairs = takewhile(lambda pair: pair[0] is pair[1], zip(before.prosody, after.prosody, strict=False))
    rate = sorted([before.rate, after.rate, 1.0])[1]  # the milder rate, or 1 if one is fast and one slow
    return _Slot(max(length, 0) / rate + before.word_gap, None, tuple(element for element, _ in pairs))


def _word_slots(word: Word, style: Style, ended_type: SentenceType | None) -> list[_Slot]:
    """Make a slot for each phone of a word. `ended_type` is that of the sentence that it ends, if any."""
    stretch = EMPHASIS_STRETCH.get(style.emphasis or "", 1.0)
    vowel = word.syllables[word.stressed_index].nucleus
    slots, clock = [], word.start
    for phone in word.phones:
        shortest = SHORTEST_EMPHASISED_VOWEL.get(style.emphasis or "", 0.0) if phone is vowel else 0.0
        if ended_type is not None and phone is word.syllables[-1].nucleus:
            shortest *= FINAL_FALL_ROOM
            if ended_type is SentenceType.QUESTION:
                shortest = max(shortest, SHORTEST_QUESTION_VOWEL)
        # A gap inside a word joins the phone after it.
        slots.append(
            _Slot(
                max((phone.end - clock) * stretch, shortest) / style.rate, phone, style.prosody, style=style
            )
        )
        clock = phone.end
    return slots


def _fit_durations(slots: Sequence[_Slot]) -> None:
    """Stretch the slots in place to fit each SSML `duration`, innermost first.

    Timed breaks, clips and inner durations keep their length.
    """
    depths = {element: depth for slot in slots for depth, element in enumerate(slot.prosody)}
    for element in sorted(depths, key=depths.__getitem__, reverse=True):
        if element.duration is None:
            continue
        inside = [slot for slot in slots if element in slot.prosody]
        elastic = sum(slot.length for slot in inside if slot.elastic)
        room = element.duration - sum(slot.length for slot in inside if not slot.elastic)
        if room < SHORTEST_SQUEEZE * elastic:
            log.warning(f"duration {element.duration:g}s is too short for what it holds; it runs over")
            room = SHORTEST_SQUEEZE * elastic
        for slot in inside:
            if slot.elastic and elastic:
                slot.length *= room / elastic
            slot.elastic = False


def cue_origin(cue: Cue) -> Seconds:
    """Return the time at which a passage begins, if this is its first cue."""
    return max(cue.start - LEAD_IN, 0)


def _fit_cues(slots: list[_Slot]) -> list[_Slot]:
    """Return the slots with each subtitle's words at its cue's time, and sped up if they need to be."""
    phones = [(index, slot.style) for index, slot in enumerate(slots) if slot.style and slot.style.cue]
    groups = [(cue, list(group)) for cue, group in groupby(phones, lambda phone: phone[1].cue) if cue]
    if not groups:
        return slots
    fitted, clock = [], cue_origin(groups[0][0])
    for (cue, group), following in zip_longest(groups, groups[1:]):
        (first, style), (last, _) = group[0], group[-1]
        speech, start = slots[first : last + 1], max(clock, cue.start)
        natural = sum(slot.length for slot in speech)
        length = min(natural, max(cue.end - start, natural * min(style.rate / FASTEST_CUE, 1)))
        if (excess := start + length - cue.end) > CUE_TOLERANCE:
            log.warning(
                f"{cue.source}: {cue.name} is too short even at {FASTEST_CUE:g} times the speed; "
                f"they run {excess:.2f} s over"
            )
        if following and not any(slot.length for slot in slots[last + 1 : following[1][0][0]]):
            # The engine made no pause here, so a hole would cut its sound. Slow down to close it.
            length = max(length, min(following[0].start - start, natural / SLOWEST_CUE))
        for slot in speech:
            slot.length *= length / natural
        fitted += [_Slot(start - clock), *speech]
        clock = start + length
    return fitted

"""Make the frames that Kokoro's decoder speaks: a reading's own, moved to new lengths and a new F0."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Floats, Seconds, Semitones, to_semitones
from ttsprosody.engines.kokoro.reading import DECODER_LEAD, FRAME, KokoroReading, f0_times
from ttsprosody.engines.neural.retiming import TOLERANCE
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import Phone, Utterance, sonorant_frames

FAINT_ONSET: Seconds = 0.02
FAINT_NOISE: Seconds = 0.04
FAINT_VOICE: Seconds = 0.065  # voicing dies away more slowly than noise
NOTICEABLE_SHIFT: Semitones = 0.15
FULL_EFFORT_SHIFT: Semitones = 7.5  # a sound that is raised so far becomes as strong as the strong vowels
FADING_ENERGIES = (1.0, 3.0)  # a word is dying away below the second, and has ended at the first
EFFORT_ENERGIES = (1.0, 6.0)  # a sound gets no effort at the first, and all of it from the second


class Frames(NamedTuple):
    """The decoder's inputs. F0 and energy have two values for each row of content."""

    content: Floats
    f0: Floats
    energy: Floats


def decoder_frames(
    reading: KokoroReading, phones: Sequence[Phone], contour: Contour | None, effort: float
) -> tuple[Seconds, Frames]:
    """Give a reading the times of `phones` and the F0 of `contour`, and return its start and its frames.

    `effort` is added to the energy of its speech. It makes the voice creak less.
    The silence at both ends stays. The decoder normalises over all frames, and without it loses quiet sounds.
    """
    # 1. Find each frame's place in the reading.
    here, there = _matching_times(phones, reading.utterance, reading.edges[-1])
    count = round((here[-1] - here[0]) / FRAME)
    edges, times = here[0] + np.arange(count + 1) * FRAME, here[0] + f0_times(2 * count)
    # 2. Read the content, F0 and energy there.
    content = _content_between(reading, np.interp(edges, here, there))
    f0, energy = (
        np.interp(np.interp(times, here, there), reading.f0_times, values)
        for values in (reading.f0, reading.energy)
    )
    own = reading.pitch
    if contour is None or not own.voiced.any():
        return here[0], Frames(content, f0, energy)
    # 3. Write the wanted F0 in, but keep the dips by which the model marks unvoiced sounds.
    heard = times - DECODER_LEAD
    source, wanted = np.interp(heard, here, there), contour.at(heard)
    ratios = wanted / own.at(source)
    shifts = to_semitones(ratios, 1) * sonorant_frames(heard, phones)
    voiced = (np.interp(source, own.times, own.voiced) > 0.5) | (np.abs(shifts) > NOTICEABLE_SHIFT)
    # 4. Strengthen weak sounds that are raised. A rise on a last vowel would be lost in creak and breath.
    raised = np.clip(shifts / FULL_EFFORT_SHIFT, 0, 1) * np.interp(energy, FADING_ENERGIES, (0, 1))
    strong = np.percentile(reading.energy[own.voiced], 75)
    energy = energy + raised * np.maximum(strong - energy, 0)
    # 5. Add the effort, but leave words to fade as they did.
    energy = energy + effort * np.interp(energy, EFFORT_ENERGIES, (0, 1))
    return here[0], Frames(content, np.where(voiced, wanted, f0 * ratios), energy)


def _matching_times(phones: Sequence[Phone], own: Utterance, own_end: Seconds) -> tuple[Floats, Floats]:
    """Pair times among the new `phones` with times in the reading, to interpolate between.

    A slowed sound sets in late and dies away early, which would lengthen a pause beside it.
    """
    spans, own_lengths = np.array([(p.start, p.end) for p in phones]), np.diff(own.spans).ravel()
    pauses = np.r_[True, own.spans[1:, 0] > own.spans[:-1, 1] + TOLERANCE, True]
    first, last = pauses[:-1], pauses[1:]
    obstruent = np.array([phone.kind < PhoneClass.NASAL for phone in phones])
    surplus = np.maximum(np.diff(spans).ravel() - own_lengths, 0)
    # 1. Leave the faintest part of such a sound in the pause.
    slowing = np.minimum(surplus / own_lengths, 1)
    onset = slowing * first * np.minimum(FAINT_ONSET, own_lengths / 3)
    decay = slowing * last * np.minimum(np.where(obstruent, FAINT_NOISE, FAINT_VOICE), own_lengths / 3)
    # 2. Let an obstruent there keep its own length, and give the rest to its neighbour.
    surplus = (surplus + onset + decay) * (obstruent & (first != last))
    moves = np.r_[0, (surplus * last)[1:] - (surplus * first)[:-1], 0]
    spans += np.c_[moves[:-1], moves[1:]]
    here, there = spans.ravel(), (own.spans + np.c_[onset, -decay]).ravel()
    return np.r_[here[0] - there[0], here, here[-1] + own_end - there[-1]], np.r_[0, there, own_end]


def _content_between(reading: KokoroReading, edges: Floats) -> Floats:
    """Return the content of frames whose `edges` are times in the reading.

    A frame that spans several slots gets their mean, so that no short sound is left out.
    """
    overlaps = np.diff(np.clip(reading.edges, edges[:-1, None], edges[1:, None]))
    return overlaps / overlaps.sum(axis=1, keepdims=True) @ reading.content

"""Bend the end of a phrase to a height."""

from collections.abc import Iterator, Sequence

import numpy as np

from ttsprosody.core.contour import FRAME, within
from ttsprosody.core.median import median
from ttsprosody.core.units import Bools, Floats, Seconds, Semitones
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import Phone, Phrase, Utterance

ENDING: Seconds = 0.08  # of voicing: the stretch that a listener hears as the final pitch
SHORTEST_BEND: Seconds = 0.24  # of voicing; a faster one is heard as a squeak
RELEASE: Seconds = 0.12  # for a bend to fade after its phrase
LARGEST_MOVE: Semitones = 12.0


def voicing(times: Floats, phones: Sequence[Phone]) -> Bools:
    return within(times, [(phone.start, phone.end) for phone in phones if phone.kind >= PhoneClass.NASAL])


def voiced_sentences(times: Floats, utterance: Utterance) -> Iterator[tuple[Sequence[Phrase], Bools, Bools]]:
    """Each sentence that has any voice: its phrases, which of the times are its own, and their voicing."""
    for phrases in utterance.sentences():
        inside = (times >= phrases[0].start - 0.02) & (times <= phrases[-1].end + 0.02)
        voiced = voicing(times[inside], [phone for phrase in phrases for phone in phrase.phones])
        if voiced.any():
            yield phrases, inside, voiced


def nucleus_time(phrase: Phrase) -> Seconds:
    """When the vowel of the last accent begins."""
    word = next(word for word in reversed(phrase.words) if word.accented)
    return word.syllables[word.stressed_index].nucleus.start


def end_at(
    semitones: Floats, times: Floats, voiced: Bools, phrase: Phrase, lowest: Semitones, highest: Semitones
) -> Floats:
    """Bend the tune from its last accent on, no more than it takes to end between two heights.

    The heights are from the sentence's median.
    """
    own = voiced & (times >= phrase.start) & (times <= phrase.end)
    if not own.any():
        return semitones
    elapsed = np.cumsum(own) * FRAME
    # Counting voiced time alone keeps the movement out of closures, where it would not be heard.
    start = min(np.interp(nucleus_time(phrase), times, elapsed), elapsed[-1] - SHORTEST_BEND)
    start = max(start, elapsed[-1] - 0.45, 0.3 * elapsed[-1])
    progress = np.clip((elapsed - start) / max(elapsed[-1] - start, 1e-3), 0, 1)
    bend = np.sin(progress * np.pi / 2) ** 2 * np.interp(
        times, [phrase.end + 0.02, phrase.end + RELEASE], [1, 0]
    )
    ending = own & (elapsed > elapsed[-1] - min(ENDING, elapsed[-1] / 3))
    move = 0.0
    for _ in range(4):  # the bend moves the median too
        bent = semitones + move * bend
        height = median(bent[ending]) - median(bent[voiced])
        if lowest <= height <= highest:
            break
        move = min(max(move + min(max(height, lowest), highest) - height, -LARGEST_MOVE / 2), LARGEST_MOVE)
    return semitones + move * bend

"""Rules for the sentence types of which a voice has too few recordings to learn."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ttsprosody.core.contour import FRAME, Contour, within
from ttsprosody.core.median import median
from ttsprosody.core.units import Bools, Floats, Seconds, Semitones, to_hertz, to_semitones
from ttsprosody.linguistics.lexicon import WordClass
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import Phone, Phrase, SentenceType, Utterance

ENDING: Seconds = 0.08  # of voicing: the stretch that a listener hears as the final pitch
SHORTEST_BEND: Seconds = 0.24  # of voicing; a faster one is heard as a squeak
RELEASE: Seconds = 0.12  # for a bend to fade after its phrase
# Where the ending lies, from the sentence's median.
QUESTION_ENDING: Semitones = 5.5
HIGHEST_STATEMENT_ENDING: Semitones = -1.5
LOWEST_CONTINUING_ENDING: Semitones = -0.7  # the speaker's own commas mostly end above this
LOWEST_LIST_ENDING: Semitones = 1.0
LARGEST_MOVE: Semitones = 12.0
EXCLAMATION_WIDENING = 2.0  # of the peaks; deeper troughs would turn to creak
EXCLAMATION_LIFT: Semitones = 1.5


def as_learned(utterance: Utterance, learned: Collection[SentenceType]) -> Utterance:
    """The utterance as the model should see it: a type that the voice never learned becomes a statement."""
    phrases = (
        phrase if phrase.sentence_type in learned else replace(phrase, sentence_type=SentenceType.STATEMENT)
        for phrase in utterance.phrases
    )
    return replace(utterance, phrases=tuple(phrases))


def mark_sentence_types(contour: Contour, utterance: Utterance, learned: Collection[SentenceType]) -> Contour:
    """Turn a statement's tune into each sentence's own, unless the voice has learned that type."""
    semitones = to_semitones(contour.f0, 1)
    for phrases in utterance.sentences():
        kind = phrases[0].sentence_type
        if kind is SentenceType.STATEMENT or kind not in learned:
            inside = (contour.times >= phrases[0].start - 0.02) & (contour.times <= phrases[-1].end + 0.02)
            semitones[inside] = _marked(semitones[inside], contour.times[inside], phrases)
    return Contour(contour.times, to_hertz(semitones, 1))


def _marked(semitones: Floats, times: Floats, phrases: Sequence[Phrase]) -> Floats:
    voiced = _voicing(times, [phone for phrase in phrases for phone in phrase.phones])
    if not voiced.any():
        return semitones
    kind = phrases[0].sentence_type
    if kind is SentenceType.EXCLAMATION:
        semitones = (
            semitones
            + EXCLAMATION_LIFT
            + (EXCLAMATION_WIDENING - 1) * np.maximum(semitones - median(semitones[voiced]), 0)
        )
    commas = [phrase for phrase in phrases[:-1] if "," in phrase.words[-1].punctuation]
    lowest = LOWEST_LIST_ENDING if len(commas) > 1 and _coordinates(phrases[-1]) else LOWEST_CONTINUING_ENDING
    for phrase in commas:
        semitones = _end_at(semitones, times, voiced, phrase, lowest, np.inf)
    if kind is SentenceType.QUESTION:
        return _end_at(
            _flat_nucleus(semitones, times, phrases[-1]), times, voiced, phrases[-1], QUESTION_ENDING, np.inf
        )
    if kind is SentenceType.UNFINISHED:
        return _end_at(semitones, times, voiced, phrases[-1], 0.0, np.inf)
    return _end_at(semitones, times, voiced, phrases[-1], -np.inf, HIGHEST_STATEMENT_ENDING)


def _coordinates(phrase: Phrase) -> bool:
    return any(word.word_class is WordClass.COORDINATOR for word in phrase.words)


def _voicing(times: Floats, phones: Sequence[Phone]) -> Bools:
    return within(times, [(phone.start, phone.end) for phone in phones if phone.kind >= PhoneClass.NASAL])


def _nucleus(phrase: Phrase) -> Seconds:
    """When the vowel of the last accent begins."""
    word = next(word for word in reversed(phrase.words) if word.accented)
    return word.syllables[word.stressed_index].nucleus.start


def _flat_nucleus(semitones: Floats, times: Floats, phrase: Phrase) -> Floats:
    """Replace the last accent's peak and fall by the low level from which a question rises."""
    start = _nucleus(phrase)
    tail = times >= start
    if not tail.any():
        return semitones
    low = min(semitones[tail][0], median(semitones[times >= phrase.start]) - 0.5)
    share = np.clip((times - start) / 0.12 + 1, 0, 1)
    return semitones + share * (low - semitones)


def _end_at(
    semitones: Floats, times: Floats, voiced: Bools, phrase: Phrase, lowest: Semitones, highest: Semitones
) -> Floats:
    """Bend the tune from its last accent on, no more than it takes to end between the two heights."""
    own = voiced & (times >= phrase.start) & (times <= phrase.end)
    if not own.any():
        return semitones
    elapsed = np.cumsum(own) * FRAME
    # Counting voiced time alone keeps the movement out of closures, where it would not be heard.
    start = min(np.interp(_nucleus(phrase), times, elapsed), elapsed[-1] - SHORTEST_BEND)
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
        move = np.clip(move + np.clip(height, lowest, highest) - height, -LARGEST_MOVE / 2, LARGEST_MOVE)
    return semitones + move * bend

"""Rules for the sentence types of which a voice has too few recordings to learn."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.median import median
from ttsprosody.core.units import Bools, Floats, Semitones, to_hertz, to_semitones
from ttsprosody.linguistics.alternatives import first_alternative
from ttsprosody.linguistics.lexicon import WordClass
from ttsprosody.linguistics.utterance import Phrase, SentenceType, Utterance
from ttsprosody.shaping.endings import end_at, nucleus_time, voiced_sentences

# Where the ending lies, from the sentence's median.
QUESTION_ENDING: Semitones = 5.5
HIGHEST_STATEMENT_ENDING: Semitones = -1.5
LOWEST_CONTINUING_ENDING: Semitones = -0.7  # the speaker's own commas mostly end above this
LOWEST_LIST_ENDING: Semitones = 1.0
EXCLAMATION_WIDENING = 2.0  # of the peaks; deeper troughs would turn to creak
EXCLAMATION_LIFT: Semitones = 1.5


def as_learned(utterance: Utterance, learned: Collection[SentenceType]) -> Utterance:
    """The utterance as the model should see it: a type that the voice never learned becomes a statement.

    So does a question that offers a choice, since it falls.
    """
    phrases: list[Phrase] = []
    for sentence in utterance.sentences():
        known = sentence[0].sentence_type in learned and not first_alternative(sentence, utterance.language)
        phrases += sentence if known else [replace(p, sentence_type=SentenceType.STATEMENT) for p in sentence]
    return replace(utterance, phrases=tuple(phrases))


def mark_sentence_types(contour: Contour, utterance: Utterance, learned: Collection[SentenceType]) -> Contour:
    """Turn a statement's tune into each sentence's own, unless the voice has learned that type."""
    semitones = to_semitones(contour.f0, 1)
    for phrases, inside, voiced in voiced_sentences(contour.times, utterance):
        kind = phrases[0].sentence_type
        if kind is SentenceType.STATEMENT or kind not in learned:
            semitones[inside] = _marked(semitones[inside], contour.times[inside], voiced, phrases)
    return Contour(contour.times, to_hertz(semitones, 1))


def _marked(semitones: Floats, times: Floats, voiced: Bools, phrases: Sequence[Phrase]) -> Floats:
    kind = phrases[0].sentence_type
    if kind is SentenceType.EXCLAMATION:
        semitones = (
            semitones
            + EXCLAMATION_LIFT
            + (EXCLAMATION_WIDENING - 1) * np.maximum(semitones - median(semitones[voiced]), 0)
        )
    semitones = continue_at_commas(semitones, times, voiced, phrases, LOWEST_CONTINUING_ENDING)
    if kind is SentenceType.QUESTION:
        return end_at(
            _flat_nucleus(semitones, times, phrases[-1]), times, voiced, phrases[-1], QUESTION_ENDING, np.inf
        )
    return conclude(semitones, times, voiced, phrases[-1])


def conclude(semitones: Floats, times: Floats, voiced: Bools, last: Phrase) -> Floats:
    """A sentence that is not to rise ends low, unless it is unfinished."""
    if last.sentence_type is SentenceType.UNFINISHED:
        return end_at(semitones, times, voiced, last, 0.0, np.inf)
    return end_at(semitones, times, voiced, last, -np.inf, HIGHEST_STATEMENT_ENDING)


def continue_at_commas(
    semitones: Floats, times: Floats, voiced: Bools, phrases: Sequence[Phrase], lowest: Semitones
) -> Floats:
    """No comma may end below `lowest`, where it would sound like a full stop. The items of a list rise."""
    commas = [phrase for phrase in phrases[:-1] if "," in phrase.words[-1].punctuation]
    lowest = LOWEST_LIST_ENDING if len(commas) > 1 and _coordinates(phrases[-1]) else lowest
    for phrase in commas:
        semitones = end_at(semitones, times, voiced, phrase, lowest, np.inf)
    return semitones


def _coordinates(phrase: Phrase) -> bool:
    return any(word.word_class is WordClass.COORDINATOR for word in phrase.words)


def _flat_nucleus(semitones: Floats, times: Floats, phrase: Phrase) -> Floats:
    """Replace the last accent's peak and fall by the low level from which a question rises."""
    start = nucleus_time(phrase)
    tail = times >= start
    if not tail.any():
        return semitones
    low = min(semitones[tail][0], median(semitones[times >= phrase.start]) - 0.5)
    share = np.clip((times - start) / 0.12 + 1, 0, 1)
    return semitones + share * (low - semitones)

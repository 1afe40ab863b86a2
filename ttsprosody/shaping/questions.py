"""Make yes/no questions rise in a tune that is otherwise left alone."""

from dataclasses import replace

from ttsprosody.core.contour import FRAME, Contour, within
from ttsprosody.core.median import median
from ttsprosody.core.units import Floats, Semitones, to_hertz, to_semitones
from ttsprosody.linguistics.alternatives import first_alternative
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import SentenceType, Utterance
from ttsprosody.shaping.endings import ENDING
from ttsprosody.shaping.sentence_types import mark_sentence_types

CLEAR_RISE: Semitones = 4.5  # above the sentence's median; an ending that is already there stays


def with_rising_questions(semitones: Floats, times: Floats, utterance: Utterance) -> Floats:
    for phrases in utterance.sentences():
        asks = phrases[-1].sentence_type is SentenceType.QUESTION
        if not asks or first_alternative(phrases, utterance.language):
            continue
        sonorants = [(p.start, p.end) for f in phrases for p in f.phones if p.kind >= PhoneClass.NASAL]
        voiced = semitones[within(times, sonorants)]
        if len(voiced) and median(voiced[-round(ENDING / FRAME) :]) - median(voiced) < CLEAR_RISE:
            question = replace(utterance, phrases=phrases[-1:])
            risen = mark_sentence_types(Contour(times, to_hertz(semitones, 1)), question, ())
            semitones = to_semitones(risen.f0, 1)
    return semitones

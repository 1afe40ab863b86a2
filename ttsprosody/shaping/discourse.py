"""Shape each sentence by its type and its place in the text, in a voice that follows context."""

from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.median import median
from ttsprosody.core.units import Bools, Floats, Hertz, Semitones, to_hertz, to_semitones
from ttsprosody.linguistics.alternatives import first_alternative
from ttsprosody.linguistics.reporting import is_reporting_clause
from ttsprosody.linguistics.utterance import Boundary, Discourse, Phrase, SentenceType, Utterance
from ttsprosody.models.questions import QuestionLine
from ttsprosody.numerics.smoothing import running_mean
from ttsprosody.shaping.endings import RELEASE, end_at, nucleus_time, voiced_sentences
from ttsprosody.shaping.sentence_types import EXCLAMATION_LIFT, QUESTION_ENDING, conclude, continue_at_commas

OPENING: Semitones = 1.2  # of a paragraph's first sentence, above the others
CLOSING: Semitones = -0.8
REPORTING: Semitones = -2.5  # the level of "she asked", from the speaker's median
REPORTING_RANGE = 0.3
LOWEST_COMMA: Semitones = -3.0  # lively readers fall at many commas, though not as far as at a full stop
ALTERNATIVE_ENDING: Semitones = 4.0  # of "tea" in "tea or coffee?"
ALTERNATIVE_FALL = 0.25  # the share of a statement's fall that it keeps
EXCLAMATION_PEAKS: Semitones = 3.0  # the most that is added to them
RISING: Semitones = 1.0  # recorded questions that end below this do not rise, as in Russian
TREND = 161  # frames; a mean over 0.8 s keeps a tune's drift and loses its accents
# The share of the statement's accents that a question keeps, before its last accent and after.
KEPT_BEFORE, KEPT_AFTER = 0.7, 0.1


def paragraph_level(discourse: Discourse) -> Semitones:
    """A sentence that is a whole paragraph stays where it is."""
    if discourse.opens_paragraph == discourse.closes_paragraph:
        return 0.0
    return OPENING if discourse.opens_paragraph else CLOSING


def shape_sentences(
    contour: Contour,
    utterance: Utterance,
    learned: Collection[SentenceType],
    line: QuestionLine,
    centre: Hertz,
) -> Contour:
    """`contour` moves about `centre`. The model has made statements of the types that are not `learned`."""
    semitones = to_semitones(contour.f0, centre)
    word_before = {id(phrase): earlier.words[-1] for earlier, phrase in pairwise(utterance.phrases)}
    for phrases, inside, voiced in voiced_sentences(contour.times, utterance):
        times, before = contour.times[inside], word_before.get(id(phrases[0]))
        tune = _sentence(semitones[inside], times, voiced, phrases, learned, line, utterance.language)
        if before and is_reporting_clause(phrases[0], before):
            clause = times <= phrases[0].end + 0.02
            tune[clause] = REPORTING + REPORTING_RANGE * (tune[clause] - median(tune[clause]))
        semitones[inside] = tune
    return Contour(contour.times, to_hertz(semitones, centre))


def _sentence(
    tune: Floats,
    times: Floats,
    voiced: Bools,
    phrases: Sequence[Phrase],
    learned: Collection[SentenceType],
    line: QuestionLine,
    language: str,
) -> Floats:
    kind, last = phrases[0].sentence_type, phrases[-1]
    alternative = first_alternative(phrases, language)
    if kind is SentenceType.QUESTION and not alternative:
        if kind not in learned:
            tune = _along(line, tune, times, _asking(phrases))
        rises = line.semitones[-1] > RISING
        return end_at(tune, times, voiced, last, QUESTION_ENDING, np.inf) if rises else tune
    if kind is SentenceType.EXCLAMATION and kind not in learned:
        tune = tune + EXCLAMATION_LIFT + np.clip(tune - median(tune[voiced]), 0, EXCLAMATION_PEAKS)
    tune = continue_at_commas(tune, times, voiced, phrases, LOWEST_COMMA)
    if alternative:
        tune = end_at(
            _held_up(tune, times, alternative), times, voiced, alternative, ALTERNATIVE_ENDING, np.inf
        )
    return conclude(tune, times, voiced, last)


def _held_up(tune: Floats, times: Floats, phrase: Phrase) -> Floats:
    """With little fall after the phrase's last accent."""
    held, tail = tune.copy(), times >= nucleus_time(phrase)
    held[tail] = np.maximum.accumulate(tune[tail])
    share = np.interp(times, [phrase.end + 0.02, phrase.end + RELEASE], [1 - ALTERNATIVE_FALL, 0])
    return tune + share * (held - tune)


def _asking(phrases: Sequence[Phrase]) -> Sequence[Phrase]:
    """The question itself: in "It is late; shall we go?" what follows the semicolon."""
    first = max(
        (i for i, phrase in enumerate(phrases[:-1], 1) if phrase.boundary is Boundary.MAJOR), default=0
    )
    return phrases[first:]


def _along(line: QuestionLine, tune: Floats, times: Floats, phrases: Sequence[Phrase]) -> Floats:
    """The statement's accents, riding on the course of the recorded questions in place of its own fall."""
    nucleus = nucleus_time(phrases[-1])
    kept = np.interp(times, [nucleus - 0.15, nucleus], [KEPT_BEFORE, KEPT_AFTER])
    asked = line.at(times, phrases) + kept * (tune - running_mean(tune, TREND))
    return np.where(times >= phrases[0].start - 0.02, asked, tune)

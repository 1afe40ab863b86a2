"""The shape of every sentence ending, as data: one table for each source of a contour.

Heights are in semitones from the sentence's median. `shape_endings` applies a table.
"""

from collections.abc import Collection
from math import inf

from ttsprosody.core.units import Seconds, Semitones
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.linguistics.utterance import SentenceType
from ttsprosody.models.question_line import QuestionLine
from ttsprosody.shaping.sentence_endings import (
    AlongQuestionLine,
    Ending,
    EndingRules,
    Exclamation,
    HighPlateau,
    LowNucleus,
    LowRise,
    ReportingClause,
)

SHORTEST_QUESTION_VOWEL: Seconds = 0.17  # the last vowel of a yes/no question needs time to rise
RISING_LINE: Semitones = 1.0  # recorded questions that end below this do not rise, as in Russian
LOW_RISE = Ending(LowRise(dip=3.0, rise=6.0, glide=0.22, accents_kept=0.7), lowest=5.5)


def voice_rules(
    learned: Collection[SentenceType], line: QuestionLine | None, *, learned_commas: bool = False
) -> EndingRules:
    """Return the rules for a voice of format 2 or later.

    Its model has drawn the `learned` types itself, and a statement in place of each other type. A voice with
    no question line asks as English speakers do.
    """
    question = LOW_RISE
    if line:
        along_line = AlongQuestionLine(line, accents_before=0.7, accents_after=0.1, glide=0.15)
        question = Ending(
            approach=None if SentenceType.QUESTION in learned else along_line,
            lowest=5.5 if line.semitones[-1] > RISING_LINE else -inf,
        )
    return EndingRules(
        question=question,
        statement=Ending(highest=-1.5),
        unfinished=Ending(lowest=-3.0 if learned_commas else 0.0),
        # Lively readers fall at many commas, though less than at a full stop.
        comma=Ending() if learned_commas else Ending(lowest=-3.0),
        list_item=Ending(lowest=1.0),
        only_plain_lists=learned_commas,
        first_alternative=Ending(HighPlateau(fall_kept=0.25), lowest=4.0),
        exclamation=None if SentenceType.EXCLAMATION in learned else Exclamation(lift=1.5, peak_gain=3.0),
        reporting_clause=ReportingClause(level=-2.5, movement_kept=0.3),
    )


def format_1_rules(learned: Collection[SentenceType]) -> EndingRules:
    """Return the rules that format 1 voices were released with. Changing them changes those voices."""
    return EndingRules(
        question=Ending(LowNucleus(depth=0.5, glide=0.12), lowest=5.5),
        statement=Ending(highest=-1.5),
        unfinished=Ending(lowest=0.0),
        comma=Ending(lowest=-0.7),  # these speakers' own commas mostly end above this
        list_item=Ending(lowest=1.0),
        commas_in_questions=True,
        first_alternative=None,
        exclamation=Exclamation(lift=1.5, peak_gain=inf),
        exempt_types=set(learned) - {SentenceType.STATEMENT},
    )


def neural_engine_rules(language: str) -> EndingRules:
    """Return the rules for a neural engine's own contour, which is left alone but for yes/no questions.

    Outside English, a question is changed only if it does not clearly rise.
    """
    rise = Ending(LowNucleus(depth=0.5, glide=0.12), lowest=5.5, unless_above=4.5, last_phrase_only=True)
    return EndingRules(
        question=LOW_RISE if base_language(language) == "en" else rise,
        exempt_types=set(SentenceType) - {SentenceType.QUESTION},
    )

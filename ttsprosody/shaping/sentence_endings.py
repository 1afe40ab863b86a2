"""Give each sentence and phrase the F0 ending that its type needs. `ending_rules` holds the figures.

An `Ending` has two parts: an approach, which redraws the contour that leads up to the end, and a range of
heights, into which a final bend then brings the last of the voicing. Every contour here is in semitones.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from ttsprosody.core.contour import FRAME
from ttsprosody.core.units import Bools, Floats, Seconds, Semitones, median
from ttsprosody.linguistics.focus import GIVEN
from ttsprosody.linguistics.question_types import english_question, first_alternative
from ttsprosody.linguistics.reporting_clauses import is_reporting_clause
from ttsprosody.linguistics.utterance import Boundary, Phone, Phrase, SentenceType, Utterance, sonorant_frames
from ttsprosody.linguistics.word_classes import WordClass
from ttsprosody.models.question_line import QuestionLine
from ttsprosody.numerics.smoothing import running_mean

FINAL_STRETCH: Seconds = 0.08  # of voicing: what a listener hears as the final pitch
SHORTEST_BEND: Seconds = 0.24  # of voicing; a faster bend is heard as a squeak
LONGEST_BEND: Seconds = 0.45
LARGEST_RISE: Semitones = 12.0
LARGEST_FALL: Semitones = 6.0
PHRASE_MARGIN: Seconds = 0.02  # a phrase's contour reaches this far beyond its phones
RELEASE: Seconds = 0.12  # after its phrase, a change has faded by this time
TREND_FRAMES = 161  # a mean over 0.8 s keeps a contour's drift and loses its accents
LONGEST_LIST_ITEM = 3  # words
NOUN_PHRASE_CLASSES = {WordClass.CONTENT, WordClass.DETERMINER, WordClass.POSSESSIVE, WordClass.QUANTIFIER}


class Approach(Protocol):
    """A way to redraw the contour that leads up to an ending."""

    def apply(self, semitones: Floats, times: Floats, phrases: Sequence[Phrase]) -> Floats:
        """Return the contour, redrawn for an ending at the last of `phrases`."""


@dataclass(frozen=True)
class LowNucleus:
    """Replaces the last accent's peak and fall by a low level, from which a question can rise."""

    depth: Semitones  # the level is at least this far below the phrase's median
    glide: Seconds  # the time taken to reach it, before the accented vowel

    def apply(self, semitones: Floats, times: Floats, phrases: Sequence[Phrase]) -> Floats:
        """Hold the contour low from the last accented vowel on."""
        phrase = phrases[-1]
        tail = times >= phrase.nuclear_vowel.start
        if not tail.any():
            return semitones
        level = min(semitones[tail][0], median(semitones[times >= phrase.start]) - self.depth)
        weight = np.clip((times - phrase.nuclear_vowel.start) / self.glide + 1, 0, 1)
        return semitones + weight * (level - semitones)


@dataclass(frozen=True)
class HighPlateau:
    """Takes away most of the fall after the last accent."""

    fall_kept: float  # a share, from 0 to 1

    def apply(self, semitones: Floats, times: Floats, phrases: Sequence[Phrase]) -> Floats:
        """Hold the contour near its running peak from the last accented vowel on."""
        phrase = phrases[-1]
        plateau, tail = semitones.copy(), times >= phrase.nuclear_vowel.start
        plateau[tail] = np.maximum.accumulate(semitones[tail])
        weight = np.interp(times, [phrase.end + PHRASE_MARGIN, phrase.end + RELEASE], [1 - self.fall_kept, 0])
        return semitones + weight * (plateau - semitones)


@dataclass(frozen=True)
class AlongQuestionLine:
    """Puts a statement's accents on the course of recorded questions, in place of its own declination."""

    line: QuestionLine
    accents_before: float  # the share of the accents' movement that is kept before the last accent
    accents_after: float  # the same, from the last accented vowel on
    glide: Seconds  # the time taken to go from one share to the other

    def apply(self, semitones: Floats, times: Floats, phrases: Sequence[Phrase]) -> Floats:
        """Redraw the question itself, and leave any clause before it."""
        question = _question_clause(phrases)
        nucleus = question[-1].nuclear_vowel.start
        kept = np.interp(times, [nucleus - self.glide, nucleus], [self.accents_before, self.accents_after])
        accents = semitones - running_mean(semitones, TREND_FRAMES)
        redrawn = self.line.at(times, question) + kept * accents
        return np.where(times >= question[0].start - PHRASE_MARGIN, redrawn, semitones)


@dataclass(frozen=True)
class LowRise:
    """An English yes/no question (L* H-H%): level, then a dip on the last stressed vowel, then a rise."""

    dip: Semitones  # below the level
    rise: Semitones  # above the level
    glide: Seconds  # the time taken to go down, before the stressed vowel
    accents_kept: float  # the share of the accents' movement that stays, up to a second before the dip

    def apply(self, semitones: Floats, times: Floats, phrases: Sequence[Phrase]) -> Floats:
        """Redraw the question itself, and leave any clause before it, as in "It is late, isn't it?"."""
        question, nuclear_phrase = english_question(phrases)
        inside, voiced = times >= question[0].start - PHRASE_MARGIN, _voicing_of(times, question)
        if not voiced.any():
            return semitones
        vowel = _last_stressed_vowel(nuclear_phrase)

        # 1. Keep some of the accents, but not the statement's declination. They fade towards the dip.
        kept = np.interp(
            vowel.start - times, [0, self.glide, 1.0], [0, self.accents_kept / 2, self.accents_kept]
        )
        accents = kept * (semitones - running_mean(semitones, TREND_FRAMES))

        # 2. Go down into the stressed vowel.
        bottom = vowel.start + 0.15 * vowel.duration
        dip = -self.dip * _ease((times - bottom) / self.glide + 1)

        # 3. Rise late in that vowel, or earlier if little voicing is left. Only voiced time counts.
        elapsed = np.cumsum(voiced) * FRAME
        at_bottom, late = np.interp([bottom, vowel.start + 0.7 * vowel.duration], times, elapsed)
        start = max(min(late, elapsed[-1] - SHORTEST_BEND), at_bottom)
        length = max(elapsed[-1] - FINAL_STRETCH / 4 - start, FRAME)
        rise = (self.dip + self.rise) * _ease((elapsed - start) / length)
        level = median(semitones[_voicing_of(times, phrases)])
        return np.where(inside, level + accents + dip + rise, semitones)


def _question_clause(phrases: Sequence[Phrase]) -> Sequence[Phrase]:
    """Return the phrases that ask: in "It is late; shall we go?", those after the semicolon."""
    starts = [i for i, phrase in enumerate(phrases[:-1], 1) if phrase.boundary is Boundary.MAJOR]
    return phrases[max(starts, default=0) :]


def _last_stressed_vowel(phrase: Phrase) -> Phone:
    """Return the stressed vowel of the last word that is accented, or is a content word and not given."""
    word = next(
        word
        for word in reversed(phrase.words)
        if word.accented or (word.word_class is WordClass.CONTENT and word.focus > GIVEN)
    )
    return word.syllables[word.stressed_index].nucleus


def _ease(progress: Floats) -> Floats:
    """Go smoothly from 0 to 1 as `progress` does."""
    return np.sin(np.clip(progress, 0, 1) * np.pi / 2) ** 2


@dataclass(frozen=True)
class Ending:
    """The shape of a phrase's end. Heights are from the sentence's median. `Ending()` changes nothing."""

    approach: Approach | None = None
    lowest: Semitones = -np.inf  # the final pitch is bent up to here
    highest: Semitones = np.inf  # or down to here
    unless_above: Semitones = np.inf  # a sentence that already ends this high is left alone
    last_phrase_only: bool = False  # take the last phrase for the whole sentence, also for the median


class Exclamation(NamedTuple):
    """How an exclamation is widened. Only its peaks grow, since deeper troughs would turn to creak."""

    lift: Semitones  # of the whole sentence
    peak_gain: Semitones  # the peaks are doubled, but gain no more than this


class ReportingClause(NamedTuple):
    """How a clause such as "she asked" is lowered and flattened."""

    level: Semitones  # from the speaker's median
    movement_kept: float  # a share, from 0 to 1


@dataclass(frozen=True)
class EndingRules:
    """The ending of each kind of sentence and phrase. What is left at its default is not changed."""

    question: Ending = Ending()  # a yes/no question
    statement: Ending = Ending()  # also a wh-question, an either/or question and an exclamation
    unfinished: Ending = Ending()  # a sentence that ends in a comma or an ellipsis
    comma: Ending = Ending()
    list_item: Ending = Ending()
    only_plain_lists: bool = False  # take only short items for a list, and never clauses
    commas_in_questions: bool = False  # whether the comma rules also apply inside a yes/no question
    first_alternative: Ending | None = Ending()  # "tea" in "tea or coffee?"; None reads that as yes/no
    exclamation: Exclamation | None = None
    reporting_clause: ReportingClause | None = None
    exempt_types: Collection[SentenceType] = ()  # no rule touches these sentences


def shape_endings(semitones: Floats, times: Floats, utterance: Utterance, rules: EndingRules) -> Floats:
    """Return the contour with `rules` applied to each sentence.

    Rules that have a question line or a reporting clause need `semitones` to be about the speaker's median.
    """
    semitones = semitones.copy()
    word_before = {id(phrase): earlier.words[-1] for earlier, phrase in pairwise(utterance.phrases)}
    for phrases in utterance.sentences():
        frames = _frames_of(times, phrases)
        sentence, sentence_times = semitones[frames], times[frames]
        voiced = _voicing_of(sentence_times, phrases)
        if not voiced.any() or phrases[0].sentence_type in rules.exempt_types:
            continue
        sentence = _shape_sentence(sentence, sentence_times, voiced, phrases, utterance.language, rules)
        previous = word_before.get(id(phrases[0]))
        if rules.reporting_clause and previous and is_reporting_clause(phrases[0], previous):
            level, movement_kept = rules.reporting_clause
            clause = sentence_times <= phrases[0].end + PHRASE_MARGIN
            sentence[clause] = level + movement_kept * (sentence[clause] - median(sentence[clause]))
        semitones[frames] = sentence
    return semitones


def _shape_sentence(
    semitones: Floats,
    times: Floats,
    voiced: Bools,
    phrases: Sequence[Phrase],
    language: str,
    rules: EndingRules,
) -> Floats:
    """Apply `rules` to the frames of one sentence."""
    sentence_type = phrases[0].sentence_type
    alternative = first_alternative(phrases, language) if rules.first_alternative else None
    yes_no = sentence_type is SentenceType.QUESTION and not alternative

    # 1. Widen an exclamation.
    if sentence_type is SentenceType.EXCLAMATION and rules.exclamation:
        lift, peak_gain = rules.exclamation
        semitones = semitones + lift + np.clip(semitones - median(semitones[voiced]), 0, peak_gain)

    # 2. Keep commas from sounding like full stops.
    if rules.commas_in_questions or not yes_no:
        commas = [phrase for phrase in phrases[:-1] if "," in phrase.words[-1].punctuation]
        coordinated = any(word.word_class is WordClass.COORDINATOR for word in phrases[-1].words)
        is_list = len(commas) > 1 and coordinated and (not rules.only_plain_lists or _is_plain_list(phrases))
        ending = rules.list_item if is_list else rules.comma
        for phrase in commas:
            semitones = _apply_ending(ending, semitones, times, voiced, [phrase])

    # 3. End the first side of an either/or question.
    if alternative and rules.first_alternative:
        semitones = _apply_ending(rules.first_alternative, semitones, times, voiced, [alternative])

    # 4. End the sentence.
    if yes_no:
        ending = rules.question
    elif sentence_type is SentenceType.UNFINISHED:
        ending = rules.unfinished
    else:
        ending = rules.statement
    return _apply_ending(ending, semitones, times, voiced, phrases)


def _is_plain_list(phrases: Sequence[Phrase]) -> bool:
    """Tell whether a sentence goes on as "We bought apples, ripe pears, and plums" does."""
    *_, last = items = phrases[1:]
    short = all(len(item.words) <= LONGEST_LIST_ITEM for item in items[:-1])
    classes = {word.word_class for item in items[:-1] for word in item.words}
    closes = any(word.word_class is WordClass.COORDINATOR for word in last.words[: LONGEST_LIST_ITEM + 1])
    return short and closes and classes <= NOUN_PHRASE_CLASSES


def _apply_ending(
    ending: Ending, semitones: Floats, times: Floats, voiced: Bools, phrases: Sequence[Phrase]
) -> Floats:
    """Return a sentence's contour with `ending` at the last of `phrases`."""
    heard = semitones[voiced]
    if median(heard[-round(FINAL_STRETCH / FRAME) :]) - median(heard) >= ending.unless_above:
        return semitones
    frames = np.ones(len(times), bool)
    if ending.last_phrase_only:
        phrases = phrases[-1:]
        frames = _frames_of(times, phrases)
        voiced = _voicing_of(times[frames], phrases)
        if not voiced.any():
            return semitones
    shaped = semitones.copy()
    if ending.approach:
        shaped[frames] = ending.approach.apply(shaped[frames], times[frames], phrases)
    shaped[frames] = _bend(shaped[frames], times[frames], voiced, phrases[-1], ending.lowest, ending.highest)
    return shaped


def _bend(
    semitones: Floats, times: Floats, voiced: Bools, phrase: Phrase, lowest: Semitones, highest: Semitones
) -> Floats:
    """Bend the contour from the phrase's last accent on, just enough to end between two heights."""
    phrase_voiced = voiced & (times >= phrase.start) & (times <= phrase.end)
    if not phrase_voiced.any():
        return semitones

    # 1. Choose where the bend starts. Counting only voiced time keeps it out of silent closures.
    elapsed = np.cumsum(phrase_voiced) * FRAME
    total = elapsed[-1]
    start = min(np.interp(phrase.nuclear_vowel.start, times, elapsed), total - SHORTEST_BEND)
    start = max(start, total - LONGEST_BEND, 0.3 * total)

    # 2. Draw a bend of one semitone, which fades after the phrase.
    fade = np.interp(times, [phrase.end + PHRASE_MARGIN, phrase.end + RELEASE], [1, 0])
    unit_bend = _ease((elapsed - start) / max(total - start, 1e-3)) * fade

    # 3. Find its size. That takes a few rounds, because the bend moves the median too.
    final = phrase_voiced & (elapsed > total - min(FINAL_STRETCH, total / 3))
    size = 0.0
    for _ in range(4):
        bent = semitones + size * unit_bend
        height = median(bent[final]) - median(bent[voiced])
        if lowest <= height <= highest:
            break
        wanted = min(max(height, lowest), highest)
        size = min(max(size + wanted - height, -LARGEST_FALL), LARGEST_RISE)
    return semitones + size * unit_bend


def _voicing_of(times: Floats, phrases: Sequence[Phrase]) -> Bools:
    """Tell which of `times` lie in a sonorant of these phrases."""
    return sonorant_frames(times, [phone for phrase in phrases for phone in phrase.phones])


def _frames_of(times: Floats, phrases: Sequence[Phrase]) -> Bools:
    """Tell which of `times` belong to these consecutive phrases."""
    return (times >= phrases[0].start - PHRASE_MARGIN) & (times <= phrases[-1].end + PHRASE_MARGIN)


def with_learned_types(utterance: Utterance, learned: Collection[SentenceType]) -> Utterance:
    """Turn each sentence whose type is not `learned` into a statement, for the model to see.

    An either/or question becomes a statement too, since it falls.
    """
    phrases: list[Phrase] = []
    for sentence in utterance.sentences():
        if sentence[0].sentence_type in learned and not first_alternative(sentence, utterance.language):
            phrases += sentence
        else:
            phrases += [replace(phrase, sentence_type=SentenceType.STATEMENT) for phrase in sentence]
    return replace(utterance, phrases=tuple(phrases))

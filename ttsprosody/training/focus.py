"""Teach the models what `Word.focus` means, by telling them how far some recorded words stood out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ttsprosody.core.units import Floats, Seconds, to_semitones
from ttsprosody.linguistics.lexicon import ACCENTABLE
from ttsprosody.linguistics.structure import with_accents
from ttsprosody.linguistics.utterance import Word
from ttsprosody.models.base import Example

FOCUS_SHARE = 0.2  # of words; the rest have no focus, like most words when the voice speaks
SURROUNDINGS: Seconds = 0.5  # on each side of the stressed syllable
MAX_FOCUS = 2.5  # standard deviations
ACCENTING_FOCUS, DEACCENTING_FOCUS = 1.0, -0.7  # beyond these, focus overrules the text's accent


def with_measured_focus(examples: Sequence[Example]) -> list[Example]:
    """Give a random share of the words their measured focus, which teaches the models `Word.focus`.

    A word's focus is the height of its pitch above its surroundings, less what a linear regression expects of
    it, in standard deviations.
    """
    heights = np.concatenate([_pitch_heights(example) for example in examples])
    predictors = np.array([row for example in examples for row in _height_predictors(example)], float)
    residual = heights - predictors @ np.linalg.lstsq(predictors, heights)[0]
    focus = np.clip(residual / max(residual.std(), 0.1), -MAX_FOCUS, MAX_FOCUS)
    sampled = iter((focus * (np.random.default_rng(0).random(len(focus)) < FOCUS_SHARE)).tolist())
    return [
        replace(
            e,
            utterance=with_accents(
                e.utterance, [_with_focus(word, next(sampled)) for word in e.utterance.words]
            ),
        )
        for e in examples
    ]


def _pitch_heights(example: Example) -> Floats:
    """Return how many semitones each word's stressed syllable lies above its surroundings."""
    times, semitones = example.melody.times, to_semitones(np.maximum(example.melody.f0, 1), 1)

    def between(start: Seconds, end: Seconds) -> Floats:
        """Return the semitones between two times; at least one frame."""
        first = min(int(np.searchsorted(times, start)), len(times) - 1)
        return semitones[first : max(int(np.searchsorted(times, end)), first + 1)]

    heights = []
    for phrase in example.utterance.phrases:
        for word in phrase.words:
            syllable = word.syllables[word.stressed_index]
            around = between(
                max(syllable.start - SURROUNDINGS, phrase.start), min(syllable.end + SURROUNDINGS, phrase.end)
            )
            heights.append(between(syllable.nucleus.start, syllable.end).mean() - around.mean())
    return np.array(heights)


def _height_predictors(example: Example) -> list[tuple[float, ...]]:
    """Return each word's predictors of pitch height: prominence, accent, class and place in the phrase."""
    rows: list[tuple[float, ...]] = []
    for phrase in example.utterance.phrases:
        accents = [word for word in phrase.words if word.accented]
        for word in phrase.words:
            places = (
                word is accents[0],
                word is accents[-1],
                word is phrase.words[0],
                word is phrase.words[-1],
            )
            rows.append((1, word.prominence, word.accented, word.word_class in ACCENTABLE, *places))
    return rows


def _with_focus(word: Word, focus: float) -> Word:
    """Return `word` with this focus, which overrules its accent if it is strong."""
    return replace(
        word, focus=focus, accented=focus > ACCENTING_FOCUS or (word.accented and focus > DEACCENTING_FOCUS)
    )

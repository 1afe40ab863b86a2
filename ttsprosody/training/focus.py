"""Teach the models what `Word.focus` means, by telling them how far some recorded words stood out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ttsprosody.core.units import Floats, Seconds, to_semitones
from ttsprosody.linguistics.lexicon import ACCENTABLE
from ttsprosody.linguistics.structure import with_accents
from ttsprosody.linguistics.utterance import Word
from ttsprosody.models.base import Example

TOLD = 0.2  # the share of words; the rest have no focus, as most words have when the voice speaks
AROUND: Seconds = 0.5
LARGEST = 2.5
ACCENTED, UNACCENTED = 1.0, -0.7  # a focus beyond these overrules the accent that the text suggests


def with_measured_focus(examples: Sequence[Example]) -> list[Example]:
    """A word's focus is the height of its pitch above its surroundings, less what was expected of it."""
    heights = np.concatenate([_heights(example) for example in examples])
    expected = np.array([row for example in examples for row in _expectations(example)], float)
    surprise = heights - expected @ np.linalg.lstsq(expected, heights)[0]
    focus = np.clip(surprise / max(surprise.std(), 0.1), -LARGEST, LARGEST)
    told = iter((focus * (np.random.default_rng(0).random(len(focus)) < TOLD)).tolist())
    return [
        replace(
            e, utterance=with_accents(e.utterance, [_told(word, next(told)) for word in e.utterance.words])
        )
        for e in examples
    ]


def _heights(example: Example) -> Floats:
    times, tune = example.melody.times, to_semitones(np.maximum(example.melody.f0, 1), 1)

    def between(start: Seconds, end: Seconds) -> Floats:
        first = min(int(np.searchsorted(times, start)), len(times) - 1)
        return tune[first : max(int(np.searchsorted(times, end)), first + 1)]

    heights = []
    for phrase in example.utterance.phrases:
        for word in phrase.words:
            syllable = word.syllables[word.stressed_index]
            around = between(
                max(syllable.start - AROUND, phrase.start), min(syllable.end + AROUND, phrase.end)
            )
            heights.append(between(syllable.nucleus.start, syllable.end).mean() - around.mean())
    return np.array(heights)


def _expectations(example: Example) -> list[tuple[float, ...]]:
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


def _told(word: Word, focus: float) -> Word:
    return replace(word, focus=focus, accented=focus > ACCENTED or (word.accented and focus > UNACCENTED))

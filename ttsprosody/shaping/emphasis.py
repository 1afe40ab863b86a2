"""Give a word the sentence's main accent, or take its accent away."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ttsprosody.core.script import Token
from ttsprosody.core.units import Floats, Seconds, Semitones
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import Boundary, Phrase, SentenceType, Utterance, Word

PEAKS: dict[str | None, Semitones] = {"strong": 4.5, "moderate": 2.5}  # above the word's own peak
DROPS: dict[str | None, Semitones] = {"none": 0.0, "reduced": 1.0}
AFTER_FOCUS = 0.4  # what is left of the later peaks in the phrase
RISE: Seconds = 0.12
FALL: Seconds = 0.14


def emphasise(
    semitones: Floats, times: Floats, utterance: Utterance, tokens: Sequence[Token], *, local: bool = False
) -> Floats:
    """It edits the finished tune, so that emphasis means the same under every model.

    With `local`, the accents that follow an emphasised word keep their height.
    """
    semitones = semitones.copy()
    for phrase in utterance.phrases:
        levels = _levels(phrase, tokens)
        focus = [word for word, level in zip(phrase.words, levels, strict=True) if level in PEAKS]
        # The end of a question keeps its rise.
        rises = phrase.sentence_type is SentenceType.QUESTION and phrase.boundary is Boundary.SENTENCE
        if focus and not (rises or local):
            _compress_after(semitones, times, focus[-1], phrase)
        for word, level in zip(phrase.words, levels, strict=True):
            ends_question = rises and word is phrase.words[-1]
            if level in PEAKS and ends_question:
                _steepen(semitones, times, word, PEAKS[level])
            elif level in PEAKS:
                _add_peak(semitones, times, word, phrase, PEAKS[level])
            elif level in DROPS and not ends_question:
                _level_out(semitones, times, word, DROPS[level])
    return semitones


def _levels(phrase: Phrase, tokens: Sequence[Token]) -> list[str | None]:
    """In a span of several words, only those that have an accent are raised."""
    levels: list[str | None] = []
    for level, group in groupby(phrase.words, lambda word: tokens[word.token].style.emphasis):
        accents = [word.accented for word in group]
        levels += [level if accented or level in DROPS or not any(accents) else None for accented in accents]
    return levels


def _between(times: Floats, start: Seconds, end: Seconds) -> slice:
    first = min(int(np.searchsorted(times, start)), len(times) - 1)
    return slice(first, max(int(np.searchsorted(times, end)), first + 1))


def _add_peak(semitones: Floats, times: Floats, word: Word, phrase: Phrase, height: Semitones) -> None:
    vowel = word.syllables[word.stressed_index].nucleus
    last = word is phrase.words[-1]
    top = vowel.start + vowel.duration * (np.array([0.15, 0.25]) if last else np.array([0.35, 0.7]))
    # The movement stays in the word, but for the little that the larynx needs.
    start, end = max(top[0] - RISE, word.start - 0.03), min(top[1] + FALL, word.end + 0.03)
    if last:  # the fall is over while there is still voice to hear it in
        voiced = max(phone.end for phone in word.phones if phone is vowel or phone.kind >= PhoneClass.NASAL)
        end = min(end, max(voiced - 0.06, (top[1] + voiced) / 2))
    share = np.sin(np.interp(times, [start, *top, end], [0, 1, 1, 0]) * np.pi / 2) ** 2
    peak = max(semitones[_between(times, word.start, word.end)].max(), 0) + height
    semitones += share * (peak - semitones)


def _steepen(semitones: Floats, times: Floats, word: Word, height: Semitones) -> None:
    inside = _between(times, word.start, word.end + 0.02)
    rise = semitones[inside] - semitones[inside].min()
    semitones[inside] += height * rise / max(rise.max(), 1.0)


def _compress_after(semitones: Floats, times: Floats, focus: Word, phrase: Phrase) -> None:
    if focus is not phrase.words[-1]:
        tail = _between(times, focus.end, phrase.end + 0.02)
        excess = np.maximum(semitones[tail] - np.percentile(semitones[tail], 20), 0)
        semitones[tail] -= (1 - AFTER_FOCUS) * excess * np.clip((times[tail] - focus.end) / 0.04, 0, 1)


def _level_out(semitones: Floats, times: Floats, word: Word, drop: Semitones) -> None:
    inside = _between(times, word.start, word.end)
    part = semitones[inside]
    easing = np.interp(np.linspace(0, 1, len(part)), [0, 0.25, 0.75, 1], [0, 1, 1, 0])
    level = np.minimum(part, min(part[0], part[-1], np.median(part))) - drop
    semitones[inside] += easing * (level - part)

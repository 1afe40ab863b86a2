"""Give a word the sentence's main accent, or take its accent away."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ttsprosody.core.script import Token
from ttsprosody.core.units import Floats, Seconds, Semitones
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.utterance import Boundary, Phrase, SentenceType, Utterance, Word

PEAK_HEIGHTS: dict[str | None, Semitones] = {"strong": 4.5, "moderate": 2.5}  # above the word's own peak
DROPS: dict[str | None, Semitones] = {
    "none": 0.0,
    "reduced": 1.0,
}  # below the level of the word without its accent
POST_FOCUS_SHARE = 0.4  # what is left of the later peaks in the phrase
RISE_TIME: Seconds = 0.12
FALL_TIME: Seconds = 0.14


def emphasise(
    semitones: Floats,
    times: Floats,
    utterance: Utterance,
    tokens: Sequence[Token],
    *,
    keep_later_accents: bool = False,
) -> Floats:
    """Return the contour with the pitch of SSML `emphasis` added.

    It edits the finished contour, so that emphasis means the same under every model. The accents that follow
    an emphasised word are compressed, unless `keep_later_accents` is set.
    """
    semitones = semitones.copy()
    for phrase in utterance.phrases:
        levels = _emphasis_levels(phrase, tokens)
        focus = [word for word, level in zip(phrase.words, levels, strict=True) if level in PEAK_HEIGHTS]
        # The end of a question keeps its rise.
        rises = phrase.sentence_type is SentenceType.QUESTION and phrase.boundary is Boundary.SENTENCE
        if focus and not (rises or keep_later_accents):
            _compress_after_focus(semitones, times, focus[-1], phrase)
        for word, level in zip(phrase.words, levels, strict=True):
            ends_question = rises and word is phrase.words[-1]
            if level in PEAK_HEIGHTS and ends_question:
                _steepen_rise(semitones, times, word, PEAK_HEIGHTS[level])
            elif level in PEAK_HEIGHTS:
                _add_peak(semitones, times, word, phrase, PEAK_HEIGHTS[level])
            elif level in DROPS and not ends_question:
                _remove_accent(semitones, times, word, DROPS[level])
    return semitones


def _emphasis_levels(phrase: Phrase, tokens: Sequence[Token]) -> list[str | None]:
    """Return each word's emphasis level. In a span of several words, only accented ones are raised."""
    levels: list[str | None] = []
    for level, group in groupby(phrase.words, lambda word: tokens[word.token].style.emphasis):
        accents = [word.accented for word in group]
        whole_span = level in DROPS or not any(accents)
        levels += [level if accented or whole_span else None for accented in accents]
    return levels


def _frames_between(times: Floats, start: Seconds, end: Seconds) -> slice:
    """Return the frames from `start` to `end`, and always at least one."""
    first = min(int(np.searchsorted(times, start)), len(times) - 1)
    return slice(first, max(int(np.searchsorted(times, end)), first + 1))


def _add_peak(semitones: Floats, times: Floats, word: Word, phrase: Phrase, height: Semitones) -> None:
    """Put a pitch peak on the word's stressed vowel, `height` above the word's own, in place."""
    vowel = word.syllables[word.stressed_index].nucleus
    phrase_final = word is phrase.words[-1]
    # The peak is a short plateau in the vowel. It comes early where a final fall must follow.
    top = vowel.start + vowel.duration * (np.array([0.15, 0.25]) if phrase_final else np.array([0.35, 0.7]))
    # The rise and the fall reach at most 30 ms outside the word.
    start, end = max(top[0] - RISE_TIME, word.start - 0.03), min(top[1] + FALL_TIME, word.end + 0.03)
    if phrase_final:  # finish the fall while there is still voicing to carry it
        voicing_end = max(
            phone.end for phone in word.phones if phone is vowel or phone.kind >= PhoneClass.NASAL
        )
        end = min(end, max(voicing_end - 0.06, (top[1] + voicing_end) / 2))
    weight = np.sin(np.interp(times, [start, *top, end], [0, 1, 1, 0]) * np.pi / 2) ** 2
    peak = max(semitones[_frames_between(times, word.start, word.end)].max(), 0) + height
    semitones += weight * (peak - semitones)


def _steepen_rise(semitones: Floats, times: Floats, word: Word, height: Semitones) -> None:
    """Add up to `height` to the rise on a question's last word, in place."""
    inside = _frames_between(times, word.start, word.end + 0.02)
    rise = semitones[inside] - semitones[inside].min()
    semitones[inside] += height * rise / max(rise.max(), 1.0)


def _compress_after_focus(semitones: Floats, times: Floats, focus: Word, phrase: Phrase) -> None:
    """Shrink the peaks between the `focus` word and the end of its phrase, in place."""
    if focus is not phrase.words[-1]:
        tail = _frames_between(times, focus.end, phrase.end + 0.02)
        excess = np.maximum(semitones[tail] - np.percentile(semitones[tail], 20), 0)
        semitones[tail] -= (1 - POST_FOCUS_SHARE) * excess * np.clip((times[tail] - focus.end) / 0.04, 0, 1)


def _remove_accent(semitones: Floats, times: Floats, word: Word, drop: Semitones) -> None:
    """Flatten the word's peak and lower the word by `drop`, in place."""
    inside = _frames_between(times, word.start, word.end)
    part = semitones[inside]
    easing = np.interp(np.linspace(0, 1, len(part)), [0, 0.25, 0.75, 1], [0, 1, 1, 0])
    level = np.minimum(part, min(part[0], part[-1], np.median(part))) - drop
    semitones[inside] += easing * (level - part)

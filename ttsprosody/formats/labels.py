"""What label files have in common: timed intervals, and guesses for what they leave out."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Seconds
from ttsprosody.formats.phonesets import is_silence, language_and_phoneset, make_phone
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.linguistics.phones import PhoneClass, articulation
from ttsprosody.linguistics.utterance import Phone, Utterance, Word
from ttsprosody.linguistics.utterance_builder import make_utterance, make_word
from ttsprosody.linguistics.word_classes import ACCENTABLE, classify

PLACEHOLDER_PHONE: Seconds = 0.08
PLACEHOLDER_PAUSE: Seconds = 0.2
MAX_TIME: Seconds = 24 * 3600  # a time beyond this cannot be in seconds


class Interval(NamedTuple):
    """A label with its start and end."""

    start: Seconds
    end: Seconds
    label: str


def parse_number(field: str, place: str, meaning: str) -> float:
    """Read a finite number, or raise an error at `place` that says what was expected."""
    try:
        value = float(field)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{place}: {field[:30]!r} is not {meaning}; put a number there")
    return value


def checked_interval(start: Seconds, end: Seconds, label: str, place: str) -> Interval:
    """Make an interval, or raise an error at `place` if it runs backwards or ends after a day."""
    if end < start:
        raise InputError(f"{place}: {label!r} ends at {end:g} s, before {start:g} s; make the times rise")
    if end > MAX_TIME:
        raise InputError(f"{place}: {label!r} ends at {end:g} s, after more than a day; check the time unit")
    return Interval(start, end, label)


def placeholder_times(labels: Sequence[str]) -> list[Interval]:
    """Give untimed labels intervals of a fixed length, end to end."""
    intervals, clock = [], 0.0
    for label in labels:
        start, clock = clock, clock + (PLACEHOLDER_PAUSE if is_silence(label) else PLACEHOLDER_PHONE)
        intervals.append(Interval(start, clock, label))
    return intervals


def plain_punctuation(marks: str) -> str:
    """Normalise punctuation: no quotes, one sign for an ellipsis, and one for any dash or bracket."""
    marks = re.sub(r"[-–—()\[\]{}]+", "—", re.sub(r"\.{2,}", "…", marks))
    return "".join(dict.fromkeys(mark for mark in marks if mark in ".,;:?!…—。？！，、；：؟،।"))


_ABBREVIATION = re.compile(r"(?i:mrs?|ms|dr|prof|st|jr|sr|sra|mt|vs|cf|(\w\.)+\w)|[A-HJ-ZА-Ю]")


def is_abbreviation(text: str) -> bool:
    """Tell whether a dot after `text`, with more words to come, belongs to it."""
    return bool(_ABBREVIATION.fullmatch(text))


def with_guessed_stress(text: str, phones: Sequence[Phone], language: str) -> list[Phone]:
    """Stress one vowel of a word that can take an accent, by the language's commonest pattern."""
    vowels = [i for i, phone in enumerate(phones) if phone.kind is PhoneClass.VOWEL]
    weak = classify(text, language, stressed=True) not in ACCENTABLE
    if not vowels or (weak and len(vowels) == 1):
        return list(phones)
    full = [i for i in vowels if not articulation(phones[i].symbol).reduced] or vowels
    base = base_language(language)
    if base == "es" and text:
        chosen = vowels[-min(_spanish_stress(text.lower()), len(vowels))]
    elif base in ("es", "it", "pt", "pl"):
        chosen = full[-min(2, len(full))]
    else:
        chosen = full[-1 if base in ("fr", "tr") else 0]
    return [replace(phone, stress=1) if i == chosen else phone for i, phone in enumerate(phones)]


def _spanish_stress(text: str) -> int:
    """Return the stressed syllable of a Spanish word, counted from the end, by the rules of spelling."""
    nuclei = re.findall("[iuü]?[aeoáéó](?:[iu](?![aeoáéó]))?|[iuü]?[iuíú]", text)
    for place, nucleus in enumerate(reversed(nuclei), 1):
        if set(nucleus) & set("áéíóú"):
            return place
    return 2 if text[-1] in "aeiouns" else 1


def guess_words(phones: Sequence[Phone], language: str) -> list[Word]:
    """Group bare phones into words, so that each holds one stressed vowel and none spans a pause."""
    if not any(phone.stress == 1 for phone in phones):
        phones = _with_rhythmic_stress(phones)
    groups: list[list[Phone]] = []
    for phone in phones:
        if not groups or phone.start > groups[-1][-1].end + 1e-6:
            groups.append([])
        elif phone.stress == 1 and any(earlier.stress == 1 for earlier in groups[-1]):
            has_onset = groups[-1][-1].kind is not PhoneClass.VOWEL
            groups.append([groups[-1].pop()] if has_onset else [])
        groups[-1].append(phone)
    return [make_word("", group, language, token=i) for i, group in enumerate(groups)]


def _with_rhythmic_stress(phones: Sequence[Phone]) -> list[Phone]:
    """Stress each full vowel that is longer than the full vowels next to it."""
    vowels = [i for i, phone in enumerate(phones) if phone.kind is PhoneClass.VOWEL]
    lengths = [0 if articulation(phones[i].symbol).reduced else round(phones[i].duration, 4) for i in vowels]
    stressed: set[int] = set()
    for k in sorted(range(len(vowels)), key=lambda k: -lengths[k]):
        if lengths[k] and not {k - 1, k + 1} & stressed:
            stressed.add(k)
    chosen = {vowels[k] for k in stressed}
    return [replace(phone, stress=1) if i in chosen else phone for i, phone in enumerate(phones)]


def utterance_from_phones(intervals: Sequence[Interval], *, language: str | None = None) -> Utterance:
    """Build an utterance from phone labels alone, guessing its words."""
    language, phoneset = language_and_phoneset((label for _, _, label in intervals), [], language)
    phones = [
        make_phone(label, start, end, phoneset) for start, end, label in intervals if not is_silence(label)
    ]
    return make_utterance(guess_words(phones, language), intervals[-1].end if intervals else 0.0, language)

"""Praat's text files: PitchTier contours and TextGrid labels."""

import re
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple
from unicodedata import normalize

from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError, log, unknown_choice
from ttsprosody.core.files import PathLike, read_text
from ttsprosody.core.units import Seconds
from ttsprosody.formats import labels, phonesets, sampa
from ttsprosody.formats.contour_points import checked_contour
from ttsprosody.formats.labels import Interval, parse_number
from ttsprosody.linguistics.utterance import Phone, Utterance, Word
from ttsprosody.linguistics.utterance_builder import make_utterance, make_word

_TOKEN = re.compile(r'"(?:[^"]|"")*"|!.*|\[[^\]\n]*\]|[^\s="]+|\n')


class Value(NamedTuple):
    """One string, number or flag of a Praat text file, with its line number."""

    text: str  # a string keeps its quotes
    line: int


def praat_values(text: str, source: str, kind: str) -> list[Value]:
    """Return the values that follow the header of a Praat object of class `kind`.

    This reads both forms: the long one is the short one with a remark beside each value.
    """
    found, line = [], 1
    for token in _TOKEN.findall(text):
        if token[0] in '"<+-.0123456789':
            found.append(Value(token, line))
        line += token.count("\n")
    if len(found) < 2 or not found[0].text.startswith('"ooTextFile') or found[1].text != f'"{kind}"':
        raise InputError(f"{source}:1: this is not a {kind} in text form; in Praat, use Save as text file")
    return found[2:]


def truncation_error(text: str, source: str) -> InputError:
    """Return the error for a file that ends early or has wrong counts."""
    line = text.rstrip().count("\n") + 1
    return InputError(
        f"{source}:{line}: the file is cut short or its counts are wrong; save it again from Praat"
    )


def parse_pitchtier(text: str, source: str) -> Contour:
    """Read a PitchTier in its long, short or spreadsheet form."""
    values = praat_values(text, source, "PitchTier")
    numbers = [parse_number(value.text, f"{source}:{value.line}", "a time or an F0") for value in values]
    if len(numbers) < 3 or len(numbers) != 3 + 2 * numbers[2]:
        raise truncation_error(text, source)
    return checked_contour(numbers[3::2], numbers[4::2], source, lines=[value.line for value in values[3::2]])


def serialise_pitchtier(contour: Contour, *, duration: Seconds = 0.0) -> str:
    """Write a contour's voiced points as a PitchTier that lasts at least `duration`."""
    times, f0 = contour.times[contour.voiced].tolist(), contour.f0[contour.voiced].tolist()
    end = max([duration, *times[-1:]]) or 1.0  # Praat refuses an empty domain
    lines = ['File type = "ooTextFile"', 'Object class = "PitchTier"', "", "xmin = 0", f"xmax = {end:.6f}"]
    lines.append(f"points: size = {len(times)}")
    for i, (time, value) in enumerate(zip(times, f0, strict=True), 1):
        lines += [f"points [{i}]:", f"    number = {time:.6f}", f"    value = {value:.3f}"]
    return "\n".join([*lines, ""])


_WORD_TIER = re.compile(r"(?<![a-z])(words?|wrd|ort|ortho\w*|mots?|palabras?|w[oö]rt(er)?|слова)(?![a-z])")
_PHONE_TIER = re.compile(r"(?<![a-z])(phone?s?|phonemes?|phn|seg(ments?)?|^mau|fonemas?|фонемы)(?![a-z])")
_WORD_AND_MARKS = re.compile(r"\A\W*(.*?)(\W*)\Z", re.DOTALL)  # the word, and the marks after it


def read_textgrid(path: PathLike, *, language: str | None = None) -> Utterance:
    """Read a TextGrid file as an utterance."""
    return parse_textgrid(read_text(path), str(path), language=language)


def tier_intervals(text: str, source: str, tier: str) -> list[Interval]:
    """Return all intervals of the tier with that name, in any case; the empty ones too."""
    found = interval_tiers(text, source)
    for name in sorted(found, key=lambda name: name != tier):
        if name.lower() == tier.lower():
            return found[name]
    raise InputError(f"{source}: {unknown_choice('interval tier', tier, map(repr, found))}")


def interval_tiers(text: str, source: str) -> dict[str, list[Interval]]:
    """Return a TextGrid's interval tiers by name."""
    # These are imported late, because praatio is slow to load.
    from praatio.utilities.errors import PraatioException
    from praatio.utilities.textgrid_io import parseTextgridStr

    values = praat_values(text, source, "TextGrid")
    # praatio misreads exponents and negative times in the long form, so it is given the short one.
    short = ['File type = "ooTextFile short"', '"TextGrid"', "", *(value.text for value in values), ""]
    try:
        parsed = parseTextgridStr("\n".join(short), includeEmptyIntervals=True)["tiers"]
    except (PraatioException, ValueError, IndexError) as error:
        raise truncation_error(text, source) from error
    found: dict[str, list[Interval]] = {}
    at = 4  # past the grid's start, end, flag and size
    for tier in parsed:
        entries, width = tier["entries"], 3 if tier["class"] == "IntervalTier" else 2
        own = values[at + 4 : at + 5 + width * len(entries)]
        if len(own) != 1 + width * len(entries) or own[0].text != str(len(entries)):
            raise truncation_error(text, source)  # praatio stops quietly at a fault
        if width == 3:
            found.setdefault(
                tier["name"], _checked_intervals(entries, [f"{source}:{value.line}" for value in own[1::3]])
            )
        at += 4 + len(own)
    if len(values) < 4 or values[3].text != str(len(parsed)):
        raise truncation_error(text, source)
    return found


def _checked_intervals(entries: Sequence[Sequence[str]], places: Sequence[str]) -> list[Interval]:
    """Turn praatio's entries into intervals that do not overlap. `places` names their lines."""
    checked: list[Interval] = []
    for (start, end, label), place in zip(entries, places, strict=True):
        first, last = (
            max(labels.parse_number(time, place, "a time in seconds"), 0.0) for time in (start, end)
        )
        checked.append(
            labels.checked_interval(max(first, checked[-1].end if checked else 0.0), last, label, place)
        )
    return checked


def parse_textgrid(text: str, source: str, *, language: str | None = None) -> Utterance:
    """Parse a TextGrid with a phone tier, and usually a word tier, as forced aligners write them.

    Stress that the phones do not carry, and words if there is no tier of them, are guessed.
    """
    phone_tier, word_tier = _phone_and_word_tiers(interval_tiers(text, source), source)
    spoken = [interval for interval in phone_tier if not phonesets.is_silence(interval.label)]
    written = [interval for interval in word_tier if not phonesets.is_silence(interval.label)]
    names = [label for _, _, label in spoken]
    language, phoneset = phonesets.language_and_phoneset(names, [label for _, _, label in written], language)
    make_phone = sampa.make_phone if sampa.is_sampa(names) else phonesets.make_phone
    phones = [make_phone(label, start, end, phoneset) for start, end, label in spoken]
    words = _words(written, phones, language) or labels.guess_words(phones, language)
    return make_utterance(
        words, max((t[-1].end for t in (phone_tier, word_tier) if t), default=0.0), language
    )


def _phone_and_word_tiers(
    found: Mapping[str, list[Interval]], source: str
) -> tuple[list[Interval], list[Interval]]:
    """Return the phone tier and the word tier, found by their names. The word tier may be empty."""
    phones = [name for name in found if _PHONE_TIER.search(name.lower())]
    words = [name for name in found if _WORD_TIER.search(name.lower())]
    if not phones:
        have = ", ".join(map(repr, found)) or "none"
        raise InputError(f"{source}: it has no phone tier (interval tiers: {have}); name one 'phones'")
    if len(phones) > 1:
        log.warning("%s: several phone tiers; only %r is read", source, phones[0])
    return found[phones[0]], found[words[0]] if words else []


def _words(written: Sequence[Interval], phones: Sequence[Phone], language: str) -> list[Word]:
    """Build words from the word tier, giving each phone to the word nearest its middle."""
    parts = [_WORD_AND_MARKS.findall(normalize("NFC", label))[0] for _, _, label in written]
    with_text = [i for i, (text, _) in enumerate(parts) if text]
    if not with_text:
        return []
    edges = [(written[a].end + written[b].start) / 2 for a, b in pairwise(with_text)]
    runs = groupby(phones, lambda phone: with_text[bisect_right(edges, (phone.start + phone.end) / 2)])
    groups = {i: list(run) for i, run in runs}
    has_stress = any(phone.stress for phone in phones)
    words = []
    for i, following in pairwise([*groups, len(written)]):
        text, marks = parts[i]
        if following < len(written) and labels.is_abbreviation(text):
            marks = marks.removeprefix(".")
        if phonesets.is_unknown(written[i].label):
            text, marks = "", ""
        marks += "".join(label for _, _, label in written[i + 1 : following])
        own = groups[i]
        if not has_stress or any(phonesets.is_unknown(phone.label) for phone in own):
            own = labels.with_guessed_stress(text, own, language)
        punctuation = labels.plain_punctuation(marks)
        words.append(
            make_word(text, own, language, punctuation=punctuation, token=bisect_right(with_text, i) - 1)
        )
    return words

"""MBROLA's `.pho` files, and the mapping of IPA to a database's phones.

A file has a phone a line, with its length in ms and pitch points as `percent Hz`.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise, zip_longest

import numpy as np

from ttsprosody.core import files
from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError
from ttsprosody.core.units import Seconds
from ttsprosody.formats import labels, phonesets, sampa
from ttsprosody.formats.contour_points import MAX_F0, MIN_F0, checked_contour
from ttsprosody.formats.labels import Interval
from ttsprosody.formats.mbrola_databases import DATABASES
from ttsprosody.formats.phonesets import nearest_symbol
from ttsprosody.formats.sampa import from_sampa, to_sampa
from ttsprosody.linguistics.language_tags import base_language, is_british
from ttsprosody.linguistics.phones import PhoneClass, articulation, parse_pairs
from ttsprosody.linguistics.utterance import Phone, Utterance
from ttsprosody.linguistics.utterance_builder import make_utterance

_ENGLISH = {"us": "en", "en": "en-gb"}  # these databases spell English in ways of their own
# What speakers use in place of a sound, best first, where its articulation alone would mislead.
_SUBSTITUTES = parse_pairs("""
    j iɪ  w uʊv  ʋ vw  v ʋw  ɥ jy  β b  ð d  ɣ ɡ  θ s  ʝ j  ŋ n  ɲ n  ʎ l  ɾ rʁ  r ɾʁɹ  ɹ rɾʁ  ʁ ʀrɾx  ʀ ʁr
    h ɦx_  ɦ h_  x χh  χ xh  ç xʃ  ʔ _  ɜ ɐə  ɕ ʃ  ʑ ʒ  ʂ ʃ  ʐ ʒ  ɫ l  ɐ a
""")
_GLIDES = {"i": "j", "ɪ": "j", "u": "w", "ʊ": "w"}
_IPA_SEGMENT = re.compile("[^\\W\\d_ʰ-˿][\u0300-\u036fʰ-˿]*")
_NASAL = "\u0303"


def default_database(language: str) -> str | None:
    """Return the MBROLA database to write a language for, or `None` for plain SAMPA.

    Only a language whose databases agree on their phones has one.
    """
    british = is_british(language)
    return "en1" if british else {"en": "us1", "es": "es1"}.get(base_language(language))


def in_context(phones: Sequence[Phone], database: str) -> list[Phone]:
    """Replace phones at the end of a syllable with the database's allophones.

    Some databases have phones for that place, and some make a nasal there part of its vowel.
    """
    names, fitted = _database_names(database), list[Phone]()
    for phone, after in zip_longest(phones, phones[1:]):
        ends_syllable = after is None or after.start > phone.end + 1e-6 or after.kind < PhoneClass.LIQUID
        after_vowel = fitted and fitted[-1].kind is PhoneClass.VOWEL
        if ends_syllable and f"{phone.symbol}." in names:
            fitted.append(replace(phone, symbol=f"{phone.symbol}."))
        elif ends_syllable and database.startswith("br") and phone.kind is PhoneClass.NASAL and after_vowel:
            fitted[-1] = replace(fitted[-1], symbol=fitted[-1].symbol[0] + _NASAL, end=phone.end)
        else:
            fitted.append(phone)
    return fitted


@cache
def _database_names(database: str) -> dict[str, str]:
    """Return a database's phone names, by their IPA."""
    language = "en" if database.startswith("us") else ""
    entries = (re.split("=(?=.)", entry) for entry in DATABASES[database])
    return {_decomposed(ipa[0] if ipa else from_sampa(name, language)): name for name, *ipa in entries}


def _decomposed(symbol: str) -> str:
    """Normalise an IPA symbol: diacritics apart from their letters, but for ç, and ɡ for g."""
    return unicodedata.normalize("NFD", symbol).replace("c\u0327", "ç").replace("g", "ɡ")


@cache
def database_phones(symbol: str, database: str, *, stressed: bool = False) -> tuple[str, ...]:
    """Return the database's nearest phones to an IPA symbol. MBROLA stops at a phone that it lacks.

    That is one phone, or several for a diphthong or an affricate that the database lacks.

    >>> database_phones("oɪ", "es1"), database_phones("a", "it3", stressed=True), database_phones("ɲ", "br3")
    (('o', 'i'), ('a1',), ('nh',))
    """
    names, symbol = _database_names(database), _decomposed(symbol)
    if database[:2] in _ENGLISH and set(own := to_sampa(symbol, _ENGLISH[database[:2]])) <= {*names.values()}:
        return own
    # 1. The symbol itself, with or without its length and diacritics.
    plain = re.sub("[^\\w\u0303]|[\\dʰ-˿]", "", symbol)
    for form in (symbol, symbol.replace("ː", ""), symbol + "ː", plain, plain + "ː"):
        if name := (stressed and names.get("ˈ" + form)) or names.get(form):
            return (name,)
    # 2. A diphthong or affricate: in another spelling, or else part by part.
    sounds = _IPA_SEGMENT.findall(symbol)
    if len(sounds) > 1 and (name := names.get(plain.replace("ɪ", "i").replace("ʊ", "u"))):
        return (name,)
    if len(sounds) > 1:
        if _is_vowel(sounds[-2]) and _GLIDES.get(sounds[-1]) in names:
            sounds[-1] = _GLIDES[sounds[-1]]
        first, *rest = sounds
        parts = [
            database_phones(first, database, stressed=stressed),
            *(database_phones(s, database) for s in rest),
        ]
        return tuple(dict.fromkeys(name for part in parts for name in part))
    if not sounds:
        return ("_",)
    # 3. A listed substitute, or else the phone with the nearest articulation.
    if substitute := next((s for s in _SUBSTITUTES.get(plain, "") if s in names or s == "_"), None):
        return (names.get(substitute, "_"),)
    candidates = [
        s for s in names if s == s.strip("ˈ.") and (_NASAL in s) == (_NASAL in symbol and _is_vowel(symbol))
    ]
    if not candidates:
        return (*database_phones(symbol.replace(_NASAL, ""), database, stressed=stressed), names["n"])
    found = nearest_symbol(symbol.replace("\u0329", ""), candidates)
    return ((stressed and names.get("ˈ" + found)) or names[found],)


def _is_vowel(symbol: str) -> bool:
    """Tell whether an IPA symbol is a vowel."""
    return articulation(symbol).kind is PhoneClass.VOWEL


POINT_STEP: Seconds = 0.02

_RATIO = re.compile(r"\s*;;\s*([TF])\s*=\s*(\S+)")
_LANGUAGE = re.compile(r"^; language ([\w-]+)$", re.MULTILINE)  # our own comment; SAMPA does not show it


def decode(data: bytes, source: str) -> str:
    """Decode a .pho file leniently.

    MBROLA reads bytes: its own samples have comments in any code page, and end in a NUL or a Ctrl-Z.
    """
    is_utf16 = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    bare = data.rstrip(b"\0\x1a \t\r\n")
    if not is_utf16 and b"\0" not in bare:
        data = bare.decode(errors="replace").encode()
    return files.decode(data, source)


def parse(text: str, source: str, *, language: str | None = None) -> Utterance:
    """Read a .pho file as an utterance, with its pitch points as the target. Words and stress are guessed."""
    intervals, points = _read(text, source)
    spoken = [interval for interval in intervals if not _is_pause(interval.label)]
    language = language or (stated[1] if (stated := _LANGUAGE.search(text)) else None)
    names = [label for _, _, label in spoken]
    # Single letters are SAMPA here, though Festival's sets have them too.
    festival = phonesets.guess_language(names) if any(len(name) > 1 for name in names) else None
    make_phone = phonesets.make_phone if festival else sampa.make_phone
    language = language or festival or "en"
    phones = [make_phone(label, start, end, festival or language) for start, end, label in spoken]
    target = _contour(points, source) if any(MIN_F0 <= f0 <= MAX_F0 for f0, _ in points.values()) else None
    return make_utterance(labels.guess_words(phones, language), intervals[-1].end, language, target=target)


def parse_contour(text: str, source: str) -> Contour:
    """Read only the pitch points of a .pho file."""
    return _contour(_read(text, source)[1], source)


def _is_pause(label: str) -> bool:
    """Tell whether a label is a pause."""
    return phonesets.is_silence(label) or label.startswith("_")


def _contour(points: dict[Seconds, tuple[float, int]], source: str) -> Contour:
    """Make a contour from pitch points.

    One that no voice could reach is left out, unless there is no other.
    """
    times = sorted(t for t, (f0, _) in points.items() if not f0 or MIN_F0 <= f0 <= MAX_F0) or sorted(points)
    return checked_contour(times, [points[t][0] for t in times], source, lines=[points[t][1] for t in times])


def _read(text: str, source: str) -> tuple[list[Interval], dict[Seconds, tuple[float, int]]]:
    """Return a file's phones, and the F0 and line number of the pitch point at each time."""
    intervals: list[Interval] = []
    points = {}
    ratios, clock = {"T": 1.0, "F": 1.0}, 0.0
    for i, line in enumerate(text.split("\n"), 1):
        place = f"{source}:{i}"
        if command := _RATIO.match(line):
            ratios[command[1]] = labels.parse_number(command[2], place, "a ratio")
        label, *rest = line.split(";")[0].split() or ["#"]
        if label == "#" and not rest:  # a comment, or MBROLA's flush
            continue
        fields = re.findall(r"[^\s(),]+", " ".join(rest))
        numbers = [labels.parse_number(field, place, "a length, a percentage or an F0") for field in fields]
        if not numbers or (len(numbers) % 2 == 0 and not _is_pause(label)):
            raise InputError(f"{place}: give a phone, its length in ms, then pairs of percent and Hz")
        length = numbers[0] * ratios["T"] / 1000
        intervals.append(labels.checked_interval(clock, clock + length, label, place))
        for percent, f0 in zip(numbers[1::2], numbers[2::2], strict=False):
            points[round(max(clock + length * percent / 100, 0), 6)] = (f0 * ratios["F"], i)
        clock += length
    if not intervals:
        raise InputError(f"{source}: it has no phones; give one a line, with its length in ms")
    return intervals, points


def serialise(
    utterance: Utterance, contour: Contour, *, keep_labels: bool = False, database: str | None = None
) -> str:
    """Write an utterance with its contour as a .pho file.

    Phones are those of an MBROLA `database`, or else SAMPA, or with `keep_labels` their own labels.
    """
    database = None if keep_labels else database or default_database(utterance.language)
    phones = in_context(utterance.phones, database) if database else utterance.phones

    def names(phone: Phone) -> tuple[str, ...]:
        """Return the name or names to write for one phone."""
        if keep_labels:
            return (phone.label,)
        if database:
            return database_phones(phone.symbol, database, stressed=phone.stress == 1)
        return sampa.to_sampa(phone.symbol, utterance.language)

    lines = [] if base_language(utterance.language) == "en" else [f"; language {utterance.language}\n"]
    for (start, end, name), voiced in _segments(phones, utterance.duration, names):
        length = round(1000 * end) - round(1000 * start)  # rounding the edges stops errors accumulating
        if length <= 0 and name == "_":
            continue
        fields = [name, str(length)]
        if voiced and contour.voiced.any():
            count = min(max(round((end - start) / POINT_STEP), 1), 100)
            percents = np.linspace(0, 100, count + 1).round()
            f0 = contour.at(start + (end - start) * percents / 100)
            fields += [f"{percent:g} {round(hz, 1):g}" for percent, hz in zip(percents, f0, strict=True)]
        lines.append(" ".join(fields) + "\n")
    return "".join(lines)


def _segments(
    phones: Sequence[Phone], duration: Seconds, named: Callable[[Phone], tuple[str, ...]]
) -> Iterator[tuple[Interval, bool]]:
    """Yield the phones and the pauses between them, each with whether it is voiced."""
    clock = 0.0
    for phone in phones:
        yield Interval(clock, phone.start, "_"), False
        names = named(phone)
        edges = np.linspace(phone.start, phone.end, len(names) + 1).tolist()
        for name, (start, end) in zip(names, pairwise(edges), strict=True):
            yield Interval(start, end, name), phone.kind >= PhoneClass.VOICED_STOP
        clock = phone.end
    yield Interval(clock, duration, "_"), False

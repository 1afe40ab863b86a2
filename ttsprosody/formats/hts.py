"""HTS labels: English full-context or plain phones, aligned by phone, by state or not at all."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ttsprosody.core.errors import InputError, log
from ttsprosody.formats import labels, phonesets
from ttsprosody.formats.labels import Interval
from ttsprosody.linguistics.phones import parse_pairs
from ttsprosody.linguistics.utterance import Phone, Utterance, Word
from ttsprosody.linguistics.utterance_builder import make_utterance, make_word
from ttsprosody.linguistics.word_classes import ACCENTABLE, WordClass

_TICKS_PER_SECOND = 10_000_000  # HTS time units in a second
_STATE = re.compile(r"\[(\d+)\]$")
_QUINPHONE = re.compile(r"[^\s^~]+[\^~][^\s-]+-(?P<phone>[^\s+]+)\+[^\s=]+=")
_CONTEXT = re.compile(
    r"@(?P<phone_in_syllable>\w+)_\w+/A:[^/]*"
    r"/B:(?P<stress>\w+)-\w+-\w+@(?P<syllable_in_word>\w+)-[^/]*/C:[^/]*/D:[^/]*"
    r"/E:(?P<gpos>[^+/]+)\+\w+@\w+\+(?P<words_left>\w+)&[^/]*/F:[^/]*/G:[^/]*"
    r"/H:[^|/]*\|(?P<tone>[^/]*)/I:[^/]*/J:\w+\+\w+-\w+"
)
_GPOS_CLASSES = {
    "in": WordClass.PREPOSITION,
    "to": WordClass.PREPOSITION,
    "det": WordClass.DETERMINER,
    "md": WordClass.MODAL,
    "cc": WordClass.COORDINATOR,
    "wp": WordClass.WH,
    "pps": WordClass.POSSESSIVE,
    "aux": WordClass.AUXILIARY,
}
# Festival's gpos calls these content words, so each would get an accent. We know them by their phones.
_FUNCTION_WORDS = parse_pairs("""
    ay I  hh-iy he  sh-iy she  w-iy we  dh-ey they  y-uw you  ih-t it  m-iy me  hh-ih-m him  ah-s us
    dh-eh-m them  m-ay my  y-ao-r your  y-uh-r your  hh-ih-z his  ay-m I'm  ay-v I've  dh-eh-r there
    b-ih-n been  d-ih-d did  d-uw do  d-ah-z does  ih-n-t-uw into  w-ih-ch which  w-ay why  n-aa-t not
""")


def parse(text: str, source: str, *, language: str | None = None) -> tuple[Utterance, bool]:
    """Read HTS labels, and return the utterance and whether the labels had times."""
    rows, timed = _rows(text, source)
    names = [found["phone"] if (found := _QUINPHONE.match(row.label)) else row.label for _, row in rows]
    if timed:
        intervals = [row._replace(label=name) for (_, row), name in zip(rows, names, strict=True)]
    else:
        intervals = labels.placeholder_times(names)
    contexts = [_CONTEXT.search(row.label) for _, row in rows]
    if not any(contexts):
        if any("/" in row.label for _, row in rows):
            log.warning("%s: these are not HTS's English contexts, so words and stress are guessed", source)
        return labels.utterance_from_phones(intervals, language=language), timed
    for (line, _), context in zip(rows, contexts, strict=True):
        if not context:
            raise InputError(f"{source}:{line}: this label is cut short or garbled; give /A: to /J: in full")
    return _utterance(intervals, [context for context in contexts if context], language), timed


def _rows(text: str, source: str) -> tuple[list[tuple[int, Interval]], bool]:
    """Return each phone's line number and interval, with its states joined, and whether there are times."""
    lines = [(i, fields) for i, line in enumerate(text.split("\n"), 1) if (fields := line.split())]
    if not lines:
        raise InputError(f"{source}: it has no labels; give one phone a line")
    timed = len(lines[0][1]) > 1
    in_seconds = timed and all(len(f) > 1 and re.fullmatch(r"\d{1,4}(\.\d*)?", f[1]) for _, f in lines)
    rows: list[tuple[int, Interval]] = []
    last_state = 0
    for i, fields in lines:
        place = f"{source}:{i}"
        if (len(fields) < 3) if timed else (len(fields) > 1):
            raise InputError(f"{place}: give `start end label` on every line, or a label alone on every line")
        times = [labels.parse_number(field, place, "a time") for field in fields[:2]] if timed else [0, 0]
        start, end = (time / (1 if in_seconds else _TICKS_PER_SECOND) for time in times)
        start = max(start, rows[-1][1].end if rows else 0.0)
        label = fields[2 if timed else 0]
        state = int(found[1]) if (found := _STATE.search(label)) else 0
        label = _STATE.sub("", label)
        row = labels.checked_interval(start, end, label[:30], place)._replace(label=label)
        if rows and state > last_state and label == rows[-1][1].label:
            rows[-1] = (rows[-1][0], rows[-1][1]._replace(end=end))
        else:
            rows.append((i, row))
        last_state = state
    return rows, rows[-1][1].end > 0


def _utterance(
    intervals: Sequence[Interval], contexts: Sequence[re.Match[str]], given: str | None
) -> Utterance:
    """Build an utterance from phones and their full contexts. `given` is the user's language, if any."""
    language, phoneset = phonesets.language_and_phoneset((label for _, _, label in intervals), [], given)
    groups: list[tuple[re.Match[str], list[Phone]]] = []
    for (start, end, label), context in zip(intervals, contexts, strict=True):
        if phonesets.is_silence(label):
            continue
        if not groups or context["phone_in_syllable"] == context["syllable_in_word"] == "1":
            groups.append((context, []))
        stress = {"1": 1, "2": 2}.get(context["stress"], 0)
        groups[-1][1].append(phonesets.make_phone(label, start, end, phoneset, stress=stress))
    words = [_word(*group, language, token=i, last=i == len(groups) - 1) for i, group in enumerate(groups)]
    return make_utterance(words, intervals[-1].end, language)


def _word(context: re.Match[str], phones: Sequence[Phone], language: str, *, token: int, last: bool) -> Word:
    """Build a word from its phones and the context of the first.

    The end of a phrase stands for a comma, and a high boundary tone for a question mark.
    """
    closing = "?" if context["tone"] == "H-H%" else "." if last else ","
    punctuation = closing if last or context["words_left"] == "1" else ""
    text = _FUNCTION_WORDS.get("-".join(phone.label for phone in phones), "")
    word = make_word(text, phones, language, punctuation=punctuation, token=token)
    word_class = word.word_class if text else _GPOS_CLASSES.get(context["gpos"], word.word_class)
    return replace(word, word_class=word_class, accented=word_class in ACCENTABLE)

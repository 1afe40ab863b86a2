"""Read subtitles as words that carry their cue's time. A sentence may run over several cues."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, zip_longest

from ttsprosody.core.errors import InputError, log
from ttsprosody.core.script import Break, Cue
from ttsprosody.core.units import Seconds
from ttsprosody.linguistics.word_classes import WordClass, classify
from ttsprosody.text import limits
from ttsprosody.text.reader_types import Piece, ReadingContext, TextBoundary, TextRun
from ttsprosody.text.runs import Span, split_run
from ttsprosody.text.subtitle_parser import Subtitle, parse_subtitles
from ttsprosody.text.tokeniser import clean_run

SENTENCE_GAP: Seconds = 0.4  # between cues, it ends a sentence if the subtitles have no full stops
_PARAGRAPH_GAP: Seconds = 5.0  # ends one in any case
_BREATH: Seconds = 0.08  # is left after punctuation, where the next cue follows at once
_LONGEST_SENTENCE = 60  # words; a greater mean shows that there are no full stops
_CHARACTER_SECONDS = 0.075  # in unhurried speech
_SHORTEST_BREAK: Seconds = 0.15
_NAME_LIKE = (WordClass.CONTENT, WordClass.QUANTIFIER)


def lacks_full_stops(text: str) -> bool:
    """Tell whether a text has too few stops for them to end its sentences, as in automatic captions."""
    return len(text.split()) >= _LONGEST_SENTENCE * (len(re.findall(r"[.?!。]", text)) + 1)


def read_subtitles(text: str, source: str, context: ReadingContext) -> Iterator[TextRun | Piece]:
    """Check a whole SRT or WebVTT file, and return its pieces in order of time."""
    subtitles = parse_subtitles(text, source)
    if (
        not subtitles
        and "-->" not in text
        and not text.lstrip("\ufeff \n").startswith("WEBVTT")
        and text.strip()
    ):
        raise InputError(f"{source}: it has no cue times; to read it as text, give --markup plain")
    latest = max((max(subtitle.start, subtitle.end) for subtitle in subtitles), default=0)
    if latest > limits.TOTAL_SECONDS:
        hours = limits.TOTAL_SECONDS / 3600
        raise InputError(
            f"{source}: its times pass the limit of {hours:g} hours; shift them, or split the file"
        )
    if subtitles and subtitles[0].start >= 3600:  # video editors count from 01:00:00
        log.warning(f"{source}: the sound opens with an hour's silence or more; to lose it, shift the times")
    return _pieces(_merged(subtitles), source, context)


def _merged(subtitles: Sequence[Subtitle]) -> list[Subtitle]:
    """Join the cues that start together, since one voice must say them in turn."""
    groups = [list(group) for _, group in groupby(subtitles, lambda subtitle: subtitle.start)]
    return [
        group[0]._replace(end=max(cue.end for cue in group), text=" ".join(cue.text for cue in group))
        for group in groups
    ]


def _pieces(subtitles: Sequence[Subtitle], source: str, context: ReadingContext) -> Iterator[TextRun | Piece]:
    """Yield each cue's words, with the boundary and the pause that follow them."""
    unpunctuated = lacks_full_stops(" ".join(subtitle.text for subtitle in subtitles))
    silence = subtitles[0].start if subtitles else 0.0
    for subtitle, following in zip_longest(subtitles, subtitles[1:]):
        start, end = subtitle.start, subtitle.end
        length = _CHARACTER_SECONDS * len(subtitle.text) / context.style.rate
        if end <= start:  # a slip, which says nothing of how much time there is
            end = start + 2 * length
        if following:
            end = min(end, following.start - (0 if subtitle.text[-1].isalnum() else _BREATH))
        minutes, seconds = divmod(start, 60)
        cue = Cue(source, f"cue {subtitle.number}, at {minutes:.0f}:{seconds:06.3f},", start, end)
        inside = replace(context, style=replace(context.style, cue=cue))
        # The break makes the engine end a word cleanly. Its true length follows from the cue's time.
        if silence >= _SHORTEST_BREAK:
            yield Break(silence, style=inside.style)
        yield from _with_emphasis(clean_run(f"{subtitle.text} ", inside), subtitle.stressed)
        if following:
            silence = following.start - min(end, start + length)
            if following.start - subtitle.end >= _PARAGRAPH_GAP:
                yield TextBoundary.PARAGRAPH
            elif _lacks_its_stop(subtitle, following, unpunctuated, context.language):
                yield TextBoundary.SENTENCE


def _with_emphasis(run: TextRun, stressed: Sequence[str]) -> Iterator[TextRun]:
    """Split a cue's run so that its stressed words have emphasis, if they occur only once in it."""
    places = [list(re.finditer(rf"(?<!\w){re.escape(words)}(?!\w)", run.text)) for words in stressed]
    spans = sorted(found[0].span() for found in places if len(found) == 1)
    return split_run(run, (Span(*span, run.context.with_emphasis("moderate")) for span in spans))


def _lacks_its_stop(subtitle: Subtitle, following: Subtitle, unpunctuated: bool, language: str) -> bool:
    """Tell whether a cue ends a sentence although it ends in a word."""
    if not subtitle.text[-1].isalnum():
        return False
    if unpunctuated and following.start - subtitle.end >= SENTENCE_GAP:
        return True
    # A capital on a function word shows a new sentence; on any other it may only show a name.
    word = following.text.split()[0].strip(",.?!")
    is_capitalised = word.istitle() and not re.match(r"I\b", word)
    return is_capitalised and classify(word, language, stressed=True) not in _NAME_LIKE

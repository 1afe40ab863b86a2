"""Tell the line ends that close a title or a list item from those that only wrap a paragraph."""

import re
from collections.abc import Iterator
from itertools import chain, islice, pairwise
from typing import NamedTuple

from ttsprosody.linguistics.word_classes import WordClass, classify

_LINE = re.compile(r"[^\r\n]+")
_EMOJI = re.compile("[\u2600-\u27bf\u2b50\U0001f300-\U0001faff]\ufe0f?")
_MARKER = r"[•◦▪‣●■*+-]\s|(?:\d{1,2}|[IVX]{1,4})[.)]\s+[^\sa-z]|\(?[a-h]\)\s|\[[^\[\]\n]{1,40}\]:"
_ITEM_MARKER, _MARKED_LINE = re.compile(_MARKER), re.compile(rf"(?<![^\r\n])[ \t]*+(?:{_MARKER})")
_RUNS_ON = re.compile(r"[\w,][ \t]*+\r?\n[ \t]*+[a-zß-öø-ÿа-я]")
_VERSE = re.compile(r"[,;][ \t]*+\r?\n[ \t]*+(?:And|But|Or|Nor|For|To|Of|In|With|That|Wh[a-z]+|The|An?)\b")
_SENTENCE_END = ".?!…\"”'’"
_EDGE_CHARACTERS = 100  # characters at each end of a line are enough to judge it
_MAX_ITEM_WORDS = 5
_MARGINS = range(40, 133)  # the lengths at which prose is wrapped, in characters
# As shares of a neighbour's length, with the next word added: such lines were not ended by the margin.
_SHORT_LINE_SHARE, _VERY_SHORT_LINE_SHARE = 0.75, 0.6
_NON_FINAL_WORD_CLASSES = frozenset(
    WordClass[name]
    for name in (
        "DETERMINER",
        "POSSESSIVE",
        "PREPOSITION",
        "AUXILIARY",
        "MODAL",
        "COORDINATOR",
        "SUBORDINATOR",
    )
)
# With a capital these are more likely part of a name, as in "Number Six" and "Aunt Em".
_NAME_LIKE_WORD_CLASSES = (WordClass.CONTENT, WordClass.QUANTIFIER, WordClass.OBJECT)


class _Layout(NamedTuple):
    """What a whole paragraph shows of how its lines were ended."""

    wrapped: bool  # somewhere a sentence runs on into a line that starts with a small letter
    verse: bool  # lines start with capitals even in mid-sentence
    punctuated: bool  # its last sentence has a stop, so the others would too
    marked_items: int  # lines with a bullet or a number, counted as far as two


def hard_line_breaks(text: str, start: int, end: int, language: str) -> Iterator[int]:
    """Yield the offsets in a paragraph where a title or a list item ends, as opposed to a wrapped line."""
    wrapped = bool(_RUNS_ON.search(text, start, end))
    layout = _Layout(
        wrapped,
        verse=not wrapped and bool(_VERSE.search(text, start, end)),
        punctuated=_shortened(text, start, end).endswith(tuple(_SENTENCE_END + ",;:)]_")),
        marked_items=len(list(islice(_MARKED_LINE.finditer(text, start, end), 2))),
    )
    lines = ((found.end(), _shortened(text, *found.span())) for found in _LINE.finditer(text, start, end))
    previous_line, in_list, runs_on = "", False, False  # `runs_on`: the line continues a sentence
    neighbours = pairwise(chain(lines, [(end, "")]))
    # A pair of overlapping pairs is three lines in a row.
    for ((offset, line), (_, next_line)), (_, (_, line_after_next)) in pairwise(neighbours):
        if line and next_line:
            in_list = _is_in_list(line, next_line, line_after_next, in_list, language) and (
                line.endswith((":", "：")) or not (runs_on or layout.verse)
            )
            width = max(len(previous_line), len(next_line))
            ends = in_list or _is_hard_break(line, next_line, width, runs_on, layout, language)
            if ends:
                yield offset
            runs_on = not ends and line[-1] not in _SENTENCE_END
        previous_line = line


def _shortened(text: str, start: int, end: int) -> str:
    """Return a line with no surrounding space, and without its middle if it is long."""
    if end - start > 2 * _EDGE_CHARACTERS:
        return (text[start : start + _EDGE_CHARACTERS] + text[end - _EDGE_CHARACTERS : end]).strip()
    return text[start:end].strip()


def _is_in_list(line: str, next_line: str, line_after_next: str, in_list: bool, language: str) -> bool:
    """Tell whether the break after `line` lies in a list with no bullets.

    Such a list is a run of short lines with no full stop: after a colon, or three in a row. `in_list` says
    whether the previous break lay in one.
    """
    if not _is_bare_item(next_line, language):
        return False
    if line.endswith((":", "：")):
        return True
    if line[0].isupper() and next_line[0].islower():
        return False
    if in_list:
        return True
    return _is_bare_item(line, language) and (
        _is_bare_item(line_after_next, language) if line_after_next else next_line[0].isupper()
    )


def _is_bare_item(line: str, language: str) -> bool:
    """Tell whether a line could be a list item with no bullet: short, unpunctuated and complete."""
    short = len(line.split()) <= _MAX_ITEM_WORDS and (" " in line or len(line) < 16)
    return short and not re.search(r"[.?!,;。，？！](?!\d)", line) and not _is_unfinished(line, language)


def _is_unfinished(line: str, language: str) -> bool:
    """Tell whether a line ends in a comma, a dash or a function word, and so must go on."""
    return (
        not line
        or line[-1] in ",-–—"
        or classify(line.split()[-1], language, stressed=True) in _NON_FINAL_WORD_CLASSES
    )


def _is_hard_break(
    line: str, next_line: str, width: int, runs_on: bool, layout: _Layout, language: str
) -> bool:
    """Tell whether `line` ends a title or an item.

    `width` is the length of its longer neighbour, and `runs_on` says that it began in mid-sentence.
    """
    first = next_line.split()[0]
    # In chat, an emoji is a bullet at the start of a line, and a full stop at the end of one.
    if _EMOJI.match(first) or (_EMOJI.search(line[-2:]) and first[0].isupper()):
        return True
    share = (len(line) + len(first)) / width
    at_margin = share >= _SHORT_LINE_SHARE and (
        layout.wrapped or (layout.punctuated and len(line) in _MARGINS)
    )
    if _ITEM_MARKER.match(next_line):
        if at_margin and layout.marked_items < 2 and first[0] in "-0123456789IVX" and line[-1] != ":":
            return False  # a dash or a number that the margin happened to put first
        is_bullet = next_line[1].isspace()
        return is_bullet or not _is_unfinished(line, language)  # a number may belong to an unfinished line
    if _is_unfinished(line, language) or line[-1] in _SENTENCE_END or not first[0].isupper():
        return False
    if line.endswith(("***", "===")) or (_ITEM_MARKER.match(line) and not at_margin):
        return True
    # A capital on a function word suggests a new sentence; on any other it may only show a name.
    can_open = classify(first, language, stressed=True) not in _NAME_LIKE_WORD_CLASSES
    if can_open and not re.match(r"I\b", first) and not first[1:].isupper() and not layout.verse:
        return share < _VERY_SHORT_LINE_SHARE if runs_on else not at_margin
    # A short line in mid-paragraph that already holds a clause is ragged prose, and no title.
    is_prose = runs_on or (layout.wrapped and bool(re.search("[,;.?!] ", line)))
    return share < _VERY_SHORT_LINE_SHARE and not is_prose

"""Find the footnote marks in running text, which a person reading aloud passes over."""

import re
from collections.abc import Iterator

from ttsprosody.text.dates import MONTHS
from ttsprosody.text.sentence_splitter import is_abbreviation

_RAISED = r"[⁰¹²³⁴-⁹]{1,3}(?:[,˒⁻–-][⁰¹²³⁴-⁹]{1,3}){0,9}|[†‡]{1,3}"
_NUMBERS = r"[1-9][0-9]{0,2}(?:(?:,[ ]?|[–-])[1-9][0-9]{0,2}){0,9}"
_BRACKETED = rf"(?:\[(?:{_NUMBERS}|[a-z]|(?:note|nb)[ ][0-9]{{1,3}}|citation[ ]needed)\]){{1,9}}"
_AFTER_STOP = r"""(?: (?<=\S[.,;:?!…”"»]) | (?<=[.,?!][’')]) )"""
_MARK = re.compile(
    rf"""(?=[\[0-9⁰¹²³⁴-⁹†‡]) (?:
        (?P<sure> {_AFTER_STOP} (?:{_RAISED}|{_BRACKETED}) (?![\w(]) | \[\^[\w-]{{1,40}}\](?!:) )
      | (?<=[^\W\d]{{2}}) (?P<raised>{_RAISED}) (?!\w)
      | (?<=\w{{3}}) (?P<index>{_BRACKETED}) (?![\w(]|\.\w)
      | (?<=[.?!][ ]) (?P<spaced>{_BRACKETED}) (?!\S)
      | (?: (?<=[^\W\d][.?!]) | (?<=[.?!][”"’)]) ) (?P<plain>(?>{_NUMBERS})) (?=\s*\Z|\s+["“‘(]?(?P<next>\w))
    )""",
    re.VERBOSE,
)
_LAST_WORD = re.compile(r"""([\w./\\-]*?)[.?!]?[”"’)]?\Z""")
_TAKES_POWER = re.compile(
    r"(?i).{1,2}|sin|cos|tan|log|sec|(?:\w*met(?:er|re)|inch|inche|mile|yard|foot|feet)s?"
)
_TAKES_INDEX = re.compile(
    r"(?i)arg[sv]|arr|(?:array|list|item|value|row|col|line|field|element|result|file|version)s?"
    r"|(?:option|choice|page|step|gate|chapter|verse|section)s?|python"
    r"|data|buf|buffer|vec|vector|matrix|str|nums|log|syslog|backup|.*[\d_./\\].*"
)
_PROSE = re.compile(r"[.?!,;]\S{0,4}\s|\n|\A.{30}")  # more than one short clause
_CODE = re.compile(r"\[0\]|\b[a-z]\[[0-9]|\] ?[=+*/]|[={}]")


def footnote_spans(text: str) -> Iterator[tuple[int, int]]:
    """Yield the place of each footnote mark: "low.¹", "came.[3]" or the 12 of "It rained.12 We left."

    Powers, array indices and the numbers after abbreviations look much the same, and are left in.
    """
    marks = list(_MARK.finditer(text))
    has_notes = any(mark["sure"] for mark in marks)
    has_code = bool(marks and _CODE.search(text))
    for mark in marks:
        if mark["sure"] or _is_likely_mark(mark, has_notes, has_code):
            yield mark.span()


def _is_likely_mark(mark: re.Match[str], has_notes: bool, has_code: bool) -> bool:
    """Judge a doubtful mark by the word before it, and by whether its paragraph has sure marks or code."""
    text = mark.string
    found = _LAST_WORD.search(text, max(mark.start() - 30, 0), mark.start())
    word = found[1] if found else ""
    if mark["raised"]:
        may_be_power = mark[0] in "²³" and (has_code or not (has_notes or "¹" in text))
        return not may_be_power and not _TAKES_POWER.fullmatch(word)
    if mark["index"]:
        return not has_code and (word.isdigit() or not _TAKES_INDEX.fullmatch(word))
    if mark["spaced"]:
        return has_notes or not text[mark.end() : mark.end() + 2].strip()
    is_answer = text[mark.start() - 1] in "?!"  # "How many?12"
    is_lone_line = not mark["next"] and not _PROSE.search(text, 0, mark.start())  # "Call me.911"
    if (is_answer or is_lone_line) and not has_notes:
        return False
    return _ends_sentence(word) and (mark["next"] or "A").isupper()


def _ends_sentence(word: str) -> bool:
    """Tell whether a dot between this word and a number is a full stop, unlike that of "Fig.3"."""
    if len(word) < 3 and word not in ("it", "me", "us", "up", "on", "in", "so", "go", "do", "be", "is"):
        return False
    is_month = word.title() in MONTHS["en"].split()
    return not (is_month or is_abbreviation(word) or _TAKES_INDEX.fullmatch(word))

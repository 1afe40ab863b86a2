"""Rejoin the words that a typesetter split across two lines, as in "peo-" and "ple"."""

import re
from collections.abc import Iterator
from functools import cached_property

from ttsprosody.linguistics.word_classes import WordClass, classify

_SPLIT_WORD = re.compile(
    r"""(?<![^\W\d]) (?P<head>[^\W\d]++) (?P<hyphen>[-‐\xad¬]) [ \t]*+ (?:\r\n?|\n) [ \t]*+
        (?=(?P<tail>\w++)(?P<more>-\w)?)""",
    re.VERBOSE,
)
_WORD = re.compile(r"\w+(?:-\w+)*")
_SUFFIX = re.compile(
    """(?:able|ably|age|al|ance|ed|en|er|est|eth|ful|hood|ing|ish|ist|less|ly|ment|ness|ship|teen|teenth|ton
    |ham|ty|tie|tieth|ward)s?""",
    re.VERBOSE,
)
# English words that are seldom a mere syllable, when they stand first or last in a compound.
_COMPOUND_HEAD = re.compile(
    """well|self|half|ill|non|high|low|long|short|full|old|good|first|second|third|two|three|four|five|six
    |seven|eight|nine|one|all|cross|middle|open|user|life
    |(?:twen|thir|for|fif|six|seven|eigh|nine)ty|[a-z]{3,}ing""",
    re.VERBOSE,
)
_COMPOUND_TAIL = re.compile(
    """based|free|known|looking|made|minded|fashioned|haired|eyed|sized|term|law|friendly|owned|driven|related
    |level|scale|shaped|time""",
    re.VERBOSE,
)


class Hyphenation:
    """The line-end hyphens of one document, whose own vocabulary tells a split word from a compound."""

    def __init__(self, document: str, language: str) -> None:
        self._document, self._language = document, language

    @cached_property
    def _vocabulary(self) -> set[str]:
        """The document's words in lower case, less the halves of those that are split."""
        return {word[0].lower() for word in _WORD.finditer(self._document) if not self._is_half(word)}

    def _is_half(self, word: re.Match[str]) -> bool:
        """Tell whether a word of the document touches a line-end hyphen."""
        before = self._document[max(word.start() - 20, 0) : word.start()]
        return before.rstrip().endswith("-") or self._document.startswith("-", word.end())

    def spans(self, text: str) -> Iterator[tuple[int, int]]:
        """Yield what to delete from a part of the document: the line end, and the hyphen of a split word."""
        for split in _SPLIT_WORD.finditer(text):
            if split["hyphen"] in "\xad¬":  # these mark nothing but a split
                yield split.start("hyphen"), split.end()
            elif not self._is_suspended(split):
                yield split.end("hyphen" if self._is_compound(split) else "head"), split.end()

    def _is_suspended(self, split: re.Match[str]) -> bool:
        """Tell whether the hyphen waits for a later word, as in "pre- and post-war" but not "thous-and"."""
        if classify(split["tail"], self._language, stressed=True) is not WordClass.COORDINATOR:
            return False
        # Elsewhere "and" and "or" are common syllables too, so English needs the second compound.
        following = split.string[split.end("tail") : split.end("tail") + 40]
        return split["tail"] in ("und", "oder") or bool(re.match(r"\s+\w+-", following))

    def _is_compound(self, split: re.Match[str]) -> bool:
        """Tell whether the word has this hyphen even when it is written on one line."""
        head, tail = split["head"], split["tail"]
        same_case = (tail.islower() and head[1:].islower()) or (head + tail).isupper()
        if not same_case or not tail.isalpha():  # "Anglo-Saxon", "X-ray", "COVID-19"
            return True
        head, tail = head.lower(), tail.lower()
        if f"{head}-{tail}" in self._vocabulary:
            return True
        if head + tail in self._vocabulary or _SUFFIX.fullmatch(tail):
            return False
        if split["more"] or split.string.endswith("-", 0, split.start()):  # "mother-in-law"
            return True
        if head[-1] == tail[0] and tail[0] in "aeiou":  # "re-enter"
            return True
        both_words = all(len(half) > 3 and half in self._vocabulary for half in (head, tail))
        return both_words or bool(_COMPOUND_HEAD.fullmatch(head) or _COMPOUND_TAIL.fullmatch(tail))

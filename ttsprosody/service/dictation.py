"""Find where sentences end in text that arrives a few letters at a time."""

import re

from ttsprosody.engines.espeak.stops import rejoined
from ttsprosody.text.reader import read_script

# Where one might end. The reader has the last word, so that "Dr. Lee" and "No. 5" stay whole.
_PERHAPS = re.compile(r"""[.!?…؟।]["'”’»)\]*_]*\s+|[。！？][」』”）]*(?=\w)|\n\s*""")
_NEXT_WORD = re.compile(r"\S+(?=\s)")
_ITEM_MARK = re.compile(r"\d{1,3}[.)]|[-*•]")
_ANY_NEXT_WORD = ("and", "Lee", "5")
_LONGEST = 2000  # characters; cutting there bounds both the wait and the rereading
_TAG = re.compile(r"<[A-Za-z?!]")


class Dictation:
    """
    >>> dictation = Dictation("en")
    >>> [dictation.add(chunk) for chunk in ("Ask Dr. ", "Lee. He kn", "ows")], dictation.rest
    ([[], ['Ask Dr. Lee. '], []], 'He knows')
    """

    def __init__(self, language: str) -> None:
        self.rest = ""
        self._language = language
        self._settled = 0  # no sentence ends before this place in `rest`

    def add(self, chunk: str) -> list[str]:
        """The sentences that this completes. From its first tag on, SSML waits for its end."""
        self.rest += chunk
        sentences = []
        while found := _PERHAPS.search(self.rest, self._settled):
            head, following = self.rest[: found.end()], _NEXT_WORD.match(self.rest, found.end())
            if _TAG.search(head):
                break
            if len(head) > _LONGEST or self._ends(head, *([following[0]] if following else _ANY_NEXT_WORD)):
                sentences.append(head)
                self.rest, self._settled = self.rest[len(head) :], 0
            elif following:
                self._settled = len(head)
            else:
                break
        return sentences

    def _ends(self, head: str, *next_words: str) -> bool:
        """A list's number or bullet belongs to the item after it."""
        if _ITEM_MARK.fullmatch(head.rstrip().rpartition("\n")[2].strip()):
            return False

        def count(text: str) -> int:
            script = read_script(text, language=self._language, markup=False)
            return sum(1 for _ in rejoined(script, lambda speaker: speaker.language or self._language))

        alone, new_line = count(head), head.rstrip(" \t").endswith("\n")
        return alone > 0 and all(
            (new_line and _ITEM_MARK.fullmatch(word)) or count(head + word) > alone for word in next_words
        )

"""Find the words of text or SSML as it was written, and put markup round some of them."""

import html
import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from ttsprosody.service.converting import as_ssml
from ttsprosody.synthesis.speech import Timed

_ATTRIBUTES = r"""(?:[^<>"']|"[^<"]*+"|'[^<']*+')*+"""
_LETTER = r"(?:&\#?\w++;|<(?![\w/!?])|[^\s<—–，、。！？])"
# The source is scanned, not parsed, so that all but the edited words stays exactly as it was typed.
_PART = re.compile(
    rf"""  <!--.*?--> | <\?.*?\?> | <!DOCTYPE(?:[^\[>]|\[.*?\])*+>
         | <(?P<silent>(?:[\w.-]+:)?(?:metadata|desc))(?=[\s>]){_ATTRIBUTES}(?<!/)>.*?</(?P=silent)\s*>
         | (?P<whole> <!\[CDATA\[.*?\]\]>
             | <(?P<name>(?:[\w.-]+:)?(?:say-as|sub|phoneme|w|token))(?=[\s>]){_ATTRIBUTES}(?<!/)>
               .*?</(?P=name)\s*> )
         | <[\w/]{_ATTRIBUTES}>
         | (?P<word>(?:(?!&nbsp;){_LETTER})++) [—–，、。！？]* | &nbsp;""",
    re.VERBOSE | re.DOTALL,
)
_OPENING = re.compile(r"""["'“‘„«(\[¿¡]*""")
_CLOSING = re.compile(r"""(?:&\#?\w+;|.)*?(?=["'”’»)\].,;:?!…]*$)""")


class Written(NamedTuple):
    """A word, or an element that may hold only text. Its place leaves out the punctuation round it."""

    text: str
    start: int
    end: int


class WordEdit(NamedTuple):
    emphasis: str = ""
    semitones: float = 0.0

    def around(self, ssml: str) -> str:
        if self.emphasis:
            ssml = f'<emphasis level="{self.emphasis}">{ssml}</emphasis>'
        return f'<prosody pitch="{self.semitones:+g}st">{ssml}</prosody>' if self.semitones else ssml


class Manuscript:
    """
    >>> Manuscript("Tom & I, too?").edited({2: WordEdit("strong")})
    '<speak>Tom &amp; <emphasis level="strong">I</emphasis>, too?</speak>'
    """

    def __init__(self, text: str, language: str = "en") -> None:
        self.ssml = as_ssml(text, language)
        self.words = _written(self.ssml)

    def edited(self, edits: Mapping[int, WordEdit]) -> str:
        """`edits` indexes `words`. Neighbours with the same edit share one element."""
        spans: list[tuple[int, int, WordEdit]] = []
        for index, (_, start, end) in enumerate(self.words):
            if edit := edits.get(index):
                if spans and spans[-1][2] == edit and self.ssml[spans[-1][1] : start].isspace():
                    start = spans.pop()[0]
                spans.append((start, end, edit))
        ssml = self.ssml
        for start, end, edit in reversed(spans):
            ssml = ssml[:start] + edit.around(ssml[start:end]) + ssml[end:]
        return ssml

    def timed(self, spoken: Sequence[Timed]) -> dict[range, Timed]:
        """When each run of `words` is heard. A run is one word, unless it was spoken as other words."""
        written_keys, spoken_keys = [_key(w.text) for w in self.words], [_key(w.text) for w in spoken]
        found = {}
        for _, a, a_end, b, b_end in SequenceMatcher(None, written_keys, spoken_keys, False).get_opcodes():
            runs = [(range(a, a_end), spoken[b:b_end])]
            if a_end - a == b_end - b:
                runs = [(range(a + n, a + n + 1), spoken[b + n : b + n + 1]) for n in range(a_end - a)]
            for run, said in runs:
                if run and said:
                    found[run] = Timed(" ".join(self.words[i].text for i in run), said[0].start, said[-1].end)
        return found


def _written(ssml: str) -> list[Written]:
    words: list[Written] = []
    opened = ""  # a quotation mark or bracket that a space or a tag parts from its word
    for part in _PART.finditer(ssml):
        start, end = part.span("whole" if part["whole"] else "word")
        if part["word"] and (opening := _OPENING.match(ssml, start, end)):
            start = opening.end()
            end = closing.end() if (closing := _CLOSING.match(ssml, start, end)) else end
        text = html.unescape(re.sub(rf"<!\[CDATA\[|\]\]>|<[\w/]{_ATTRIBUTES}>", "", part[0]))
        if start < end:
            words.append(Written(opened + text, start, end))
            opened = ""
        elif part["word"] and _OPENING.fullmatch(text) and ssml[part.start() - 1].isspace():
            opened += text
        elif part["word"] and words:
            words[-1] = words[-1]._replace(text=words[-1].text + text)
    return words


def _key(word: str) -> str:
    return "".join(filter(str.isalnum, word)).casefold() or word

"""Convert text to SSML, and wrap chosen words in emphasis and pitch markup, for the web page."""

import html
import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from ttsprosody.service.request_body import SOURCE
from ttsprosody.synthesis.speech import TimedText
from ttsprosody.text.format_detection import detect_format
from ttsprosody.text.markdown import read_markdown
from ttsprosody.text.pieces import ReadingContext, TextBoundary, TextRun
from ttsprosody.text.plain_text import read_plain_text

_CONTROL_CODES = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")  # XML allows none


def to_ssml(text: str, language: str) -> str:
    """Convert plain text or Markdown to SSML that is read in the same way. SSML is returned as it is."""
    kind, context = detect_format(text, SOURCE), ReadingContext(language)
    if kind == "ssml":
        return text
    paragraphs = [[""]]  # each a list of titles, items or runs of prose
    for piece in (
        read_markdown(text, SOURCE, context) if kind == "markdown" else read_plain_text(text, context)
    ):
        if isinstance(piece, TextRun):
            paragraphs[-1][-1] += _text_to_ssml(piece)
        elif piece is TextBoundary.PARAGRAPH:
            paragraphs.append([""])
        else:
            paragraphs[-1].append("")
    written = list(filter(None, map(_join_paragraph, paragraphs)))
    if len(written) < 2:
        return f"<speak>{''.join(written)}</speak>"
    return "<speak>\n" + "".join(f"  <p>{paragraph}</p>\n" for paragraph in written) + "</speak>"


def _text_to_ssml(piece: TextRun) -> str:
    """Escape a piece of text, and wrap it in `<emphasis>` if it is emphasised."""
    text, level = html.escape(_CONTROL_CODES.sub(" ", piece.text), quote=False), piece.context.style.emphasis
    words = text.strip()
    return text.replace(words, f'<emphasis level="{level}">{words}</emphasis>') if level and words else text


def _join_paragraph(parts: list[str]) -> str:
    """Join the parts of a paragraph, each in `<s>` if there are several."""
    parts = [part.strip() for part in parts if part.strip()]
    return parts[0] if len(parts) == 1 else " ".join(f"<s>{part}</s>" for part in parts)


_ATTRIBUTES = r"""(?:[^<>"']|"[^<"]*+"|'[^<']*+')*+"""
_LETTER = r"(?:&\#?\w++;|<(?![\w/!?])|[^\s<—–，、。！？])"
# The source is scanned, not parsed, so that all but the edited words stays exactly as it was typed.
_SSML_PART = re.compile(
    rf"""  <!--.*?--> | <\?.*?\?> | <!DOCTYPE(?:[^\[>]|\[.*?\])*+>
         | <(?P<silent>(?:[\w.-]+:)?(?:metadata|desc))(?=[\s>]){_ATTRIBUTES}(?<!/)>.*?</(?P=silent)\s*>
         | (?P<whole> <!\[CDATA\[.*?\]\]>
             | <(?P<name>(?:[\w.-]+:)?(?:say-as|sub|phoneme|w|token))(?=[\s>]){_ATTRIBUTES}(?<!/)>
               .*?</(?P=name)\s*> )
         | <[\w/]{_ATTRIBUTES}>
         | (?P<word>(?:(?!&nbsp;){_LETTER})++) [—–，、。！？]* | &nbsp;""",
    re.VERBOSE | re.DOTALL,
)
_OPENING_PUNCTUATION = re.compile(r"""["'“‘„«(\[¿¡]*""")
_BEFORE_CLOSING_PUNCTUATION = re.compile(r"""(?:&\#?\w+;|.)*?(?=["'”’»)\].,;:?!…]*$)""")


class WrittenWord(NamedTuple):
    """A word of the SSML source, or an element that may hold only text.

    `start` and `end` are offsets in the source, and leave out the punctuation round the word.
    """

    text: str
    start: int
    end: int


class WordEdit(NamedTuple):
    """A change to one word's emphasis and pitch."""

    emphasis: str = ""
    semitones: float = 0.0

    def wrap(self, ssml: str) -> str:
        """Wrap SSML in the elements that make this change."""
        if self.emphasis:
            ssml = f'<emphasis level="{self.emphasis}">{ssml}</emphasis>'
        return f'<prosody pitch="{self.semitones:+g}st">{ssml}</prosody>' if self.semitones else ssml


class EditableSsml:
    """Text or SSML whose words can be marked up, while the rest stays exactly as it was typed.

    >>> EditableSsml("Tom & I, too?").with_edits({2: WordEdit("strong")})
    '<speak>Tom &amp; <emphasis level="strong">I</emphasis>, too?</speak>'
    """

    def __init__(self, text: str, language: str = "en") -> None:
        self.ssml = to_ssml(text, language)
        self.words = _find_words(self.ssml)

    def with_edits(self, edits: Mapping[int, WordEdit]) -> str:
        """Return the SSML with `edits` applied, whose keys index `words`.

        Neighbours with the same edit share one element.
        """
        spans: list[tuple[int, int, WordEdit]] = []
        for index, (_, start, end) in enumerate(self.words):
            if edit := edits.get(index):
                if spans and spans[-1][2] == edit and self.ssml[spans[-1][1] : start].isspace():
                    start = spans.pop()[0]
                spans.append((start, end, edit))
        ssml = self.ssml
        for start, end, edit in reversed(spans):
            ssml = ssml[:start] + edit.wrap(ssml[start:end]) + ssml[end:]
        return ssml

    def align(self, spoken: Sequence[TimedText]) -> dict[range, TimedText]:
        """Match the written words to the spoken ones, and return when each run of `words` is heard.

        A run is one word, unless it was spoken as other words.
        """
        written_keys, spoken_keys = (
            [_match_key(w.text) for w in self.words],
            [_match_key(w.text) for w in spoken],
        )
        timings = {}
        matcher = SequenceMatcher(None, written_keys, spoken_keys, autojunk=False)
        for _, a, a_end, b, b_end in matcher.get_opcodes():  # `a` indexes written words, and `b` spoken ones
            runs = [(range(a, a_end), spoken[b:b_end])]
            if a_end - a == b_end - b:
                runs = [(range(a + n, a + n + 1), spoken[b + n : b + n + 1]) for n in range(a_end - a)]
            for run, said in runs:
                if run and said:
                    timings[run] = TimedText(
                        " ".join(self.words[i].text for i in run), said[0].start, said[-1].end
                    )
        return timings


def _find_words(ssml: str) -> list[WrittenWord]:
    """Find the words of SSML source, and where each one is."""
    words: list[WrittenWord] = []
    pending_opening = ""  # a quotation mark or bracket that a space or a tag parts from its word
    for part in _SSML_PART.finditer(ssml):
        start, end = part.span("whole" if part["whole"] else "word")
        if part["word"] and (opening := _OPENING_PUNCTUATION.match(ssml, start, end)):
            start = opening.end()
            end = closing.end() if (closing := _BEFORE_CLOSING_PUNCTUATION.match(ssml, start, end)) else end
        text = html.unescape(re.sub(rf"<!\[CDATA\[|\]\]>|<[\w/]{_ATTRIBUTES}>", "", part[0]))
        if start < end:
            words.append(WrittenWord(pending_opening + text, start, end))
            pending_opening = ""
        elif part["word"] and _OPENING_PUNCTUATION.fullmatch(text) and ssml[part.start() - 1].isspace():
            pending_opening += text
        elif part["word"] and words:
            words[-1] = words[-1]._replace(text=words[-1].text + text)
    return words


def _match_key(word: str) -> str:
    """Reduce a word to its case-folded letters and digits, for matching."""
    return "".join(filter(str.isalnum, word)).casefold() or word

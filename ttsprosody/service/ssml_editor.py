"""Convert text to SSML, and wrap chosen words in the markup of their edits, for the web page."""

import html
import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from ttsprosody.core.units import Seconds
from ttsprosody.service.request_body import SOURCE
from ttsprosody.synthesis.speech import TimedText
from ttsprosody.text.chat import without_reasoning
from ttsprosody.text.format_detection import detect_format
from ttsprosody.text.reader import parse_document
from ttsprosody.text.reader_types import ReadingContext, TextBoundary, TextRun

_CONTROL_CODES = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")  # XML allows none


def to_ssml(text: str, language: str, file_name: str = SOURCE) -> str:
    """Convert a document to SSML that has the same words. SSML is returned as it is."""
    text = without_reasoning(text, keep_words=True)
    kind, context = detect_format(text, file_name), ReadingContext(language)
    if kind == "ssml":
        return text
    paragraphs = [[""]]  # each a list of titles, items or runs of prose
    for piece in parse_document(text, kind, SOURCE, None, context):
        if isinstance(piece, TextRun):
            paragraphs[-1][-1] += _text_to_ssml(piece)
        elif piece in (TextBoundary.PARAGRAPH, TextBoundary.SCENE):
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
    `after` is the offset beyond that punctuation.
    """

    text: str
    start: int
    end: int
    after: int


class WordEdit(NamedTuple):
    """A change to how one word is said."""

    emphasis: str = ""
    semitones: float = 0.0
    speed: float = 1.0
    pause: Seconds | None = None  # after the word and its punctuation
    pronunciation: str = ""  # a respelling, or IPA between slashes
    run: int = 0  # neighbours share a pause and a pronunciation only if this is equal too

    @property
    def ipa(self) -> str | None:
        """The pronunciation without its slashes, or None if it is not IPA."""
        match = re.fullmatch("/(.+)/", self.pronunciation)
        return match and match[1]

    def wrap(self, ssml: str) -> str:
        """Wrap SSML in the elements that make this change, but for its pause."""
        if self.pronunciation:
            text = html.escape(_text_of(ssml), quote=False)  # these two elements can hold no other
            said = html.escape(_CONTROL_CODES.sub(" ", self.ipa or self.pronunciation))
            ssml = (
                f'<phoneme ph="{said}">{text}</phoneme>' if self.ipa else f'<sub alias="{said}">{text}</sub>'
            )
        if self.emphasis:
            ssml = f'<emphasis level="{self.emphasis}">{ssml}</emphasis>'
        pitch = f' pitch="{self.semitones:+g}st"' if self.semitones else ""
        rate = f' rate="{self.speed - 1:+.0%}"' if self.speed != 1 else ""
        return f"<prosody{pitch}{rate}>{ssml}</prosody>" if pitch or rate else ssml


class EditableSsml:
    """Text or SSML whose words can be marked up, while the rest stays exactly as it was typed.

    >>> EditableSsml("Tom & I, too?").with_edits({2: WordEdit("strong")})
    '<speak>Tom &amp; <emphasis level="strong">I</emphasis>, too?</speak>'
    """

    def __init__(self, text: str, language: str = "en", file_name: str = SOURCE) -> None:
        self.ssml = to_ssml(text, language, file_name)
        self.words = _find_words(self.ssml)

    def with_edits(self, edits: Mapping[int, WordEdit]) -> str:
        """Return the SSML with `edits` applied, whose keys index `words`."""
        ssml = self.ssml
        for run, edit in reversed(self._runs(edits)):
            start, (_, _, end, after) = self.words[run[0]].start, self.words[run[-1]]
            if edit.pause is not None:
                ssml = f'{ssml[:after]}<break time="{round(1000 * edit.pause)}ms"/>{ssml[after:]}'
            ssml = ssml[:start] + edit.wrap(ssml[start:end]) + ssml[end:]
        return ssml

    def align(self, spoken: Sequence[TimedText], edits: Mapping[int, WordEdit]) -> dict[range, TimedText]:
        """Match the written words to the spoken ones, and return when each run of `words` is heard.

        A run is one word, unless several were spoken as other words or share a pronunciation.
        """
        expected = self._expected_words(edits)
        keys = [_match_key(text) for _, text in expected], [_match_key(word.text) for word in spoken]
        heard: list[tuple[range, Seconds, Seconds]] = []
        # `a` indexes the expected words, and `b` the spoken ones.
        for _, a, a_end, b, b_end in SequenceMatcher(None, *keys, autojunk=False).get_opcodes():
            pairs = [(expected[a:a_end], spoken[b:b_end])]
            if a_end - a == b_end - b:
                pairs = [([expected[a + n]], [spoken[b + n]]) for n in range(a_end - a)]
            for written, said in pairs:
                if written and said:
                    run, start = range(written[0][0].start, written[-1][0].stop), said[0].start
                    if heard and run.start in heard[-1][0]:  # a further word of one respelling
                        earlier, start, _ = heard.pop()
                        run = range(earlier.start, run.stop)
                    heard.append((run, start, said[-1].end))
        return {run: TimedText(self._text(run), start, end) for run, start, end in heard}

    def _runs(self, edits: Mapping[int, WordEdit]) -> list[tuple[range, WordEdit]]:
        """List the edits with their words. Neighbours with the same edit are one run."""
        runs: list[tuple[range, WordEdit]] = []
        for index, word in enumerate(self.words):
            if edit := edits.get(index):
                touches = self.ssml[self.words[index - 1].end : word.start].isspace()
                first = runs.pop()[0].start if touches and edits.get(index - 1) == edit else index
                runs.append((range(first, index + 1), edit))
        return runs

    def _expected_words(self, edits: Mapping[int, WordEdit]) -> list[tuple[range, str]]:
        """List the words that should be spoken after the edits, each with its run of `words`."""
        expected = {index: [(range(index, index + 1), word.text)] for index, word in enumerate(self.words)}
        for run, edit in self._runs(edits):
            if edit.pronunciation:
                said = self._text(run) if edit.ipa else edit.pronunciation
                expected |= {index: [] for index in run} | {run.start: [(run, text) for text in said.split()]}
        return [pair for pairs in expected.values() for pair in pairs]

    def _text(self, run: range) -> str:
        """Return a run of `words` as it is written."""
        return " ".join(self.words[index].text for index in run)


def _find_words(ssml: str) -> list[WrittenWord]:
    """Find the words of SSML source, and where each one is."""
    words: list[WrittenWord] = []
    pending_opening = ""  # a quotation mark or bracket that a space or a tag parts from its word
    for part in _SSML_PART.finditer(ssml):
        start, end = part.span("whole" if part["whole"] else "word")
        if part["word"] and (opening := _OPENING_PUNCTUATION.match(ssml, start, end)):
            start = opening.end()
            end = closing.end() if (closing := _BEFORE_CLOSING_PUNCTUATION.match(ssml, start, end)) else end
        text = _text_of(part[0])
        if start < end:
            words.append(WrittenWord(pending_opening + text, start, end, part.end()))
            pending_opening = ""
        elif part["word"] and _OPENING_PUNCTUATION.fullmatch(text) and ssml[part.start() - 1].isspace():
            pending_opening += text
        elif part["word"] and words:
            words[-1] = words[-1]._replace(text=words[-1].text + text, after=part.end())
    return words


def _text_of(ssml: str) -> str:
    """Return the text of SSML source, without its tags."""
    return html.unescape(re.sub(rf"<!\[CDATA\[|\]\]>|<[\w/]{_ATTRIBUTES}>", "", ssml))


def _match_key(word: str) -> str:
    """Reduce a word to its case-folded letters and digits, for matching."""
    return "".join(filter(str.isalnum, word)).casefold() or word

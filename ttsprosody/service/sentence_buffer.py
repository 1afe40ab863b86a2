"""Cut text that streams in at the ends of its sentences, so that each can be spoken at once."""

import re
from collections.abc import Collection

from ttsprosody.engines.espeak.abbreviations import rejoin_abbreviations
from ttsprosody.text.reader import read_script

# Where a sentence might end. The text reader decides, so that "Dr. Lee" and "No. 5" stay whole.
_POSSIBLE_END = re.compile(r"""[.!?…؟।]["'”’»)\]*_]*\s+|[。！？][」』”）]*(?=\w)|\n\s*""")
_NEXT_WORD = re.compile(r"\S+(?=\s)")
_ITEM_MARK = re.compile(r"\d{1,3}[.)]|[-*•]")
_ANY_NEXT_WORD = ("and", "Lee", "5")  # one of each kind, for when the next word has not arrived
_LONGEST_SENTENCE = 2000  # characters; cutting there bounds both the wait and the rereading
_TAG = re.compile(r"<[A-Za-z?!]")
# Markup that a cut would spoil. Each kind also matches while it is still open at the end of the text.
_SPAN = re.compile(
    r"""  ``` .*? (?: ``` | \Z )                                                        # a block of code
        | ` [^`\n]{0,500}+ (?: ` | \Z )                                                 # code
        | (?<![\w*]) (\*\*?+|__?+) (?=\S) (?:(?!\1)[^\n]){0,500}+ (?: \1 | \Z )           # emphasis
        | \[\[ [^\[\]]{0,1000}+ \]\]                                                    # Piper's phonemes
        | \[ (?: [^\[\]\n] | \n(?!\n) | \[ [^\[\]]{0,500}+ \]? ){0,500}+                # a link's words,
          (?: \]?\Z | \]\( (?: [^()\n] | \( [^()\n]*+ \)? ){0,2000}+ (?: \) | \Z ) )    # and its address
    """,
    re.DOTALL | re.VERBOSE,
)
# How a block opens, for each kind that can be skipped. Elsewhere than at a line's start, it may be prose.
_BLOCK_OPENINGS = {
    "reasoning": r"<(?P<tag>think|thinking|thought|reasoning)>",
    "code": r"(?P<fence>`{3,}+|~{3,}+)[^`\n]*\n",
}
_LONGEST_CLOSING = 200  # characters, with a fence's indent


class SentenceBuffer:
    """Collects text that arrives in chunks, and gives out each sentence once it is complete.

    Blocks of the kinds in `skip` are dropped as they arrive, however long they are. With `whole_quotations`,
    no cut falls inside quotation marks, so that a dialogue voice keeps its words.

    >>> buffer = SentenceBuffer("en")
    >>> [buffer.add(chunk) for chunk in ("Ask Dr. ", "Lee. He kn", "ows")], buffer.rest
    ([[], ['Ask Dr. Lee. '], []], 'He knows')
    """

    def __init__(self, language: str, skip: Collection[str] = (), *, whole_quotations: bool = False) -> None:
        self.rest = ""  # the text that has not been given out yet
        self._language = language
        self._search_from = 0  # no sentence ends before this place in `rest`
        self._whole_quotations = whole_quotations
        openings = "|".join(pattern for kind, pattern in _BLOCK_OPENINGS.items() if kind in skip)
        self._opening = re.compile(rf"(?im)^[ \t\ufeff]*+(?:{openings or '(?!)'})")
        self._closing: re.Pattern[str] | None = None  # of the block that is being dropped
        self._dropped = ""  # the last of that block, which may hold the start of its closing

    def add(self, chunk: str) -> list[str]:
        """Add a chunk, and return the sentences that it completes.

        SSML is held back from its first tag on, until the stream ends.
        """
        self._append(chunk)
        sentences = []
        while end := _POSSIBLE_END.search(self.rest, self._search_from):
            head, following = self.rest[: end.end()], _NEXT_WORD.match(self.rest, end.end())
            if _TAG.search(head):
                break
            if len(head) <= _LONGEST_SENTENCE and (span_end := self._end_of_span_at(len(head))):
                if span_end == len(self.rest):
                    break  # it may yet prove to be no markup
                self._search_from = len(head)
                continue
            if self._whole_quotations and len(head) <= _LONGEST_SENTENCE and _is_in_quotation(head):
                if len(head) == len(self.rest):
                    break  # a blank line may yet end it
                self._search_from = len(head)
                continue
            next_words = (following[0],) if following else _ANY_NEXT_WORD
            if len(head) > _LONGEST_SENTENCE or self._ends_sentence(head, *next_words):
                sentences.append(head)
                self.rest, self._search_from = self.rest[len(head) :], 0
            elif following:
                self._search_from = len(head)
            else:
                break
        return sentences

    def _append(self, text: str) -> None:
        """Add text to `rest`, with a blank line in place of each skipped block."""
        while True:
            if self._closing:
                text = self._dropped + text
                if not (closing := self._closing.search(text)):
                    self._dropped = text[-_LONGEST_CLOSING:]
                    return
                text, self._closing = text[closing.end() :], None
            line_start = self.rest.rfind("\n") + 1
            self.rest += text
            if not (opening := self._opening.search(self.rest, line_start)):
                return
            tag, fence = (opening.groupdict().get(name) for name in ("tag", "fence"))
            self._closing = re.compile(f"(?i)</{tag}>" if tag else rf"\n[ \t]*{fence}[`~]*[ \t\r]*\n")
            text, self._dropped = self.rest[opening.end() :], "\n"
            self.rest = self.rest[: opening.start()] + "\n\n"
            self._search_from = min(self._search_from, opening.start())

    def _end_of_span_at(self, cut: int) -> int | None:
        """Return the end of the link, emphasis or code that a cut at this place would fall in, if any."""
        for span in _SPAN.finditer(self.rest, 0, 3 * _LONGEST_SENTENCE):
            if span.end() >= cut:
                return span.end() if span.start() < cut else None
        return None

    def _ends_sentence(self, head: str, *next_words: str) -> bool:
        """Say whether `head` ends a sentence, whichever of `next_words` follows it.

        It does if the text reader counts one more sentence with that word added. A list's number or bullet
        belongs to the item after it.
        """
        if _ITEM_MARK.fullmatch(head.rstrip().rpartition("\n")[2].strip()):
            return False

        def count_sentences(text: str) -> int:
            script = read_script(text, language=self._language, markup=False)
            return sum(
                1 for _ in rejoin_abbreviations(script, lambda speaker: speaker.language or self._language)
            )

        alone, new_line = count_sentences(head), head.rstrip(" \t").endswith("\n")
        return alone > 0 and all(
            (new_line and _ITEM_MARK.fullmatch(word)) or count_sentences(head + word) > alone
            for word in next_words
        )


def _is_in_quotation(text: str) -> bool:
    """Say whether a text ends inside quotation marks that opened in its last paragraph.

    >>> [_is_in_quotation(text) for text in ('"Go. ', '"Go." ', "„Geh.“ Er ging. »Gut. ", '"Go.\\n\\n')]
    [True, False, True, False]
    """
    return len(re.findall('["“”„«»]', re.split(r"\n\s*\n", text)[-1])) % 2 == 1

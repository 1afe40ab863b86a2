"""Cut a script into the shortest pieces that can be rendered on their own."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise

from ttsprosody.core.script import Break, Cue, Item, Mark, Prosody, Sentence, Style, Token
from ttsprosody.core.units import Seconds
from ttsprosody.linguistics.utterance import Boundary, Discourse, Utterance
from ttsprosody.linguistics.utterance_builder import boundary_of
from ttsprosody.shaping.timing import LEAD_IN, PARAGRAPH_PAUSE, PAUSES

CONTEXT_SENTENCES = 3  # sentences of its paragraph that a model can look back on


@dataclass(frozen=True)
class Passage:
    """The unit of synthesis: one sentence, or several that share a cue, a `duration` or a `contour`."""

    sentences: tuple[Sentence, ...]
    pauses: tuple[Seconds, ...]  # before each sentence
    labels: Utterance | None = None  # its phones and timing, if they came from a file
    discourse: Discourse = Discourse()
    recorded: Utterance | None = None  # as a recording says it; its target is in ratios to the median F0

    @property
    def items(self) -> list[Item]:
        """The tokens, breaks, marks and clips of all its sentences."""
        return [item for sentence in self.sentences for item in sentence.items]

    @property
    def tokens(self) -> list[Token]:
        """The tokens of all its sentences."""
        return [token for sentence in self.sentences for token in sentence.tokens]

    @property
    def quotation_ends(self) -> set[int]:
        """The indices of the tokens that end a quoted question or exclamation in mid-sentence.

        The text reader ends a sentence at every other "?" and "!". Labels have not been through it.
        """
        if self.labels:
            return set()
        ends, first = set(), 0
        for sentence in self.sentences:
            for index, token in enumerate(sentence.tokens[:-1], first):
                if "?" in token.punctuation or "!" in token.punctuation:
                    ends.add(index)
            first += len(sentence.tokens)
        return ends


def split_into_passages(
    script: Iterable[Sentence], sentence_pause: Seconds | None = None, paragraph_pause: Seconds | None = None
) -> Iterator[Passage]:
    """Group a script's sentences into passages, each with its pauses and its place in the paragraph.

    A pause that is `None` has its default length.
    """
    sentences: list[Sentence] = []
    pauses: list[Seconds] = []
    before: deque[tuple[str, ...]] = deque(maxlen=CONTEXT_SENTENCES)

    def passage(*, closes_paragraph: bool) -> Passage:
        discourse = Discourse(tuple(before), opens_paragraph=not before, closes_paragraph=closes_paragraph)
        return Passage(tuple(sentences), tuple(pauses), discourse=discourse)

    previous = None
    for sentence in script:
        if sentences and not _indivisible_elements(sentences[-1]) & _indivisible_elements(sentence):
            yield passage(closes_paragraph=sentence.starts_paragraph)
            before.extend(tuple(token.text for token in spoken.tokens) for spoken in sentences)
            if sentence.starts_paragraph:
                before.clear()
            sentences, pauses = [], []
        sentences.append(_breaks_as_punctuation(sentence))
        pauses.append(_pause_before(previous, sentence, sentence_pause, paragraph_pause))
        previous = sentence
    if sentences:
        yield passage(closes_paragraph=True)


def passage_of(utterance: Utterance, style: Style | None = None) -> Passage:
    """Make a passage of an utterance that was read from a label file, with one token a word."""
    tokens = tuple(Token(word.text, word.punctuation, style=style or Style()) for word in utterance.words)
    labels = utterance.with_words(replace(word, token=i) for i, word in enumerate(utterance.words))
    return Passage((Sentence(tokens),), (LEAD_IN,), labels)


def _indivisible_elements(sentence: Sentence) -> set[Prosody | Cue]:
    """Return the `prosody` elements and cues that must be laid out whole, even across sentences."""
    styles = [item.style for item in sentence.items if not isinstance(item, Mark)]
    elements = {p for style in styles for p in style.prosody if p.contour or p.duration is not None}
    return {*elements, *(style.cue for style in styles if style.cue)}


def _pause_before(
    previous: Sentence | None,
    sentence: Sentence,
    sentence_pause: Seconds | None,
    paragraph_pause: Seconds | None,
) -> Seconds:
    """Return the length of the pause before `sentence`."""
    if previous is None:
        return LEAD_IN
    if previous.continues:
        return PAUSES[Boundary.MINOR]
    if sentence.starts_paragraph:
        return max(PARAGRAPH_PAUSE, sentence_pause or 0) if paragraph_pause is None else paragraph_pause
    return PAUSES[Boundary.SENTENCE] if sentence_pause is None else sentence_pause


def _breaks_as_punctuation(sentence: Sentence) -> Sentence:
    """Write each break as punctuation, so that engine and model end a phrase there."""
    items = list(sentence.items)
    tokens = [(i, item) for i, item in enumerate(items) if isinstance(item, Token)]
    for (i, token), (stop, _) in pairwise(tokens):
        # The sentence goes on after "Well…", and a question after a quoted exclamation.
        goes_on = "…" in token.punctuation or (token.punctuation == "!" and "?" in tokens[-1][1].punctuation)
        punctuation = ";" if goes_on else token.punctuation
        breaks = [item for item in items[i + 1 : stop] if not isinstance(item, Mark)]
        broken = reduce(_punctuation_with_break, breaks, punctuation)
        # A break of no time only takes a pause away, so the engine need not make one.
        pauses = any(not isinstance(item, Break) or item.time != 0 for item in breaks)
        unbroken = punctuation if pauses or broken != punctuation else None
        items[i] = replace(token, punctuation=broken, unbroken=unbroken)
    if sentence.continues and tokens:
        items[tokens[-1][0]] = replace(tokens[-1][1], punctuation=",")
    return replace(sentence, items=tuple(items))


def _punctuation_with_break(punctuation: str, item: Item) -> str:
    """Return the punctuation that a word has once a break or a clip follows it."""
    strength, time = (item.strength, item.time) if isinstance(item, Break) else (None, None)
    if strength == "none" and not time:
        return ""
    if boundary_of(punctuation) or time == 0:
        return punctuation
    return ";" if strength in ("strong", "x-strong") else ","

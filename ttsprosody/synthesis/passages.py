"""Cut a script into the shortest pieces that can be rendered on their own."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise

from ttsprosody.core.script import Break, Item, Mark, Prosody, Sentence, Token
from ttsprosody.core.units import Seconds
from ttsprosody.linguistics.structure import boundary_of
from ttsprosody.linguistics.utterance import Boundary, Discourse, Utterance
from ttsprosody.shaping.timing import LEAD_IN, PARAGRAPH_PAUSE, PAUSES

REMEMBERED = 3  # sentences of its paragraph that a model can look back on


@dataclass(frozen=True)
class Passage:
    """One sentence, or several under one `duration` or `contour`."""

    sentences: tuple[Sentence, ...]
    pauses: tuple[Seconds, ...]  # before each sentence
    said: Utterance | None = None  # its phones and timing, if they came from a file
    discourse: Discourse = Discourse()
    like: Utterance | None = None  # as a recording says it; the target is in ratios to the speaker's median

    @property
    def items(self) -> list[Item]:
        return [item for sentence in self.sentences for item in sentence.items]

    @property
    def tokens(self) -> list[Token]:
        return [token for sentence in self.sentences for token in sentence.tokens]


def passages(
    script: Iterable[Sentence], sentence_pause: Seconds | None = None, paragraph_pause: Seconds | None = None
) -> Iterator[Passage]:
    sentences: list[Sentence] = []
    pauses: list[Seconds] = []
    before: deque[tuple[str, ...]] = deque(maxlen=REMEMBERED)

    def passage(*, closes_paragraph: bool) -> Passage:
        discourse = Discourse(tuple(before), not before, closes_paragraph)
        return Passage(tuple(sentences), tuple(pauses), discourse=discourse)

    previous = None
    for sentence in script:
        if sentences and not _spanning(sentences[-1]) & _spanning(sentence):
            yield passage(closes_paragraph=sentence.starts_paragraph)
            before.extend(tuple(token.text for token in said.tokens) for said in sentences)
            if sentence.starts_paragraph:
                before.clear()
            sentences, pauses = [], []
        sentences.append(_punctuated(sentence))
        pauses.append(_pause(previous, sentence, sentence_pause, paragraph_pause))
        previous = sentence
    if sentences:
        yield passage(closes_paragraph=True)


def passage_of(utterance: Utterance) -> Passage:
    """An utterance that was read from a file, with one token a word."""
    tokens = tuple(Token(word.text, word.punctuation) for word in utterance.words)
    said = utterance.with_words(replace(word, token=i) for i, word in enumerate(utterance.words))
    return Passage((Sentence(tokens),), (LEAD_IN,), said)


def _spanning(sentence: Sentence) -> set[Prosody]:
    """The elements that must be laid out whole, even across sentences."""
    styles = (item.style for item in sentence.items if not isinstance(item, Mark))
    return {p for style in styles for p in style.prosody if p.contour or p.duration is not None}


def _pause(
    previous: Sentence | None,
    sentence: Sentence,
    sentence_pause: Seconds | None,
    paragraph_pause: Seconds | None,
) -> Seconds:
    if previous is None:
        return LEAD_IN
    if previous.continues:
        return PAUSES[Boundary.MINOR]
    if sentence.starts_paragraph:
        return max(PARAGRAPH_PAUSE, sentence_pause or 0) if paragraph_pause is None else paragraph_pause
    return PAUSES[Boundary.SENTENCE] if sentence_pause is None else sentence_pause


def _punctuated(sentence: Sentence) -> Sentence:
    """Write each break as punctuation, so that engine and model end a phrase there."""
    items = list(sentence.items)
    tokens = [(i, item) for i, item in enumerate(items) if isinstance(item, Token)]
    for (i, token), (stop, _) in pairwise(tokens):
        # The sentence goes on after "Well…", and a question after a quoted cry.
        trails = "…" in token.punctuation or (token.punctuation == "!" and "?" in tokens[-1][1].punctuation)
        punctuation = ";" if trails else token.punctuation
        breaks = [item for item in items[i + 1 : stop] if not isinstance(item, Mark)]
        broken = reduce(_with_break, breaks, punctuation)
        items[i] = replace(token, punctuation=broken, unbroken=punctuation if breaks else None)
    if sentence.continues and tokens:
        items[tokens[-1][0]] = replace(tokens[-1][1], punctuation=",")
    return replace(sentence, items=tuple(items))


def _with_break(punctuation: str, item: Item) -> str:
    strength, time = (item.strength, item.time) if isinstance(item, Break) else (None, None)
    if strength == "none" and not time:
        return ""
    if boundary_of(punctuation) or time == 0:
        return punctuation
    return ";" if strength in ("strong", "x-strong") else ","

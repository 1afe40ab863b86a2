"""Group words into sentences, and cut those that are too long to speak in one go."""

from collections.abc import Iterable, Iterator

from ttsprosody.core.script import Break, Item, Sentence, Surroundings, Token
from ttsprosody.linguistics.lexicon import WordClass, base_language, classify
from ttsprosody.text import limits
from ttsprosody.text.abbreviations import Dot, classify_dot
from ttsprosody.text.pieces import DraftToken, Edge, Piece
from ttsprosody.text.signs import DETACHED_OPENING_SIGNS, WORD_INTERNAL_PUNCTUATION

# How good a place the start of such a word is for splitting a long sentence.
_SPLIT_SCORES = {
    WordClass.COORDINATOR: 2,
    WordClass.SUBORDINATOR: 2,
    WordClass.WH: 2,
    WordClass.PREPOSITION: 1,
}


def split_sentences(pieces: Iterable[Piece], language: str) -> Iterator[Sentence]:
    """Group words, breaks, marks and clips into sentences, splitting any that is too long."""
    items: list[Item] = []
    pending: list[Item] = []  # breaks, marks and clips since the last token
    token_count = character_count = boundary = 0
    starts_paragraph = True
    for piece in _finish_tokens(pieces):
        if isinstance(piece, Edge):
            boundary = max(boundary, piece)
        elif not isinstance(piece, Token):
            pending.append(piece)
        else:
            if boundary and token_count:
                yield Sentence(tuple(items), starts_paragraph)
                items, token_count, character_count, starts_paragraph = [], 0, 0, boundary == Edge.PARAGRAPH
            items += [*pending, piece]
            pending, boundary, token_count, character_count = (
                [],
                0,
                token_count + 1,
                character_count + len(piece.text),
            )
            if token_count > 1 and (
                token_count > limits.SENTENCE_TOKENS or character_count > limits.SENTENCE_CHARACTERS
            ):
                cut = _best_split(items, language)
                head = Sentence(tuple(items[:cut]), starts_paragraph, continues=True)
                yield head
                items, starts_paragraph = items[cut:], False
                token_count -= len(head.tokens)
                character_count -= sum(len(token.text) for token in head.tokens)
    if items or pending:
        yield Sentence((*items, *pending), starts_paragraph)


def _finish_tokens(pieces: Iterable[Piece]) -> Iterator[Item | Edge]:
    """Finish each word once the next is known, and add a boundary after each that ends a sentence."""
    before: DraftToken | None = None
    word: DraftToken | None = None
    pending: list[Item | Edge] = []
    inner_punctuation = ""
    for piece in pieces:
        if not isinstance(piece, DraftToken):
            pending.append(piece)
            continue
        if word:
            at_boundary = any(isinstance(item, Edge) for item in pending)
            token, ends = _finish_token(before, word, None if at_boundary else piece, inner_punctuation)
            yield token
            if ends:
                inner_punctuation = ""
                yield Edge.SENTENCE
            before = None if ends else word
        yield from pending
        word, pending = piece, []
        inner_punctuation = next(
            (plain for sign, plain in WORD_INTERNAL_PUNCTUATION.items() if sign in word.text),
            inner_punctuation,
        )
    if word:
        yield _finish_token(before, word, None, inner_punctuation)[0]
    yield from pending


def _finish_token(
    before: DraftToken | None, word: DraftToken, after: DraftToken | None, inner_punctuation: str
) -> tuple[Token, bool]:
    """Return the finished token for `word`, and whether it ends its sentence.

    `inner_punctuation` is a ? or ! that was written inside a word of this sentence, as in Armenian.
    """
    text, punctuation = word.text, word.punctuation
    if punctuation.startswith("."):
        rest = punctuation[1:]
        dot = classify_dot(before, word, after)
        if set(rest) & set(".,;:?!"):  # only a quoted full stop is followed by these
            punctuation = rest
            dot = dot if word.enclosed else Dot.ABBREVIATION
        if dot is not Dot.STOP and word.original_text is None:
            text += "."
        if dot is Dot.ABBREVIATION:
            punctuation = rest
    punctuation = _strongest_punctuation(punctuation)
    # A colon is often typed for the Armenian stop.
    if inner_punctuation and (after is None or punctuation in (".", ":")):
        punctuation = inner_punctuation
    around = _surroundings(word, text, punctuation, last=after is None)
    signs = _caption_signs(word, text)
    token = Token(text, punctuation, word.ipa, word.spell, word.context.style, around=around, signs=signs)
    if after is None or punctuation == ".":
        return token, True
    if punctuation == "…":
        return token, after.written[:1].isupper() and after.written.split("'")[0] != "I"
    return token, punctuation[:1] in ("?", "!") and not word.reported


def _surroundings(word: DraftToken, text: str, punctuation: str, *, last: bool) -> Surroundings | None:
    """Return the signs typed around a word, if the engine is to read them itself."""
    if not word.context.verbatim or word.after is None or word.original_text is not None:
        return None
    after = word.after.replace(".", "", 1) if text != word.text else word.after
    if base_language(word.context.language) == "el" and not word.context.as_engine:
        after = after.replace(";", "?")
    doubtful = not last and punctuation == "." and after.startswith(".") and text == word.text
    return Surroundings(word.before, after, punctuation, doubtful)


def _caption_signs(word: DraftToken, text: str) -> tuple[str, str]:
    """Return the signs that captions show before and after a word, less a dot that `text` has taken."""
    closing = DETACHED_OPENING_SIGNS.sub("", word.after or " ")
    return word.opening_signs, closing.replace(".", "", 1) if text != word.text else closing


def _strongest_punctuation(punctuation: str) -> str:
    """Reduce a word's punctuation to its strongest sign, or to both signs of "?!"."""
    tone_signs = "".join(sign for sign in punctuation if sign in "?!")
    return tone_signs or next((sign for sign in "….;:,—" if sign in punctuation), "")


def _best_split(items: list[Item], language: str) -> int:
    """Return the index in `items` at which to split a long sentence, leaving neither part very short."""
    tokens = [(i, item) for i, item in enumerate(items) if isinstance(item, Token)]

    def score(n: int) -> tuple[int, int]:
        """Rank a split after token `n`: punctuation, then a break, then word class. Later wins a tie."""
        (here, token), (there, following) = tokens[n], tokens[n + 1]
        if token.punctuation:
            return (4 if token.punctuation in ",—" else 5), n
        if any(isinstance(item, Break) and item.strength != "none" for item in items[here:there]):
            return 3, n
        word_language = following.style.speaker.language or language
        return _SPLIT_SCORES.get(classify(following.text, word_language, stressed=True), 0), n

    margin = len(tokens) // 10
    return tokens[max(range(margin, len(tokens) - 1 - margin), key=score)][0] + 1

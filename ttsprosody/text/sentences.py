"""Group words into sentences, and cut those that are too long to speak in one go."""

from collections.abc import Iterable, Iterator

from ttsprosody.core.script import Break, Item, Sentence, Surroundings, Token
from ttsprosody.linguistics.lexicon import WordClass, base_language, classify
from ttsprosody.text import limits
from ttsprosody.text.abbreviations import Dot, read_dot
from ttsprosody.text.pieces import DraftToken, Edge, Piece
from ttsprosody.text.signs import INSIDE_WORDS, PARTED_OPENER

_CUT_BEFORE = {WordClass.COORDINATOR: 2, WordClass.SUBORDINATOR: 2, WordClass.WH: 2, WordClass.PREPOSITION: 1}


def find_sentences(pieces: Iterable[Piece], language: str) -> Iterator[Sentence]:
    items: list[Item] = []
    between: list[Item] = []
    tokens = characters = edge = 0
    paragraph = True
    for piece in _tokens(pieces):
        if isinstance(piece, Edge):
            edge = max(edge, piece)
        elif not isinstance(piece, Token):
            between.append(piece)
        else:
            if edge and tokens:
                yield Sentence(tuple(items), paragraph)
                items, tokens, characters, paragraph = [], 0, 0, edge == Edge.PARAGRAPH
            items += [*between, piece]
            between, edge, tokens, characters = [], 0, tokens + 1, characters + len(piece.text)
            if tokens > 1 and (tokens > limits.SENTENCE_TOKENS or characters > limits.SENTENCE_CHARACTERS):
                cut = _best_cut(items, language)
                head = Sentence(tuple(items[:cut]), paragraph, continues=True)
                yield head
                items, paragraph = items[cut:], False
                tokens -= len(head.tokens)
                characters -= sum(len(token.text) for token in head.tokens)
    if items or between:
        yield Sentence((*items, *between), paragraph)


def _tokens(pieces: Iterable[Piece]) -> Iterator[Item | Edge]:
    """Settle each word once the next is known, and put an edge after each that ends a sentence."""
    before: DraftToken | None = None
    word: DraftToken | None = None
    between: list[Item | Edge] = []
    mood = ""
    for piece in pieces:
        if not isinstance(piece, DraftToken):
            between.append(piece)
            continue
        if word:
            marked = any(isinstance(item, Edge) for item in between)
            token, ends = _settle(before, word, None if marked else piece, mood)
            yield token
            if ends:
                mood = ""
                yield Edge.SENTENCE
            before = None if ends else word
        yield from between
        word, between = piece, []
        mood = next((plain for sign, plain in INSIDE_WORDS.items() if sign in word.text), mood)
    if word:
        yield _settle(before, word, None, mood)[0]
    yield from between


def _settle(
    before: DraftToken | None, word: DraftToken, after: DraftToken | None, mood: str
) -> tuple[Token, bool]:
    """The token for `word`, and whether it ends its sentence. `mood` is a ? or ! from inside a word."""
    text, punctuation = word.text, word.punctuation
    if punctuation.startswith("."):
        rest = punctuation[1:]
        dot = read_dot(before, word, after)
        if set(rest) & set(".,;:?!"):  # only a quoted full stop is followed by these
            punctuation = rest
            dot = dot if word.enclosed else Dot.ABBREVIATION
        if dot is not Dot.STOP and word.stands_for is None:
            text += "."
        if dot is Dot.ABBREVIATION:
            punctuation = rest
    punctuation = _strongest(punctuation)
    if mood and (after is None or punctuation in (".", ":")):  # a colon is often typed for the Armenian stop
        punctuation = mood
    around = _surroundings(word, text, punctuation, last=after is None)
    signs = _signs(word, text)
    token = Token(text, punctuation, word.ipa, word.spell, word.context.style, around=around, signs=signs)
    if after is None or punctuation == ".":
        return token, True
    if punctuation == "…":
        return token, after.written[:1].isupper() and after.written.split("'")[0] != "I"
    return token, punctuation[:1] in ("?", "!") and not word.reported


def _surroundings(word: DraftToken, text: str, punctuation: str, *, last: bool) -> Surroundings | None:
    if not word.context.verbatim or word.after is None or word.stands_for is not None:
        return None
    after = word.after.replace(".", "", 1) if text != word.text else word.after
    if base_language(word.context.language) == "el" and not word.context.as_engine:
        after = after.replace(";", "?")
    doubtful = not last and punctuation == "." and after.startswith(".") and text == word.text
    return Surroundings(word.before, after, punctuation, doubtful)


def _signs(word: DraftToken, text: str) -> tuple[str, str]:
    closing = PARTED_OPENER.sub("", word.after or " ")
    return word.opener, closing.replace(".", "", 1) if text != word.text else closing


def _strongest(punctuation: str) -> str:
    """One sign, or both of "?!"."""
    asked = "".join(sign for sign in punctuation if sign in "?!")
    return asked or next((sign for sign in "….;:,—" if sign in punctuation), "")


def _best_cut(items: list[Item], language: str) -> int:
    """After the token where a speaker would best breathe, leaving neither part very short."""
    places = [(i, item) for i, item in enumerate(items) if isinstance(item, Token)]

    def merit(n: int) -> tuple[int, int]:
        (here, token), (there, following) = places[n], places[n + 1]
        if token.punctuation:
            return (4 if token.punctuation in ",—" else 5), n
        if any(isinstance(item, Break) and item.strength != "none" for item in items[here:there]):
            return 3, n
        spoken = following.style.speaker.language or language
        return _CUT_BEFORE.get(classify(following.text, spoken, stressed=True), 0), n

    margin = len(places) // 10
    return places[max(range(margin, len(places) - 1 - margin), key=merit)][0] + 1

"""Group words into sentences, telling an abbreviation's dot from a full stop, and split long sentences."""

import re
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from functools import cache

from ttsprosody.core.script import Break, Chapter, Item, Sentence, Token, TypedContext
from ttsprosody.core.units import Seconds
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.linguistics.word_classes import WordClass, classify
from ttsprosody.text import limits
from ttsprosody.text.german_ordinals import is_german_ordinal
from ttsprosody.text.reader_types import DraftToken, Piece, TextBoundary
from ttsprosody.text.tokeniser import DETACHED_OPENING_SIGNS, WORD_INTERNAL_PUNCTUATION


class Dot(Enum):
    """What a dot after a word is: a full stop, part of an abbreviation, or both at once."""

    STOP = auto()
    ABBREVIATION = auto()
    BOTH = auto()


# Each language's abbreviations, by kind:
#   leading    never ends a sentence
#   closing    ends a sentence before any capital
#   either     ends a sentence before a word that usually starts one
#   lower      is like `either`, but with a capital it is a name, unless it follows a number
#   title      is an abbreviation only when capitalised and before a name
#   numbering  is an ordinary word unless it stands beside a number
_ABBREVIATIONS = {
    "en": {
        "leading": """mr mrs ms mx dr prof messrs mme mlle capt lt sgt cpl maj cmdr adm gov pres supt fr mt
            e.g i.e eg ie cf viz vs approx incl esp""",
        "closing": "etc",
        "either": """st jr sr esq inc ltd corp co bros dept univ assn govt ave blvd rd ft ibid misc lb lbs
            hr hrs mins sq yd tbsp tsp ph.d jan feb apr aug sep sept oct nov dec tue tues thu thur thurs
            fri eds calif""",
        "lower": "oz al",
        "title": "gen col rev sen rep hon",
        "numbering": """no nos fig figs vol vols pp ch chap sec sect art eq ex ref tab para pt op ext tel ca
            est ver apt ste rm min max mar jun jul mon wed sat sun""",
    },
    "es": {
        "leading": "sr sra srta sres dr dra prof lic ing dña sto sta avda av ej aprox",
        "closing": "etc",
        "either": "ud uds vd vds ee uu cía",
        "numbering": "no núm pág págs art cap vol tel fig",
    },
    "de": {
        "leading": "dr prof hr fr st bzw ca vgl ggf evtl inkl sog bspw z.b d.h u.a",
        "closing": "usw etc",
        "either": "str mio mrd jh",
        "numbering": "nr abb abs art bd kap tel",
    },
    "fr": {"leading": "mm mme mlle dr pr st ste cf env av", "closing": "etc", "numbering": "no art vol ex"},
    "it": {"leading": "sig dott prof ing avv es", "closing": "ecc etc", "numbering": "pag art vol tel"},
    "pt": {"leading": "sr sra dr dra prof av ex", "closing": "etc", "numbering": "pág art vol tel"},
    "nl": {"leading": "dhr mevr mr dr drs ir prof bijv ca o.a", "closing": "enz etc", "numbering": "nr blz"},
    "ru": {
        "leading": "ул проф акад тов напр т.е т.к",
        "closing": "др пр т.д т.п руб коп",
        "either": "гг вв тыс млн млрд см",
        "numbering": "стр рис табл гл кв",
    },
}
_SENTENCE_OPENERS = frozenset(
    {"however", "yes", "please", "meanwhile", "next", "later", "today", "thanks", "thank"}
)
_TAKES_LETTER_LABEL = re.compile(
    "option|plan|vitamin|type|point|grade|letter|gate|section|appendix|class|group|part|size|row|press|exhibit"
)
_DOTTED_ABBREVIATION = re.compile(r"(?:[^\W\d]{1,2}\.)+[^\W\d]|[A-Z][a-z]?\.[A-Z][a-z]|[^\W\d]\.?-[^\W\d]")


@cache
def _abbreviation_kinds(language: str) -> dict[str, str]:
    """Map each of a language's abbreviations, without its dot, to its kind."""
    lists = _ABBREVIATIONS.get(language, {"leading": "dr prof mr mrs"})
    return {word: kind for kind, words in lists.items() for word in words.split()}


def is_abbreviation(word: str) -> bool:
    """Tell whether any language lists the word, without its dot, as an abbreviation."""
    return any(word.lower() in _abbreviation_kinds(language) for language in _ABBREVIATIONS)


def classify_dot(before: DraftToken | None, word: DraftToken, after: DraftToken | None) -> Dot:
    """Classify the dot after `word`. `before` and `after` are None at the edge of a sentence."""
    if word.abbreviated is False:
        return Dot.STOP
    dot = (
        Dot.STOP
        if word.context.as_engine and not word.abbreviated
        else _classify_by_lists(before, word, after)
    )
    # Like eSpeak, take a dot before a small letter for an ordinal's or an unlisted abbreviation's.
    lower_case_follows = after and word.after == ". " and not after.before and after.written[:1].islower()
    return Dot.ABBREVIATION if word.context.verbatim and lower_case_follows else dot


def _classify_by_lists(before: DraftToken | None, word: DraftToken, after: DraftToken | None) -> Dot:
    """Classify the dot after `word` from the abbreviation lists and the neighbouring words."""
    text, language = word.written, base_language(word.context.language)
    following = after.written if after else ""
    # 1. Find the kind of abbreviation, if it is one.
    kind = _abbreviation_kinds(language).get(text.lower())
    if kind == "leading" and text.isupper() and not following.isupper():  # "She has MS. It is mild."
        kind = None
    if kind == "lower" and text.istitle():  # "She went to Oz."
        kind = (
            kind if before and (before.text[-1].isdigit() or before.written.lower() in ("fl", "et")) else None
        )
    if word.abbreviated and kind not in ("leading", "closing"):
        kind = "either"
    if kind is None and language in _ABBREVIATIONS and _DOTTED_ABBREVIATION.fullmatch(text):
        kind = "either"
    # 2. Decide the words that are abbreviations only in some contexts.
    is_unit = before and before.text[-1].isdigit() and following[:1].islower()  # "5 min. later"
    if kind == "numbering":
        return Dot.ABBREVIATION if is_unit or following[:1].isdigit() else Dot.STOP
    if kind == "title":
        return Dot.ABBREVIATION if text.istitle() and after and not _starts_sentence(after) else Dot.STOP
    if kind is None:
        if after is None or language not in _ABBREVIATIONS:
            return Dot.STOP
        if is_unit and language == "en" and len(text) == 2 and text.islower():  # "4 in. tall"
            return Dot.ABBREVIATION
        ordinal = language == "de" and _is_german_ordinal(before, word, after)
        return Dot.ABBREVIATION if ordinal or _is_initial(before, word, after) else Dot.STOP
    # 3. It is an abbreviation. Decide whether it also ends the sentence.
    if after is None:
        return Dot.BOTH
    if kind == "leading" or (word.context.in_sentence and after.context.in_sentence):
        return Dot.ABBREVIATION
    ends = following[:1].isupper() if kind == "closing" else _starts_sentence(after)
    return Dot.BOTH if ends else Dot.ABBREVIATION


def _is_german_ordinal(before: DraftToken | None, word: DraftToken, after: DraftToken) -> bool:
    """Tell whether a number with a dot is a German ordinal, as in "am 3. Mai"."""
    if not word.written.isdigit() or len(word.written) > 3 or _starts_sentence(after):
        return False
    return is_german_ordinal(before.text if before else "", after.written)


def _is_letter_with_dot(word: DraftToken) -> bool:
    """Tell whether the word is a single letter followed by a dot."""
    return len(word.written) == 1 and word.written.isalpha() and word.punctuation.startswith(".")


def _is_initial(before: DraftToken | None, word: DraftToken, after: DraftToken) -> bool:
    """Tell whether a word with a dot is an initial, as in "J. Smith"."""
    text = word.written
    if len(text) != 1 or text.lower() == text.upper():  # digits and Chinese words have no case
        return False
    # As in "Take option A."
    if before and not before.punctuation and _TAKES_LETTER_LABEL.fullmatch(before.written.lower()):
        return False
    if _is_letter_with_dot(after):
        return True
    if text == "I" and before and not (before.written.istitle() and _is_content_word(before)):  # "So do I."
        return False
    if text.islower():
        return text == "v" or not after.written[:1].isupper() or (text == "г" and not _starts_sentence(after))
    return not _starts_sentence(after)


def _is_content_word(word: DraftToken) -> bool:
    """Tell whether the word is a content word rather than a function word."""
    return classify(word.written, word.context.language, stressed=True) is WordClass.CONTENT


def _starts_sentence(word: DraftToken) -> bool:
    """Tell whether the word is likely to start a sentence.

    A capital on a function word shows a new sentence; on a content word it may only show a name.
    """
    if not word.written[:1].isupper() or _is_letter_with_dot(word):
        return False
    return not _is_content_word(word) or word.written.lower() in _SENTENCE_OPENERS


# How good a place the start of such a word is for splitting a long sentence.
_SPLIT_SCORES = {
    WordClass.COORDINATOR: 2,
    WordClass.SUBORDINATOR: 2,
    WordClass.WH: 2,
    WordClass.PREPOSITION: 1,
}


def split_sentences(pieces: Iterable[Piece], language: str, scene_pause: Seconds) -> Iterator[Sentence]:
    """Group words, breaks, marks and clips into sentences, splitting any that is too long.

    A scene boundary between two words becomes a break of `scene_pause`.
    """
    items: list[Item] = []
    pending: list[Item] = []  # breaks, marks and clips since the last token
    token_count = character_count = boundary = 0
    starts_paragraph = True
    chapter = next_chapter = None
    for piece in _finish_tokens(pieces):
        if isinstance(piece, TextBoundary):
            boundary = max(boundary, piece)
        elif isinstance(piece, Chapter):
            next_chapter, boundary = piece, max(boundary, TextBoundary.PARAGRAPH)
        elif not isinstance(piece, Token):
            pending.append(piece)
        else:
            if boundary and token_count:
                yield Sentence(tuple(items), starts_paragraph, chapter=chapter)
                items, token_count, character_count = [], 0, 0
                starts_paragraph = boundary >= TextBoundary.PARAGRAPH
                if boundary == TextBoundary.SCENE:
                    items.append(Break(scene_pause / piece.style.rate, style=piece.style))
            items += [*pending, piece]
            pending, boundary, chapter = [], 0, next_chapter
            token_count, character_count = token_count + 1, character_count + len(piece.text)
            if token_count > 1 and (
                token_count > limits.SENTENCE_TOKENS or character_count > limits.SENTENCE_CHARACTERS
            ):
                cut = _best_split(items, language)
                head = Sentence(tuple(items[:cut]), starts_paragraph, continues=True, chapter=chapter)
                yield head
                items, starts_paragraph = items[cut:], False
                token_count -= len(head.tokens)
                character_count -= sum(len(token.text) for token in head.tokens)
    if items or pending:
        yield Sentence((*items, *pending), starts_paragraph, chapter=chapter)


def _finish_tokens(pieces: Iterable[Piece]) -> Iterator[Item | TextBoundary | Chapter]:
    """Finish each word once the next is known, and add a boundary after each that ends a sentence."""
    before: DraftToken | None = None
    word: DraftToken | None = None
    pending: list[Item | TextBoundary | Chapter] = []
    inner_punctuation = ""
    for piece in pieces:
        if not isinstance(piece, DraftToken):
            pending.append(piece)
            continue
        if word:
            at_boundary = any(isinstance(item, TextBoundary) for item in pending)
            token, ends = _finish_token(before, word, None if at_boundary else piece, inner_punctuation)
            yield token
            if ends:
                inner_punctuation = ""
                yield TextBoundary.SENTENCE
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
    token = Token(
        text,
        punctuation,
        word.ipa,
        word.spell,
        word.context.style,
        around=around,
        signs=signs,
        written=word.shown,
        offsets=word.offsets,
    )
    if after is None or punctuation == ".":
        return token, True
    if punctuation == "…":
        return token, after.written[:1].isupper() and after.written.split("'")[0] != "I"
    return token, punctuation[:1] in ("?", "!") and not word.reported


def _surroundings(word: DraftToken, text: str, punctuation: str, *, last: bool) -> TypedContext | None:
    """Return the signs typed around a word, if the engine is to read them itself."""
    if not word.context.verbatim or word.after is None or word.original_text is not None:
        return None
    after = word.after.replace(".", "", 1) if text != word.text else word.after
    if base_language(word.context.language) == "el" and not word.context.as_engine:
        after = after.replace(";", "?")
    doubtful = not last and punctuation == "." and after.startswith(".") and text == word.text
    return TypedContext(word.before, after, punctuation, doubtful)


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
        """Rank a split after token `n`: a cue's end, punctuation, a break, word class. Later wins a tie."""
        (here, token), (there, following) = tokens[n], tokens[n + 1]
        if token.style.cue != following.style.cue:
            return (7 if token.punctuation else 6), n
        if token.punctuation:
            return (4 if token.punctuation in ",—" else 5), n
        if any(isinstance(item, Break) and item.strength != "none" for item in items[here:there]):
            return 3, n
        word_language = following.style.speaker.language or language
        return _SPLIT_SCORES.get(classify(following.text, word_language, stressed=True), 0), n

    margin = len(tokens) // 10
    return tokens[max(range(margin, len(tokens) - 1 - margin), key=score)][0] + 1

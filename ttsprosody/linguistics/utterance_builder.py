"""Build an utterance from timed words, by the same rules for every engine and file format."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from ttsprosody.core.contour import Contour
from ttsprosody.core.units import Seconds
from ttsprosody.linguistics.phones import PhoneClass
from ttsprosody.linguistics.question_types import is_wh_question
from ttsprosody.linguistics.utterance import Boundary, Phone, Phrase, SentenceType, Syllable, Utterance, Word
from ttsprosody.linguistics.word_classes import ACCENTABLE, classify, newest_edition

PHRASE_PAUSE: Seconds = 0.1  # a silence this long ends a phrase even with no punctuation
SHORTEST_PHONE: Seconds = 0.002

_PUNCTUATION = {
    Boundary.SENTENCE: ".?!…。？！؟।",
    Boundary.MAJOR: ";:—–-()；：",
    Boundary.MINOR: ",，、،",
}


def syllabify(phones: Sequence[Phone]) -> tuple[Syllable, ...]:
    """Split phones into syllables, one a vowel. Each takes the longest onset that rises in sonority."""
    vowels = [i for i, phone in enumerate(phones) if phone.kind is PhoneClass.VOWEL]
    cuts = [0]
    for before, vowel in pairwise(vowels):
        cut = max(vowel - 1, before + 1)
        while cut - 1 > before and phones[cut - 1].kind < PhoneClass.NASAL < phones[cut].kind:
            cut -= 1
        cuts.append(cut)
    return tuple(Syllable(tuple(phones[a:b])) for a, b in pairwise([*cuts, len(phones)]))


def make_word(
    text: str,
    phones: Sequence[Phone],
    language: str,
    *,
    punctuation: str = "",
    token: int = 0,
    pos: str = "",
    syntax: tuple[str, ...] = (),
) -> Word:
    """Build a word from at least one phone, with its syllables, class and default accent.

    `punctuation` leaves out the dot of an abbreviation.
    """
    word_class = classify(text, language, stressed=_has_stress(phones))
    accented = word_class in ACCENTABLE
    return Word(text, syllabify(phones), word_class, accented, punctuation, token, pos, syntax)


@lru_cache(maxsize=256)
def boundary_of(punctuation: str) -> Boundary | None:
    """Return the strongest phrase boundary that the punctuation marks, if any."""
    return next((kind for kind, marks in _PUNCTUATION.items() if set(marks) & set(punctuation)), None)


def make_utterance(
    words: Sequence[Word],
    duration: Seconds,
    language: str,
    *,
    breaks: Mapping[int, Boundary | None] | None = None,
    target: Contour | None = None,
) -> Utterance:
    """Group words into phrases and sentences at punctuation and pauses.

    `breaks` overrules both after the words that it indexes; `None` there forbids a break.
    """
    phrases: list[Phrase] = []
    sentence: list[Phrase] = []
    first = 0
    for i, word in enumerate(words):
        if i == len(words) - 1:
            boundary: Boundary | None = Boundary.SENTENCE
        else:
            paused = Boundary.MINOR if words[i + 1].start - word.end >= PHRASE_PAUSE else None
            boundary = (breaks or {}).get(i, boundary_of(word.punctuation) or paused)
        if boundary:
            sentence.append(Phrase(_ensure_accent(words[first : i + 1]), boundary))
            first = i + 1
        if boundary is Boundary.SENTENCE:
            kind = _sentence_type(sentence, language)
            phrases += [replace(phrase, sentence_type=kind) for phrase in sentence]
            sentence = []
    utterance = Utterance(tuple(phrases), max(duration, words[-1].end if words else 0), language)
    return replace(_lengthen_empty_phones(utterance), target=target)


def in_edition(utterance: Utterance, edition: int) -> Utterance:
    """Reclassify the words by an earlier edition of the word lists, with the accents that follow."""
    language = utterance.language
    if edition == newest_edition():
        return utterance
    phrases: list[Phrase] = []
    for sentence in utterance.sentences():
        reclassed = [_phrase_in_edition(phrase, language, edition) for phrase in sentence]
        # Word classes also tell a wh-question from a yes-or-no one. A type set in another way stays.
        if sentence[-1].sentence_type is _sentence_type(sentence, language):
            kind = _sentence_type(reclassed, language, edition)
            reclassed = [replace(phrase, sentence_type=kind) for phrase in reclassed]
        phrases += reclassed
    return replace(utterance, phrases=tuple(phrases))


def _phrase_in_edition(phrase: Phrase, language: str, edition: int) -> Phrase:
    """Reclassify a phrase's words, keeping an accent in it."""
    words = [_word_in_edition(word, language, edition) for word in phrase.words]
    if tuple(words) == phrase.words:
        return phrase
    if not any(word.accented for word in phrase.words[:-1]):  # the last may be accented only by default
        words[-1] = replace(words[-1], accented=words[-1].word_class in ACCENTABLE)
    return replace(phrase, words=_ensure_accent(words))


def _word_in_edition(word: Word, language: str, edition: int) -> Word:
    """Reclassify one word, and reset its accent if its class changes."""
    stressed = _has_stress(word.phones)
    newest = classify(word.text, language, stressed=stressed)
    earlier = classify(word.text, language, stressed=stressed, edition=edition)
    if earlier is newest or word.word_class is not newest:  # a class that a label file gave stays
        return word
    return replace(word, word_class=earlier, accented=earlier in ACCENTABLE)


def _has_stress(phones: Sequence[Phone]) -> bool:
    """Tell whether any phone has primary stress."""
    return any(phone.stress == 1 for phone in phones)


def with_accents(utterance: Utterance, words: Sequence[Word]) -> Utterance:
    """Replace the utterance's words by reaccented ones, keeping an accent in every phrase."""
    phrases = utterance.with_words(words).phrases
    return replace(utterance, phrases=tuple(replace(p, words=_ensure_accent(p.words)) for p in phrases))


def _ensure_accent(words: Sequence[Word]) -> tuple[Word, ...]:
    """Accent the most prominent word, or else the last, if none of the words has an accent."""
    if any(word.accented for word in words):
        return tuple(words)
    best = max(reversed(words), key=lambda word: word.prominence + word.focus)
    return tuple(replace(word, accented=True) if word is best else word for word in words)


def _lengthen_empty_phones(utterance: Utterance) -> Utterance:
    """Make every phone last at least `SHORTEST_PHONE`.

    Labels may give a phone no time, and models divide by its length.
    """
    spans = utterance.spans.copy()
    if (spans[:, 1] - spans[:, 0] >= SHORTEST_PHONE).all():
        return utterance
    clock = 0.0
    for span in spans:
        span[0] = max(span[0], clock)
        span[1] = clock = max(span[1], span[0] + SHORTEST_PHONE)
    return utterance.retimed(spans, max(utterance.duration, float(clock)))


def _sentence_type(phrases: Sequence[Phrase], language: str, edition: int | None = None) -> SentenceType:
    """Tell a sentence's type from its final punctuation and, for a question, its words."""
    ending = phrases[-1].words[-1].punctuation
    if set(ending) & set("?？؟"):
        return (
            SentenceType.WH_QUESTION if is_wh_question(phrases, language, edition) else SentenceType.QUESTION
        )
    if set(ending) & set("!！"):
        return SentenceType.EXCLAMATION
    if "…" in ending or ".." in ending or boundary_of(ending) is Boundary.MINOR:
        return SentenceType.UNFINISHED
    return SentenceType.STATEMENT

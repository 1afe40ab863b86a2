"""Put an engine's phones back with the tokens that it was given."""

from collections.abc import Sequence
from dataclasses import replace

from ttsprosody.core.script import Token
from ttsprosody.core.units import Seconds
from ttsprosody.linguistics.structure import make_word
from ttsprosody.linguistics.utterance import Phone, Word


def marked_phone(symbol: str, start: Seconds, end: Seconds) -> Phone:
    """From an IPA symbol that may begin with a stress mark."""
    return Phone(symbol.strip("ˈˌ-"), start, end, {"ˈ": 1, "ˌ": 2}.get(symbol[:1], 0))


def make_words(
    tokens: Sequence[Token], spoken: Sequence[Sequence[Sequence[Phone]]], language: str
) -> list[Word]:
    """`spoken[i]` holds the phones of each word that token `i` was read as, if any."""
    words: list[Word] = []
    for index, (token, readings) in enumerate(zip(tokens, spoken, strict=True)):
        # A spelled "a" is a letter's name, not an article.
        text = f"{token.text}." if token.spell else token.text
        words += [make_word(text, phones, language, token=index) for phones in readings]
        if words and token.punctuation:
            words[-1] = replace(words[-1], punctuation=words[-1].punctuation + token.punctuation)
    return words

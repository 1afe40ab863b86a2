"""Expand written tokens into the words an engine says, and group its phones back into words."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ttsprosody.core.errors import log
from ttsprosody.core.script import Token
from ttsprosody.core.units import Seconds
from ttsprosody.linguistics.lexicon import base_language
from ttsprosody.linguistics.structure import make_word
from ttsprosody.linguistics.utterance import Phone, Word


def as_spoken(tokens: Sequence[Token], language: str) -> list[Token]:
    """Replace each token with the words it is said as, such as "five dollars" for "$5".

    Only English is expanded; in other languages the engine reads the token itself.
    """
    if base_language(language) != "en":
        return list(tokens)
    spoken: list[Token] = []
    for token in tokens:
        if not token.said or token.ipa or token.spell:
            spoken.append(token)
            continue
        spoken += [replace(word, style=token.style, follows_on=i > 0) for i, word in enumerate(token.said)]
        spoken[-1] = replace(spoken[-1], punctuation=token.punctuation, unbroken=token.unbroken)
    return spoken


def parse_phone(symbol: str, start: Seconds, end: Seconds) -> Phone:
    """Make a phone from an IPA symbol that may begin with a stress mark."""
    return Phone(symbol.strip("ˈˌ-"), start, end, {"ˈ": 1, "ˌ": 2}.get(symbol[:1], 0))


def make_words(
    tokens: Sequence[Token], spoken: Sequence[Sequence[Sequence[Phone]]], language: str
) -> list[Word]:
    """Build an utterance's words from the phones that an engine gave each token.

    `spoken[i]` holds the phones of each word that token `i` was read as, if any. `Word.token` counts
    written tokens, so it is the same with and without `as_spoken`.
    """
    words: list[Word] = []
    written_index = -1
    for i, (token, readings) in enumerate(zip(tokens, spoken, strict=True)):
        if not token.follows_on:
            written_index += 1
        # In "1 000 000" the engine reads the whole number with the first token, so nothing is lost.
        is_digit_group = i > 0 and re.fullmatch("[0-9]{3}", token.text) and tokens[i - 1].text[-1:].isdigit()
        if not readings and not is_digit_group and any(map(str.isalnum, token.text)):
            log.warning(f"the engine cannot read {token.text!r} in {language!r}; it is left out")
        # A spelled "a" is a letter's name, not an article.
        text = f"{token.text}." if token.spell else token.text
        words += [make_word(text, phones, language, token=written_index) for phones in readings]
        if words and token.punctuation:
            words[-1] = replace(words[-1], punctuation=words[-1].punctuation + token.punctuation)
    return words

"""Read Piper's `[[ phonemes ]]` in a text, by hiding them from text analysis behind stand-in words."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from ttsprosody.core.script import Item, Sentence, Token

# A tag's attributes are left alone. So is a wiki's link, which has capitals where IPA has none.
_BLOCK = re.compile(r"<[A-Za-z][^<>]*+>|\[\[(?P<phonemes>[^\[\]<>&A-Z]{1,1000}+)\]\]")
_WORD = re.compile(r"[^\s.,;:?!]+")
_JOINS_WORDS = re.compile(r"[\w'’/-]")
_DIGITS_AS_LETTERS = str.maketrans("0123456789", "abcdefghij")


def read_with_phonemes(text: str, read: Callable[[str], Iterator[Sentence]]) -> Iterator[Sentence]:
    """Parse a text with `read`, making a token of each word of phonemes between double square brackets."""
    stem, words = "Phonemes", dict[str, str]()
    while stem in text:
        stem += "x"

    def stand_in(word: re.Match[str]) -> str:
        name = stem + str(len(words)).translate(_DIGITS_AS_LETTERS)
        words[name] = word[0]
        return name

    def hide(block: re.Match[str]) -> str:
        if block["phonemes"] is None:
            return block[0]
        neighbours = text[block.start() - 1 : block.start()], text[block.end() : block.end() + 1]
        before, after = (" " if _JOINS_WORDS.match(c) or c == "[" else "" for c in neighbours)
        return before + _WORD.sub(stand_in, block["phonemes"].strip()) + after

    def restore(item: Item) -> Item:
        if isinstance(item, Token) and (phonemes := words.get(item.text)):
            return replace(item, text=phonemes, ipa=item.ipa or phonemes, said=())
        return item

    script = read(_BLOCK.sub(hide, text))
    return (replace(sentence, items=tuple(map(restore, sentence.items))) for sentence in script)


def is_typed_phonemes(token: Token) -> bool:
    """Tell whether a token was typed as its own phonemes, which the model is then given as they are."""
    return token.ipa == token.text

"""A token among its neighbours, as the rules see it."""

from collections.abc import Sequence
from typing import NamedTuple

from ttsprosody.core.script import Token
from ttsprosody.linguistics.lexicon import WordClass, classify


class WordPlace(NamedTuple):
    tokens: Sequence[Token]
    position: int
    language: str

    @property
    def text(self) -> str:
        return self.near(0)

    @property
    def before(self) -> str:
        return self.near(-1)

    @property
    def after(self) -> str:
        return self.near(1)

    @property
    def american(self) -> bool:
        return self.language.lower().replace("_", "-").partition("+")[0] in ("en", "en-us", "en-us-nyc")

    def near(self, steps: int) -> str:
        """The text that many tokens away. Empty beyond punctuation, and for what markup has pronounced."""
        there = self.position + steps
        if not 0 <= there < len(self.tokens) or self.tokens[there].ipa or self.tokens[there].spell:
            return ""
        first, last = sorted((self.position, there))
        return "" if any(token.punctuation for token in self.tokens[first:last]) else self.tokens[there].text

    def moved(self, steps: int) -> "WordPlace":
        return self._replace(position=self.position + steps)


def word_class(text: str) -> WordClass | None:
    return classify(text, "en", stressed=True) if text else None


def opens_noun_phrase(text: str) -> bool:
    return word_class(text) in (WordClass.DETERMINER, WordClass.POSSESSIVE)


def among(text: str, words: str) -> bool:
    """Whether it is one of those words, whatever its case."""
    return bool(text) and text.lower() in words.split()


def is_plural_noun(text: str) -> bool:
    if not text.islower() or word_class(text) is not WordClass.CONTENT:
        return False
    irregular = among(text, "people men women children feet staff cattle sheep fish")
    return irregular or (text.endswith("s") and not text.endswith(("ss", "us", "is", "'s")))

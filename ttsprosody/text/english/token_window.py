"""A token among its neighbours, and the tests on words that the normalisation rules share."""

from collections.abc import Sequence
from typing import NamedTuple

from ttsprosody.core.script import Token
from ttsprosody.linguistics.language_tags import is_american
from ttsprosody.linguistics.word_classes import WordClass, classify


class TokenWindow(NamedTuple):
    """The token at `position` in a sentence, with access to its neighbours."""

    tokens: Sequence[Token]
    position: int
    language: str

    @property
    def text(self) -> str:
        """The token's own text, or "" if markup already gives its pronunciation."""
        return self.text_at(0)

    @property
    def before(self) -> str:
        """The previous token's text, as `text_at` gives it."""
        return self.text_at(-1)

    @property
    def after(self) -> str:
        """The next token's text, as `text_at` gives it."""
        return self.text_at(1)

    @property
    def american(self) -> bool:
        """Whether the language is American English."""
        return is_american(self.language)

    def text_at(self, steps: int) -> str:
        """Return the text `steps` tokens away.

        It is empty outside the sentence, beyond punctuation, and where markup gives the pronunciation.
        """
        there = self.position + steps
        if not 0 <= there < len(self.tokens) or self.tokens[there].ipa or self.tokens[there].spell:
            return ""
        first, last = sorted((self.position, there))
        return "" if any(token.punctuation for token in self.tokens[first:last]) else self.tokens[there].text

    def written_at(self, steps: int) -> str:
        """Return the text `steps` tokens away, even beyond punctuation. It is empty outside the sentence."""
        there = self.position + steps
        return self.tokens[there].text if 0 <= there < len(self.tokens) else ""

    def mentions(self, words: str) -> bool:
        """Tell whether the sentence has one of the space-separated lower-case `words`, or it with an s."""
        found = {token.text.lower() for token in self.tokens}
        return any(word in found or f"{word}s" in found for word in words.split())

    def shifted(self, steps: int) -> "TokenWindow":
        """Return the window on the token `steps` further on."""
        return self._replace(position=self.position + steps)


def word_class(text: str) -> WordClass | None:
    """Return an English word's class, or None for empty text."""
    return classify(text, "en", stressed=True) if text else None


def opens_noun_phrase(text: str) -> bool:
    """Tell whether a word is a determiner or a possessive."""
    return word_class(text) in (WordClass.DETERMINER, WordClass.POSSESSIVE)


def is_one_of(text: str, words: str) -> bool:
    """Tell whether the text, in any case, is one of the space-separated lower-case `words`."""
    return bool(text) and text.lower() in words.split()


def is_plural_noun(text: str) -> bool:
    """Guess from its spelling whether a lower-case word is a plural noun."""
    if not text.islower() or word_class(text) is not WordClass.CONTENT:
        return False
    irregular = is_one_of(text, "people men women children feet staff cattle sheep fish")
    return irregular or (text.endswith("s") and not text.endswith(("ss", "us", "is", "'s")))

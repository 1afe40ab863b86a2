"""The Helsinki Prosody Corpus: sentences with the prominence that a reader gave each word."""

import math
from pathlib import Path
from typing import NamedTuple

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, read_text

HEADING = "<file>"
SENTENCE_ENDS = (".", "?", "!")
PUNCTUATION = (*SENTENCE_ENDS, ",", ";")
LENGTHS = range(6, 31)  # of a plain sentence, in words and punctuation marks


class Token(NamedTuple):
    text: str
    prominence: float  # NaN where the corpus gives none


class Sentence(NamedTuple):
    name: str
    tokens: list[Token]

    @property
    def words(self) -> list[Token]:
        return [token for token in self.tokens if token.text not in PUNCTUATION]

    @property
    def text(self) -> str:
        return "".join(t.text if t.text in PUNCTUATION else f" {t.text}" for t in self.tokens).lstrip()

    @property
    def is_plain(self) -> bool:
        """One sentence of middling length, whose words are all labelled and spelt with letters alone."""
        return (
            len(self.tokens) in LENGTHS
            and sum(token.text in SENTENCE_ENDS for token in self.tokens) == 1
            and all(word.text.isalpha() and math.isfinite(word.prominence) for word in self.words)
        )


def read(path: PathLike) -> list[Sentence]:
    """A `<file>` line names a sentence. Each line after it has a token first and its prominence fourth."""
    sentences: list[Sentence] = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if not line.strip():
            continue
        cells = line.strip().split("\t")
        try:
            if cells[0] == HEADING:
                sentences.append(Sentence(Path(cells[1]).stem, []))
            else:
                sentences[-1].tokens.append(Token(cells[0], float(cells[3].replace("NA", "nan"))))
        except (IndexError, ValueError) as error:
            raise InputError(
                f"{path}:{number}: not a line of the Helsinki Prosody Corpus; "
                "give one of its files, or a folder of recordings"
            ) from error
    return sentences

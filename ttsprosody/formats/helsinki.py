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


class LabelledToken(NamedTuple):
    """A word or punctuation mark, with its prominence and the strength of the boundary after it."""

    text: str
    prominence_class: float  # 0 to 2; these four are NaN where the corpus gives none
    boundary_class: float
    prominence: float
    boundary: float


class LabelledSentence(NamedTuple):
    """One sentence of the corpus, named after its recording."""

    name: str
    tokens: list[LabelledToken]

    @property
    def words(self) -> list[LabelledToken]:
        """The tokens that are not punctuation."""
        return [token for token in self.tokens if token.text not in PUNCTUATION]

    @property
    def text(self) -> str:
        """The sentence as it is written."""
        return "".join(t.text if t.text in PUNCTUATION else f" {t.text}" for t in self.tokens).lstrip()

    @property
    def is_plain(self) -> bool:
        """Whether it is one sentence of middling length, with all words labelled and spelt in letters."""
        return (
            len(self.tokens) in LENGTHS
            and sum(token.text in SENTENCE_ENDS for token in self.tokens) == 1
            and all(word.text.isalpha() and math.isfinite(word.prominence) for word in self.words)
        )


def read(path: PathLike) -> list[LabelledSentence]:
    """Read a file of the corpus.

    A `<file>` line names a sentence. Each line after it has a token and its four labels.
    """
    sentences: list[LabelledSentence] = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if not line.strip():
            continue
        cells = line.strip().split("\t")
        try:
            if cells[0] == HEADING:
                sentences.append(LabelledSentence(Path(cells[1]).stem, []))
            else:
                labels = (float(cells[column].replace("NA", "nan")) for column in range(1, 5))
                sentences[-1].tokens.append(LabelledToken(cells[0], *labels))
        except (IndexError, ValueError) as error:
            raise InputError(
                f"{path}:{number}: not a line of the Helsinki Prosody Corpus; "
                "give one of its files, or a folder of recordings"
            ) from error
    return sentences

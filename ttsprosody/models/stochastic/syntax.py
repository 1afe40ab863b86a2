"""The in-order walk of a parse tree (equation 1), in symbols that do not depend on the parser."""

from collections.abc import Sequence
from itertools import pairwise, takewhile
from typing import TypeAlias

from ttsprosody.linguistics.utterance import Phrase, Word
from ttsprosody.linguistics.utterance_builder import boundary_of
from ttsprosody.linguistics.word_classes import WordClass

Ancestors: TypeAlias = tuple[str, ...]
Triple: TypeAlias = tuple[str, str, str]  # the node before a word, the word, and the node after it

# A constituent is named after the word that opens it, because Festival's grammar only numbers its own.
_CONSTITUENT_OPENED_BY = {
    WordClass.COORDINATOR: "S",
    WordClass.SUBORDINATOR: "S",
    WordClass.WH: "S",
    WordClass.SUBJECT: "S",
    WordClass.PREPOSITION: "PP",
    WordClass.AUXILIARY: "VP",
    WordClass.MODAL: "VP",
    WordClass.NEGATION: "VP",
    WordClass.DETERMINER: "NP",
    WordClass.POSSESSIVE: "NP",
    WordClass.DEMONSTRATIVE: "NP",
    WordClass.QUANTIFIER: "NP",
    WordClass.FUNCTION: "NP",
}
_HEADS = (WordClass.CONTENT, WordClass.OBJECT, WordClass.PARTICLE)


def shallow_parse(words: Sequence[Word]) -> list[Ancestors]:
    """Parse words into clauses and chunks, and return each word's ancestors.

    A chunk is a run of function words and the content words after them.
    """
    clause = chunk = ""
    parse: list[Ancestors] = []
    for i, word in enumerate(words):
        opens = _CONSTITUENT_OPENED_BY.get(word.word_class)
        after_head = i > 0 and words[i - 1].word_class in _HEADS
        if i == 0 or boundary_of(words[i - 1].punctuation) or (after_head and opens == "S"):
            clause, chunk = f"S:{i}", f"{opens or 'XP'}:{i}"
        elif after_head and opens:
            chunk = f"{opens}:{i}"
        parse.append(("ROOT", clause, chunk))
    return parse


def triples(sentence: Sequence[Phrase]) -> list[Triple]:
    """Return each word's syntactic triple. Nothing here depends on timing or pauses."""
    words = [word for phrase in sentence for word in phrase.words]
    parse = [word.syntax for word in words] if all(word.syntax for word in words) else shallow_parse(words)
    inner = [_node(words, parse, i) for i in range(1, len(words))]
    nodes = ["START", *inner, f"END {sentence[-1].sentence_type.name}"]
    return [(a, _terminal(word), b) for word, (a, b) in zip(words, pairwise(nodes), strict=True)]


def _node(words: Sequence[Word], parse: Sequence[Ancestors], i: int) -> str:
    """Name the node between word `i` and the one before by the daughters of their lowest shared ancestor."""
    if boundary := boundary_of(words[i - 1].punctuation):
        return boundary.name
    shared = sum(a == b for a, b in zip(parse[i - 1], parse[i], strict=False))

    def daughter(outwards: range) -> str:
        path = parse[outwards[0]][: shared + 1]
        under = list(takewhile(lambda k: parse[k][: shared + 1] == path, outwards))
        if len(path) == shared or len(under) == 1:
            return "word"
        return _CONSTITUENT_OPENED_BY.get(words[min(under)].word_class, "XP")

    return f"{daughter(range(i - 1, -1, -1))} {daughter(range(i, len(words)))}"


def _terminal(word: Word) -> str:
    """Name a word by its class and, for a content word, whether syllables precede and follow the stress."""
    if word.word_class is not WordClass.CONTENT:
        return word.word_class.name
    before = "-" if word.stressed_index > 0 else ""
    after = "-" if word.stressed_index < len(word.syllables) - 1 else ""
    return f"CONTENT {before}'{after}"

"""Phonemise a sentence for Piper, and find which symbols belong to which token."""

import unicodedata
from collections.abc import Callable, Sequence
from itertools import groupby

import numpy as np

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Token
from ttsprosody.engines.espeak.input_text import strip_commands, tokens_to_text
from ttsprosody.engines.espeak.library import PhonemeNotation, session
from ttsprosody.engines.piper.typed_phonemes import is_typed_phonemes
from ttsprosody.linguistics.utterance_builder import boundary_of
from ttsprosody.numerics.edit_distance import edit_table

STRESS = "ˈˌ"
MARKS = ".,;:?!"
MOST_SYMBOLS = 3000  # three minutes of speech; the model's memory grows with the square

Phonemize = Callable[[str], list[list[str]]]


def phonemise_tokens(tokens: Sequence[Token], phonemize: Phonemize, espeak_voice: str) -> list[str]:
    """Return each token's IPA, with the punctuation and the space after it.

    Piper's own eSpeak reads the sentence, as it did when the voice was trained. Ours reads what that one
    cannot: given pronunciations, letters' names and the full forms of weak words.
    """

    def read(text: str) -> str:
        """Phonemise text with Piper's own eSpeak."""
        return " ".join(map("".join, phonemize(text.encode(errors="replace").decode())))

    # Typed phonemes bypass both, and a short word holds their place in the sentence.
    for_espeak = [Token("1", t.punctuation) if is_typed_phonemes(t) else t for t in tokens]
    with session(espeak_voice, quick=True) as espeak:
        texts, typed = tokens_to_text(for_espeak, espeak)
        given = {
            i: unicodedata.normalize("NFD", " ".join(espeak.trace(text, PhonemeNotation(ipa=True)).split()))
            for i, text in enumerate(texts)
            if text.startswith("[[")
        }
    given |= {i: unicodedata.normalize("NFD", t.text) for i, t in enumerate(tokens) if is_typed_phonemes(t)}
    plain = [strip_commands(for_espeak[i].text) if i in given else text for i, text in enumerate(texts)]
    marks = [_piper_mark(token.punctuation) for token in tokens]
    sentence = "".join(
        typed[i] if token.around and i not in given else f"{plain[i]}{marks[i]} "
        for i, token in enumerate(tokens)
    )
    sentence_ipa, word_ipas = read(sentence.rstrip()), [read(text) for text in plain]
    if sum(map(len, [*word_ipas, *given.values()])) > MOST_SYMBOLS:
        raise InputError(f"the sentence that begins {sentence[:30]!r} is too long for Piper; split it")
    token_symbols = split_by_word(sentence_ipa, word_ipas)
    for i, ipa in given.items():
        token_symbols[i] = ipa + marks[i] + (" " if i < len(tokens) - 1 else "")
        if i and token_symbols[i - 1]:
            token_symbols[i - 1] = token_symbols[i - 1].rstrip() + " "
    return token_symbols


def split_by_word(sentence_ipa: str, word_ipas: Sequence[str]) -> list[str]:
    """Cut a sentence's IPA into one piece for each word, given each word's IPA when said alone.

    >>> split_by_word("ɪnðə bˈɒks.", ["ˈɪn", "ðˈə", "bˈɒks"])
    ['ɪn', 'ðə ', 'bˈɒks.']
    """
    # 1. Align the phonemes and spaces, to find the word that owns each.
    expected = [
        (c, i) for i, word in enumerate(word_ipas) if word for c in f" {word}" if c not in STRESS + MARKS
    ]
    positions = [i for i, c in enumerate(sentence_ipa) if c not in STRESS + MARKS]
    owners = np.zeros(len(sentence_ipa), int)
    if expected and positions:
        matches = _align_characters(
            " " + "".join(sentence_ipa[i] for i in positions), "".join(c for c, _ in expected)
        )
        owners[positions] = [expected[match][1] for match in matches[1:]]
    # 2. Give a stress mark to the word after it, and punctuation or a space to the word before.
    for i, c in enumerate(sentence_ipa):
        if c in STRESS:
            owners[i] = owners[min(i + 1, len(sentence_ipa) - 1)]
        elif c in f"{MARKS} ":
            owners[i] = 0  # the running maximum below fills it in
    pairs = zip(np.maximum.accumulate(owners).tolist(), sentence_ipa, strict=True)
    pieces = {owner: "".join(c for _, c in group) for owner, group in groupby(pairs, lambda pair: pair[0])}
    return [pieces.get(i, "") for i in range(len(word_ipas))]


def _align_characters(text: str, other: str) -> list[int]:
    """Align two strings by edit distance, and return the index in `other` of each character of `text`.

    A character that `other` lacks takes the index of the one before it.
    """
    ours, theirs = (np.array([ord(c) for c in string]) for string in (text, other))
    # A space (32) is too costly to substitute for a letter, which keeps words whole.
    substitution_costs = (ours[:, None] != theirs) + 2 * ((ours[:, None] == 32) != (theirs == 32))
    costs = edit_table(((row, 1) for row in substitution_costs), np.ones(len(other)))
    matches: list[int] = []
    i, j = len(text), len(other)
    while i:
        if j and costs[i][j] == costs[i - 1][j - 1] + substitution_costs[i - 1, j - 1]:
            i, j = i - 1, j - 1
            matches.append(j)
        elif costs[i][j] == costs[i - 1][j] + 1:
            i -= 1
            matches.append(max(j - 1, 0))
        else:
            j -= 1
    return matches[::-1]


def _piper_mark(punctuation: str) -> str:
    """Reduce punctuation to one mark that Piper knows. A dash or a bracket becomes a comma."""
    if boundary_of(punctuation) is None:
        return ""
    return next((mark for mark in "?!.;:" if mark in punctuation.replace("…", ".")), ",")

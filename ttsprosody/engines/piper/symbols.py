"""The symbols that Piper would read for some tokens, each with the token that it belongs to."""

import unicodedata
from collections.abc import Callable, Sequence
from itertools import groupby

import numpy as np

from ttsprosody.core.errors import InputError
from ttsprosody.core.script import Token
from ttsprosody.engines.espeak.library import Notation, session
from ttsprosody.engines.espeak.writing import without_commands, write_out
from ttsprosody.linguistics.structure import boundary_of

STRESS = "ˈˌ"
MARKS = ".,;:?!"
MOST_SYMBOLS = 3000  # three minutes of speech; the model's memory grows with the square

Phonemize = Callable[[str], list[list[str]]]


def symbols_of(tokens: Sequence[Token], phonemize: Phonemize, espeak_voice: str) -> list[str]:
    """For each token, its IPA with the punctuation and the space after it.

    Piper's own eSpeak reads the sentence, as the voice was trained. Ours reads what that one cannot:
    given pronunciations, letters' names and the full forms of weak words.
    """

    def read(text: str) -> str:
        return " ".join(map("".join, phonemize(text.encode(errors="replace").decode())))

    with session(espeak_voice, quick=True) as espeak:
        texts, typed = write_out(tokens, espeak)
        given = {
            i: unicodedata.normalize("NFD", " ".join(espeak.trace(text, Notation(ipa=True)).split()))
            for i, text in enumerate(texts)
            if text.startswith("[[")
        }
    plain = [without_commands(tokens[i].text) if i in given else text for i, text in enumerate(texts)]
    marks = [_mark(token.punctuation) for token in tokens]
    sentence = "".join(
        typed[i] if token.around and i not in given else f"{plain[i]}{marks[i]} "
        for i, token in enumerate(tokens)
    )
    together, alone = read(sentence.rstrip()), [read(text) for text in plain]
    if sum(map(len, [*alone, *given.values()])) > MOST_SYMBOLS:
        raise InputError(f"the sentence that begins {sentence[:30]!r} is too long for Piper; split it")
    shares = share_out(together, alone)
    for i, ipa in given.items():
        shares[i] = ipa + marks[i] + " " * (i < len(tokens) - 1)
        if i and shares[i - 1]:
            shares[i - 1] = shares[i - 1].rstrip() + " "
    return shares


def share_out(together: str, alone: Sequence[str]) -> list[str]:
    """Cut a sentence's IPA into one piece for each word, given how each word sounds `alone`.

    >>> share_out("ɪnðə bˈɒks.", ["ˈɪn", "ðˈə", "bˈɒks"])
    ['ɪn', 'ðə ', 'bˈɒks.']
    """
    expected = [(c, i) for i, word in enumerate(alone) if word for c in f" {word}" if c not in STRESS + MARKS]
    places = [i for i, c in enumerate(together) if c not in STRESS + MARKS]
    owners = np.zeros(len(together), int)
    if expected and places:
        matches = _match(" " + "".join(together[i] for i in places), "".join(c for c, _ in expected))
        owners[places] = [expected[match][1] for match in matches[1:]]
    for i, c in enumerate(together):
        if c in STRESS:
            owners[i] = owners[min(i + 1, len(together) - 1)]
        elif c in f"{MARKS} ":
            owners[i] = 0
    pairs = zip(np.maximum.accumulate(owners).tolist(), together, strict=True)
    shares = {owner: "".join(c for _, c in group) for owner, group in groupby(pairs, lambda pair: pair[0])}
    return [shares.get(i, "") for i in range(len(alone))]


def _match(text: str, other: str) -> list[int]:
    """Where in `other` each character falls, by the fewest edits. One that it lacks joins the one before."""
    ours, theirs = (np.array([ord(c) for c in string]) for string in (text, other))
    # A space stands for no letter, which keeps words whole.
    swaps = (ours[:, None] != theirs) + 2 * ((ours[:, None] == 32) != (theirs == 32))
    steps = np.arange(len(other) + 1)
    costs = [steps]
    for swap in swaps:
        row = costs[-1] + 1
        row[1:] = np.minimum(row[1:], costs[-1][:-1] + swap)
        costs.append(np.minimum.accumulate(row - steps) + steps)
    matches: list[int] = []
    i, j = len(text), len(other)
    while i:
        if j and costs[i][j] == costs[i - 1][j - 1] + swaps[i - 1, j - 1]:
            i, j = i - 1, j - 1
            matches.append(j)
        elif costs[i][j] == costs[i - 1][j] + 1:
            i -= 1
            matches.append(max(j - 1, 0))
        else:
            j -= 1
    return matches[::-1]


def _mark(punctuation: str) -> str:
    """One mark that Piper knows. A dash or a bracket becomes a comma."""
    if boundary_of(punctuation) is None:
        return ""
    return next((mark for mark in "?!.;:" if mark in punctuation.replace("…", ".")), ",")

"""Write tokens as the text that makes eSpeak say them."""

from collections.abc import Sequence
from itertools import pairwise

from ttsprosody.core.script import Token
from ttsprosody.engines.espeak.letters import readable
from ttsprosody.engines.espeak.library import Session
from ttsprosody.engines.espeak.mnemonics import to_mnemonics
from ttsprosody.linguistics.lexicon import ACCENTABLE, classify
from ttsprosody.linguistics.structure import boundary_of
from ttsprosody.linguistics.utterance import Boundary

_HARMLESS = str.maketrans("[]", "()") | dict.fromkeys(range(32), " ")


def write_out(tokens: Sequence[Token], espeak: Session) -> tuple[list[str], list[str]]:
    """Each token's text, and the same with the punctuation and space that follow it."""
    texts = _without_false_stops([_text(token, espeak) for token in tokens])
    written, carried = [], ""
    for text, token in zip(texts, tokens, strict=True):
        before, after = map(without_commands, _surroundings(text, token))
        # eSpeak may place a word at the space or the dash before it, so those count as that word's.
        own = len(after.partition(" ")[0]) or int(not text.endswith("."))
        written.append(carried + before + text + after[:own])
        carried = after[own:]
    return texts, [*written[:-1], *(last + carried for last in written[-1:])]


def without_commands(text: str) -> str:
    """eSpeak takes control characters for commands, and square brackets for phonemes."""
    return text.translate(_HARMLESS)


def _surroundings(text: str, token: Token) -> tuple[str, str]:
    around, plain = token.around, f"{_mark(token.punctuation)} "
    if around is None or text.startswith("[["):
        return "", plain
    return around.before, around.after if around.punctuation == token.punctuation else plain


def _has_weak_form(text: str, language: str) -> bool:
    """Other words are left in their context, which tells "live" from "live"."""
    return classify(text, language, stressed=True) not in ACCENTABLE


def _text(token: Token, espeak: Session) -> str:
    if token.mnemonics:
        return f"[[{token.mnemonics}]]"
    language = espeak.language
    text = without_commands(token.text)
    if token.ipa:
        mnemonics = to_mnemonics(token.ipa, language)
    elif token.spell or text in ("<", ">"):
        mnemonics = espeak.character(token.text)
    elif len(text) == 2 and text[0].isupper() and text[1] == "." and not token.around:  # an initial
        mnemonics = espeak.character(text[0])
    elif token.style.emphasis in ("strong", "moderate") and _has_weak_form(text, language):
        mnemonics = espeak.phonemes(text, ipa=False)  # said alone, "to" has its full vowel
    else:
        return readable(text, espeak)
    # Pauses are dropped, and a change of language cannot be written in mnemonics.
    spelling = "".join(mnemonic for mnemonic in mnemonics if not mnemonic.startswith("_"))
    return f"[[{spelling}]]" if spelling and "(" not in spelling else readable(text, espeak)


def _without_false_stops(texts: list[str]) -> list[str]:
    """eSpeak takes an abbreviation's dot for a full stop before a capital or a digit."""
    for i, (text, following) in enumerate(pairwise(texts)):
        if text.endswith(".") and following[:1].isupper() and following[1:].lower() == following[1:]:
            texts[i + 1] = following.lower()
        elif text.endswith(".") and not following[:1].islower():
            texts[i] = texts[i].removesuffix(".")
    return texts


def _mark(punctuation: str) -> str:
    """One mark that eSpeak pauses at and does not read out."""
    boundary = boundary_of(punctuation)
    if boundary is Boundary.SENTENCE:
        return next((mark for mark in "?!" if mark in punctuation), ".")
    return {Boundary.MAJOR: ";", Boundary.MINOR: ",", None: ""}[boundary]

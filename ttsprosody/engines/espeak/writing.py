"""Write tokens as the text that makes eSpeak say them."""

from collections.abc import Sequence
from itertools import pairwise

from ttsprosody.core.script import Token
from ttsprosody.engines.espeak.letters import readable_text
from ttsprosody.engines.espeak.library import Session
from ttsprosody.engines.espeak.mnemonics import to_mnemonics
from ttsprosody.linguistics.lexicon import ACCENTABLE, classify
from ttsprosody.linguistics.structure import boundary_of
from ttsprosody.linguistics.utterance import Boundary

_COMMAND_CHARACTERS = str.maketrans("[]", "()") | dict.fromkeys(range(32), " ")


def tokens_to_text(tokens: Sequence[Token], espeak: Session) -> tuple[list[str], list[str]]:
    """Write tokens as eSpeak's input text.

    Returns each token's bare text, and the same with the punctuation and spaces around it.
    """
    texts = _without_false_stops([_token_text(token, espeak) for token in tokens])
    written, carried = [], ""
    for text, token in zip(texts, tokens, strict=True):
        before, after = map(strip_commands, _surroundings(text, token))
        # eSpeak may place a word at the space or the dash before it, so those count as that word's.
        own_length = len(after.partition(" ")[0])
        if not own_length and not text.endswith("."):
            own_length = 1
        written.append(carried + before + text + after[:own_length])
        carried = after[own_length:]
    if written:
        written[-1] += carried
    return texts, written


def strip_commands(text: str) -> str:
    """Replace control characters and square brackets, which eSpeak takes for commands and phonemes."""
    return text.translate(_COMMAND_CHARACTERS)


def _surroundings(text: str, token: Token) -> tuple[str, str]:
    """Return the signs before and after a token: as typed if they still apply, or else one mark."""
    around, plain = token.around, f"{_pause_mark(token.punctuation)} "
    if around is None or text.startswith("[["):
        return "", plain
    return around.before, around.after if around.punctuation == token.punctuation else plain


def _has_weak_form(text: str, language: str) -> bool:
    """Return whether a word is a function word, which eSpeak may reduce in context.

    Other words are best read in context, which tells the verb "live" from the adjective.
    """
    return classify(text, language, stressed=True) not in ACCENTABLE


def _token_text(token: Token, espeak: Session) -> str:
    """Return the text, or the `[[mnemonics]]`, that makes eSpeak say one token."""
    if token.mnemonics:
        return f"[[{token.mnemonics}]]"
    language = espeak.language
    text = strip_commands(token.text)
    if token.ipa:
        mnemonics = to_mnemonics(token.ipa, language)
    elif token.spell or text in ("<", ">"):
        mnemonics = espeak.character(token.text)
    elif len(text) == 2 and text[0].isupper() and text[1] == "." and not token.around:  # an initial
        mnemonics = espeak.character(text[0])
    elif token.style.emphasis in ("strong", "moderate") and _has_weak_form(text, language):
        mnemonics = espeak.phonemes(text, ipa=False)  # said alone, "to" has its full vowel
    else:
        return readable_text(text, espeak)
    # Pauses are dropped, and a change of language cannot be written in mnemonics.
    spelling = "".join(mnemonic for mnemonic in mnemonics if not mnemonic.startswith("_"))
    return f"[[{spelling}]]" if spelling and "(" not in spelling else readable_text(text, espeak)


def _without_false_stops(texts: list[str]) -> list[str]:
    """Rewrite abbreviations so that eSpeak does not take their dots for full stops.

    It does so before a capital or a digit.
    """
    for i, (text, following) in enumerate(pairwise(texts)):
        if text.endswith(".") and following[:1].isupper() and following[1:].lower() == following[1:]:
            texts[i + 1] = following.lower()
        elif text.endswith(".") and not following[:1].islower():
            texts[i] = texts[i].removesuffix(".")
    return texts


def _pause_mark(punctuation: str) -> str:
    """Reduce punctuation to one mark that eSpeak pauses at and does not read out."""
    boundary = boundary_of(punctuation)
    if boundary is Boundary.SENTENCE:
        return next((mark for mark in "?!" if mark in punctuation), ".")
    return {Boundary.MAJOR: ";", Boundary.MINOR: ",", None: ""}[boundary]

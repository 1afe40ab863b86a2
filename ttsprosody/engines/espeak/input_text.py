"""Write tokens as the text that makes eSpeak say them, with IPA as mnemonics and no unreadable letters."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

from ttsprosody.core.errors import log
from ttsprosody.core.script import Token
from ttsprosody.engines.base import pause_mark
from ttsprosody.engines.espeak.library import Session
from ttsprosody.linguistics.language_tags import base_language
from ttsprosody.linguistics.phones import parse_pairs, without_ties
from ttsprosody.linguistics.word_classes import ACCENTABLE, classify
from ttsprosody.text.language_detection import script_of, writes_in

_STYLED_LETTERS = "[\uff10-\uff19\uff21-\uff3a\uff41-\uff5a\U0001d400-\U0001d7ff]"  # wide, bold or italic
_HEBREW_POINTS = "[\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7]"
_GARBLING_RANGES = (("\u13a0", "\u13ff"), ("\ua700", "\uabff"))  # Cherokee, and what eSpeak takes for Korean
_PROBE = "1 2 3"
_LONGEST_MNEMONICS = 100  # characters of one word; eSpeak crashes at about 200 phonemes
_CHINESE = ("cmn", "yue", "hak")


def readable_text(text: str, espeak: Session) -> str:
    """Remove the letters that eSpeak would read as code numbers, or that would garble later words."""
    if text.isascii():
        return text
    text = re.sub(_STYLED_LETTERS, lambda letter: unicodedata.normalize("NFKC", letter[0]), text)
    text, points = re.subn(_HEBREW_POINTS, "", text.replace("ŉ", "'n"))
    if points:
        log.warning("eSpeak cannot read Hebrew vowel points; it guesses the vowels from the letters alone")
    return "".join(c if c.isascii() else _readable_letter(c, text, espeak) for c in text)


def _readable_letter(letter: str, word: str, espeak: Session) -> str:
    """Return a non-ASCII letter of `word`, or a space if eSpeak cannot read it."""
    language, script = base_language(espeak.language), script_of(letter)
    if script == "CJK" and language not in _CHINESE:
        cure = "write them in kana" if language == "ja" else "name their language with --language or xml:lang"
        what = "kanji" if language == "ja" else "Chinese characters"
        log.warning(f"eSpeak cannot read {what} in {language!r}, and says only that they are letters; {cure}")
    elif _garbles_next_words(letter, espeak) or (
        (script == "CJK" or not writes_in(language, script)) and not espeak.phonemes(letter, ipa=False)
    ):
        if len(word) > 1 or not letter.isalnum():  # a whole word that is lost has a warning of its own
            log.warning(f"eSpeak cannot read {letter!r} in {language!r}; it is left out")
        return " "
    return letter


def _garbles_next_words(letter: str, espeak: Session) -> bool:
    """Return whether a letter would corrupt the words after it.

    Looking up a rare letter's name can leave eSpeak in another language until the clause ends.
    """
    if not any(first <= letter <= last for first, last in _GARBLING_RANGES):
        return False
    expected = espeak.phonemes(_PROBE, ipa=True)[1:]
    return espeak.phonemes(f"{letter} {_PROBE}", ipa=True)[-len(expected) :] != expected


_MNEMONICS = {letter: letter for letter in "abcdefhijklmnopqstuvwxyz"} | parse_pairs(
    """ˈ '  ˌ ,  ' '  ː :  ʲ ;  g g  ɡ g  r R  ɹ r  ɻ r  ɾ *  ʁ Q"  ʀ Q"  ŋ N  ɲ n^  ɳ n.  ɱ m  ʎ l^  ɫ l
    ɭ l.  ɬ l#  θ T  ð D  ʃ S  ʒ Z  ʂ s.  ʐ z.  ɕ S;  ʑ Z;  ç C  ʝ J^  ɟ J  ɣ Q  χ X  β B  ɸ f  ɦ h  ʔ ?
    ʍ w  ɥ w  ʋ v  ʈ t  ɖ d  tʃ tS  dʒ dZ  ʧ tS  ʤ dZ  ə @  ɚ @r  ɝ @r  ɜ @  ɘ @  ɐ a  æ a  ɑ a  ɒ O  ɔ O
    ɛ E  ɪ I  ʊ U  ʌ a  ø Y  œ W  ʏ y  ɨ i  ᵻ I  ʉ u  ɯ u  ɤ o  ɵ o  \u0303 ~
    ɑ\u0303 A~  a\u0303 A~"""
)
_ENGLISH_MNEMONICS = _MNEMONICS | parse_pairs(
    """r r  ɾ t#  ɑ A:  ɑː A:  aː A:  ɒ 0  ɔ O:  ɔː O:  ʌ V  ɐ a#  ɜ 3:  ɜː 3:  ɝ 3:  ɝː 3:  ɜr 3:  ɜːr 3:
    ɜɹ 3:  ɜːɹ 3:  ɚ 3  ə˞ 3  iː i:  u u:  uː u:  o oU  oː O:  e E  eː eI  eɪ eI  aɪ aI  ɔɪ OI  aʊ aU  oʊ oU
    əʊ oU  ei eI  ai aI  au aU  ou oU  ɪə i@  eə e@  ɛə e@  ʊə U@  n\u0329 n-  l\u0329 @L  m\u0329 @m  y u:
    ʏ U  ø 3:  œ 3:  ɑː˞ A@  ɔː˞ O@  ɪ˞ i@3  ɛ˞ e@"""
)
_SILENT_IPA = ".|‖‿/[]-ˑ"


def to_mnemonics(ipa: str, language: str) -> list[str]:
    """Convert an IPA string to eSpeak's phoneme mnemonics.

    Diacritics that eSpeak cannot say are dropped. A letter that it lacks is dropped with a warning.
    """
    table = _ENGLISH_MNEMONICS if base_language(language) == "en" else _MNEMONICS
    if table is _ENGLISH_MNEMONICS:  # with no vowel after it, an r only colours the vowel before
        ipa = re.sub("(ɑː|ɔː|ɪ|ɛ)ɹ(?![ˈˌ]?[aeiouæɑɒɐɔəɚɛɜɪʊʌ])", r"\1˞", ipa)
    decomposed = "".join(c if c in table else unicodedata.normalize("NFD", c) for c in ipa.replace(":", "ː"))
    pattern = "|".join(map(re.escape, sorted(table, key=len, reverse=True))) + "|."
    mnemonics = []
    for symbol in re.findall(pattern, without_ties(decomposed)):
        if symbol in table:
            mnemonics.append(table[symbol])
        elif symbol not in _SILENT_IPA and unicodedata.category(symbol) not in ("Mn", "Lm", "Sk", "Zs"):
            log.warning(f"eSpeak has no phoneme for {symbol!r} in /{ipa}/; it is left out")
    return mnemonics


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
    around, plain = token.around, f"{pause_mark(token.punctuation)} "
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
        return phoneme_input(token.mnemonics)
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
    return phoneme_input(spelling) if spelling and "(" not in spelling else readable_text(text, espeak)


def phoneme_input(mnemonics: str) -> str:
    """Put mnemonics in eSpeak's brackets, cutting up any word that would overflow its buffer."""
    return "[[" + re.sub(rf"\S{{{_LONGEST_MNEMONICS}}}(?=\S)", r"\g<0>]] [[", mnemonics) + "]]"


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

"""Convert IPA to the mnemonics that eSpeak reads between `[[` and `]]`."""

import re
import unicodedata

from ttsprosody.core.errors import log
from ttsprosody.linguistics.lexicon import base_language


def _table(pairs: str) -> dict[str, str]:
    """Parse `key value key value ...` into a mapping."""
    words = pairs.split()
    return dict(zip(words[::2], words[1::2], strict=True))


_MNEMONICS = {letter: letter for letter in "abcdefhijklmnopqstuvwxyz"} | _table(
    """ˈ '  ˌ ,  ' '  ː :  ʲ ;  g g  ɡ g  r R  ɹ r  ɻ r  ɾ *  ʁ Q"  ʀ Q"  ŋ N  ɲ n^  ɳ n.  ɱ m  ʎ l^  ɫ l
    ɭ l.  ɬ l#  θ T  ð D  ʃ S  ʒ Z  ʂ s.  ʐ z.  ɕ S;  ʑ Z;  ç C  ʝ J^  ɟ J  ɣ Q  χ X  β B  ɸ f  ɦ h  ʔ ?
    ʍ w  ɥ w  ʋ v  ʈ t  ɖ d  tʃ tS  dʒ dZ  ʧ tS  ʤ dZ  ə @  ɚ @r  ɝ @r  ɜ @  ɘ @  ɐ a  æ a  ɑ a  ɒ O  ɔ O
    ɛ E  ɪ I  ʊ U  ʌ a  ø Y  œ W  ʏ y  ɨ i  ᵻ I  ʉ u  ɯ u  ɤ o  ɵ o  \u0303 ~
    ɑ\u0303 A~  a\u0303 A~"""
)
_ENGLISH_MNEMONICS = _MNEMONICS | _table(
    """r r  ɾ t#  ɑ A:  ɑː A:  aː A:  ɒ 0  ɔ O:  ɔː O:  ʌ V  ɐ a#  ɜ 3:  ɜː 3:  ɝ 3:  ɝː 3:  ɜr 3:  ɜːr 3:
    ɜɹ 3:  ɜːɹ 3:  ɚ 3  ə˞ 3  iː i:  u u:  uː u:  o oU  oː O:  e E  eː eI  eɪ eI  aɪ aI  ɔɪ OI  aʊ aU  oʊ oU
    əʊ oU  ei eI  ai aI  au aU  ou oU  ɪə i@  eə e@  ɛə e@  ʊə U@  n\u0329 n-  l\u0329 @L  m\u0329 @m  y u:
    ʏ U  ø 3:  œ 3:  ɔː˞ O@  ɪ˞ i@3  ɛ˞ e@"""
)
_SILENT_IPA = ".|‖‿/[]-ˑ"


def to_mnemonics(ipa: str, language: str) -> list[str]:
    """Convert an IPA string to eSpeak's phoneme mnemonics.

    Diacritics that eSpeak cannot say are dropped. A letter that it lacks is dropped with a warning.
    """
    table = _ENGLISH_MNEMONICS if base_language(language) == "en" else _MNEMONICS
    if table is _ENGLISH_MNEMONICS:  # with no vowel after it, an r only colours the vowel before
        ipa = re.sub("(ɔː|ɪ|ɛ)ɹ(?![ˈˌ]?[aeiouæɑɒɐɔəɚɛɜɪʊʌ])", r"\1˞", ipa)
    decomposed = "".join(c if c in table else unicodedata.normalize("NFD", c) for c in ipa.replace(":", "ː"))
    pattern = "|".join(map(re.escape, sorted(table, key=len, reverse=True))) + "|."
    mnemonics = []
    for symbol in re.findall(pattern, re.sub("[\u035c\u0361\u032f]", "", decomposed)):
        if symbol in table:
            mnemonics.append(table[symbol])
        elif symbol not in _SILENT_IPA and unicodedata.category(symbol) not in ("Mn", "Lm", "Sk", "Zs"):
            log.warning(f"eSpeak has no phoneme for {symbol!r} in /{ipa}/; it is left out")
    return mnemonics

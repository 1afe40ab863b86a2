"""X-SAMPA, the spelling of IPA in ASCII."""

import re

from ttsprosody.linguistics.phones import parse_pairs

# The symbols that MBROLA's voices use too. A small letter that is not listed stands for itself.
SAMPA_SYMBOLS = parse_pairs(r"""
    A ɑ  { æ  6 ɐ  Q ɒ  E ɛ  @ ə  3 ɜ  I ɪ  O ɔ  2 ø  9 œ  & ɶ  U ʊ  } ʉ  V ʌ  Y ʏ  1 ɨ  M ɯ  7 ɤ  8 ɵ
    B β  C ç  D ð  G ɣ  L ʎ  J ɲ  N ŋ  R ʁ  S ʃ  T θ  H ɥ  Z ʒ  ? ʔ  4 ɾ  5 ɫ  X χ  W ʍ  F ɱ  K ɬ  g ɡ
    r\ ɹ  j\ ʝ  J\ ɟ  s\ ɕ  z\ ʑ  h\ ɦ  s` ʂ  z` ʐ  @` ɚ  3` ɝ  : ː  ' ʲ  _h ʰ
""") | {"~": "\u0303", "=": "\u0329"}
_SYMBOLS = (
    SAMPA_SYMBOLS
    | parse_pairs(r"""
    " ˈ  % ˌ  :\ ˑ  @\ ɘ  3\ ɞ  I\ ᵻ  U\ ᵿ  P ʋ  v\ ʋ  p\ ɸ  x\ ɧ  l\ ɺ  B\ ʙ  G\ ɢ  H\ ʜ  K\ ɮ  L\ ʟ  M\ ɰ
    N\ ɴ  R\ ʀ  X\ ħ  ?\ ʕ  <\ ʢ  >\ ʡ  t` ʈ  d` ɖ  n` ɳ  l` ɭ  r` ɽ  r\` ɻ  ` ˞  b_< ɓ  d_< ɗ  g_< ɠ
    J\_< ʄ  G\_< ʛ  O\ ʘ  |\ ǀ  |\|\ ǁ  !\ ǃ  =\ ǂ  _> ʼ  _j ʲ  _w ʷ  _G ˠ  _?\ ˤ  _n ⁿ  _l ˡ  -\ ‿
""")
    | {"_~": "\u0303", "_=": "\u0329", "_0": "\u0325", "_d": "\u032a", "_^": "\u032f", "-": ""}
)
# The diacritics and tones that are not listed are finer than any engine can say, and are left out.
_SYMBOL = re.compile(
    "|".join(re.escape(symbol) for symbol in sorted(_SYMBOLS, key=len, reverse=True))
    + r'|_[-+"/\\}aABcefFHkLmMNoOqrRtTvxX1-6]?'
)


def x_sampa_to_ipa(text: str) -> str:
    """Convert a transcription from X-SAMPA to IPA.

    >>> x_sampa_to_ipa('t@"mA:toU')
    'təˈmɑːtoʊ'
    """
    return _SYMBOL.sub(lambda symbol: _SYMBOLS.get(symbol[0], ""), text)

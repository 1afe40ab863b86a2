"""The phone sets of Festival's other languages, as IPA. Case matters in them, and a final 1 is stress."""

from ttsprosody.linguistics.lexicon import base_language


def _phone_table(plain: str, renamed: str) -> dict[str, str]:
    """Map phone names to IPA: the `plain` ones are IPA already, and `renamed` holds `name IPA` pairs."""
    names = renamed.split()
    return {name: name for name in plain.split()} | dict(zip(names[::2], names[1::2], strict=True))


def _with_long_phones(phones: dict[str, str]) -> dict[str, str]:
    """Add a long form of each phone, whose name ends in a colon."""
    return phones | {f"{name}:": f"{symbol}ː" for name, symbol in phones.items()}


# The phone sets of Festival's other languages. Case matters in them, and a final 1 is stress.
_ROMANCE = _phone_table("a e i o u j w p t k b d f s z m n l", "E ɛ  O ɔ  g ɡ  S ʃ  Z ʒ  J ɲ  L ʎ")
_INDIC = _phone_table(
    "f v k n p b m r l s h",
    """a ə  aa aː  @ æ  ih ɪ  iy iː  uh ʊ  uw uː  w u  eh e  ee eː  ay aɪ  oh o  oo oː  aw aʊ
    g ɡ  ch tʃ  j dʒ  T ʈ  D ɖ  N ɳ  th t  dh d  y j  L ɭ  R ɽ  sh ʃ  zh ʂ  ksh kʂ  sri ʃr  x x
    kh kʰ  gh ɡʰ  td ʈʰ  tth tʰ  ddh dʰ  bh bʰ""",
)

# A set is named like a dialect of its language, because IPA labels use the same letters differently.
FESTIVAL_SETS = {
    "it-x-festival": _ROMANCE | _phone_table("v r ts dz", "tS tʃ  dZ dʒ  ng ŋ  nf ɱ"),
    "ca-x-festival": _ROMANCE | _phone_table("", "ax ə  r ɾ  rr r"),
    "fi-x-festival": _with_long_phones(
        _phone_table(
            "e i o u y p t k b d f v s z h m n l r j w",
            "a ɑ  @ æ  7 ø  & ə  g ɡ  T θ  D ð  S ʃ  Z ʒ  N ŋ  L ɫ",
        )
    ),
    "cs-x-festival": _with_long_phones(_phone_table("a o u", "e ɛ  i i"))
    | _phone_table(
        "b d dz f j k l m n p r s t v z",
        "c ts  c~ tʃ  ch x  d~ ɟ  dz~ dʒ  g ɡ  h ɦ  n* ŋ  n~ ɲ  r~ r̝  r~* r̝̊  s~ ʃ  t~ c  z~ ʒ  _ ʔ",
    ),
    "hi-x-festival": _INDIC,
    "mr-x-festival": _INDIC,
    "te-x-festival": _INDIC | {"a": "a"},
}


def festival_set(language: str) -> str | None:
    """Return the name of Festival's own phone set for a language, or `None` if it is not listed."""
    name = f"{base_language(language)}-x-festival"
    return name if name in FESTIVAL_SETS else None

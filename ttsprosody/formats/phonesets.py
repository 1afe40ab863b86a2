"""Phone names of Festival, ARPAbet and forced aligners, to and from IPA in eSpeak's spelling."""

from collections.abc import Iterable, Sequence
from functools import cache

from ttsprosody.core.units import Seconds
from ttsprosody.linguistics.language_tags import base_language, normalise_tag
from ttsprosody.linguistics.phones import PhoneClass, articulation, parse_pairs
from ttsprosody.linguistics.utterance import Phone
from ttsprosody.linguistics.word_classes import WordClass, classify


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


_ARPABET = parse_pairs("""
    aa ɑː  ae æ  ah ʌ  ao ɔː  aw aʊ  ax ə  ax-h ə  axr ɚ  ay aɪ  eh ɛ  er ɚ  ey eɪ  ih ɪ  ix ᵻ  iy iː
    ow oʊ  oy ɔɪ  uh ʊ  uw uː  ux uː  el l̩  em m̩  en n̩  eng ŋ̩
    b b  ch tʃ  d d  dh ð  dx ɾ  f f  g ɡ  hh h  hv ɦ  jh dʒ  k k  l l  m m  n n  ng ŋ  nx n  p p  q ʔ
    r ɹ  s s  sh ʃ  t t  th θ  v v  w w  wh ʍ  y j  z z  zh ʒ  bcl b  dcl d  gcl ɡ  kcl k  pcl p  tcl t
""")
# Festival's British English phone set.
_MRPA = parse_pairs("""
    @ ə  @@ ɜː  ii iː  uu uː  oo ɔː  ei eɪ  ai aɪ  oi ɔɪ  au aʊ  ou əʊ  e@ eə  i@ iə  u@ ʊə
""")
# These mean something else in ARPAbet or IPA, so they need a British language code.
_MRPA_SHORT_VOWELS = parse_pairs("uh ʌ  a æ  e ɛ  i ɪ  o ɒ  u ʊ")
_RUSSIAN_STRESSED = parse_pairs("ii i  yy ɨ  uu u  ee e  oo o  aa a")
_RUSSIAN = parse_pairs("""
    a ɐ  e ɪ  i ɪ  y ɨ  u u  ae ə  ay ə  ur ʊ
    pp pʲ  bb bʲ  tt tʲ  dd dʲ  kk kʲ  g ɡ  gg ɡʲ  c ts  ch tɕ  ff fʲ  vv vʲ  ss sʲ  zz zʲ  sh ʂ  sch ɕ
    zh ʐ  h x  hh xʲ  mm mʲ  nn nʲ  ll lʲ  rr rʲ
""")
_RUSSIAN_NAMES = {*_RUSSIAN, *_RUSSIAN_STRESSED, *"bdfjklmnprstvz"}
_MRPA_DIGRAPHS = ("aa", "ch", "jh", "sh", "zh", "th", "dh", "ng")
_MRPA_NAMES = {*_MRPA, *_MRPA_SHORT_VOWELS, *"bdfghklmnprstvwyz", *_MRPA_DIGRAPHS}
_SPANISH = parse_pairs("ch tʃ  th θ  ny ɲ  ll ʎ  rr r")

_SILENCES = frozenset(
    ["", "_", "#", "##", "pau", "sil", "sile", "silb", "ssil", "sp", "h#", "epi", "brth", "silence", "pause"]
) | {"<sil>", "<eps>", "<p:>", "<p>", "<s>", "</s>", "!sil", "[sil]", "{sl}"}
_UNKNOWN = frozenset(["spn", "<unk>", "<oov>", "unk", "<usb>"])
_VOICELESS = {PhoneClass.VOICED_STOP: PhoneClass.STOP, PhoneClass.VOICED_FRICATIVE: PhoneClass.FRICATIVE}
_STRESS_MARKS = {"ˈ": 1, "ˌ": 2}


def is_silence(label: str) -> bool:
    """Tell whether a label is one of the usual names for a pause."""
    return label.strip().lower() in _SILENCES


def is_unknown(label: str) -> bool:
    """Tell whether this is an aligner's label for speech that it had no pronunciation for."""
    return label.strip().lower() in _UNKNOWN


@cache
def to_ipa(label: str, language: str = "en") -> tuple[str, int | None]:
    """Return a label's IPA symbol, and its stress if the label carries it. IPA stays as it is.

    >>> to_ipa("AH0"), to_ipa("ch"), to_ipa("oo", "ru"), to_ipa("ˈe", "es")
    (('ə', 0), ('tʃ', None), ('o', 1), ('e', 1))
    """
    name, stress = _split_stress(label.strip())
    lower, base = name.lower(), base_language(language)
    if is_unknown(name):
        return "ə", None  # a whole word, which must be able to carry pitch
    if name in FESTIVAL_SETS.get(language, ()):
        return FESTIVAL_SETS[language][name], stress
    if base == "ru" and name in _RUSSIAN_STRESSED:
        return _RUSSIAN_STRESSED[name], 1
    if base == "ru" and name in _RUSSIAN:
        symbol = _RUSSIAN[name]
        return symbol, (stress or 0) if articulation(symbol).kind is PhoneClass.VOWEL else None
    if base == "es" and label in ("i0", "u0"):  # Festival's halves of diphthongs
        return "j" if label == "i0" else "w", None
    if base == "es" and name in _SPANISH:
        return _SPANISH[name], stress
    if normalise_tag(language) == "en-gb" and label in _MRPA_SHORT_VOWELS:
        return _MRPA_SHORT_VOWELS[name], stress
    if lower in _ARPABET and (base == "en" or (name.isupper() and len(name) > 1)):
        if lower == "ah" and stress == 0:
            return "ə", 0
        return ("ɜː" if lower == "er" and stress else _ARPABET[lower]), stress
    return (_MRPA.get(name, lower) if base == "en" else lower), stress


def _split_stress(label: str) -> tuple[str, int | None]:
    """Split a label into its phone name and its stress, which is `None` if it is not marked."""
    if len(label) > 2 and label[-2:] in ("_B", "_I", "_E", "_S"):  # Kaldi's place in the word
        label = label[:-2]
    if len(label) > 1 and label[0] in _STRESS_MARKS:
        return label[1:], _STRESS_MARKS[label[0]]
    if len(label) > 1 and label[-1] in "012":
        return label[:-1], int(label[-1])
    return label, None


def make_phone(label: str, start: Seconds, end: Seconds, language: str, *, stress: int = 0) -> Phone:
    """Make a phone from a label. A vowel takes its syllable's `stress` unless the label has its own."""
    symbol, own = to_ipa(label, language)
    if articulation(symbol).kind is not PhoneClass.VOWEL:
        return Phone(symbol, start, end, 0, label)
    stress = own or stress
    return Phone("ɜː" if label == "er" and stress else symbol, start, end, stress, label)


def _phone_names(labels: Iterable[str]) -> set[str]:
    """Return the distinct labels that are neither pauses nor unknown words."""
    return {label for label in labels if not is_silence(label) and not is_unknown(label)}


def guess_language(labels: Iterable[str]) -> str | None:
    """Return the language whose phone set holds all of `labels`, if there is one."""
    names = _phone_names(labels)
    if {_split_stress(name)[0].lower() for name in names} <= _ARPABET.keys():
        return "en"
    if names <= _RUSSIAN_NAMES and names & _RUSSIAN_STRESSED.keys():
        return "ru"
    return "en-gb" if names <= _MRPA_NAMES and names & {*_MRPA, "uh"} else None


def language_and_phoneset(labels: Iterable[str], words: Sequence[str], given: str | None) -> tuple[str, str]:
    """Return an utterance's language, and the name of the phone set in which to read its labels."""
    names = _phone_names(labels)
    by_phones = guess_language(names)
    language = given or _language_by_script(words) or by_phones or _language_by_function_words(words)
    if base_language(language) == "ru" and names <= _RUSSIAN_NAMES:  # `d aa` fits English too
        return language, "ru"
    own = festival_set(language)
    if own and {_split_stress(name)[0] for name in names} <= FESTIVAL_SETS[own].keys():
        return language, own
    return language, by_phones or language


def _language_by_script(words: Sequence[str]) -> str | None:
    """Return `ru` if the words are in Cyrillic."""
    return "ru" if any("а" <= letter <= "я" for letter in "".join(words).lower()) else None


def _language_by_function_words(words: Sequence[str]) -> str:
    """Choose English or Spanish, by which has more of `words` among its function words."""

    def function_words(language: str) -> int:
        """Count the words that are function words of a language."""
        return sum(classify(word, language, stressed=True) is not WordClass.CONTENT for word in words)

    return max(("en", "es"), key=function_words)


def nearest_symbol(symbol: str, others: Iterable[str]) -> str:
    """Return the IPA phone of `others` whose articulation is most like that of `symbol`."""
    wanted = articulation(symbol)

    def distance(other: str) -> tuple[bool, float]:
        """Rank a phone by its manner, place, rounding and spelling; `symbol` itself comes first."""
        found = articulation(other)
        voicing = _VOICELESS.get(found.kind) == wanted.kind or _VOICELESS.get(wanted.kind) == found.kind
        manner = (0.2 if voicing else 3 * abs(found.kind - wanted.kind)) + (found.complex != wanted.complex)
        place = abs(found.place - wanted.place) + abs(found.height - wanted.height)
        spelling = (other[0] != symbol[0]) / 2 + abs(len(other) - len(symbol)) / 8
        return other != symbol, manner + place + (found.rounded != wanted.rounded) / 4 + spelling

    return min(others, key=distance)


@cache
def to_festival(symbol: str) -> tuple[str, ...]:
    """Return the nearest phones of Festival's US English voices; eSpeak's `ɑːɹ` needs two."""
    if symbol in _FESTIVAL:
        return tuple(_FESTIVAL[symbol].split("+"))
    wanted = articulation(symbol)
    if wanted.kind is PhoneClass.VOWEL and len(symbol) > 1 and symbol[-1] in "ɹlɚə":
        return to_festival(symbol[:-1]) + to_festival(symbol[-1])

    def distance(other: str) -> float:
        """Measure how differently a phone is articulated from `symbol`."""
        found = articulation(other)
        manner = 3 * abs(found.kind - wanted.kind) + (found.complex != wanted.complex)
        quality = (found.rhotic != wanted.rhotic) + (found.reduced != wanted.reduced)
        return manner + quality + abs(found.place - wanted.place) + abs(found.height - wanted.height)

    return to_festival(symbol[0] if symbol[:1] in _FESTIVAL else min(_FESTIVAL, key=distance))


_KAL = """aa ae ah ao aw ax ay eh er ey ih iy ow oy uh uw
    b ch d dh f g hh jh k l m n ng p r s sh t th v w y z zh"""
_FESTIVAL = {_ARPABET[name]: name for name in _KAL.split()} | parse_pairs("""
    ɜː er  ɝ er  ᵻ ih  ɐ ax  i iy  u uw  e eh  o ow  a aa  ɒ aa  əʊ ow  ɾ d  r r  ʔ t  x hh  ts t+s  tɕ ch
    l̩ ax+l  m̩ ax+m  n̩ ax+n  aj ay  ej ey  ɔj oy  β v  ɣ g  c k  ɟ g  ʝ y  ɲ n  ɨ ih
""")

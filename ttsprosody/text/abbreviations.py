"""Tell an abbreviation's dot from a full stop."""

import re
from enum import Enum, auto
from functools import cache

from ttsprosody.linguistics.lexicon import WordClass, base_language, classify
from ttsprosody.text.pieces import DraftToken


class Dot(Enum):
    STOP = auto()
    ABBREVIATION = auto()
    BOTH = auto()


# "leading" ones never end a sentence, "closing" ones do before any capital, "either" ones before a
# word that usually opens a sentence, and "numbering" ones are ordinary words unless a number follows.
_LISTS = {
    "en": {
        "leading": """mr mrs ms mx dr prof messrs mme mlle capt lt sgt cpl maj cmdr adm gov pres supt fr mt
            e.g i.e eg ie cf viz vs approx incl esp""",
        "closing": "etc",
        "either": """st jr sr esq inc ltd corp co bros dept univ assn govt ave blvd rd ft al ibid misc lb lbs
            oz hr hrs mins sq yd tbsp tsp ph.d jan feb apr aug sep sept oct nov dec tue tues thu thur thurs
            fri eds calif""",
        "title": "gen col rev sen rep hon",
        "numbering": """no nos fig figs vol vols pp ch chap sec sect art eq ex ref tab para pt op ext tel ca
            est ver apt ste rm min max mar jun jul mon wed sat sun""",
    },
    "es": {
        "leading": "sr sra srta sres dr dra prof lic ing dña sto sta avda av ej aprox",
        "closing": "etc",
        "either": "ud uds vd vds ee uu cía",
        "numbering": "no núm pág págs art cap vol tel fig",
    },
    "de": {
        "leading": "dr prof hr fr st bzw ca vgl ggf evtl inkl sog bspw z.b d.h u.a",
        "closing": "usw etc",
        "either": "str mio mrd jh",
        "numbering": "nr abb abs art bd kap tel",
    },
    "fr": {"leading": "mm mme mlle dr pr st ste cf env av", "closing": "etc", "numbering": "no art vol ex"},
    "it": {"leading": "sig dott prof ing avv es", "closing": "ecc etc", "numbering": "pag art vol tel"},
    "pt": {"leading": "sr sra dr dra prof av ex", "closing": "etc", "numbering": "pág art vol tel"},
    "nl": {"leading": "dhr mevr mr dr drs ir prof bijv ca o.a", "closing": "enz etc", "numbering": "nr blz"},
    "ru": {
        "leading": "ул проф акад тов напр т.е т.к",
        "closing": "др пр т.д т.п",
        "either": "гг вв руб коп тыс млн млрд см",
        "numbering": "стр рис табл гл кв",
    },
}
_OPENERS = frozenset({"however", "yes", "please", "meanwhile", "next", "later", "today", "thanks", "thank"})
_LETTERED = re.compile(
    "option|plan|vitamin|type|point|grade|letter|gate|section|appendix|class|group|part|size|row|press|exhibit"
)
_DOTTED = re.compile(r"(?:[^\W\d]{1,2}\.)+[^\W\d]|[A-Z][a-z]?\.[A-Z][a-z]|[^\W\d]\.?-[^\W\d]")
_GERMAN_ORDINAL_CUES = frozenset({"am", "im", "vom", "zum", "zur", "der", "die", "das", "den", "dem", "des"})


@cache
def _kinds(language: str) -> dict[str, str]:
    lists = _LISTS.get(language, {"leading": "dr prof mr mrs", "closing": "etc"})
    return {word: kind for kind, words in lists.items() for word in words.split()}


def read_dot(before: DraftToken | None, word: DraftToken, after: DraftToken | None) -> Dot:
    """What the dot after `word` is. `before` and `after` are None at the edge of a sentence."""
    if word.abbreviated is False:
        return Dot.STOP
    text, language = word.written, base_language(word.context.language)
    following = after.written if after else ""
    kind = _kinds(language).get(text.lower())
    if kind == "leading" and text.isupper() and not following.isupper():  # "She has MS. It is mild."
        kind = None
    if word.abbreviated and kind not in ("leading", "closing"):
        kind = "either"
    if kind is None and _DOTTED.fullmatch(text):
        kind = "either"
    if kind == "numbering":
        return Dot.ABBREVIATION if following[:1].isdigit() else Dot.STOP
    if kind == "title":
        return Dot.ABBREVIATION if text.istitle() and after and not _opens(after) else Dot.STOP
    if kind is None:
        if language == "de" and text.isdigit() and before and before.text.lower() in _GERMAN_ORDINAL_CUES:
            return Dot.ABBREVIATION if after and len(text) < 4 else Dot.STOP
        return Dot.ABBREVIATION if after and _is_initial(before, word, after) else Dot.STOP
    if after is None:
        return Dot.BOTH
    if kind == "leading" or (word.context.in_sentence and after.context.in_sentence):
        return Dot.ABBREVIATION
    ends = following[:1].isupper() if kind == "closing" else _opens(after)
    return Dot.BOTH if ends else Dot.ABBREVIATION


def _is_letter_with_dot(word: DraftToken) -> bool:
    return len(word.written) == 1 and word.written.isalpha() and word.punctuation.startswith(".")


def _is_initial(before: DraftToken | None, word: DraftToken, after: DraftToken) -> bool:
    text = word.written
    if len(text) != 1 or text.lower() == text.upper():  # digits and Chinese words have no case
        return False
    if before and not before.punctuation and _LETTERED.fullmatch(before.written.lower()):  # "Take option A."
        return False
    if _is_letter_with_dot(after):
        return True
    if text == "I" and before and not (before.written.istitle() and _is_content(before)):  # "So do I."
        return False
    if text.islower():
        return text == "v" or not after.written[:1].isupper() or (text == "г" and not _opens(after))
    return not _opens(after)


def _is_content(word: DraftToken) -> bool:
    return classify(word.written, word.context.language, stressed=True) is WordClass.CONTENT


def _opens(word: DraftToken) -> bool:
    """A capital on a function word shows a new sentence; on a content word it may show a name."""
    if not word.written[:1].isupper() or _is_letter_with_dot(word):
        return False
    return not _is_content(word) or word.written.lower() in _OPENERS

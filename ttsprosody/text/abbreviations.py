"""Tell an abbreviation's dot from a full stop."""

import re
from enum import Enum, auto
from functools import cache

from ttsprosody.linguistics.lexicon import WordClass, base_language, classify
from ttsprosody.text.pieces import DraftToken


class Dot(Enum):
    """What a dot after a word is: a full stop, part of an abbreviation, or both at once."""

    STOP = auto()
    ABBREVIATION = auto()
    BOTH = auto()


# Each language's abbreviations, by kind:
#   leading    never ends a sentence
#   closing    ends a sentence before any capital
#   either     ends a sentence before a word that usually starts one
#   title      is an abbreviation only when capitalised and before a name
#   numbering  is an ordinary word unless it stands beside a number
_ABBREVIATIONS = {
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
_SENTENCE_OPENERS = frozenset(
    {"however", "yes", "please", "meanwhile", "next", "later", "today", "thanks", "thank"}
)
_TAKES_LETTER_LABEL = re.compile(
    "option|plan|vitamin|type|point|grade|letter|gate|section|appendix|class|group|part|size|row|press|exhibit"
)
_DOTTED_ABBREVIATION = re.compile(r"(?:[^\W\d]{1,2}\.)+[^\W\d]|[A-Z][a-z]?\.[A-Z][a-z]|[^\W\d]\.?-[^\W\d]")
# German nouns have capitals, so eSpeak ends a sentence at every ordinal before one.
_BEFORE_GERMAN_ORDINAL = r"am|im|vom|zum|zur|beim|das|de[mns]|(?:sein|ihr|mein|dein|unser|jed)e[mnrs]?"
_AFTER_GERMAN_ORDINAL = r"""(?x)
    (?:Jan|Febr)uar | März | April | Mai | Ju[nl]i | August | (?:Septem|Okto|Novem|Dezem)ber
  | (?i: \w* (?: platz|jahrhundert|mal|stock|etage|klasse|auflage|tag|jahr|woche|minute|runde|kapitel|liga
               | teil|band|reihe|straße|krieg|ung|heit|keit|ion|onie|advent|versuch|satz|akt ) (?:e?s)? )"""


@cache
def _abbreviation_kinds(language: str) -> dict[str, str]:
    """Map each of a language's abbreviations, without its dot, to its kind."""
    lists = _ABBREVIATIONS.get(language, {"leading": "dr prof mr mrs"})
    return {word: kind for kind, words in lists.items() for word in words.split()}


def classify_dot(before: DraftToken | None, word: DraftToken, after: DraftToken | None) -> Dot:
    """Classify the dot after `word`. `before` and `after` are None at the edge of a sentence."""
    if word.abbreviated is False:
        return Dot.STOP
    dot = (
        Dot.STOP
        if word.context.as_engine and not word.abbreviated
        else _classify_by_lists(before, word, after)
    )
    # Like eSpeak, take a dot before a small letter for an ordinal's or an unlisted abbreviation's.
    lower_case_follows = after and word.after == ". " and not after.before and after.written[:1].islower()
    return Dot.ABBREVIATION if word.context.verbatim and lower_case_follows else dot


def _classify_by_lists(before: DraftToken | None, word: DraftToken, after: DraftToken | None) -> Dot:
    """Classify the dot after `word` from the abbreviation lists and the neighbouring words."""
    text, language = word.written, base_language(word.context.language)
    following = after.written if after else ""
    # 1. Find the kind of abbreviation, if it is one.
    kind = _abbreviation_kinds(language).get(text.lower())
    if kind == "leading" and text.isupper() and not following.isupper():  # "She has MS. It is mild."
        kind = None
    if word.abbreviated and kind not in ("leading", "closing"):
        kind = "either"
    if kind is None and language in _ABBREVIATIONS and _DOTTED_ABBREVIATION.fullmatch(text):
        kind = "either"
    # 2. Decide the words that are abbreviations only in some contexts.
    is_unit = before and before.text[-1].isdigit() and following[:1].islower()  # "5 min. later"
    if kind == "numbering":
        return Dot.ABBREVIATION if is_unit or following[:1].isdigit() else Dot.STOP
    if kind == "title":
        return Dot.ABBREVIATION if text.istitle() and after and not _starts_sentence(after) else Dot.STOP
    if kind is None:
        if after is None or language not in _ABBREVIATIONS:
            return Dot.STOP
        if is_unit and language == "en" and len(text) == 2 and text.islower():  # "4 in. tall"
            return Dot.ABBREVIATION
        ordinal = language == "de" and _is_german_ordinal(before, word, after)
        return Dot.ABBREVIATION if ordinal or _is_initial(before, word, after) else Dot.STOP
    # 3. It is an abbreviation. Decide whether it also ends the sentence.
    if after is None:
        return Dot.BOTH
    if kind == "leading" or (word.context.in_sentence and after.context.in_sentence):
        return Dot.ABBREVIATION
    ends = following[:1].isupper() if kind == "closing" else _starts_sentence(after)
    return Dot.BOTH if ends else Dot.ABBREVIATION


def _is_german_ordinal(before: DraftToken | None, word: DraftToken, after: DraftToken) -> bool:
    """Tell whether a number with a dot is a German ordinal, as in "am 3. Mai"."""
    if not word.written.isdigit() or len(word.written) > 3 or _starts_sentence(after):
        return False
    cued = before and re.fullmatch(_BEFORE_GERMAN_ORDINAL, before.text.lower())
    return bool(cued or re.fullmatch(_AFTER_GERMAN_ORDINAL, after.written))


def _is_letter_with_dot(word: DraftToken) -> bool:
    """Tell whether the word is a single letter followed by a dot."""
    return len(word.written) == 1 and word.written.isalpha() and word.punctuation.startswith(".")


def _is_initial(before: DraftToken | None, word: DraftToken, after: DraftToken) -> bool:
    """Tell whether a word with a dot is an initial, as in "J. Smith"."""
    text = word.written
    if len(text) != 1 or text.lower() == text.upper():  # digits and Chinese words have no case
        return False
    # As in "Take option A."
    if before and not before.punctuation and _TAKES_LETTER_LABEL.fullmatch(before.written.lower()):
        return False
    if _is_letter_with_dot(after):
        return True
    if text == "I" and before and not (before.written.istitle() and _is_content_word(before)):  # "So do I."
        return False
    if text.islower():
        return text == "v" or not after.written[:1].isupper() or (text == "г" and not _starts_sentence(after))
    return not _starts_sentence(after)


def _is_content_word(word: DraftToken) -> bool:
    """Tell whether the word is a content word rather than a function word."""
    return classify(word.written, word.context.language, stressed=True) is WordClass.CONTENT


def _starts_sentence(word: DraftToken) -> bool:
    """Tell whether the word is likely to start a sentence.

    A capital on a function word shows a new sentence; on a content word it may only show a name.
    """
    if not word.written[:1].isupper() or _is_letter_with_dot(word):
        return False
    return not _is_content_word(word) or word.written.lower() in _SENTENCE_OPENERS

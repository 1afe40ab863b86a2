"""Choose the pronunciation of homographs such as "read" and "live". With no clear cue the engine chooses."""

import re
from collections.abc import Callable

from ttsprosody.linguistics.word_classes import WordClass
from ttsprosody.text.english.token_window import (
    TokenWindow,
    is_one_of,
    is_plural_noun,
    opens_noun_phrase,
    word_class,
)

# Each word as a noun or adjective, then as a verb, in American English.
_NOUNS_AND_VERBS = """
    lives lˈaɪvz lˈɪvz;  live lˈaɪv lˈɪv;  wind wˈɪnd wˈaɪnd;  winds wˈɪndz wˈaɪndz;  tear tˈɪɹ tˈɛɹ;
    tears tˈɪɹz tˈɛɹz;  close klˈoʊs klˈoʊz;  use jˈuːs jˈuːz;  uses jˈuːsɪz jˈuːzɪz;  house hˈaʊs hˈaʊz;
    dove dˈʌv dˈoʊv;  wound wˈuːnd wˈaʊnd;  bow bˈoʊ bˈaʊ;  bows bˈoʊz bˈaʊz;  sow sˈaʊ sˈoʊ;
    excuse ɛkskjˈuːs ɛkskjˈuːz;  abuse əbjˈuːs əbjˈuːz;  refuse ɹˈɛfjuːs ɹɪfjˈuːz;
    record ɹˈɛkɚd ɹɪkˈɔːɹd;  records ɹˈɛkɚdz ɹɪkˈɔːɹdz;  present pɹˈɛzənt pɹɪzˈɛnt;
    presents pɹˈɛzənts pɹɪzˈɛnts;  object ˈɒbdʒɛkt əbdʒˈɛkt;  objects ˈɒbdʒɛkts əbdʒˈɛkts;
    project pɹˈɒdʒɛkt pɹədʒˈɛkt;  desert dˈɛzɚt dɪzˈɜːt;
    permit pˈɜːmɪt pɚmˈɪt;  permits pˈɜːmɪts pɚmˈɪts;  conduct kˈɒndʌkt kəndˈʌkt;
    contract kˈɒntɹækt kəntɹˈækt;  convict kˈɒnvɪkt kənvˈɪkt;  conflict kˈɒnflɪkt kənflˈɪkt;
    contest kˈɒntɛst kəntˈɛst;  convert kˈɒnvɜːt kənvˈɜːt;  insult ˈɪnsʌlt ɪnsˈʌlt;
    subject sˈʌbdʒɛkt səbdʒˈɛkt;  suspect sˈʌspɛkt səspˈɛkt;  rebel ɹˈɛbəl ɹɪbˈɛl;
    increase ˈɪnkɹiːs ɪnkɹˈiːs;  separate sˈɛpɹət sˈɛpɚɹˌeɪt;  estimate ˈɛstɪmət ˈɛstɪmˌeɪt;
    graduate ɡɹˈædʒuːət ɡɹˈædʒuːˌeɪt"""
PRONUNCIATIONS = {word: (noun, verb) for word, noun, verb in map(str.split, _NOUNS_AND_VERBS.split(";"))}
READ, READ_IN_THE_PAST = "ɹˈiːd", "ɹˈɛd"

_BEFORE_VERB = "i we they he she you who to please let's don't doesn't didn't won't can't cannot couldn't"
_ADVERBS = "not never always also still just already often now really only ever all both usually then"
_OBJECTS = "it them me us him the a an my your his her our their"
_BE = "am is are was were be been being it's isn't wasn't i'm we're they're you're"
_BEFORE_OBJECT = "keep keeps kept hold holds held give gives gave bring brings brought buy bought want"
_BEFORE_INFINITIVE = "let lets make makes made help helps helped hear heard watch watched see saw"
_PEOPLES = "american british french german russian chinese indian african european jewish civilian black"


def read_homograph(window: TokenWindow) -> list[str] | None:
    """Give a homograph its IPA, if its neighbours show which word it is."""
    word = window.text.lower()
    ipa = _WORD_RULES[word](window) if word in _WORD_RULES else None
    if ipa is None and word in PRONUNCIATIONS and (verb := _is_verb(window)) is not None:
        as_noun, as_verb = PRONUNCIATIONS[word]
        ipa = as_verb if verb else as_noun
    if ipa and not window.american:
        ipa = re.sub("(?<=[ɪɛ])ɹ(?=z?$)", "ə", ipa).replace("ɔːɹ", "ɔː")
    return [f"{window.text}/{ipa}"] if ipa else None


def _previous_word(window: TokenWindow) -> str:
    """Return the word before, passing over adverbs."""
    steps = next((steps for steps in (-1, -2) if not is_one_of(window.text_at(steps), _ADVERBS)), -3)
    return window.text_at(steps)


def _is_verb(window: TokenWindow) -> bool | None:
    """Tell whether the word is a verb here, or return None if that is not clear."""
    before, kind = _previous_word(window), word_class(window.before)
    if opens_noun_phrase(window.before) and not (
        is_one_of(window.before, "her") and is_one_of(window.after, _OBJECTS)
    ):
        return None if is_one_of(window.text, "tear tears bow bows") and window.after == "in" else False
    if is_one_of(before, "to"):  # also a preposition: "from house to house"
        return True if is_one_of(window.after, f"{_OBJECTS} up down off") else None
    inverted = is_one_of(window.before, "i we they he she you") and is_one_of(
        window.text_at(-2), f"{_BE} {_BEFORE_OBJECT}"
    )
    if inverted and is_one_of(window.text, "present presents separate close live"):  # "Are you present?"
        return False
    if kind is WordClass.MODAL and opens_noun_phrase(window.text_at(-2)):  # "the May record"
        return None
    if is_one_of(before, _BEFORE_VERB) or word_class(before) is WordClass.MODAL or before.endswith("'ll"):
        return True
    if kind is WordClass.PREPOSITION and not is_one_of(window.before, "as like"):
        return False
    opens = not before or word_class(before) is WordClass.COORDINATOR
    return True if opens and is_one_of(window.after, _OBJECTS) else None


def _lives(window: TokenWindow) -> str | None:
    """Choose the IPA of "lives". The verb follows a singular subject: "Lee lives", but "many lives"."""
    before, (noun, verb) = _previous_word(window), PRONUNCIATIONS["lives"]
    taken = r"(?i)sav|los[ets]|cost|risk|chang|ruin|claim|touch|improv|lead|led$|liv|spar|took|tak|.*'s?$"
    counted = word_class(before) is WordClass.QUANTIFIER and before.lower() != "one"
    if counted or before.isdigit() or is_one_of(window.after, "of are were have matter depend"):
        return noun
    if is_one_of(window.text_at(2), "stake risk danger") or is_one_of(before, _PEOPLES):
        return verb if is_one_of(window.text_at(-2), "a an") else noun
    if is_one_of(before, "it that which one everyone nobody someone"):
        return verb
    if word_class(before) is not WordClass.CONTENT or re.match(taken, before):
        return None
    if (
        re.search("(?:al|ly|ful|ous|ent|ive|ate|day|own|man|young|new|whole|entire)$", before)
        and before.islower()
    ):
        return verb if is_one_of(before, "family man woman student president parent") else noun
    placed = word_class(window.after) in (WordClass.PREPOSITION, WordClass.ADVERB, WordClass.PARTICLE)
    return (
        verb
        if before.istitle() or placed or is_one_of(window.after, "alone there nearby next abroad")
        else None
    )


def _live(window: TokenWindow) -> str | None:
    """Choose the IPA of "live": adjective or verb."""
    before, (adjective, verb) = _previous_word(window), PRONUNCIATIONS["live"]
    shown = "go goes going went gone broadcast streamed played performed recorded"
    if is_one_of(before, f"{_BE} {shown}"):
        return adjective
    if is_one_of(window.after, "music show shows stream concert coverage broadcast wire performance album"):
        return adjective
    return verb if is_one_of(before, "to long") or is_plural_noun(before.lower()) else None


def _read(window: TokenWindow) -> str | None:
    """Choose the IPA of "read": present or past."""
    before = _previous_word(window)
    # As in "Let Tom read."
    if is_one_of(window.text_at(-2), _BEFORE_INFINITIVE) and not is_one_of(before, "he she"):
        return READ
    if is_one_of(before, f"have has had having he she it well widely {_BE}") or before.endswith("'ve"):
        asked = word_class(window.text_at(-2)) in (WordClass.MODAL, WordClass.AUXILIARY)  # "Did she read it?"
        return READ if asked and not is_one_of(window.text_at(-2), "has had was is") else READ_IN_THE_PAST
    if is_one_of(window.text_at(-2), "have has had haven't hasn't") and is_one_of(before, "i you we they"):
        return READ_IN_THE_PAST
    is_subject = is_one_of(before, "i we they you") or (
        before.istitle() and word_class(before) is WordClass.CONTENT
    )
    if (
        not is_subject
        or is_one_of(before, "please")
        or word_class(window.text_at(-2)) in (WordClass.MODAL, WordClass.AUXILIARY)
    ):
        return None
    past = any(is_one_of(token.text, "yesterday ago earlier was were") for token in window.tokens)
    past |= any(a.text == "last" and not a.punctuation for a in window.tokens[:-1])  # "last week"
    return READ_IN_THE_PAST if past or not is_one_of(before, "i we they you") else None


def _neighbour_rule(ipa: str, before: str, after: str) -> Callable[[TokenWindow], str | None]:
    """Make a rule that gives `ipa` after any word of `before`, or before any word of `after`."""
    return lambda window: ipa if is_one_of(window.before, before) or is_one_of(window.after, after) else None


def _lead(window: TokenWindow) -> str | None:
    """Give the IPA of "lead" where it is the metal."""
    things = (
        "pipe pipes paint poisoning pencil pencils weight weights acid shot bullet levels exposure balloon"
    )
    metal = is_one_of(window.after, things) or (
        is_one_of(window.before, "of contains molten as like") and not window.after
    )
    return "lˈɛd" if metal or (is_one_of(window.after, "is") and not window.before) else None


def _wound(window: TokenWindow) -> str | None:
    """Choose the IPA of "wound": an injury, or the past of "wind"."""
    injury = opens_noun_phrase(window.before) or is_one_of(
        window.before, "bullet gunshot stab flesh exit entry"
    )
    turned = is_one_of(window.after, "up down around round through") and not injury
    if turned or is_one_of(window.before, f"{_BE} tightly"):
        return PRONUNCIATIONS["wound"][1]
    harms = is_one_of(window.before, "to") or word_class(window.before) is WordClass.MODAL
    return PRONUNCIATIONS["wound"][0] if injury or harms or is_one_of(window.after, "me us him you") else None


def _minute(window: TokenWindow) -> str | None:
    """Give the IPA of "minute" where it means tiny."""
    tiny = is_one_of(window.after, "amount amounts detail details particles quantities traces")
    return "maɪnˈuːt" if tiny and not is_one_of(window.before, "last one per") else None


def _content(window: TokenWindow) -> str | None:
    """Give the IPA of "content" where it means satisfied."""
    if is_one_of(window.after, "that which") or is_one_of(window.text_at(-2), "this there here"):
        return None
    return _neighbour_rule("kəntˈɛnt", f"{_BE} feel felt quite perfectly seemed", "")(window)


_WORD_RULES: dict[str, Callable[[TokenWindow], str | None]] = {
    "lives": _lives,
    "live": _live,
    "read": _read,
    "lead": _lead,
    "wound": _wound,
    "close": lambda window: (
        _neighbour_rule("klˈoʊs", f"{_BE} too so very", "to by enough")(window)
        or (
            "klˈoʊz"
            if is_one_of(window.before, "to") or (window.text_at(-2), window.before) == ("to", "a")
            else None
        )
    ),
    "use": lambda window: (
        "jˈuːs" if is_one_of(window.text_at(-2), "put puts") else _neighbour_rule("jˈuːz", "to", "")(window)
    ),
    "bow": lambda window: (
        "bˈaʊ"
        if is_one_of(window.text_at(-2), "take took takes")
        else _neighbour_rule("bˈaʊ", "low port", "down")(window)
    ),
    "bass": _neighbour_rule("bˈæs", "sea striped largemouth smallmouth caught grilled", "fishing"),
    "minute": _minute,
    "content": _content,
}

"""Words that are spelled alike and said differently. With no clear cue the engine chooses."""

import re
from collections.abc import Callable

from ttsprosody.linguistics.lexicon import WordClass
from ttsprosody.text.english.place import WordPlace, among, is_plural_noun, opens_noun_phrase, word_class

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


def heteronym(place: WordPlace) -> list[str] | None:
    word = place.text.lower()
    ipa = _SPECIAL[word](place) if word in _SPECIAL else None
    if ipa is None and word in PRONUNCIATIONS and (verb := _is_verb(place)) is not None:
        ipa = PRONUNCIATIONS[word][verb]
    if ipa and not place.american:
        ipa = re.sub("(?<=[ɪɛ])ɹ(?=z?$)", "ə", ipa).replace("ɔːɹ", "ɔː")
    return [f"{place.text}/{ipa}"] if ipa else None


def _governor(place: WordPlace) -> str:
    """The word before, passing over adverbs."""
    steps = next((steps for steps in (-1, -2) if not among(place.near(steps), _ADVERBS)), -3)
    return place.near(steps)


def _is_verb(place: WordPlace) -> bool | None:
    before, kind = _governor(place), word_class(place.before)
    if opens_noun_phrase(place.before) and not (among(place.before, "her") and among(place.after, _OBJECTS)):
        return None if among(place.text, "tear tears bow bows") and place.after == "in" else False
    if among(before, "to"):  # also a preposition: "from house to house"
        return True if among(place.after, f"{_OBJECTS} up down off") else None
    inverted = among(place.before, "i we they he she you") and among(
        place.near(-2), f"{_BE} {_BEFORE_OBJECT}"
    )
    if inverted and among(place.text, "present presents separate close live"):  # "Are you present?"
        return False
    if kind is WordClass.MODAL and opens_noun_phrase(place.near(-2)):  # "the May record"
        return None
    if among(before, _BEFORE_VERB) or word_class(before) is WordClass.MODAL or before.endswith("'ll"):
        return True
    if kind is WordClass.PREPOSITION and not among(place.before, "as like"):
        return False
    opens = not before or word_class(before) is WordClass.COORDINATOR
    return True if opens and among(place.after, _OBJECTS) else None


def _lives(place: WordPlace) -> str | None:
    """The verb follows a singular subject: "Lee lives", "my aunt lives here", but "many lives"."""
    before, (noun, verb) = _governor(place), PRONUNCIATIONS["lives"]
    taken = r"(?i)sav|los[ets]|cost|risk|chang|ruin|claim|touch|improv|lead|led$|liv|spar|took|tak|.*'s?$"
    counted = word_class(before) is WordClass.QUANTIFIER and before.lower() != "one"
    if counted or before.isdigit() or among(place.after, "of are were have matter depend"):
        return noun
    if among(place.near(2), "stake risk danger") or among(before, _PEOPLES):
        return verb if among(place.near(-2), "a an") else noun
    if among(before, "it that which one everyone nobody someone"):
        return verb
    if word_class(before) is not WordClass.CONTENT or re.match(taken, before):
        return None
    if (
        re.search("(?:al|ly|ful|ous|ent|ive|ate|day|own|man|young|new|whole|entire)$", before)
        and before.islower()
    ):
        return verb if among(before, "family man woman student president parent") else noun
    placed = word_class(place.after) in (WordClass.PREPOSITION, WordClass.ADVERB, WordClass.PARTICLE)
    return (
        verb if before.istitle() or placed or among(place.after, "alone there nearby next abroad") else None
    )


def _live(place: WordPlace) -> str | None:
    before, (adjective, verb) = _governor(place), PRONUNCIATIONS["live"]
    shown = "go goes going went gone broadcast streamed played performed recorded"
    if among(before, f"{_BE} {shown}"):
        return adjective
    if among(place.after, "music show shows stream concert coverage broadcast wire performance album"):
        return adjective
    return verb if among(before, "to long") or is_plural_noun(before.lower()) else None


def _read(place: WordPlace) -> str | None:
    before = _governor(place)
    if among(place.near(-2), _BEFORE_INFINITIVE) and not among(before, "he she"):  # "Let Tom read."
        return READ
    if among(before, f"have has had having he she it well widely {_BE}") or before.endswith("'ve"):
        asked = word_class(place.near(-2)) in (WordClass.MODAL, WordClass.AUXILIARY)  # "Did she read it?"
        return READ if asked and not among(place.near(-2), "has had was is") else READ_IN_THE_PAST
    if among(place.near(-2), "have has had haven't hasn't") and among(before, "i you we they"):
        return READ_IN_THE_PAST
    is_subject = among(before, "i we they you") or (
        before.istitle() and word_class(before) is WordClass.CONTENT
    )
    if (
        not is_subject
        or among(before, "please")
        or word_class(place.near(-2)) in (WordClass.MODAL, WordClass.AUXILIARY)
    ):
        return None
    past = any(among(token.text, "yesterday ago earlier was were") for token in place.tokens)
    past |= any(a.text == "last" and not a.punctuation for a in place.tokens[:-1])  # "last week"
    return READ_IN_THE_PAST if past or not among(before, "i we they you") else None


def _by_company(ipa: str, before: str, after: str) -> Callable[[WordPlace], str | None]:
    return lambda place: ipa if among(place.before, before) or among(place.after, after) else None


def _lead(place: WordPlace) -> str | None:
    things = (
        "pipe pipes paint poisoning pencil pencils weight weights acid shot bullet levels exposure balloon"
    )
    metal = among(place.after, things) or (
        among(place.before, "of contains molten as like") and not place.after
    )
    return "lˈɛd" if metal or (among(place.after, "is") and not place.before) else None


def _wound(place: WordPlace) -> str | None:
    injury = opens_noun_phrase(place.before) or among(place.before, "bullet gunshot stab flesh exit entry")
    turned = among(place.after, "up down around round through") and not injury
    if turned or among(place.before, f"{_BE} tightly"):
        return PRONUNCIATIONS["wound"][1]
    harms = among(place.before, "to") or word_class(place.before) is WordClass.MODAL
    return PRONUNCIATIONS["wound"][0] if injury or harms or among(place.after, "me us him you") else None


def _minute(place: WordPlace) -> str | None:
    tiny = among(place.after, "amount amounts detail details particles quantities traces")
    return "maɪnˈuːt" if tiny and not among(place.before, "last one per") else None


def _content(place: WordPlace) -> str | None:
    if among(place.after, "that which") or among(place.near(-2), "this there here"):
        return None
    return _by_company("kəntˈɛnt", f"{_BE} feel felt quite perfectly seemed", "")(place)


_SPECIAL: dict[str, Callable[[WordPlace], str | None]] = {
    "lives": _lives,
    "live": _live,
    "read": _read,
    "lead": _lead,
    "wound": _wound,
    "close": lambda place: (
        _by_company("klˈoʊs", f"{_BE} too so very", "to by enough")(place)
        or ("klˈoʊz" if among(place.before, "to") or (place.near(-2), place.before) == ("to", "a") else None)
    ),
    "use": lambda place: (
        "jˈuːs" if among(place.near(-2), "put puts") else _by_company("jˈuːz", "to", "")(place)
    ),
    "bow": lambda place: (
        "bˈaʊ" if among(place.near(-2), "take took takes") else _by_company("bˈaʊ", "low port", "down")(place)
    ),
    "bass": _by_company("bˈæs", "sea striped largemouth smallmouth caught grilled", "fishing"),
    "minute": _minute,
    "content": _content,
}

"""Tell shouting from initials: engines spell the IT and US of "STOP, IT IS US"."""

import re

from ttsprosody.linguistics.lexicon import WordClass
from ttsprosody.text.english.place import WordPlace, among, opens_noun_phrase, word_class

_INITIALS = """usa uk eu un uae fbi cia nsa irs ceo cfo cto dna rna hiv usb cpu gpu api url pdf atm diy faq id
    ok ai ui ip os pc tv abc ibm mit ufo vip eta asap fyi nba ucla gmt utc est aka suv iou nato nasa
    er icu mri wwi wwii"""
_ALSO_INITIALS = "it us who am"


def shouted(place: WordPlace) -> list[str] | None:
    text = place.text
    if not text.isupper() or not _is_word(text) or not _is_shout(place):
        return None
    if among(text, _ALSO_INITIALS) and opens_noun_phrase(place.before):  # THE US ARMY
        return None
    if text == "US" and not place.before and place.after:  # no clause opens with "us"
        return None
    return [text.lower()]


def _is_word(text: str) -> bool:
    spelled = among(text, _INITIALS) or not re.search("[AEIOUY]", text)
    return text == "A" or (bool(re.fullmatch("[A-Z][A-Z'-]+", text)) and not spelled)


def _is_shout(place: WordPlace) -> bool:
    """Several words in capitals, of which one is surely not a set of initials."""
    texts = [token.text for token in place.tokens]
    all_capitals = not any(map(str.islower, "".join(texts)))
    # Among small letters, capitals that are parted by commas are a list of initials.
    joins = [all_capitals or not token.punctuation for token in place.tokens]
    first = last = place.position
    while first > 0 and texts[first - 1].isupper() and joins[first - 1]:
        first -= 1
    while last + 1 < len(texts) and texts[last + 1].isupper() and joins[last]:
        last += 1
    if place.text == "A" and word_class(place.after) is not WordClass.CONTENT:  # PLAN A IS OFF
        return False
    words = [text for text in texts[first : last + 1] if _is_word(text) and text != "A"]
    closed = any(word_class(w) is not WordClass.CONTENT and not among(w, _ALSO_INITIALS) for w in words)
    if all_capitals:
        return closed or any(len(word) > 3 for word in words) or (len(words) > 1 and last > first)
    if place.position < last and among(place.text, _ALSO_INITIALS) and not closed:  # from US CENTCOM
        return False
    return last > first and (closed or (len(words) > 1 and any(len(word) > 3 for word in words)))

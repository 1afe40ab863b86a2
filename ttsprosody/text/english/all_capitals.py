"""Tell words in capitals from initialisms, because engines spell the IT and US of "STOP, IT IS US"."""

import re

from ttsprosody.linguistics.word_classes import WordClass
from ttsprosody.text.english.token_window import TokenWindow, is_one_of, opens_noun_phrase, word_class

_INITIALISMS = """usa uk eu un uae fbi cia nsa irs ceo cfo cto dna rna hiv usb cpu gpu api url pdf atm diy
    faq id ok ai ui ip os pc tv abc ibm mit ufo vip eta asap fyi nba ucla gmt utc est aka suv iou nato nasa
    er icu mri wwi wwii"""
_WORDS_OR_INITIALISMS = "it us who am"


def read_shouted_word(window: TokenWindow) -> list[str] | None:
    """Read a word in capitals as an ordinary word if it is part of a shouted phrase."""
    text = window.text
    if not text.isupper() or not _could_be_word(text) or not _is_in_shouted_phrase(window):
        return None
    if is_one_of(text, _WORDS_OR_INITIALISMS) and opens_noun_phrase(window.before):  # THE US ARMY
        return None
    if text == "US" and not window.before and window.after:  # no clause opens with "us"
        return None
    return [text.lower()]


def _could_be_word(text: str) -> bool:
    """Tell whether text in capitals could be a word: it has a vowel and is no known initialism."""
    spelled = is_one_of(text, _INITIALISMS) or not re.search("[AEIOUY]", text)
    return text == "A" or (bool(re.fullmatch("[A-Z][A-Z'-]+", text)) and not spelled)


def _is_in_shouted_phrase(window: TokenWindow) -> bool:
    """Tell whether the token lies in a run of capitals that has a word which is surely no initialism."""
    texts = [token.text for token in window.tokens]
    all_capitals = not any(map(str.islower, "".join(texts)))
    # In lower-case text, capitals separated by commas are a list of initialisms.
    joins_next = [all_capitals or not token.punctuation for token in window.tokens]
    first = last = window.position
    while first > 0 and texts[first - 1].isupper() and joins_next[first - 1]:
        first -= 1
    while last + 1 < len(texts) and texts[last + 1].isupper() and joins_next[last]:
        last += 1
    if window.text == "A" and word_class(window.after) is not WordClass.CONTENT:  # PLAN A IS OFF
        return False
    words = [text for text in texts[first : last + 1] if _could_be_word(text) and text != "A"]
    has_function_word = any(
        word_class(w) is not WordClass.CONTENT and not is_one_of(w, _WORDS_OR_INITIALISMS) for w in words
    )
    if all_capitals:
        return has_function_word or any(len(word) > 3 for word in words) or (len(words) > 1 and last > first)
    # As in "from US CENTCOM"
    if window.position < last and is_one_of(window.text, _WORDS_OR_INITIALISMS) and not has_function_word:
        return False
    return last > first and (has_function_word or (len(words) > 1 and any(len(word) > 3 for word in words)))

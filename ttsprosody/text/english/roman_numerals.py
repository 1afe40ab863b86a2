"""Read Roman numerals, as in "Chapter IV" and "Henry VIII"."""

import re
import unicodedata

from ttsprosody.linguistics.word_classes import WordClass
from ttsprosody.text.english import number_words
from ttsprosody.text.english.token_window import TokenWindow, is_one_of, word_class

_NUMBERED_NOUNS = """chapter chapters part parts book volume vol. act scene section article title appendix
    annex table figure fig. plate page phase stage type class level grade tier war bowl episode canto psalm
    mark division schedule unit round series season apollo vatican"""
_RULERS = """henry edward george william richard charles james john elizabeth mary anne louis philip philippe
    francis frederick ferdinand peter paul pius leo benedict gregory clement innocent urban alexander
    nicholas catherine ivan napoleon wilhelm friedrich ludwig otto leopold joseph carlos felipe alfonso
    gustav carl olaf harald christian margrethe isabella victor emmanuel constantine ramses ramesses
    thutmose ptolemy cleopatra darius mehmed suleiman rama abdullah robert david albert boniface julius"""
_TITLES = "king queen pope emperor empress tsar czar prince princess pharaoh sultan kaiser duke"
_AFTER_PRONOUN = "am have do don't can't think know mean guess hope want need see feel love like said went"


def read_roman_numeral(window: TokenWindow) -> list[str] | None:
    """Read a Roman numeral where the letters can be nothing else: an ordinal for a ruler, else a cardinal."""
    if window.text[0] not in "IVXLCDMivx" and not "Ⅰ" <= window.text[0] <= "ⅿ":
        return None
    match = re.fullmatch(r"([^\W\d]+)(?:[-–]([IVXL]+))?('s|\.)?", window.text)
    letters = unicodedata.normalize("NFKC", match[1]) if match else ""
    number, last = number_words.from_roman(letters), number_words.from_roman((match and match[2]) or "")
    if not match or not number or not (letters.isupper() or letters.islower()) or (match[2] and not last):
        return None
    ending = "'s" if match[3] == "'s" else ""
    certain = not match[1].isascii()  # Unicode's own numerals, such as Ⅳ
    if window.text == "I" and is_one_of(window.after, _AFTER_PRONOUN):
        return None
    if is_one_of(window.after, "century dynasty") and letters.isupper() and number < 40:
        return [number_words.ordinal(number)]
    if (
        _follows_ruler(window)
        and number < 40
        and letters.isupper()
        and (certain or _is_unambiguous_numeral(window))
    ):
        return [f"the {number_words.ordinal(number)}{ending}"]
    if certain or _is_numbering(window, letters):
        spoken = number_words.year(number) + (f" to {number_words.cardinal(last)}" if last else "")
        return [spoken + ending]
    return None


def _follows_ruler(window: TokenWindow) -> bool:
    """Tell whether the word before names a monarch, a pope or an heir."""
    if not window.before[:1].isupper() or is_one_of(window.before, _NUMBERED_NOUNS):
        return False
    # As in "John D. Smith III"
    heir = window.text in ("II", "III", "IV") and re.fullmatch(r"[A-Z]\.", window.text_at(-2))
    titled = is_one_of(window.before, _TITLES) or is_one_of(window.text_at(-2), f"{_TITLES} {_RULERS}")
    return bool(heir) or titled or is_one_of(window.before, _RULERS)


def _is_unambiguous_numeral(window: TokenWindow) -> bool:
    """Tell whether a numeral after a name is neither a pronoun nor an initial.

    The I is a pronoun in "I told Henry I would", and the V an initial in "John V. Smith".
    """
    if len(window.text.removesuffix(".")) == 1 and window.after[:1].isupper():
        return False
    if window.text != "I" or not window.after or is_one_of(window.after, "of and is has"):
        return True
    earlier = window.text_at(-2)
    return not earlier or is_one_of(earlier, f"{_TITLES} of under by when")


def _is_numbering(window: TokenWindow, letters: str) -> bool:
    """Tell whether the letters number something, as in "Chapter IV" or "Rocky II"."""
    only_ivx = re.fullmatch("(?i)[ivx]+", letters)
    if is_one_of(window.before, _NUMBERED_NOUNS):
        if len(letters) > 1:
            return bool(only_ivx) or (
                letters.isupper() and letters not in ("CD", "DC", "MD", "MIX", "XL", "CV")
            )
        # "Appendix C" is a letter, and "the part I like" has a pronoun.
        named = window.before[0].isupper() and not window.before.isupper()
        return bool(only_ivx) and letters.isupper() and (named or not window.after)
    if not only_ivx or not letters.isupper() or letters in ("I", "V", "X", "XX", "XXX"):
        return False
    after_name = window.before.istitle() and word_class(window.before) is WordClass.CONTENT
    return (
        letters != "IV" or (after_name and not window.after.islower()) or not (window.before or window.after)
    )

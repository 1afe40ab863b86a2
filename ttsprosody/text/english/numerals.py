"""Numbers that name and do not count: Roman numerals, telephone numbers, and "#1"."""

import re
import unicodedata
from itertools import takewhile

from ttsprosody.linguistics.lexicon import WordClass
from ttsprosody.text import numbers
from ttsprosody.text.english.place import WordPlace, among, word_class

_NUMBERED = """chapter chapters part parts book volume vol. act scene section article title appendix annex
    table figure fig. plate page phase stage type class level grade tier war bowl episode canto psalm mark
    division schedule unit round series season apollo vatican"""
_RULERS = """henry edward george william richard charles james john elizabeth mary anne louis philip philippe
    francis frederick ferdinand peter paul pius leo benedict gregory clement innocent urban alexander
    nicholas catherine ivan napoleon wilhelm friedrich ludwig otto leopold joseph carlos felipe alfonso
    gustav carl olaf harald christian margrethe isabella victor emmanuel constantine ramses ramesses
    thutmose ptolemy cleopatra darius mehmed suleiman rama abdullah robert david albert boniface julius"""
_TITLES = "king queen pope emperor empress tsar czar prince princess pharaoh sultan kaiser duke"
_AFTER_PRONOUN = "am have do don't can't think know mean guess hope want need see feel love like said went"
_NUMBERINGS = {"no": "number", "nos": "numbers", "p": "page", "pp": "pages", "fig": "figure"} | {
    "figs": "figures", "vol": "volume", "ch": "chapter", "chap": "chapter", "№": "number", "#": "number",
}  # fmt: skip


def roman(place: WordPlace) -> list[str] | None:
    """An ordinal after a ruler's name, and otherwise a cardinal, where the letters can be nothing else."""
    if place.text[0] not in "IVXLCDMivx" and not "Ⅰ" <= place.text[0] <= "ⅿ":
        return None
    match = re.fullmatch(r"([^\W\d]+)(?:[-–]([IVXL]+))?('s|\.)?", place.text)
    letters = unicodedata.normalize("NFKC", match[1]) if match else ""
    number, last = numbers.from_roman(letters), numbers.from_roman((match and match[2]) or "")
    if not match or not number or not (letters.isupper() or letters.islower()) or (match[2] and not last):
        return None
    ending = "'s" if match[3] == "'s" else ""
    certain = not match[1].isascii()
    if place.text == "I" and among(place.after, _AFTER_PRONOUN):
        return None
    if among(place.after, "century dynasty") and letters.isupper() and number < 40:
        return [numbers.ordinal(number)]
    if _follows_ruler(place) and number < 40 and letters.isupper() and (certain or _is_no_word(place)):
        return [f"the {numbers.ordinal(number)}{ending}"]
    if certain or _is_numbering(place, letters):
        said = numbers.year(number) + (f" to {numbers.cardinal(last)}" if last else "")
        return [said + ending]
    return None


def _follows_ruler(place: WordPlace) -> bool:
    if not place.before[:1].isupper() or among(place.before, _NUMBERED):
        return False
    heir = place.text in ("II", "III", "IV") and re.fullmatch(r"[A-Z]\.", place.near(-2))  # John D. Smith III
    titled = among(place.before, _TITLES) or among(place.near(-2), f"{_TITLES} {_RULERS}")
    return bool(heir) or titled or among(place.before, _RULERS)


def _is_no_word(place: WordPlace) -> bool:
    """An I is the pronoun in "I told Henry I would", and a V an initial in "John V. Smith"."""
    if len(place.text.removesuffix(".")) == 1 and place.after[:1].isupper():
        return False
    if place.text != "I" or not place.after or among(place.after, "of and is has"):
        return True
    earlier = place.near(-2)
    return not earlier or among(earlier, f"{_TITLES} of under by when")


def _is_numbering(place: WordPlace, letters: str) -> bool:
    small = re.fullmatch("(?i)[ivx]+", letters)
    if among(place.before, _NUMBERED):
        if len(letters) > 1:
            return bool(small) or (letters.isupper() and letters not in ("CD", "DC", "MD", "MIX", "XL", "CV"))
        # "Appendix C" is a letter, and "the part I like" has a pronoun.
        named = place.before[0].isupper() and not place.before.isupper()
        return bool(small) and letters.isupper() and (named or not place.after)
    if not small or not letters.isupper() or letters in ("I", "V", "X", "XX", "XXX"):
        return False
    after_name = place.before.istitle() and word_class(place.before) is WordClass.CONTENT
    return letters != "IV" or (after_name and not place.after.islower()) or not (place.before or place.after)


def telephone(place: WordPlace) -> list[str] | None:
    """Groups of figures that are no range: 555-0123, 1-800-555-0199, or a postal code with a nought first."""
    text = place.text
    if re.fullmatch(r"\+[0-9]{1,3}", text):  # +44 20 7946 0958
        spaced = list(takewhile(re.compile("[0-9]{1,8}").fullmatch, map(place.near, range(1, 7))))
        if len("".join(spaced)) > 6:
            return [f"plus {numbers.digits(text[1:])}", *map(numbers.digits, spaced)]
    if re.fullmatch("[0-9]{3}", text) and place.position + 1 < len(place.tokens):  # (555) 555-0123
        following = place.tokens[place.position + 1].text
        if place.tokens[place.position].punctuation == "—" and re.fullmatch("[0-9]{3}-[0-9]{4}", following):
            return [numbers.digits(text)]
    if not re.fullmatch(r"\+?[0-9]{1,4}(?:-[0-9]{2,4}){2,4}|[0-9]{3}[-.](?:[0-9]{3}\.)?[0-9]{4}", text):
        return None
    if re.fullmatch(r"[0-9]{2}0-[0-9]{2}00|[0-9]{3}\.[0-9]{4}", text) or among(place.before, "pages pp. ad"):
        return None
    return ["plus " * (text[0] == "+") + ", ".join(map(numbers.digits, re.findall("[0-9]+", text)))]


def numbered(place: WordPlace) -> list[str] | None:
    if match := re.fullmatch("[#№]([0-9]{1,6})", place.text):
        return [f"number {numbers.cardinal(int(match[1]))}"]
    if place.text == "P.":  # an initial: "Taylor, P. 1995"
        return None
    name = _NUMBERINGS.get(place.text.lower().removesuffix("."))
    return [name] if name and not place.text[-1].isalpha() and place.after[:1].isdigit() else None

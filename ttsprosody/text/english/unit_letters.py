"""Tell what a letter after a number means: "100m" may be meters, millions or minutes.

With no evidence it means nothing, and the engine says the letter.
"""

import re

from ttsprosody.linguistics.word_classes import WordClass
from ttsprosody.text.english.amount_parser import Amount, is_fraction
from ttsprosody.text.english.token_window import TokenWindow, is_one_of, opens_noun_phrase, word_class

_LABELS = """figure fig. table room seat gate flat apartment apt apt. suite plan step item section exit
    platform route highway hwy interstate bus line size model class grade row page"""
_BEFORE_SECONDS = "in for after every within than about to at took take takes wait lasts lasted"
_COUNTED = """people users viewers voters jobs homes copies years tonnes tons views followers subscribers
    likes downloads customers visitors listeners readers members players fans residents citizens
    inhabitants children adults men women workers students passengers tourists households americans units
    shares records rows tokens parameters dollars pounds euros times streams plays hits clicks installs
    accounts devices cars vehicles barrels doses cases deaths votes tickets albums books words messages
    requests sales acres"""
_MEASURED_IN_MILLIONS = "population revenue profit budget funding raised worth audience"
_ELECTRIC = """power watt volt voltage amp current supply battery batteries charger charge bulb lamp led light
    motor heater panel adapter amplifier speaker circuit socket outlet input output rated draw use consume
    deliver run dc ac usb microwave kettle laser fuse rail pin mains electric solar energy load
    consumption usage using consuming drawing producing production generating sensor grid inverter plug tv
    fridge freezer oven washer dryer dishwasher pump fan"""
# A letter that is often something else is a unit only in a sentence with one of these words.
_TOPICS = {
    "W": _ELECTRIC,
    "V": _ELECTRIC,
    "L": """water milk oil fuel petrol gas juice wine beer air blood bottle tank engine jug pot bucket bag
        backpack capacity volume hold drink pour add of""",
    "m": """long wide tall high deep thick away apart ahead behind above below across down up off from length
        width height depth distance altitude elevation radius diameter range north south east west left right
        run ran walk walked swim swam climb climbed fell jump jumped threw dive sprint race dash relay hurdle
        freestyle final pool track cable rope wall tower drop wave measure level km cm by x turn""",
}


def is_scale(window: TokenWindow, letters: str) -> bool:
    """Tell whether the letters after a number with no currency multiply it, as in "100m views"."""
    if letters.lower() in ("bn", "mn", "tn") or len(letters) > 2:
        return True
    if is_one_of(window.before, _LABELS):
        return False
    noun = (
        window.text_at(2) if is_one_of(window.after, "active monthly daily new more unique") else window.after
    )
    if is_one_of(noun, _COUNTED):  # but "the 100m record" is a race's
        return not (letters == "m" and opens_noun_phrase(window.before) and is_one_of(noun, "times records"))
    if letters == "k":  # but "a 5k run" and "in 4k"
        is_race = opens_noun_phrase(window.before) or is_one_of(window.before, "run ran running walked")
        return not is_race and window.text not in ("4k", "8k", "401k")
    return letters in "mM" and window.mentions(_MEASURED_IN_MILLIONS) and not window.mentions(_TOPICS["m"])


def means_minutes(window: TokenWindow) -> bool:
    """Tell whether an "m" is minutes, as in "1h 30m" or "5m ago"."""
    beside_time = re.fullmatch("[0-9]+h", window.before) or re.fullmatch("[0-9]+s", window.after)
    return bool(beside_time) or is_one_of(window.after, "ago")


def is_false_unit(window: TokenWindow, amount: Amount, unit: str) -> bool:
    """Tell whether what looks like a unit may be something else, as in "the 1990s" or "Route 66 W"."""
    if amount.suffix == "s" and amount.last_number.isdigit():
        return not _means_seconds(window, amount)
    if unit == "in" and not amount.suffix:
        closes_fraction = is_fraction(amount.last_number) and not window.text_at(2)  # "3/4 in"
        return not (is_one_of(window.before, "ft ft.") or closes_fraction)
    letter = unit.removesuffix(".")
    if len(letter) != 1 or not letter.isalpha():
        return False
    following = window.text_at(1 if amount.suffix else 2)
    follows_name = window.position > 1 and window.before.istitle()
    if is_one_of(window.before, _LABELS) or (follows_name and letter.isupper() and not following.islower()):
        return True
    if letter.isupper() and following.istitle():  # "5 W Main St"
        return True
    if letter == "g":
        return is_one_of(following, "network networks phone phones signal coverage data")
    stands_alone = len(window.tokens) <= (1 if amount.suffix else 2)
    if letter not in _TOPICS or stands_alone or (letter == "m" and not amount.suffix):
        return False
    is_reading = letter in "WV" and is_one_of(window.before, "is was reads") and not window.mentions(_LABELS)
    return not (is_reading or window.mentions(_TOPICS[letter]))


def _means_seconds(window: TokenWindow, amount: Amount) -> bool:
    """Tell whether an attached "s" is seconds, and not the plural of "the 1990s" or "two 747s"."""
    if re.fullmatch("[0-9]+m", window.before):
        return True
    if not amount.last_number.endswith("0"):
        return amount.is_range or is_one_of(window.before, _BEFORE_SECONDS)
    may_be_decade = is_one_of(window.before, "to about than") or word_class(window.after) is WordClass.CONTENT
    return len(amount.last_number) < 4 and is_one_of(window.before, _BEFORE_SECONDS) and not may_be_decade

"""Dates, years and times of day."""

import re

from ttsprosody.linguistics.lexicon import WordClass
from ttsprosody.text import dates, numbers
from ttsprosody.text.english.place import WordPlace, among, is_plural_noun, opens_noun_phrase, word_class

_MONTHS = {
    spelling: month
    for month in dates.MONTHS["en"].split()
    for spelling in (month, month[:3], month.upper(), "Sept" if month == "September" else month)
}
_WEEKDAYS = {
    day[:length]: day
    for day in ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
    for length in ((3, 4, 5) if day[0] == "T" else (3,))
}
_DAY = r"(0?[1-9]|[12][0-9]|3[01])(?:st|nd|rd|th)?"
_YEAR = "1[0-9]{3}|20[0-9]{2}"
_HALF = r"(?i:[ap]\.?m\.?)"
_CLOCK = rf"[0-9]{{1,2}}(?::[0-9]{{2}}){{0,2}}{_HALF}?|[0-9]{{1,2}}\.[0-9]{{2}}{_HALF}?"
_BEFORE_YEAR = "in since until till year circa c. ad during early late mid spring summer autumn fall winter"
_BEFORE_COUNT = "about nearly almost approximately over than least most only exactly some"


def date(place: WordPlace) -> list[str] | None:
    """A date in figures, perhaps with a time as in 2025-03-09T14:30."""
    match = re.fullmatch(
        r"([0-9]{4}([-/.])[0-9]{1,2}\2[0-9]{1,2}|[0-9]{1,2}([-/.])(?:[0-9]{1,2}|[A-Z][a-z]{2})\3[0-9]{4}"
        r"|[0-9]{1,2}/[0-9]{1,2}/[0-9]{2})(?:T([0-9:]{5,8})(Z?))?",
        place.text,
    )
    if match:
        said = dates.date(match[1], "dmy" if match[3] == "." else "", place.language)
        clock = dates.time(match[4], "hms24", place.language) if match[4] else ""
        if said is None or clock is None:
            return None
        return [_after_the(place, said) + f" at {clock}" * bool(clock) + " U T C" * bool(match[5])]
    if among(place.before, "on due") and re.fullmatch("[0-9]{1,2}/[0-9]{1,2}", place.text):
        said = None if among(place.after, "of") else dates.date(place.text, "", place.language)
        return [said] if said else None
    return None


def _after_the(place: WordPlace, said: str) -> str:
    return said.removeprefix("the ") if among(place.before, "the") else said


def month_and_day(place: WordPlace) -> list[str] | None:
    """The day in "March 9" and "9 March", and a month's short name beside a number."""
    if month := _month(place.text):
        beside = place.after[:1].isdigit() or place.before[:1].isdigit()
        return [month] if beside and len(place.text.rstrip(".")) < len(month) else None
    days = re.fullmatch(f"{_DAY}(?:[-–]{_DAY})?", place.text) if place.text[0].isdigit() else None
    if not days:
        return None
    ordinals = [numbers.ordinal(int(day)) for day in days.groups() if day]
    if _month(place.before) and not re.fullmatch(_DAY, place.near(-2)):
        counts = is_plural_noun(place.after) and place.text.isdigit()  # "In March 20 people left."
        return None if counts and among(place.near(-2), "in last") else [" to ".join(ordinals)]
    if _month(place.after):
        return [_after_the(place, f"the {' to the '.join(ordinals)} of")]
    return None


def _month(text: str) -> str | None:
    return _MONTHS.get(text.removesuffix("."))


def weekday(place: WordPlace) -> list[str] | None:
    """A short name before a date or a time, or a span of days. "Sun" and "Sat" alone are words."""
    days = [_WEEKDAYS.get(part.removesuffix(".")) for part in place.text.split("-")]
    if not all(days) or len(days) > 2:
        return None
    following = "".join(token.text for token in place.tokens[place.position + 1 : place.position + 2])
    dated = following[:1].isdigit() or _month(following)
    return [" to ".join(map(str, days))] if days[1:] or (dated and place.before.lower() != "the") else None


def era(place: WordPlace) -> list[str] | None:
    return ["A D"] if place.text == "AD" and (place.before.isdigit() or place.after.isdigit()) else None


def time(place: WordPlace) -> list[str] | None:
    """A time or two, whose a.m. or p.m. may stand in the next token."""
    if race := re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])\.([0-9]{1,3})", place.text):
        return [f"{int(race[1])} {numbers.pair(int(race[2]))} point {numbers.digits(race[3])}"]
    if among(place.before, "ratio scale odds") or among(place.near(-2), "ratio scale odds"):
        return None
    match = place.text[0].isdigit() and re.fullmatch(f"({_CLOCK})(?:[-–]({_CLOCK}))?", place.text)
    if not match:
        return None
    clocks = [clock for clock in match.groups() if clock]
    half = place.after if re.fullmatch(_HALF, place.after) and clocks[-1][-1].isdigit() else ""
    clocks[-1] += half
    if not re.search("[:mM]", clocks[-1]):
        return None
    said = [in_words(clock) for clock in clocks]
    if not all(said):
        return None
    whole = " to ".join(map(str, said))
    return [whole[:-4], whole[-3:]] if half and whole.endswith(" M") else None if half else [whole]


def in_words(clock: str) -> str | None:
    if clock.isdigit():  # the 9 of 9-5pm
        return numbers.cardinal(int(clock))
    return dates.time(clock, "", "en")


def year(place: WordPlace) -> list[str] | None:
    """A year, a span of years or a decade. Before a plural, four figures are a count."""
    text = place.text
    if decade := re.fullmatch(r"([a-z]+-)?((?:1[0-9]|20)?[0-9]0)'?s", text):
        said = re.sub("y$", "ie", numbers.year(int(decade[2]))) + "s"
        return [f"{(decade[1] or '').rstrip('-')} {said}"] if int(decade[2]) else None
    match = re.fullmatch(rf"([a-z]+-|©)?({_YEAR})(?:[-–/]({_YEAR}|[0-9]{{2}}))?('s)?", text)
    if not match or (_is_count(place) and not match[1]):
        return None
    said = numbers.year(int(match[2]))
    if last := match[3]:
        last = str(int(match[2]) // 100 + 1) + last if last == "00" else last
        joint = "and" if among(place.before, "between") else "to"
        said += f" {joint} {numbers.year(int(last)) if len(last) == 4 else numbers.pair(int(last))}"
    opening = "copyright" if match[1] == "©" else (match[1] or "").rstrip("-")
    return [f"{opening} {said}{match[4] or ''}"]


def _is_count(place: WordPlace) -> bool:
    if among(place.before, _BEFORE_YEAR) or _month(place.before):
        return False
    if among(place.before, "to and") and re.fullmatch(_YEAR, place.near(-2)):  # "from 1914 to 1918 men died"
        return int(place.text[:4]) % 50 == 0 and _is_before_plural(place)
    if among(place.after, "of") and among(place.near(2), "them us you these those"):
        return True
    if among(place.before, "= + − × * ÷") or among(place.after, "= + − × * ÷"):
        return True
    if opens_noun_phrase(place.before):  # "the 1984 elections"
        return False
    return _is_before_plural(place) or among(place.before, _BEFORE_COUNT)


def _is_before_plural(place: WordPlace) -> bool:
    described = word_class(place.after) is WordClass.CONTENT and place.after.islower()
    return is_plural_noun(place.after) or (described and is_plural_noun(place.near(2)))

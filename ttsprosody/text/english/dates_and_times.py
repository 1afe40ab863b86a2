"""Read dates, years and times of day in running text."""

import re

from ttsprosody.linguistics.word_classes import WordClass
from ttsprosody.text import dates, numbers
from ttsprosody.text.english.token_window import (
    TokenWindow,
    is_one_of,
    is_plural_noun,
    opens_noun_phrase,
    word_class,
)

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
_AM_PM = r"(?i:[ap]\.?m\.?)"
_CLOCK = rf"[0-9]{{1,2}}(?::[0-9]{{2}}){{0,2}}{_AM_PM}?|[0-9]{{1,2}}\.[0-9]{{2}}{_AM_PM}?"
_BEFORE_YEAR = "in since until till year circa c. ad during early late mid spring summer autumn fall winter"
_BEFORE_COUNT = "about nearly almost approximately over than least most only exactly some"


def read_date(window: TokenWindow) -> list[str] | None:
    """Read a date in digits, perhaps with a time as in 2025-03-09T14:30."""
    match = re.fullmatch(
        r"([0-9]{4}([-/.])[0-9]{1,2}\2[0-9]{1,2}|[0-9]{1,2}([-/.])(?:[0-9]{1,2}|[A-Z][a-z]{2})\3[0-9]{4}"
        r"|[0-9]{1,2}/[0-9]{1,2}/[0-9]{2})(?:T([0-9:]{5,8})(Z?))?",
        window.text,
    )
    if match:
        spoken = dates.expand_date(match[1], "dmy" if match[3] == "." else "", window.language)
        clock = dates.expand_time(match[4], "hms24", window.language) if match[4] else ""
        if spoken is None or clock is None:
            return None
        spoken = _drop_repeated_the(window, spoken)
        if clock:
            spoken += f" at {clock}"
        if match[5]:
            spoken += " U T C"
        return [spoken]
    if is_one_of(window.before, "on due") and re.fullmatch("[0-9]{1,2}/[0-9]{1,2}", window.text):
        spoken = (
            None if is_one_of(window.after, "of") else dates.expand_date(window.text, "", window.language)
        )
        return [spoken] if spoken else None
    return None


def _drop_repeated_the(window: TokenWindow, spoken: str) -> str:
    """Drop a reading's leading "the" if the text already has one."""
    return spoken.removeprefix("the ") if is_one_of(window.before, "the") else spoken


def read_month_and_day(window: TokenWindow) -> list[str] | None:
    """Read the day in "March 9" or "9 March", or a month's short name beside a number."""
    if month := _month_name(window.text):
        beside = window.after[:1].isdigit() or window.before[:1].isdigit()
        return [month] if beside and len(window.text.rstrip(".")) < len(month) else None
    days = re.fullmatch(f"{_DAY}(?:[-–]{_DAY})?", window.text) if window.text[0].isdigit() else None
    if not days:
        return None
    ordinals = [numbers.ordinal(int(day)) for day in days.groups() if day]
    if _month_name(window.before) and not re.fullmatch(_DAY, window.text_at(-2)):
        is_count = is_plural_noun(window.after) and window.text.isdigit()  # "In March 20 people left."
        return None if is_count and is_one_of(window.text_at(-2), "in last") else [" to ".join(ordinals)]
    if _month_name(window.after):
        return [_drop_repeated_the(window, f"the {' to the '.join(ordinals)} of")]
    return None


def _month_name(text: str) -> str | None:
    """Return the full name of the month that the text names, or None."""
    return _MONTHS.get(text.removesuffix("."))


def read_weekday(window: TokenWindow) -> list[str] | None:
    """Read a weekday's short name before a date or a time, or a range of days. A lone "Sun" is a word."""
    days = [_WEEKDAYS.get(part.removesuffix(".")) for part in window.text.split("-")]
    if not all(days) or len(days) > 2:
        return None
    following = "".join(token.text for token in window.tokens[window.position + 1 : window.position + 2])
    before_date = following[:1].isdigit() or _month_name(following)
    return (
        [" to ".join(map(str, days))]
        if days[1:] or (before_date and window.before.lower() != "the")
        else None
    )


def read_era(window: TokenWindow) -> list[str] | None:
    """Spell "AD" beside a year."""
    return ["A D"] if window.text == "AD" and (window.before.isdigit() or window.after.isdigit()) else None


def read_time(window: TokenWindow) -> list[str] | None:
    """Read a time or a range of times, whose a.m. or p.m. may stand in the next token."""
    # A race time, such as 3:59.4.
    if race := re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])\.([0-9]{1,3})", window.text):
        return [f"{int(race[1])} {numbers.digit_pair(int(race[2]))} point {numbers.digits(race[3])}"]
    if is_one_of(window.before, "ratio scale odds") or is_one_of(window.text_at(-2), "ratio scale odds"):
        return None
    match = window.text[0].isdigit() and re.fullmatch(f"({_CLOCK})(?:[-–]({_CLOCK}))?", window.text)
    if not match:
        return None
    clocks = [clock for clock in match.groups() if clock]
    am_pm = window.after if re.fullmatch(_AM_PM, window.after) and clocks[-1][-1].isdigit() else ""
    clocks[-1] += am_pm
    if not re.search("[:mM]", clocks[-1]):
        return None
    spoken = [_clock_in_words(clock) for clock in clocks]
    if not all(spoken):
        return None
    whole = " to ".join(map(str, spoken))
    if not am_pm:
        return [whole]
    # The closing "A M" or "P M" is the reading of the next token.
    return [whole[:-4], whole[-3:]] if whole.endswith(" M") else None


def _clock_in_words(clock: str) -> str | None:
    """Put one clock time into words, or return None if it is not valid."""
    if clock.isdigit():  # the 9 of 9-5pm
        return numbers.cardinal(int(clock))
    return dates.expand_time(clock, "", "en")


def read_year(window: TokenWindow) -> list[str] | None:
    """Read a year, a range of years or a decade, unless the four digits are a count."""
    text = window.text
    if decade := re.fullmatch(r"([a-z]+-)?((?:1[0-9]|20)?[0-9]0)'?s", text):
        spoken = re.sub("y$", "ie", numbers.year(int(decade[2]))) + "s"
        return [f"{(decade[1] or '').rstrip('-')} {spoken}"] if int(decade[2]) else None
    match = re.fullmatch(rf"([a-z]+-|©)?({_YEAR})(?:[-–/]({_YEAR}|[0-9]{{2}}))?('s)?", text)
    if not match or (_is_count(window) and not match[1]):
        return None
    spoken = numbers.year(int(match[2]))
    if last := match[3]:
        last = str(int(match[2]) // 100 + 1) + last if last == "00" else last
        conjunction = "and" if is_one_of(window.before, "between") else "to"
        end = numbers.year(int(last)) if len(last) == 4 else numbers.digit_pair(int(last))
        spoken += f" {conjunction} {end}"
    opening = "copyright" if match[1] == "©" else (match[1] or "").rstrip("-")
    return [f"{opening} {spoken}{match[4] or ''}"]


def _is_count(window: TokenWindow) -> bool:
    """Tell whether four digits are a count rather than a year, as in "about 1500 people"."""
    if is_one_of(window.before, _BEFORE_YEAR) or _month_name(window.before):
        return False
    # As in "from 1914 to 1918 men died"
    if is_one_of(window.before, "to and") and re.fullmatch(_YEAR, window.text_at(-2)):
        return int(window.text[:4]) % 50 == 0 and _is_before_plural(window)
    if is_one_of(window.after, "of") and is_one_of(window.text_at(2), "them us you these those"):
        return True
    if is_one_of(window.before, "= + − × * ÷") or is_one_of(window.after, "= + − × * ÷"):
        return True
    if opens_noun_phrase(window.before):  # "the 1984 elections"
        return False
    return _is_before_plural(window) or is_one_of(window.before, _BEFORE_COUNT)


def _is_before_plural(window: TokenWindow) -> bool:
    """Tell whether a plural noun follows, directly or after one modifier."""
    has_modifier = word_class(window.after) is WordClass.CONTENT and window.after.islower()
    return is_plural_noun(window.after) or (has_modifier and is_plural_noun(window.text_at(2)))

"""Read dates and times of day in running text."""

import re

from ttsprosody.text import dates
from ttsprosody.text.english import number_words
from ttsprosody.text.english.token_window import (
    TokenWindow,
    is_one_of,
    is_plural_noun,
)

_MONTHS = {
    spelling.lower(): month for month in dates.MONTHS["en"].split() for spelling in (month, month[:3])
} | {"sept": "September"}
_ALSO_WORDS = "may march mar august jan dec oct sep"  # in small letters
_ORDINAL_ENDINGS = ("st", "nd", "rd", "th")
_WEEKDAYS = {
    day[:length]: day
    for day in ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
    for length in ((3, 4, 5) if day[0] == "T" else (3,))
}
DAY = r"(0?[1-9]|[12][0-9]|3[01])(?:st|nd|rd|th)?"
YEAR = "1[0-9]{3}|20[0-9]{2}"
_AM_PM = r"(?i:[ap]\.?m\.?)"
_CLOCK = rf"[0-9]{{1,2}}(?::[0-9]{{2}}){{0,2}}{_AM_PM}?|[0-9]{{1,2}}\.[0-9]{{2}}{_AM_PM}?"


def read_date(window: TokenWindow) -> list[str] | None:
    """Read a date in digits, perhaps with a time as in 2025-03-09T14:30."""
    match = re.fullmatch(
        r"([0-9]{4}([-/.])[0-9]{1,2}\2[0-9]{1,2}|[0-9]{1,2}([-/.])(?:[0-9]{1,2}|[A-Za-z]{3})\3[0-9]{4}"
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
    if month := month_at(window, 0):
        beside = window.after[:1].isdigit() or window.before[:1].isdigit()
        return [month] if beside and len(window.text.rstrip(".")) < len(month) else None
    days = re.fullmatch(f"{DAY}(?:[-–]{DAY})?", window.text) if window.text[0].isdigit() else None
    if not days:
        return None
    ordinals = [number_words.ordinal(int(day)) for day in days.groups() if day]
    if month_at(window, -1) and not re.fullmatch(DAY, window.text_at(-2)):
        is_count = is_plural_noun(window.after) and window.text.isdigit()  # "In March 20 people left."
        return None if is_count and is_one_of(window.text_at(-2), "in last") else [" to ".join(ordinals)]
    if month_at(window, 1) and not is_one_of(window.before, "chapter item track step part page"):
        return [_drop_repeated_the(window, f"the {' to the '.join(ordinals)} of")]
    return None


def month_at(window: TokenWindow, steps: int) -> str | None:
    """Return the full name of the month that stands `steps` tokens away, or None.

    A word such as "may" is a month only in a whole date, or with a day after "on" or in the form "3rd".
    """
    there = window.shifted(steps)
    text = window.text_at(steps).removesuffix(".")
    if text.islower() and is_one_of(text, _ALSO_WORDS):
        day = next((side for side in (-1, 1) if re.fullmatch(DAY, there.text_at(side))), 0)
        has_year = re.fullmatch(YEAR, there.written_at(2 if day > 0 else 1))
        is_cued = (
            is_one_of(there.text_at(-2 if day < 0 else -1), "on") or there.after[-2:] in _ORDINAL_ENDINGS
        )
        if not day or not (has_year or is_cued):
            return None
    if there.text == "Jan" and is_plural_noun(there.text_at(2)) and not is_one_of(there.before, "on the"):
        return None  # "Give Jan 5 apples."
    return _MONTHS.get(text.lower())


def read_weekday(window: TokenWindow) -> list[str] | None:
    """Read a weekday's short name before a date or a time, or a range of days. A lone "Sun" is a word."""
    days = [_WEEKDAYS.get(part.removesuffix(".")) for part in window.text.split("-")]
    if not all(days) or len(days) > 2:
        return None
    following = "".join(token.text for token in window.tokens[window.position + 1 : window.position + 2])
    before_date = following[:1].isdigit() or following.removesuffix(".").lower() in _MONTHS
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
        return [
            f"{int(race[1])} {number_words.digit_pair(int(race[2]))} point {number_words.digits(race[3])}"
        ]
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
        return number_words.cardinal(int(clock))
    return dates.expand_time(clock, "", "en")

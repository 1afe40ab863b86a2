"""Expand dates and times of day into words. Outside English the numbers stay digits for the engine."""

import re

from ttsprosody.linguistics.language_tags import base_language, is_american
from ttsprosody.text.english import number_words

MONTHS = {
    "en": "January February March April May June July August September October November December",
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "es": "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "fr": "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "it": "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "nl": "januari februari maart april mei juni juli augustus september oktober november december",
    "pt": "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "ru": "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
}
_DAYS_IN_MONTH = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_HOUR_WORDS = {"de": "Uhr", "fr": "heures", "nl": "uur"}
_TIME = re.compile(
    r"(\d\d?)(?:[:.h]?(\d\d)(?:[:.]?(\d\d)(?:[.,](\d{1,9}))?)?)?\s*(?:([ap])\.?\s?(?:m\.?)?)?", re.IGNORECASE
)


def expand_date(text: str, form: str, language: str) -> str | None:
    """Expand a date into words, or return None if the text is no valid date.

    `form` gives the order of the fields, such as "dmy". If it is empty, the order is guessed.
    """
    base = base_language(language)
    months = MONTHS.get(base, "").split()
    month_first = base == "en" and is_american(language)
    fields = _date_fields(text, form, months, month_first)
    if not fields:
        return None
    day, month, year = (int(fields[key]) if key in fields else None for key in "dmy")
    if month is not None and not 1 <= month <= 12:
        return None
    if day is not None and not 1 <= day <= _DAYS_IN_MONTH[(month or 1) - 1]:
        return None
    name = (months[month - 1] if months else str(month)) if month else ""
    if base != "en":
        from ttsprosody.text.foreign_numbers import foreign_date

        if not months and day and month and year and (spoken := foreign_date(year, month, day, language)):
            return spoken
        written_day = str(day)
        if base == "de":
            written_day += "."
        elif base == "fr" and day == 1:
            written_day = "1er"
        parts = (written_day if day else "", name, fields.get("y", ""))
        return (" de " if base in ("es", "pt") else " ").join(filter(None, parts))
    day_ordinal = number_words.ordinal(day) if day else ""
    start = f"{name} {day_ordinal}" if month_first or not (day and month) else f"the {day_ordinal} of {name}"
    if year is None:
        return start
    end = number_words.digit_pair(year) if len(fields["y"]) == 2 else number_words.year(year)
    return f"{start.strip()}{',' if day else ''} {end}"


def _date_fields(text: str, form: str, months: list[str], month_first: bool) -> dict[str, str] | None:
    """Split a date into its digits under the keys "d", "m" and "y", or return None if it does not fit."""
    voice_xml = re.fullmatch(r"(?P<y>\d{4}|\?{4})(?P<m>\d\d|\?\?)(?P<d>\d\d|\?\?)", text)
    if voice_xml and (not form or "?" in text):
        return {key: part for key, part in voice_xml.groupdict().items() if "?" not in part}
    parts = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", text))
    order = "".join(dict.fromkeys(re.findall("[dmy]", form)))
    if len(parts) == 1 and len(order) > 1:  # no separators: 20240305
        widths = {"d": 2, "m": 2, "y": len(parts[0]) - 2 * (len(order) - 1)}
        packed = re.fullmatch("".join(rf"(\d{{{max(widths[key], 2)}}})" for key in order), parts[0])
        parts = list(packed.groups()) if packed else []
    named = None  # the position of a month that is written as a name
    for i, part in enumerate(parts):
        if not part.isdecimal():
            found = [n for n, month in enumerate(months, 1) if month.lower().startswith(part.lower())]
            if len(found) != 1:
                return None
            parts[i], named = str(found[0]), i
    if not parts or any(len(part) > 4 for part in parts):
        return None
    if len(parts) == 3 and len(parts[0]) == 4 and not order.startswith("y"):
        order = "ymd"
    order = order or _likely_order(parts, month_first if named is None else named == 0)
    return dict(zip(order, parts, strict=True)) if len(order) == len(parts) else None


def _likely_order(parts: list[str], month_first: bool) -> str:
    """Guess the order of a date's fields, such as "mdy", from their lengths and values."""
    if len(parts[0]) > 2:
        return "ymd"[: len(parts)]
    if len(parts) == 2 and len(parts[1]) > 2:
        return "my"
    if len(parts) == 1:
        return "d"
    starts_with_month = int(parts[0]) <= 12 and (month_first or int(parts[1]) > 12)
    order = "mdy" if starts_with_month else "dmy"
    return order[: len(parts)]


def expand_time(text: str, form: str, language: str) -> str | None:
    """Expand a time of day into words, or return None if the text is no valid time.

    `form` may be "hms12" or "hms24". A lone capital in the result is to be spelled.
    """
    match = _TIME.fullmatch(text)
    if not match:
        return None
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    am_pm = f"{match[5].upper()} M" if match[5] else ""
    if hour > (12 if am_pm else 24) or minute > 59 or second > 60:
        return None
    if (base := base_language(language)) != "en":
        minutes = minute if minute or second else ""
        return f"{hour} {_HOUR_WORDS.get(base, '')} {minutes} {second or ''} {am_pm}"
    if form == "hms12" and not am_pm and not 1 <= hour <= 12:
        am_pm = "A M" if hour % 24 == 0 else "P M"
        hour = hour % 12 or 12
    if minute:
        after_hour = number_words.digit_pair(minute)
    elif am_pm:
        after_hour = ""
    else:
        after_hour = "hundred" if form == "hms24" or not 1 <= hour <= 12 else "o'clock"
    spoken = f"{number_words.cardinal(hour)} {after_hour} {am_pm}"
    if not (second or match[4]):
        return spoken
    fraction = f" point {number_words.digits(match[4])}" if match[4] else ""
    unit = "second" if second == 1 and not fraction else "seconds"
    return f"{spoken} and {number_words.cardinal(second)}{fraction} {unit}"

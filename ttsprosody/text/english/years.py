"""Read four digits as a year, where the words around them show that they are one."""

import re

from ttsprosody.linguistics.word_classes import WordClass
from ttsprosody.text.english import number_words
from ttsprosody.text.english.dates_and_times import DAY, YEAR, month_at
from ttsprosody.text.english.token_window import (
    TokenWindow,
    is_one_of,
    is_plural_noun,
    opens_noun_phrase,
    word_class,
)

_BEFORE_YEAR = """in since until till year years circa c. ca. ad a.d. during early late mid spring summer
    autumn fall winter christmas easter born died founded established est. published dated copyright ©
    fiscal q1 q2 q3 q4"""
_AFTER_YEAR = "ad a.d. bc b.c. bce ce onwards onward"
# These stand before counts too, so the number itself must look like a year.
_BEFORE_YEAR_OR_COUNT = "from by before after around between through throughout for"
_OF_YEAR = """war class act end start beginning middle half quarter rest most as spring summer autumn
    fall winter election revolution crash crisis flood fire storm treaty census events edition season"""
_BEFORE_PARTICLE = "log sign type key put punch enter fill"  # as in "type in 1234"
_QUANTITIES = """total sum score price cost value balance rating count maximum minimum average limit out
    population height length depth speed factor multiply multiplied divide divided divisible pin code
    costs sold paid bought rose fell increased decreased port pressure"""
_OPERATORS = "= + − × * ÷"
_MODERN_YEARS = range(1600, 2100)
_LONGEST_SPAN = 120  # years, in a range that has no other sign of being years


def read_year(window: TokenWindow) -> list[str] | None:
    """Read a year, a range of years or a decade."""
    text = window.text
    if decade := re.fullmatch(r"([a-z]+-)?((?:1[0-9]|20)?[0-9]0)'?s", text):
        spoken = re.sub("y$", "ie", number_words.year(int(decade[2]))) + "s"
        return [f"{(decade[1] or '').rstrip('-')} {spoken}"] if int(decade[2]) else None
    match = re.fullmatch(
        rf"((?:mid|pre|post|early|late)-|©)?({YEAR})(?:[-–/]({YEAR}|[0-9]{{2}}))?('s)?", text
    )
    if not match:
        return None
    first, last = int(match[2]), match[3]
    is_span = bool(last) and _is_span(window, first, last) and not _is_count(window, first)
    if not (match[1] or match[4] or is_span or _is_year(window, first)):
        return None
    spoken = number_words.year(first)
    if last:
        last = str(first // 100 + 1) + last if last == "00" else last
        conjunction = "and" if is_one_of(window.before, "between") else "to"
        end = number_words.year(int(last)) if len(last) == 4 else number_words.digit_pair(int(last))
        spoken += f" {conjunction} {end}"
    opening = "copyright" if match[1] == "©" else (match[1] or "").rstrip("-")
    return [f"{opening} {spoken}{match[4] or ''}"]


def _is_span(window: TokenWindow, first: int, last: str) -> bool:
    """Tell whether two numbers look like the ends of a life, a war or a season."""
    if first not in _MODERN_YEARS and window.mentions(_QUANTITIES):  # "ports 1024-1100"
        return False
    length = int(last) - first if len(last) == 4 else (int(last) - first) % 100
    both_round = first % 50 == 0 and length % 50 == 0
    return 0 < length <= (_LONGEST_SPAN if len(last) == 4 else 50) and not both_round


def _is_year(window: TokenWindow, number: int) -> bool:
    """Tell whether there is evidence that this number is a year."""
    if _is_in_date(window) or is_one_of(window.after, _AFTER_YEAR):
        return True
    if is_one_of(window.before, _OPERATORS) or is_one_of(window.after, _OPERATORS):
        return False
    if is_one_of(window.before, _BEFORE_YEAR):  # "in 1984 people left", but "in 1500 cases"
        is_particle = is_one_of(window.text_at(-2), _BEFORE_PARTICLE)
        is_odds = is_one_of(window.text_at(-2), "one 1") and _is_unlike_year(number)
        return not (window.before == "in" and (is_particle or is_odds or _is_count(window, number)))
    # A later member of a list or a range is what the one before it is.
    step = -2 if is_one_of(window.before, "to and or through - –") else -1
    if re.fullmatch(YEAR, earlier := window.written_at(step)):
        return not _is_count(window, number) and _is_year(window.shifted(step), int(earlier))
    if is_one_of(window.before, "is was") and any(is_one_of(window.text_at(n), "year") for n in (-2, -3, -4)):
        return not _is_before_plural(window) and not window.mentions(_QUANTITIES)  # "The year was 1066."
    return _is_likely_year(window, number)


def _is_in_date(window: TokenWindow) -> bool:
    """Tell whether a month comes before, as in "March 1832", "April, 1900" or "March 9, 1832"."""
    steps = -2 if re.fullmatch(f"{DAY}(?:[-–]{DAY})?|of", window.written_at(-1)) else -1
    if window.position + steps < 0 or not month_at(window.shifted(steps), 0):
        return False
    return bool(window.before) or not _is_count(window, int(window.text[:4]))  # "In May, 1500 men left."


def _is_likely_year(window: TokenWindow, number: int) -> bool:
    """Tell whether weaker signs, which a count could have too, add up to a year."""
    if any(is_one_of(window.written_at(steps), _QUANTITIES) for steps in (-1, -2, -3)):
        return False
    if is_one_of(window.after, "to and - –") and re.fullmatch(YEAR, window.text_at(2)):
        return _is_span(window, number, window.text_at(2)) and not _is_count(
            window.shifted(2), int(window.text_at(2))
        )
    if number not in _MODERN_YEARS or (number % 100 == 0 and number < 1900):
        return False
    if opens_noun_phrase(window.before):  # "the 1984 elections"
        return word_class(window.after) is WordClass.CONTENT and not _is_count(window, number)
    if _is_before_plural(window) or is_one_of(window.after, "of") or _is_size(window):
        return False
    if is_one_of(window.before, "of"):  # "the war of 1812", but "a crowd of 1850"
        return is_one_of(window.text_at(-2), _OF_YEAR) or window.text_at(-2).istitle()
    previous = window.tokens[window.position - 1] if window.position else None
    if previous is None:  # "1984 was cold."
        return is_one_of(window.after, "was saw brought began marked")
    is_cited = previous.text.istitle() and previous.punctuation == "," and not window.after  # "Smith, 2019"
    is_back_to = is_one_of(window.text_at(-2), "back prior") and window.before == "to"
    bracketed = previous.punctuation == "—" and window.tokens[window.position].signs[0] == "("
    is_now = is_one_of(window.before, "it's") or (
        is_one_of(window.text_at(-2), "it") and is_one_of(window.before, "is was")
    )
    return is_cited or is_back_to or bracketed or is_now or is_one_of(window.before, _BEFORE_YEAR_OR_COUNT)


def _is_count(window: TokenWindow, number: int) -> bool:
    """Tell whether a number that is unlike a year stands before a plural noun."""
    return _is_unlike_year(number) and _is_before_plural(window)


def _is_unlike_year(number: int) -> bool:
    """Tell whether a number is round, or outside the years that texts mostly speak of."""
    return number % 50 == 0 or number not in _MODERN_YEARS


def _is_size(window: TokenWindow) -> bool:
    """Tell whether the number is the first of a size, as in "1920 by 1080"."""
    return is_one_of(window.after, "by x") and window.text_at(2).isdigit()


def _is_before_plural(window: TokenWindow) -> bool:
    """Tell whether a plural noun follows, directly or after one modifier."""
    has_modifier = word_class(window.after) is WordClass.CONTENT and window.after.islower()
    return is_plural_noun(window.after) or (has_modifier and is_plural_noun(window.text_at(2)))

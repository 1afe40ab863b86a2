import re

from hypothesis import given
from hypothesis import strategies as st
from num2words import num2words

from ttsprosody.text.english import number_words


def bare_words(spelling):
    """Drop the "and", commas and hyphens that num2words writes."""
    return [word for word in re.findall("[a-z]+", spelling) if word != "and"]


@given(st.integers(0, 2000) | st.integers(0, 10**number_words.MAX_DIGITS - 1))
def test_cardinals_and_ordinals_agree_with_num2words(number):
    assert number_words.cardinal(number).split() == bare_words(num2words(number))
    assert number_words.ordinal(number).split() == bare_words(num2words(number, to="ordinal"))

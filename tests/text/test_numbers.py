import re

from hypothesis import given
from hypothesis import strategies as st
from num2words import num2words

from ttsprosody.text import numbers


def bare_words(spelling):
    """Drop the "and", commas and hyphens that num2words writes."""
    return [word for word in re.findall("[a-z]+", spelling) if word != "and"]


@given(st.integers(0, 2000) | st.integers(0, 10**numbers.MAX_DIGITS - 1))
def test_cardinals_and_ordinals_agree_with_num2words(number):
    assert numbers.cardinal(number).split() == bare_words(num2words(number))
    assert numbers.ordinal(number).split() == bare_words(num2words(number, to="ordinal"))

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ttsprosody.text.say_as import ALIASES


def say_as(kind, text, options=""):
    return f'<say-as interpret-as="{kind}" {options}>{text}</say-as>'


@pytest.mark.parametrize(
    ("kind", "options", "text", "script"),
    [
        ("characters", "", "Ab-1", "[A] [b] [-] [1]"),
        ("spell-out", 'detail="2 1"', "abc", "[a] [b], [c]"),
        ("digits", "", "10 42", "one zero, four two"),
        ("cardinal", "", "-1,203.05", "minus one thousand two hundred three point zero five"),
        ("cardinal", 'format=","', "1.000,5", "one thousand point five"),
        ("number", "", "XIV", "fourteen"),
        ("cardinal", "", "2000000.", "two million."),
        ("ordinal", "", "112th", "one hundred twelfth"),
        ("number", 'format="ordinal"', "20", "twentieth"),
        ("date", "", "2024-03-05", "March fifth, twenty twenty four"),
        ("date", 'xml:lang="en-us-nyc"', "3/5/2024", "March fifth, twenty twenty four"),
        ("date", "", "3/5/1905", "March fifth, nineteen oh five"),
        ("date", 'xml:lang="en-GB"', "3/5/2005", "the third of May, two thousand five"),
        ("date", 'format="dmy"', "01.02.99", "February first, ninety nine"),
        ("date", 'format="yyyymmdd"', "19000131", "January thirty first, nineteen hundred"),
        ("date", 'format="my"', "11/2010", "November twenty ten"),
        ("date", "", "5th Sept 1066", "September fifth, ten sixty six"),
        ("date", "", "????0922", "September twenty second"),
        ("time", "", "2:05pm", "two oh five [P] [M]"),
        ("time", "", "9:00", "nine o'clock"),
        ("time", 'format="hms24"', "14:00", "fourteen hundred"),
        ("time", 'format="hms12"', "14:30:01", "two thirty [P] [M] and one second"),
        ("telephone", "", "+1 (55) 01-2 x9", "plus one, five five, zero one, two, extension nine"),
        ("telephone", "", "5550123", "five five five, zero one two three"),
        ("cardinal", 'xml:lang="de"', "1.000,5", "1000,5"),
        ("ordinal", 'xml:lang="es"', "3", "tercero"),
        ("date", 'xml:lang="es"', "2024-03-05", "5 de marzo de 2024"),
        ("time", 'xml:lang="de"', "14:30", "14 Uhr 30"),
        ("digits", 'xml:lang="fr"', "12", "1 2"),
        ("ordinal", 'xml:lang="fr"', "3", "troisième"),
        ("ordinal", 'xml:lang="fr"', "1re", "première"),
        ("ordinal", 'xml:lang="ru"', "23", "двадцать третий"),
        ("ordinal", 'xml:lang="ru" format="feminine"', "3", "третья"),
        ("ordinal", 'xml:lang="pl"', "3", "trzeci"),
        ("date", 'xml:lang="pl"', "2025-03-09", "9 marca 2025"),
        ("fraction", "", "3/4", "three quarters"),
        ("fraction", "", "3+1/2", "three and a half"),
        ("fraction", "", "2/9", "two ninths"),
        ("fraction", 'xml:lang="fr"', "2/3", "2 tiers"),
        ("fraction", 'xml:lang="ru"', "3/5", "три пятых"),
        ("currency", 'language="en-US"', "$42.01", "forty two dollars and one cent"),
        ("currency", "", "20 SEK", "20 Swedish kronor"),
        ("currency", 'xml:lang="de"', "1.200,50 €", "1200 Euro 50"),
        ("unit", "", "10 foot", "10 feet"),
        ("unit", "", "1/2 in", "one half of an inch"),
        ("unit", 'xml:lang="ru"', "5 km/h", "5 километров в час"),
        ("duration", "", "01:18:30", "one hour eighteen minutes and thirty seconds"),
        ("duration", 'format="m:s"', "5:01", "five minutes and one second"),
        ("time", "", "1'21\"", "one minute and twenty one seconds"),
        ("address", "", "1600 St. John St, Kent, WA", "sixteen hundred Saint John Street, Kent, [W] [A]"),
        ("interjection", "", "Wow!", "Wow!"),
        ("expletive", "", "darn", "♪bleep.flac"),
    ],
)
def test_expansion(said, caplog, kind, options, text, script):
    assert said(say_as(kind, text, options)) == script
    assert not caplog.messages


@pytest.mark.parametrize(
    ("kind", "text"),
    [("date", "2/30/2020"), ("time", "25:61"), ("cardinal", "many"), ("cardinal", "1,5"), ("colour", "red")],
)
def test_what_does_not_fit_is_read_as_text(said, caplog, kind, text):
    assert said(say_as(kind, text)) == text
    assert len(caplog.messages) == 1


def test_a_spelled_letter_is_no_initial(said):
    assert said(say_as("characters", "MS") + ". Peter left") == "[M] [S]. | Peter left"


@settings(max_examples=400)
@given(
    st.sampled_from(sorted(ALIASES)),
    st.text("0123459٣²:/-., ?+xampIV", max_size=12),
    st.sampled_from(["", "dmy", "y", "md", ",", "hms12"]),
    st.sampled_from(["en", "de", "ja"]),
)
def test_any_content_gives_words(tokens, kind, text, form, language):
    found = tokens(say_as(kind, text, f'format="{form}"'), language=language)
    assert all(token.text and " " not in token.text for token in found)
    assert all(len(token.text) == 1 for token in found if token.spell)
    assert found or not any(map(str.isalnum, text))

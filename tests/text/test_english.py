import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ttsprosody import say
from ttsprosody.engines.base import expand_tokens


@pytest.fixture(scope="session")
def spoken(tokens):
    def words(text, language="en", **options):
        said = expand_tokens(tokens(text, language=language, **options), language)
        return " ".join(word.text + word.punctuation for word in said)

    return words


def phones(speech):
    return ["".join(phone.symbol for phone in word.phones) for word in speech.utterance.words]


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("$12.50", "twelve dollars and fifty cents"),
        ("$3.2 million", "three point two million dollars"),
        ("£1.01, 50p, $0.99", "one pound and one penny, fifty pence, ninety nine cents"),
        ("12.50 € or USD 20", "twelve euros and fifty cents or twenty dollars"),
        ("$50k–$60k", "fifty thousand to sixty thousand dollars"),
        ("a $5 bill, -$4, $9/month", "a five dollar bill, minus four dollars, nine dollars per month"),
        ("$5 million dollars", "five million dollars"),
        ("15 km/h", "fifteen kilometers per hour"),
        ("59 ℃, -5°F, 1° C", "fifty nine degrees Celsius, minus five degrees Fahrenheit, one degree Celsius"),
        ("1 kg, 9.8 m/s²", "one kilogram, nine point eight meters per second squared"),
        ("a 10-km run on 500 sq ft", "a ten kilometer run on five hundred square feet"),
        ("5'11\" or 6 ft. tall", "five foot eleven or six feet tall"),
        ("Elm St. is by St. Paul's", "Elm Street is by St. Paul's"),
        ("5 ft 2 in, 1st-3rd", "five feet two inches, first to third"),
        ("pages 10-15", "pages ten to fifteen"),
        ("pp. 7–9, 10-15%, 10 - 15", "pages seven to nine, ten to fifteen percent, 10 to 15"),
        ("3/4, 1 1/2 cups, 2½ lb", "three quarters, 1 and a half cups, two and a half pounds"),
        ("24/7, 3x4, 16:9", "twenty four seven, three by four, sixteen to nine"),
        ("2025-03-09", "March ninth, twenty twenty five"),
        ("Jan. 5, 1905 or 9 March", "January fifth, nineteen oh five or the ninth of March"),
        ("12/25/2024", "December twenty fifth, twenty twenty four"),
        ("It was 1832", "It was eighteen thirty two"),
        ("the 1990s, 1914–18", "the nineteen nineties, nineteen fourteen to eighteen"),
        ("9:05, 9:00, 10:30 a.m., 9-5pm", "nine oh five, nine o'clock, ten thirty A M, nine to five P M"),
        ("Chapter IV", "Chapter four"),
        ("Henry VIII", "Henry the eighth"),
        ("Part Ⅶ", "Part seven"),
        ("World War I, Louis XIV's son", "World War one, Louis the fourteenth's son"),
        ("So 9 − 4 = 5.", "So 9 minus 4 = 5."),
        ("9 - 4 = 5, −4", "9 minus 4 = 5, minus four"),
        ("Call 555-0123, #1", "Call five five five, zero one two three, number one"),
        ("www.example.org/a-b", "W W W dot example dot org slash A dash B"),
        ("ann.lee@mail.co.uk", "ann dot lee at mail dot co dot U K"),
        ("STOP, IT IS US.", "stop, it is us."),
        ("THE US ARMY AND THE FBI", "the US army and the FBI"),
        ("I said DO IT now", "I said do it now"),
        ("€3,50, $12.5", "three euros and fifty cents, twelve dollars and fifty cents"),
        ("₹1,00,000", "one hundred thousand rupees"),
        ("$1 000, 1 500 km", "one thousand dollars, one thousand five hundred kilometers"),
        ("his $2 million deal, the $5 went", "his two million dollar deal, the five dollars went"),
        ("3m people, 8 fl oz, wait 5s", "three million people, eight fluid ounces, wait five seconds"),
        ("5 ft. 4 in. tall", "five feet four inches tall"),
        (
            "1/2 an hour, 4/5 stars, page 1/3, 50-50",
            "half an hour, 4 out of 5 stars, page 1 of 3, fifty fifty",
        ),
        ("a ratio of 1:10, 3:59.4, x²", "a ratio of one to ten, 3 fifty nine point four, X squared"),
        ("Tue, 3 May, Mon-Fri, AD 79", "Tuesday, the third of May, Monday to Friday, A D 79"),
        ("1999-00", "nineteen ninety nine to two thousand"),
        ("from 1914 to 1918 soldiers died", "from nineteen fourteen to nineteen eighteen soldiers died"),
        ("John D. Smith III, XIX century", "John D. Smith the third, nineteenth century"),
        ("+1 555 0100", "plus one five five five zero one zero zero"),
        ("12 Main St. Boston", "12 Main Street Boston"),
    ],
)
def test_written_english_is_said_as_a_person_says_it(spoken, tokens, written, words):
    assert spoken(written) == words
    assert all(token.text in written for token in tokens(written))


@pytest.mark.parametrize(
    "text",
    [
        "1500 people won 5 in a row",
        "I told Henry I was on an IV drip",
        "the part I like in Appendix C, by Malcolm X",
        "The US and IT firms ask NASA",
        "Mary I know, and Robert I Bouck",
        "Two 747s at 5 W Main, in Seat 12 V",
        "after WWII, WWI and the ER, 1832 of them",
        "in HTML, JSON, YAML or US, ASCII",
        "The Sun 5 times in rooms 101 200 300",
        "Taylor, P. 12 more",
        "COVID-19, v1.2.3, 192.168.0.1, 007",
    ],
)
def test_look_alikes_are_left_to_the_engine(spoken, text):
    assert spoken(text) == text


def test_british_english_has_its_own_dates_and_numbers(spoken):
    assert spoken("3/5/2005, £150", "en-GB") == (
        "the third of May, two thousand and five, one hundred and fifty pounds"
    )


@pytest.mark.parametrize("options", [{"as_engine": True}, {"language": "de"}])
def test_nothing_is_rewritten_for_the_engines_reading_or_another_language(tokens, options):
    assert not any(token.said for token in tokens("Henry VIII lives on $5, IT IS US", **options))


def test_a_voice_of_another_language_is_not_given_english_words():
    speech = say('<speak><voice name="de">5 kg</voice></speak>')
    assert {word.text for word in speech.utterance.words} == {"5", "kg"}


@pytest.mark.parametrize(
    ("text", "index", "sound"),
    [
        ("Lee lives on Elm Street.", 1, "lɪvz"),
        ("It saved many lives.", 3, "laɪvz"),
        ("She read it.", 1, "ɹɛd"),
        ("Did she read it?", 2, "ɹiːd"),
        ("Wind the clock.", 0, "waɪnd"),
        ("Close the door.", 0, "kloʊz"),
        ("A tear fell.", 1, "tɪɹ"),
        ("They record it.", 1, "ɹɪkɔːɹd"),
        ("A lead pipe.", 1, "lɛd"),
        ("He wound it up.", 1, "waʊnd"),
        ("Let Tom read it.", 2, "ɹiːd"),
        ("Keep you close.", 2, "kloʊs"),
        ("Are you present?", 2, "pɹɛzənt"),
        ("American lives in danger.", 1, "laɪvz"),
        ("The last minute details.", 2, "mɪnɪt"),
        ("You wound me.", 1, "wuːnd"),
        ("Put to use.", 2, "juːs"),
        ("We use it.", 1, "juːz"),
        ("STOP, IT IS US.", 3, "ʌs"),
    ],
)
def test_the_engine_says_the_right_word(text, index, sound):
    assert phones(say(text))[index] == sound


def test_timings_point_at_the_text_as_written_and_words_are_those_spoken():
    speech = say("Henry VIII paid $3.2 million on 2025-03-09.")
    written = ["Henry", "VIII", "paid", "$3.2", "million", "on", "2025-03-09"]
    assert [word.text for word in speech.words] == written
    said = [[word for word in speech.utterance.words if word.token == i] for i in range(len(written))]
    assert [word.text for word in said[1] + said[4]] == ["the", "eighth", "million", "dollars"]
    assert [(w.start, w.end) for w in speech.words] == [(run[0].start, run[-1].end) for run in said]


PARTS = "0 1 12 1832 . , / - – : $ € USD % ° ½ km m s x p # ' Ⅶ IV I pm May sq ft million ² ٣ − ~ + @ .com"
PARTS += " 000 500 ,50 in fl oz Mon AD the"


@settings(max_examples=600)
@given(st.lists(st.sampled_from([*PARTS.split(), " ", " ", " ", " "]), max_size=8))
def test_any_figures_and_signs_give_each_token_words(tokens, parts):
    written = tokens("".join(parts), markup=False)
    said = expand_tokens(written, "en")
    assert sum(not word.follows_on for word in said) == len(written)
    assert all(word.text and word.text != "None" and " " not in word.text for word in said)

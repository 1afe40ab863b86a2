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
        ("$50.00-$100.00", "fifty to one hundred dollars"),
        ("£1.50–£2, $.50-$1.00", "one pound and fifty pence to two pounds, fifty cents to one dollar"),
        ("$5-$9.99/month", "five dollars to nine dollars and ninety nine cents per month"),
        (".25 inch, .5 kg, -.75", "point two five inch, point five kilograms, minus point seven five"),
        ("SEPT. 15, oct 3rd, JAN 2", "September fifteenth, October third, January second"),
        ("22 july 2012", "the twenty second of july twenty twelve"),
        ("on 3 may or march 5, 1999", "on the third of may or march fifth, nineteen ninety nine"),
        ("22-JUL-2012", "July twenty second, twenty twelve"),
        ("Reno, NV 89501", "Reno, Nevada eight nine five zero one"),
        ("Boston MA 02134-1000", "Boston Massachusetts zero two one three four, one zero zero zero"),
        ("Albany, New York 12207", "Albany, New York one two two zero seven"),
        ("Your code is 1234.", "Your code is one two three four."),
        ("Your PIN is 2010.", "Your PIN is two zero one zero."),
        ("the card ending in 1984", "the card ending in one nine eight four"),
        ("In 1066, 1215 and 1415", "In ten sixty six, twelve fifteen and fourteen fifteen"),
        ("April, 1912, by 2030", "April, nineteen twelve, by twenty thirty"),
        ("the 1984 elections", "the nineteen eighty four elections"),
        ("Emma (1815) sold", "Emma— eighteen fifteen— sold"),
        ("The year was 1348", "The year was thirteen forty eight"),
        ("1200-1500", "one thousand two hundred to one thousand five hundred"),
        ("100m views, 2.5M active users", "one hundred million views, two point five million active users"),
        ("10K followers, 3B people", "ten thousand followers, three billion people"),
        ("the 100m sprint, 5 m", "the one hundred meter sprint, five meters"),
        ("1h 30m, 5m ago, wait 30s", "one hour thirty minutes, five minutes ago, wait thirty seconds"),
        ("a 60 W bulb on 12V", "a sixty watt bulb on twelve volts"),
        ("2*3*4, 5*6=30", "two times three times four, five times six equals thirty"),
        ("3*(4+5)*2", "3 times— 4+5— times 2"),
        (".25-.50 inch, 100 m views", "point two five to point five zero inch, one hundred million views"),
        ("the war of 1812", "the war of eighteen twelve"),
        ("9-4=5, a*b/2", "nine minus four equals five, A times B over two"),
        ("Consumption is 300 W", "Consumption is three hundred watts"),
        ("The TV is using 85 W", "The TV is using eighty five watts"),
        ("It is 230 V", "It is two hundred thirty volts"),
        ("Turn in 200m", "Turn in two hundred meters"),
        ("The 100m records fell", "The one hundred meter records fell"),
        ("Add 2 500 ml bottles", "Add 2 five hundred milliliters bottles"),
        ("Rs.500", "five hundred rupees"),
        ("London, 1851", "London, eighteen fifty one"),
        ("Q3 2024, back to 1985", "Q3 twenty twenty four, back to nineteen eighty five"),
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
        "Take Route 66 W.",
        "Use Highway 101 W to exit 5 L",
        "They have 10 W and 3 L",
        "It came to 100m, in 4k on a 5g network",
        "Room 1204, flight 1549, order 2019, invoice 1999",
        "The answer is 1729, a total of 1984, in 1024 steps",
        "Multiply by 1760, or dial 1471",
        "Order ID 83702, or Paris, TX 12345",
        "Tax number 64-6221541, part 9876-123",
        "A crowd of 1850 came to type in 1234",
        "All 20 may go, and 5 march on",
        "Taylor, P. 12 more",
        "The extension is 1200 square feet",
        "It is 1920 by 1080",
        "One in 1234 sold for 1850",
        "It costs between 1020 and 1080",
        "The route is 66 W",
        "I ran 5k today",
        "Give Jan 5 apples",
        "Chapter 2 March of the Penguins",
        "COVID-19, v1.2.3, 192.168.0.1, 007",
    ],
)
def test_look_alikes_are_left_to_the_engine(spoken, text):
    assert spoken(text) == text


@pytest.mark.parametrize("language", ["en", "en-US", "en-us-nyc", "en_US+f3"])
def test_every_american_accent_puts_the_month_first(spoken, language):
    assert spoken("3/5/2024, due 3/5", language) == "March fifth, twenty twenty four, due March fifth"


def test_british_english_has_its_own_dates_and_numbers(spoken):
    assert spoken("3/5/2005, £150", "en-GB") == (
        "the third of May, two thousand and five, one hundred and fifty pounds"
    )


@pytest.mark.parametrize("options", [{"as_engine": True}, {"language": "sv"}])
def test_nothing_is_rewritten_for_the_engines_reading_or_another_language(tokens, options):
    assert not any(token.said for token in tokens("Henry VIII lives on $5, IT IS US", **options))


def test_a_voice_of_another_language_is_not_given_english_words():
    speech = say('<speak><voice name="de">5 kg</voice></speak>')
    assert {word.text for word in speech.utterance.words} == {"5", "kg"}


def test_the_engine_says_a_shouted_word_and_does_not_spell_it():
    assert phones(say("STOP, IT IS US."))[3] == "ʌs"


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

import subprocess
import sys

import pipers
import pytest
from hypothesis import given
from hypothesis import strategies as st
from needs import need, need_path

from ttsprosody import say
from ttsprosody.engines.espeak.input_text import to_mnemonics
from ttsprosody.text.english.homograph_model import WEIGHTS, shipped_model
from ttsprosody.text.english.homograph_readings import ROLES, homographs
from ttsprosody.text.english.homographs import reading_for_role


def phones(speech):
    return ["".join(phone.symbol for phone in word.phones) for word in speech.utterance.words]


@pytest.fixture(scope="session")
def given_ipa(tokens):
    return lambda text, **options: [word.ipa for t in tokens(text, **options) for word in t.said if word.ipa]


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
    ],
)
def test_the_engine_says_the_right_word(text, index, sound):
    assert phones(say(text))[index] == sound


@pytest.mark.parametrize(
    ("text", "ipa"),
    [
        ("She is an advocate.", "ˈædvəkət"),
        ("They advocate peace.", "ˈædvəkˌeɪt"),
        ("The affiliate agreed.", "əfˈɪliət"),
        ("The advocates agreed.", "ˈædvəkəts"),
        ("He advocates peace.", "ˈædvəkˌeɪts"),
        ("It increases the cost.", "ɪnkɹˈiːsɪz"),
        ("I read it every day.", "ɹˈiːd"),
        ("I've read it.", "ɹˈɛd"),
        ("I live here.", "lˈɪv"),
        ("We both live downtown.", "lˈɪv"),
        ("I felt content at last.", "kəntˈɛnt"),
        ("Did your father read to you?", "ɹˈiːd"),
        ("CLOSE THE DOOR.", "klˈoʊz"),
    ],
)
def test_the_context_chooses_the_reading(given_ipa, text, ipa):
    assert given_ipa(text) == [ipa]


@pytest.mark.parametrize("text", ["Close", "I like my job.", "It is read-only."])
def test_the_engine_reads_lone_words_compounds_and_what_it_always_gets_right(given_ipa, text):
    assert given_ipa(text) == []


def test_markup_outranks_the_classifier(tokens):
    token = tokens('<speak>I <phoneme ph="laɪv">live</phoneme> here.</speak>')[1]
    assert (token.ipa, token.said) == ("laɪv", ())


@pytest.mark.parametrize(
    ("text", "american", "british"),
    [
        ("A new record.", "ɹɛkɚd", "ɹɛkɔːd"),
        ("We will record it.", "ɹɪkɔːɹd", "ɹɪkɔːd"),
        ("We will produce it.", "pɹəduːs", "pɹədjuːs"),
        ("We made progress.", "pɹɑːɡɹɛs", "pɹəʊɡɹɛs"),
        ("We will transplant it.", "tɹænsplænt", "tɹansplɑːnt"),
    ],
)
def test_each_accent_keeps_its_vowels(text, american, british):
    assert [phones(say(text, engine_voice=voice))[2] for voice in ("en-us", "en-gb")] == [american, british]


TWO_READINGS = "They record a record, and advocate an advocate."


def assert_both_readings(speech):
    words = speech.utterance.words
    assert [[syllable.stress for syllable in words[i].syllables].index(1) for i in (1, 3)] == [1, 0]
    assert ["eɪ" in phones(speech)[i] for i in (5, 7)] == [True, False]


@pytest.mark.parametrize(
    ("voice", "package"),
    [("english/kal_diphone", "festvox-kallpc16k"), ("us/cmu_us_slt_arctic_hts", "festvox-us-slt-hts")],
)
def test_festival_says_both_readings(voice, package):
    need("festival")
    name = need_path(f"/usr/share/festival/voices/{voice}", package).name
    assert_both_readings(say(TWO_READINGS, engine="festival", engine_voice=name))


def test_piper_says_both_readings():
    assert_both_readings(pipers.say(TWO_READINGS))


@pytest.mark.parametrize(
    ("spelling", "role", "ipa"),
    [
        ("read", "amazon:VB", "ɹˈiːd"),
        ("Read", "amazon:VBD", "ɹˈɛd"),
        ("read", "claws:VVD", "ɹˈɛd"),
        ("record", "ivona:NN", "ɹˈɛkɚd"),
        ("records", "amazon:VB", "ɹɪkˈɔːɹdz"),
        ("upset", "amazon:NN", "ˈʌpsɛt"),
        ("content", "amazon:JJ", "kəntˈɛnt"),
        ("wound", "amazon:VB", "wˈuːnd"),
        ("wound", "x:unknown claws:VVN", "wˈaʊnd"),
        ("bass", "amazon:DEFAULT", "bˈeɪs"),
        ("bass", "amazon:SENSE_1", "bˈæs"),
        ("lead", "amazon:SENSE_1", "lˈɛd"),
        ("bass", "amazon:VB", None),
        ("read", "amazon:DT", None),
        ("read", "", None),
        ("table", "amazon:NN", None),
    ],
)
def test_a_role_names_a_reading(spelling, role, ipa):
    assert reading_for_role(spelling, role) == ipa


def test_a_role_has_a_british_reading():
    assert reading_for_role("tears", "amazon:VB", american=False) == "tˈɛəz"
    assert reading_for_role("discard", "amazon:VB", american=False) == "dɪskˈɑːd"


def test_every_reading_has_known_roles_one_main_stress_and_phones_that_espeak_has(caplog):
    for homograph in homographs().values():
        for reading in homograph.readings:
            assert reading.roles and set(reading.roles) <= set(ROLES), homograph
            for ipa in (reading.ipa(True), reading.ipa(False)):
                assert to_mnemonics(ipa, "en").count("'") == 1, homograph
    assert not caplog.records


def test_the_weights_are_small_and_fit_the_readings():
    assert WEIGHTS.stat().st_size < 300_000
    assert set(shipped_model().own) <= set(homographs())


@given(st.lists(st.sampled_from(["read", "'s", "n't", "I'd", "5", "—", ",", "É", "'", "the"]), max_size=30))
def test_any_context_gives_a_reading(given_ipa, words):
    assert given_ipa(f"{' '.join(words)} the advocate spoke", markup=False)[-1].startswith("ˈædvək")


def test_text_with_no_homograph_loads_no_classifier():
    code = (
        "import sys; from ttsprosody.text.reader import read_script; list(read_script('Good morning.'));"
        "sys.exit('ttsprosody.text.english.homograph_model' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)

"""The drop-in says the phones that eSpeak says."""

import re
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttsprosody.dropin.text_input import TextInput
from ttsprosody.engines.espeak.library import PhonemeNotation, session
from ttsprosody.synthesis.synthesiser import SilentSynthesiser


@cache
def synthesiser(voice):
    return SilentSynthesiser(engine_voice=voice, model="engine", rhythm="engine")


def script(text, voice="en", **flags):
    return TextInput(**flags).script(text, voice, synthesiser(voice).language)


def said(text, voice="en", **flags):
    speeches = synthesiser(voice).perform(script(text, voice, **flags))
    return "".join(phone.symbol for speech in speeches for phone in speech.utterance.phones)


def assert_as_espeak(text, voice="en", **flags):
    source = TextInput(**flags)
    with session(voice) as espeak:
        espeak.set_reading(source.capitals, source.line_length)
        # The library passes over a sign that is the very last character.
        own = espeak.trace(
            f"{text} ", PhonemeNotation(ipa=True), markup=source.markup, punctuation=source.punctuation
        )
    own = re.sub(r"\([a-z-]+\)|[ˈˌ\s-]", "", own)
    assert own and said(text, voice, **flags) == own


@pytest.mark.parametrize(
    "text",
    [
        *["*", "!", ":-)", "!= two", "one < two -> three", "cd . then", "**bold** _x_", "C:\\dir\\b.txt"],
        *["$12.50 in 1832", "Henry VIII", "IT IS US", "# Plan", "Say [[t@m'eItoU n'aU]]."],
    ],
)
def test_plain_text(text):
    assert_as_espeak(text)


@pytest.mark.parametrize(
    ("voice", "text", "signs"),
    [
        ("en", "ls | wc", ""),
        ("en", "It's 3.5, x-y ----- (z) ... $5 x_y + == \\ ^ ~ `", ""),
        ("en", "b; c, d|e", ";|"),
        ("en-us", "Hi. There is one.two", ""),
        ("de", "Hallo, (Welt).", ""),
        ("ru", "Привет, мир | да.", ""),
        ("sw", "na ; | la", ""),  # it has no names of its own, so they are English
    ],
)
def test_named_signs(voice, text, signs):
    assert_as_espeak(text, voice, punctuation=signs)


@pytest.mark.parametrize(
    ("voice", "text"), [("en", "Hello NASA McDonald"), ("de", "Hallo Welt"), ("ru", "Да")]
)
def test_named_capitals(voice, text):
    assert_as_espeak(text, voice, capitals=2)


@pytest.mark.parametrize(
    "text",
    [
        '<speak>Before <tts:style field="punctuation" mode="none">the middle</tts:style> after.</speak>',
        'x, <tts:style field="punctuation" mode="all">b, c &amp; d &lt; e </tts:style> f, g',
        '<tts:style field="capital_letters" mode="spelling">Big one</tts:style> Two',
        '<say-as interpret-as="tts:char">,</say-as>',
        '<say-as interpret-as="tts:char">&#32;</say-as><say-as interpret-as="tts:char">é</say-as>',
        '<say-as interpret-as="tts:key">shift underscore</say-as>',
        '<say-as interpret-as="tts:digits" detail="2">123456</say-as>',
        '<voice xml:lang="de">Hallo <say-as interpret-as="tts:char">?</say-as></voice>',
        '<phoneme alphabet="espeak" ph="h@l\'oU"/> you',
        '<prosody pitch="50">Hello</prosody><break time="500"/>you.',
        '<prosody pitch="loud" rate="9000%">one</prosody><break time="x"/><voice age="old">two</voice>',
        '<mark/><sub>one</sub> <say-as>two</say-as> <lookup ref="x">three</lookup> <x:style>four</x:style>',
    ],
)
def test_markup(text):
    assert_as_espeak(text, markup=True)


def test_phonemes_are_said_exactly():
    assert_as_espeak("[[b'A~Z'ur]]", "fr")


def test_a_bad_value_is_ignored_with_a_warning(caplog):
    assert said('<emphasis level="huge">one</emphasis>', markup=True) == said("one")
    assert "level='huge'" in caplog.text


def test_a_short_line_ends_its_clause():
    def pauses(**flags):
        text = "Title\nthis much longer line goes\non here"
        return [
            token.text for sentence in script(text, **flags) for token in sentence.tokens if token.punctuation
        ]

    assert (pauses(line_length=20), pauses(line_length=30), pauses()) == (["Title"], ["Title", "goes"], [])


PIECES = """word|word|<|>|&|&x;|&#0;|"|, |\n|<prosody pitch=7 range="+90">|</prosody>|<break time=9>|<mark>|
|<b c|]]>|<tts:style field="punctuation" mode="all">|</tts:style>|
|<tts:style field="capital_letters" mode="icon">"""


@given(st.lists(st.sampled_from(PIECES.split("|")), max_size=12), st.sampled_from([None, ""]))
def test_no_markup_is_refused_and_no_word_outside_a_tag_is_lost(pieces, signs):
    text = " ".join(pieces)
    tokens = [token for s in script(text, markup=True, punctuation=signs) for token in s.tokens]
    assert sum(token.text == "word" for token in tokens) >= re.sub("<[a-z][^<>]*>", "", text).count("word")

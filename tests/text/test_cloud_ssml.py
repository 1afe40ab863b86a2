from html import escape

import numpy as np
import pytest

from ttsprosody import Synthesiser, say

AZURE = '<speak xmlns:mstts="https://www.w3.org/2001/mstts" xml:lang="en-US">{}</speak>'


@pytest.mark.parametrize(
    ("document", "value", "rate"),
    [
        ("{}", "0%", 1),
        ("{}", "+20%", 1.2),
        ("{}", "-20%", 0.8),
        ("{}", "20%", 0.2),
        (AZURE, "20%", 1.2),
        (AZURE, "0.00%", 1),
        (AZURE, "-100%", 0.5),
        (AZURE, "1.5", 1.5),
    ],
)
def test_azures_rates_are_relative(tokens, document, value, rate):
    (token,) = tokens(document.format(f'<prosody rate="{value}">Hello</prosody>'))
    assert token.style.rate == pytest.approx(rate)


def test_azures_bookmarks_and_bare_times(said, caplog):
    assert said(AZURE.format('One <bookmark mark="a"/><break time="750"/> two')) == "One #a _0.75 two"
    assert not caplog.messages


@pytest.mark.parametrize("voice", ['name="de-DE-KatjaNeural"', 'name="de-DE-Wavenet-A"', 'language="de-DE"'])
def test_a_cloud_voice_gives_its_language(voice):
    assert say(f"<speak><voice {voice}>Guten Tag</voice></speak>").utterance.language == "de"


@pytest.mark.parametrize(
    "names",
    [
        ["en-US-GuyNeural", "en-US-JennyNeural", "en-US-AriaNeural", "en-US-DavisNeural", "en-US-NewNeural"],
        ["en-US-Wavenet-A", "en-US-Wavenet-B", "en-US-Neural2-A"],
        ["Matthew", "Joanna", "Nobody", "Somebody"],
        [
            f"Microsoft Server Speech Text to Speech Voice (en-US, {name})"
            for name in ("AnaNeural", "AvaNeural")
        ],
    ],
)
def test_different_names_get_different_speakers_and_each_keeps_its_own(tokens, names):
    document = "".join(f'<voice name="{name}">Yes.</voice>' for name in names * 2)
    narrators = Synthesiser()._narrators
    speakers = [narrators[token.style.speaker].engine.name for token in tokens(document)]
    assert len(set(speakers)) == len(names) and speakers[: len(names)] == speakers[len(names) :]


def test_a_known_womans_voice_is_heard_higher_than_a_mans():
    guy, jenny = (
        say(f'<voice name="en-US-{name}Neural">Is the door shut?</voice>').contour.median
        for name in ("Guy", "Jenny")
    )
    assert jenny > 1.4 * guy


@pytest.mark.parametrize(
    ("x_sampa", "ipa"),
    [
        ('t@"mA:toU', "təˈmɑːtoʊ"),
        (r'%Int@`"n{S@nl=', "ˌɪntɚˈnæʃənl̩"),
        (r'"r\aIt_hIN', "ˈɹaɪtʰɪŋ"),
        ("t_SE~t_}", "tʃɛ̃t"),
        (r"r\`a_Hb_<", "ɻaɓ"),
    ],
)
def test_x_sampa_is_read_as_ipa(tokens, tmp_path, x_sampa, ipa):
    (tmp_path / "a.pls").write_text(
        '<lexicon alphabet="x-sampa"><lexeme><grapheme>b</grapheme>'
        f"<phoneme>{escape(x_sampa)}</phoneme></lexeme></lexicon>"
    )
    document = f'<lexicon uri="a.pls"/><phoneme alphabet="X-SAMPA" ph="{escape(x_sampa)}">a</phoneme> b'
    assert [token.ipa for token in tokens(document, folder=tmp_path)] == [ipa, ipa]


@pytest.mark.parametrize(
    ("word", "role", "sound"),
    [
        ("read", "amazon:VBD", "ɹɛd"),
        ("read", "amazon:VB", "ɹiːd"),
        ("Read", "claws:VVD", "ɹɛd"),
        ("bass", "amazon:SENSE_1", "bæs"),
        ("wind", "amazon:NN", "wɪnd"),
    ],
)
def test_a_role_chooses_the_reading(caplog, word, role, sound):
    heard = say(f'<speak>I <w role="{role}">{word}</w> books.</speak>').utterance.words[1]
    assert "".join(phone.symbol for phone in heard.phones) == sound
    assert not caplog.messages


def test_an_expletive_is_a_bleep():
    speech = say('<speak>Oh <say-as interpret-as="expletive">darn</say-as> it.</speak>')
    before, after = speech.words
    assert (before.text, after.text) == ("Oh", "it")
    between = speech.samples[round(before.end * speech.sample_rate) : round(after.start * speech.sample_rate)]
    peak = np.fft.rfftfreq(len(between), 1 / speech.sample_rate)[np.abs(np.fft.rfft(between)).argmax()]
    assert peak == pytest.approx(1000, abs=10)

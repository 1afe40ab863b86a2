import numpy as np
import pytest

from ttsprosody import say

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


def test_an_expletive_is_a_bleep():
    speech = say('<speak>Oh <say-as interpret-as="expletive">darn</say-as> it.</speak>')
    before, after = speech.words
    assert (before.text, after.text) == ("Oh", "it")
    between = speech.samples[round(before.end * speech.sample_rate) : round(after.start * speech.sample_rate)]
    peak = np.fft.rfftfreq(len(between), 1 / speech.sample_rate)[np.abs(np.fft.rfft(between)).argmax()]
    assert peak == pytest.approx(1000, abs=10)

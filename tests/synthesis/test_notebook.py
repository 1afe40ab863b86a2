"""The repr, the plot and the Jupyter display of `Speech` and `Prediction`."""

import io
from base64 import b64decode

import lxml.html
import numpy as np
import pytest
import soundfile
from measuring import share_in_tune

from ttsprosody import InputError, Speech, predict, say, stream
from ttsprosody.synthesis import plot

TEXT = "Is it raining?"


@pytest.fixture(scope="module")
def speech():
    return say(TEXT, engine_contour=True)


@pytest.fixture(scope="module")
def prediction():
    return predict(TEXT.encode(), register=150)


def displayed(result):
    """The caption, samples, sample rate and picture that Jupyter gets."""
    page = lxml.html.fromstring(result._repr_html_())
    sound, picture = (b64decode(page.find(tag).get("src").partition(",")[2]) for tag in ("audio", "img"))
    return page.find("code").text, *soundfile.read(io.BytesIO(sound)), picture


def test_a_repr_is_one_short_line(speech, prediction):
    assert repr(speech) == f"<Speech 'Is it raining?': {speech.duration:.2f} s at 22050 Hz>"
    seconds, median = prediction.utterance.duration, prediction.contour.median
    assert repr(prediction) == f"<Prediction 'Is it raining': {seconds:.2f} s, median {median:.0f} Hz>"
    assert len(repr(predict(b"It goes on and on. " * 8))) < 85


@pytest.mark.parametrize(
    "name, curves", [("speech", ["engine", "ttsprosody"]), ("prediction", ["ttsprosody"])]
)
def test_a_plot_shows_the_words_and_the_contour(name, curves, request, tmp_path):
    result = request.getfixturevalue(name)
    figure = result.plot(tmp_path / "a.svg")
    lines = {line.get_label(): line for line in figure.axes[0].lines if not line.get_label().startswith("_")}
    assert [text.get_text() for text in figure.axes[0].texts] == ["Is", "it", "raining"]
    assert list(lines) == curves
    times, f0 = lines["ttsprosody"].get_data()
    drawn = np.isfinite(f0)
    assert drawn.mean() > 0.5 and f0[drawn] == pytest.approx(result.contour.at(times[drawn]))
    assert "<svg" in (tmp_path / "a.svg").read_text()
    assert figure._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(InputError, match="cannot write"):
        result.plot(tmp_path / "missing/a.png")


def test_jupyter_plays_the_speech(speech):
    caption, samples, rate, picture = displayed(speech)
    assert (caption, rate) == (repr(speech), speech.sample_rate)
    assert samples == pytest.approx(speech.samples, abs=1e-4)
    assert picture.startswith(b"\x89PNG")


def test_jupyter_hums_a_prediction(prediction):
    _, samples, rate, picture = displayed(prediction)
    assert share_in_tune(samples, rate, prediction.contour) > 0.9
    assert picture.startswith(b"\x89PNG")


def test_text_stays_text_and_a_long_sound_is_cut(monkeypatch):
    monkeypatch.setattr(plot, "LONGEST_SOUND", 0.5)
    caption, samples, rate, _ = displayed(say("A <b>bold</b> $x$ & more.", markup="plain"))
    assert "<b>bold</b>" in caption and "first 0.5 s" in caption
    assert len(samples) == rate / 2


def test_speech_with_no_contour_can_be_shown():
    for silence in (list(stream("Hi."))[-1], Speech(np.zeros(0), 16000)):
        assert len(displayed(silence)[1]) == len(silence.samples)

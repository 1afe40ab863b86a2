"""Where no voice is known to do better, the engine's tune stays."""

from itertools import combinations

import numpy as np
import pytest
from measuring import final_rise, semitones, word

from ttsprosody import InputError, predict, say
from ttsprosody.engines.espeak.engine import Espeak

TONES = {
    "cmn": "汤。糖。躺。烫。",
    "vi": "la. là. lá. lả. lã. lạ.",
    "yue": "詩。史。試。時。",
}
PHO = b"_ 100\nm 70\na 200 0 100 100 160\nm 70\na 200 0 160 100 90\n_ 100\n"


def shape(speech, timed):
    """Five heights across a word, as Praat hears them."""
    return np.array(
        [np.median(part) for part in np.array_split(semitones(speech, timed.start, timed.end), 5)]
    )


@pytest.mark.parametrize("language", TONES)
def test_tones_stay_distinct(language, caplog):
    speech = say(TONES[language], language=language)
    shapes = [shape(speech, timed) for timed in speech.words]
    assert len(shapes) >= 4 and not caplog.text
    assert min(np.abs(a - b).max() for a, b in combinations(shapes, 2)) > 1
    assert np.array_equal(speech.samples, say(TONES[language], language=language, model="engine").samples)


@pytest.mark.parametrize(
    ("voice", "text"),
    [("hu", "Holnap jön a vonat?"), ("fi", "Tuleeko juna huomenna?"), ("sv", "Är det anden?")],
)
def test_a_language_with_no_voice_keeps_its_tune_and_rhythm(voice, text, caplog):
    speech, own = (
        say(text, engine_voice=voice),
        say(text, engine_voice=voice, model="engine", rhythm="engine"),
    )
    assert np.array_equal(speech.samples, own.samples) and not caplog.text
    assert voice == "sv" or final_rise(speech) < 1


@pytest.mark.parametrize("choice", [{"voice": "slt"}, {"model": "tilt"}])
def test_a_named_voice_or_model_wins_and_warns_of_lost_tones(choice, caplog):
    named, own = say("la. lá.", language="vi", **choice), say("la. lá.", language="vi")
    assert np.abs(shape(named, named.words[1]) - shape(own, own.words[1])).max() > 1
    assert caplog.text.count("erases those tones") == 1


def test_controls_work_on_top_of_the_engines_tune():
    plain = say("lá là", language="vi")
    raised = say('<speak><prosody pitch="+4st">lá là</prosody></speak>', language="vi")
    assert np.median(semitones(raised)) - np.median(semitones(plain)) == pytest.approx(4, abs=0.4)
    assert np.std(semitones(say("lá là", language="vi", expressiveness=0))) < np.std(semitones(plain)) / 4


@pytest.mark.parametrize("english", ["Say", "The two words that you asked about are"])
def test_each_language_of_a_sentence_has_its_own_kind_of_tune(english):
    speech = say(f'<speak>{english} <lang xml:lang="vi">lá là</lang></speak>')
    alone = say("lá là", language="vi")
    for text in ("lá", "là"):
        assert shape(speech, word(speech, text)) == pytest.approx(shape(alone, word(alone, text)), abs=1)
    assert np.ptp(semitones(speech, 0, word(speech, "lá").start - 0.05)) > 0.5


def test_an_engine_with_a_natural_tune_keeps_it_unless_a_voice_is_named(monkeypatch):
    monkeypatch.setattr(Espeak, "natural_tune", True)
    own = say("Good morning.", model="engine").samples
    assert np.array_equal(say("Good morning.").samples, own)
    assert not np.array_equal(say("Good morning.", voice="slt").samples, own)


@pytest.mark.parametrize("choices", [{"language": "cmn"}, {"language": "hu"}, {"model": "engine"}])
def test_labels_keep_their_targets(choices, caplog):
    assert predict(PHO, **choices).contour.at([0.17, 0.4, 0.64]) == pytest.approx([100, 160, 90], abs=1)
    assert not caplog.text


def test_labels_without_targets_have_no_tune_to_keep(caplog):
    bare = b"_ 100\nm 70\na 200\n_ 100\n"
    assert predict(bare, language="cmn").contour.voiced.all() and "erases those tones" in caplog.text
    with pytest.raises(InputError, match="no pitch targets"):
        predict(bare, model="engine")

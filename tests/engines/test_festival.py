"""The Festival engine, against Festival."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from measuring import final_rise, longest_silence, semitones, share_in_tune, sounding_length, word
from needs import need_path

import ttsprosody
from ttsprosody import InputError, Synthesiser
from ttsprosody.core.script import Speaker, Token
from ttsprosody.engines.festival import process
from ttsprosody.engines.festival.engine import Festival
from ttsprosody.engines.festival.voices import choose_voice
from ttsprosody.formats import utt

pytestmark = pytest.mark.usefixtures("voices_installed")
ENGLISH = "We walked along the river, and the morning was warm."
SAMPLES = {"kal": ENGLISH, "slt": ENGLISH, "ru": "Солнце медленно садилось за лес, и стало тихо."}


@pytest.fixture(scope="module")
def voices_installed(festival):
    need_path("/usr/share/festival/voices/english/kal_diphone", "festvox-kallpc16k")
    need_path("/usr/share/festival/voices/us/cmu_us_slt_arctic_hts", "festvox-us-slt-hts")
    need_path("/usr/share/festival/voices/russian/msu_ru_nsh_clunits", "festvox-ru")


def say(text, voice="kal", **choices):
    return ttsprosody.say(text, engine="festival", engine_voice=voice, **choices)


def labels(speech):
    return [" ".join(phone.label for phone in word.phones) for word in speech.utterance.words]


@pytest.mark.parametrize("voice", SAMPLES)
def test_each_voice_is_in_tune_with_headroom_whatever_came_before(voice):
    speech = say(SAMPLES[voice], voice)
    assert share_in_tune(speech.samples, speech.sample_rate, speech.contour) >= 0.9
    assert 0.2 < np.abs(speech.samples).max() < 0.9
    assert [w.text for w in speech.words] == SAMPLES[voice].replace(",", "").strip(".").split()
    say('<speak>7 <phoneme ph="ˈmama">walked</phoneme></speak>', voice)
    assert np.array_equal(say(SAMPLES[voice], voice).samples, speech.samples)


@pytest.mark.parametrize(
    "speaker, name",
    [
        (Speaker("kal"), "kal_diphone"),
        (Speaker("voice_cmu_us_slt_arctic_hts"), "cmu_us_slt_arctic_hts"),
        (Speaker("slt_hts"), "cmu_us_slt_arctic_hts"),
        (Speaker(language="en-US", gender="female"), "cmu_us_slt_arctic_hts"),
        (Speaker(language="ru-RU"), "msu_ru_nsh_clunits"),
    ],
)
def test_voices_are_chosen_by_name_language_or_gender(speaker, name):
    assert choose_voice(speaker).name == name


def test_a_voice_that_is_not_installed_is_refused():
    with pytest.raises(InputError, match=r"choose from .*kal_diphone"):
        say("Hello.", 'kal_diphone") (quit) ("')
    with pytest.raises(InputError, match="no voice for 'ja'"):
        say("Hello.", None, language="ja")


@pytest.mark.parametrize("voice", ["kal", "slt"])
def test_ssml_controls_are_heard(voice):
    def spoken(opening="", closing=""):
        return say(f"<speak>I never said {opening}Molly{closing} knew my name.</speak>", voice)

    def pitch(speech, text, percentile=50):
        return np.percentile(semitones(speech, *word(speech, text)[1:]), percentile)

    plain, raised = spoken(), spoken('<prosody pitch="+4st">', "</prosody>")
    shifts = [pitch(raised, text) - pitch(plain, text) for text in ("never", "Molly", "name")]
    assert shifts == pytest.approx([0, 4, 0], abs=0.5)
    assert longest_silence(spoken('<break time="700ms"/>')) == pytest.approx(0.7, abs=0.03)
    assert (
        pitch(spoken('<emphasis level="strong">', "</emphasis>"), "Molly", 95) > pitch(plain, "Molly", 95) + 2
    )
    slow = say('<speak><prosody rate="50%">I never said Molly knew my name.</prosody></speak>', voice)
    assert sounding_length(slow) / sounding_length(plain) == pytest.approx(2, rel=0.03)
    assert final_rise(say("Did you feed the dog?", voice)) > 3
    assert final_rise(say("Where did you put it?", voice)) < 0


def test_a_comma_always_pauses():
    assert longest_silence(say("Hello, John's here.")) > 0.1


def test_ipa_spelling_abbreviations_and_accents():
    speech = say('<speak><phoneme ph="təˈmɑːtoʊ">tomato</phoneme>, Dr. Zoë</speak>')
    assert labels(speech)[:2] == ["t ax m aa t ow", "d aa k t er"]
    assert [syllable.stress for syllable in speech.utterance.words[0].syllables] == [0, 1, 0]
    assert labels(speech)[2] == labels(say("Zoe"))[0]
    assert labels(say('<speak><say-as interpret-as="characters">ab.</say-as></speak>')) == [
        "ey", "b iy", "d aa t",
    ]  # fmt: skip
    assert labels(say('<speak><phoneme ph="ˈmʲir">x</phoneme> за́мок</speak>', "ru"))[0] == "mm ii r"


def test_text_is_never_code(tmp_path):
    engine, marker = Festival(Speaker("kal")), tmp_path / "ran"
    for text in (f'a")))(fopen"{marker}""w")(((("', f'a\\")))(fopen"{marker}""w");', "a\\"):
        assert engine.speak([Token(text), Token("end")]).utterance.words[-1].text == "end"
    assert not marker.exists()


@given(st.text(st.characters(max_codepoint=0x45F), min_size=1, max_size=4))
def test_any_characters_leave_the_other_words(text):
    words = Festival(Speaker("kal")).speak([Token(text), Token("go")]).utterance.words
    assert (words[-1].token, [phone.label for phone in words[-1].phones]) == (1, ["g", "ow"])


def test_letters_that_a_voice_lacks_are_left_out_with_a_warning(caplog):
    assert [w.text for w in say("Мир 漢字 Wi-Fi.", "ru").words] == ["Мир", "Wi-Fi"]
    assert "cannot read '漢字'" in caplog.text


def test_the_engine_model_keeps_festivals_tune():
    take = Festival(Speaker("kal")).speak([Token(text) for text in ENGLISH.split()], own_tune=True)
    assert 85 < take.utterance.target.median < 120
    speech = say(ENGLISH, model="engine")
    assert share_in_tune(speech.samples, speech.sample_rate, speech.contour) >= 0.9


@pytest.mark.parametrize("voice", ["kal", "slt"])
def test_a_utt_keeps_its_phones_and_timing(slt, voice):
    path = slt / "festival/utts/arctic_a0003.utt"
    source, speech = utt.read(path), say(path.read_bytes(), voice)
    assert [p.label for p in speech.utterance.phones] == [p.label for p in source.phones]
    assert np.diff(speech.utterance.spans) == pytest.approx(np.diff(source.spans), abs=1e-3)
    assert share_in_tune(speech.samples, speech.sample_rate, speech.contour) >= 0.9
    assert Festival(Speaker("ru")).adopt(source) is None


def test_threads_and_workers_give_the_same_samples():
    texts = [f"Number {n} is here." for n in range(6)]
    alone = [say(text).samples for text in texts]
    forked = Synthesiser(engine="festival", jobs=2).say(" ".join(texts)).samples
    assert np.array_equal(forked, say(" ".join(texts), None).samples)
    with ThreadPoolExecutor(6) as pool:
        assert all(map(np.array_equal, alone, (speech.samples for speech in pool.map(say, texts))))


def test_festival_is_restarted_after_it_dies_or_hangs(monkeypatch):
    festival = process.FestivalProcess("kal_diphone")
    phones = festival.call("phones")
    festival._child.kill()
    festival._child.wait()
    assert festival.call("phones") == phones
    festival._child.send_signal(signal.SIGSTOP)
    with monkeypatch.context() as patch, pytest.raises(InputError, match="no answer"):
        patch.setattr(process, "TIME_LIMIT", 0.2)
        festival.call("phones")
    assert festival.call("phones") == phones
    festival.stop()


def run_python(code, **environment):
    return subprocess.run(
        [sys.executable, *code], env=os.environ | environment, capture_output=True, text=True
    )


def test_no_process_or_file_is_left(tmp_path):
    code = (
        "import ttsprosody; ttsprosody.say('Hello.', engine='festival')\n"
        "from ttsprosody.engines.festival.process import _processes\n"
        "print(*(p._child.pid for p in _processes if p._child))"
    )
    (pid,) = run_python(["-c", code], TMPDIR=str(tmp_path)).stdout.split()
    assert not Path("/proc", pid).exists()
    assert not list(tmp_path.iterdir())


def test_missing_festival_names_the_cure(tmp_path):
    command = ["-m", "ttsprosody", "say", "Hi", "--engine", "festival", "-o", str(tmp_path / "o.wav")]
    result = run_python(command, PATH=str(tmp_path))
    (line,) = result.stderr.splitlines()
    assert result.returncode == 2
    assert "apt install festival" in line

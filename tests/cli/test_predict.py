import shutil
import subprocess

import numpy as np
import pytest
import soundfile
from measuring import share_in_tune
from running import refusal, succeeds

from ttsprosody import predict
from ttsprosody.formats.registry import OUTPUT_FORMATS, read_contour


@pytest.fixture
def utt(slt):
    return slt / "festival/utts/arctic_b0408.utt"


@pytest.mark.parametrize("register", [[], ["--register", "input"]])
def test_festivals_kal_speaks_the_predicted_pitch(festival, utt, tmp_path, register):
    succeeds("predict", utt, "-o", tmp_path / "out.utt", *register)
    script = '(begin (voice_kal_diphone) (utt.save.wave (Wave_Synth (utt.load nil "out.utt")) "out.wav"))'
    subprocess.run([festival, "-b", script], cwd=tmp_path, check=True)
    contour = read_contour(tmp_path / "out.utt")
    assert contour.median == pytest.approx(105 if register else 175, rel=0.1)
    assert share_in_tune(*soundfile.read(tmp_path / "out.wav"), contour) > 0.8


def test_several_inputs_fill_a_folder(slt, tmp_path):
    paths = sorted((slt / "festival/utts").glob("*"))[:6]
    succeeds("predict", *paths, "-o", tmp_path / "out", "--to", "csv", "--jobs", 2)
    for path in paths:
        assert read_contour(tmp_path / f"out/{path.stem}.csv").f0 == pytest.approx(
            predict(path).contour.f0, abs=0.01
        )


@pytest.mark.parametrize("to", OUTPUT_FORMATS)
def test_text_is_predicted_into_every_format(tmp_path, to):
    prediction = predict(b"Mary will marry a man from Maine.", register=150)
    prediction.save(tmp_path / f"out.{to}")
    middles = [(s.nucleus.start + s.nucleus.end) / 2 for s in prediction.utterance.syllables]
    assert read_contour(tmp_path / f"out.{to}").at(middles) == pytest.approx(
        prediction.contour.at(middles), rel=0.03
    )
    assert np.median(prediction.contour.at(middles)) == pytest.approx(150, rel=0.15)


def test_one_truncated_input_writes_nothing(utt, tmp_path):
    (tmp_path / "cut.utt").write_bytes(utt.read_bytes()[:3000])
    assert "cut.utt" in refusal("predict", utt, tmp_path / "cut.utt", "-o", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_an_input_is_never_overwritten(utt, tmp_path):
    copy = shutil.copy(utt, tmp_path)
    assert "overwritten" in refusal("predict", copy, "-o", tmp_path)
    assert "overwritten" in refusal("predict", copy, utt, "-o", tmp_path / "out")


@pytest.mark.parametrize("name", ["recording.wav", "words.TextGrid"])
def test_sound_and_labels_are_not_replaced_by_a_contour(tmp_path, name):
    (tmp_path / name).write_text("old")
    assert "cannot be stored" in refusal("predict", "-", "-o", tmp_path / name, stdin=b"Hello.")
    assert (tmp_path / name).read_text() == "old"


def test_a_pho_remembers_its_language():
    assert (
        predict(predict("Добрый день.".encode(), language="ru").serialise("pho")).utterance.language == "ru"
    )


def test_sound_given_as_input_is_named_as_such(tmp_path):
    soundfile.write(tmp_path / "in.wav", np.zeros(800), 16000)
    assert "sound file" in refusal("predict", tmp_path / "in.wav", "-o", tmp_path / "out.csv")

import subprocess

import numpy as np
import parselmouth
import pytest
from needs import need_path

from ttsprosody.core.contour import Contour, frame_times

VOICES = {
    "kal": ("kal_diphone", "english", "festvox-kallpc16k"),
    "hts": ("cmu_us_slt_arctic_hts", "us", "festvox-us-slt-hts"),
    "ru": ("msu_ru_nsh_clunits", "russian", "festvox-ru"),
}


@pytest.fixture
def scheme(festival, tmp_path):
    """Run Scheme in `tmp_path` with a voice, and fail on any error."""

    def run(code, voice="kal"):
        name, folder, package = VOICES[voice]
        need_path(f"/usr/share/festival/voices/{folder}/{name}", package)
        (tmp_path / "run.scm").write_text(f"(voice_{name})\n{code}", encoding="utf-8")
        done = subprocess.run([festival, "-b", "run.scm"], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stderr

    return run


@pytest.fixture
def saved(scheme, tmp_path):
    """The path of the .utt that Festival saves for a text, after all modules or only some."""

    def save(text, voice="kal", modules="utt.synth"):
        quoted = text.replace("\\", "\\\\").replace('"', '\\"')
        steps = "".join(f"({module} u)" for module in modules.split())
        scheme(f'(set! u (Utterance Text "{quoted}")) {steps} (utt.save u "saved.utt")', voice)
        return tmp_path / "saved.utt"

    return save


@pytest.fixture
def spoken(scheme, tmp_path):
    """The sound that Festival makes of a .utt with a plain Wave_Synth."""

    def speak(text, voice="kal"):
        (tmp_path / "in.utt").write_text(text, encoding="utf-8")
        scheme('(set! u (utt.load nil "in.utt")) (Wave_Synth u) (utt.save.wave u "out.wav" \'riff)', voice)
        return parselmouth.Sound(str(tmp_path / "out.wav"))

    return speak


@pytest.fixture
def wavy():
    """A contour for an utterance that no synthesiser would choose by itself."""

    def contour(utterance):
        times = frame_times(0, utterance.duration)
        return Contour(times, 130 + 30 * np.sin(2 * np.pi * times))

    return contour


@pytest.fixture
def on_pitch():
    """The share of a sound's voiced frames within 50 cents of a contour, by Praat's tracker."""

    def share(sound, contour):
        pitch = sound.to_pitch(0.005, 70, 300)
        f0 = pitch.selected_array["frequency"]
        assert (f0 > 0).sum() > 50
        return np.mean(abs(1200 * np.log2(f0[f0 > 0] / contour.at(pitch.xs()[f0 > 0]))) < 50)

    return share

import json
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from measuring import share_in_tune
from needs import ROOT
from running import refusal, succeeds, ttsprosody

from ttsprosody import Contour, say


def test_the_demo_gives_sound_timings_contour_and_plot(tmp_path):
    extras = ["--timings", "t.json", "--contour", "c.csv", "--plot", "p.png"]
    succeeds("say", "-f", ROOT / "examples/demo.ssml", "-o", "a.wav", *extras, cwd=tmp_path)
    samples, rate = soundfile.read(tmp_path / "a.wav")
    times, f0 = np.loadtxt(tmp_path / "c.csv", delimiter=",", skiprows=1).T
    assert np.diff(times) == pytest.approx(0.005)
    assert share_in_tune(samples, rate, Contour(times, f0)) > 0.9
    timings = json.loads((tmp_path / "t.json").read_text())
    assert list(timings) == ["words", "phones", "marks"]
    assert timings["words"][-1]["end"] == pytest.approx(len(samples) / rate, abs=0.1)
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_argument_stdin_stdout_workers_and_python_agree(tmp_path):
    text = "One café. Two teas. Is that all? Four buns. Five pies. Six plates."
    succeeds("say", text, "-o", tmp_path / "a.wav", "--jobs", 1)
    streamed = succeeds("say", "-o", "-", "--jobs", 2, stdin=text.encode("utf-16"))
    say(text).save(tmp_path / "b.wav")
    assert (tmp_path / "a.wav").read_bytes() == (tmp_path / "b.wav").read_bytes()
    assert (tmp_path / "a.wav").read_bytes()[44:] == streamed[44:]


@pytest.mark.parametrize("text", ["", "?! ...", "<speak/>"])
def test_no_words_give_a_warning_and_a_valid_silent_file(tmp_path, text):
    result = ttsprosody("say", text, "-o", tmp_path / "a.wav", "--plot", tmp_path / "a.png")
    samples, _ = soundfile.read(tmp_path / "a.wav")
    assert result.returncode == 0 and b"no words" in result.stderr
    assert len(samples) and not samples.any()


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["Hi", "--voice", "nobody"], "unknown voice 'nobody'; choose from lively"),
        (["Hi", "--model", "magic"], "unknown model 'magic'"),
        (["Hi", "--engine", "steam"], "unknown engine 'steam'"),
        (["Hi", "--model", "accent-groups", "--set", "jion=1"], "unknown option 'jion'"),
        (["Hi", "--model", "accent-groups", "--set", "join=much"], "join=much"),
        (["Hi", "--expressiveness", "nan"], "expressiveness"),
        (["Hi", "--plot", "missing/a.png"], "missing/a.png: cannot write"),
        (["Hi", "--timings", "kept.wav"], "named twice"),
        (["Hi", "--timings", "-"], "only the sound"),
        (["-f", "missing.txt"], "missing.txt: cannot read"),
        (["<speak>\n<s>Hi</speak>"], ":2"),
        (["Hi", "--sede", "1"], "--seed"),
    ],
)
def test_a_mistake_is_one_line_and_clobbers_nothing(tmp_path, arguments, message):
    (tmp_path / "kept.wav").write_text("old")
    assert message in refusal("say", *arguments, "-o", "kept.wav", cwd=tmp_path)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"kept.wav": "old"}


def test_labels_and_contours_are_never_read_out_as_text(tmp_path):
    assert "no phone labels" in refusal("say", "-o", tmp_path / "a.wav", stdin=b"time,f0\n0,100\n")
    assert "no words" in refusal("say", "-o", tmp_path / "a.wav", stdin=b"_ 50\nh 60\naI 200 50 120\n_ 50\n")


def test_plain_speech_imports_no_library_that_it_does_not_use(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "ttsprosody", "say", "Hi.", "-o", tmp_path / "a.wav"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    assert "numpy" in imported
    assert {"soundfile", "numpy.random", "numpy.ma"}.isdisjoint(imported)


def test_speaking_imports_no_training_library():
    code = """import sys, ttsprosody
for model in ttsprosody.voices()[0].info.models:
    ttsprosody.say("Hello there.", model=model)
print([name for name in ("scipy", "sklearn", "hmmlearn", "matplotlib", "joblib") if name in sys.modules])"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"

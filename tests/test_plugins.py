import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from corpora import plain_corpus
from measuring import praat_pitch
from needs import ROOT
from running import refusal, succeeds

from ttsprosody.synthesis.intonation import PARAGRAPH_CLOSING, PARAGRAPH_OPENING


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin")
    source = shutil.copytree(ROOT / "examples/plugin", folder / "source")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", folder, source]
    subprocess.run(build, check=True, capture_output=True)
    shutil.unpack_archive(next(folder.glob("*.whl")), folder / "site", "zip")
    broken = folder / "site/broken-1.dist-info"
    broken.mkdir()
    (broken / "METADATA").write_text("Name: broken\nVersion: 1\n")
    (broken / "entry_points.txt").write_text(
        "[ttsprosody.engines]\ngone = no_such_module:Gone\nodd = json:JSONDecoder\n"
        "espeak = json:JSONDecoder\n"
    )
    return folder / "site"


@pytest.fixture(autouse=True)
def installed(site, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", f"{site}{os.pathsep}{ROOT}")


def test_another_packages_model_is_trained_stored_and_spoken_by_its_engine(tmp_path):
    succeeds("build", plain_corpus(tmp_path / "c", 3, utts=True), "--models", "steps", "-o", tmp_path / "v")
    sound, timings = tmp_path / "a.wav", tmp_path / "a.json"
    text = "Go on now. Go on now. Go on now."
    succeeds("say", text, "--voice", tmp_path / "v", "--engine", "hum", "-o", sound, "--timings", timings)
    times, f0 = praat_pitch(*soundfile.read(sound))
    notes = np.interp([w["start"] + 0.1 for w in json.loads(timings.read_text())["words"][::3]], times, f0)
    steps = np.diff(
        12 * np.log2(notes) - [PARAGRAPH_OPENING, 0, PARAGRAPH_CLOSING]
    )  # without the paragraph's own fall
    assert steps == pytest.approx([-1, -1], abs=0.1)


def test_help_lists_them():
    shown = succeeds("say", "--help").decode()
    assert "steps" in shown and "hum" in shown


def test_a_broken_package_spoils_only_its_own_names(tmp_path):
    say = ["say", "Hello.", "-o", tmp_path / "a.wav"]
    assert "no_such_module" in refusal(*say, "--engine", "gone")
    assert "subclass of ttsprosody.Engine" in refusal(*say, "--engine", "odd")
    succeeds(*say, "--engine", "espeak")

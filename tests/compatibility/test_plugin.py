"""The example plugin, as release 8703295 had it, still trains and speaks."""

import json
import os
import tomllib

import numpy as np
import pytest
import soundfile
from compatibility.cases import RELEASE_2
from corpora import plain_corpus
from measuring import praat_pitch
from needs import ROOT
from running import succeeds

PLUGIN = RELEASE_2 / "plugin"


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    """Declare the plugin's entry points as an installer would."""
    groups = tomllib.loads((PLUGIN / "pyproject.toml").read_text())["project"]["entry-points"]
    lines = []
    for group, entries in groups.items():
        lines += [f"[{group}]", *(f"{name} = {target}" for name, target in entries.items())]
    metadata = tmp_path / "site/example-1.dist-info"
    metadata.mkdir(parents=True)
    (metadata / "METADATA").write_text("Name: example\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("\n".join(lines))
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(str, [metadata.parent, PLUGIN, ROOT])))


def test_its_model_is_trained_and_spoken_by_its_engine(tmp_path):
    succeeds("build", plain_corpus(tmp_path / "c", 3, utts=True), "--models", "steps", "-o", tmp_path / "v")
    sound, timings = tmp_path / "a.wav", tmp_path / "a.json"
    text = "Go on now. " * 4
    succeeds("say", text, "--voice", tmp_path / "v", "--engine", "hum", "-o", sound, "--timings", timings)
    starts = [word["start"] for word in json.loads(timings.read_text())["words"][::3]]
    _, second, third, _ = np.interp(np.add(starts, 0.1), *praat_pitch(*soundfile.read(sound)))
    # The first and last sentences also carry the paragraph's own rise and fall.
    assert 12 * np.log2(third / second) == pytest.approx(-1, abs=0.1)

"""A format 1 study still serves and reports, and a study file may still have every key."""

import json
import re
import shutil
import subprocess
import sys
import tomllib
from http.client import HTTPConnection

import pytest
from compatibility.cases import RELEASE, report_figures

import ttsprosody

KEYS = json.loads((RELEASE / "interface.json").read_text())["study"]
FIGURES = json.loads((RELEASE / "report.json").read_text())
CHOICES = """
engine = "espeak"
engine_voice = "en-us"
voice = "slt"
model = "chatr"
seed = 2
language = "en-us"
rhythm = "engine"
expressiveness = 1.2
joins = false
options = { beam = 10 }
"""
STUDY = f"""
format = 1
title = "Every key"
consent = "Go on?"
scale = "ccr"
questions = ["Which is better?"]
sentences = ["Hello there."]
baseline = "old"
seed = 3
practice = 0
traps = 0
per_listener = 1
[defaults]
{CHOICES}
[[systems]]
name = "old"
{CHOICES}
[[systems]]
name = "new"
joins = "on"
engine-voice = "en-gb"
subcosts = ["slope", "threshold"]
"""
SWAP = '[swap]\ncorpus = "absent"\nids = "absent/ids"\nlanguage = "en"\ncount = 1\n'


@pytest.fixture
def study(tmp_path):
    return shutil.copytree(RELEASE / "study", tmp_path / "study")


@pytest.mark.parametrize("listeners", FIGURES)
def test_the_report_has_the_same_figures(study, listeners):
    assert report_figures(study, study, screen=listeners == "screened") == pytest.approx(FIGURES[listeners])


def test_a_new_listener_joins_the_old_ones(study):
    command = [sys.executable, "-m", "ttsprosody", "cmos", "serve", study, "--port", "0"]
    headers = {"Content-Type": "application/json"}

    def ask(path, body=None):
        connection.request("POST" if body else "GET", path, body and json.dumps(body), headers)
        response = connection.getresponse()
        assert response.status == 200, path
        if cookie := response.getheader("Set-Cookie"):
            headers["Cookie"] = cookie.split(";")[0]
        return response.read()

    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            connection = HTTPConnection(
                re.search(r"http://([^/\s]+)", server.stdout.readline())[1], timeout=60
            )
            assert b"Tones, with simulated votes" in ask("/")
            state = json.loads(ask("/listeners", {"consent": True, "simulated": True}))
            for position in range(state["total"]):
                assert ask(f"/audio/{position}/a")[:4] == ask(f"/audio/{position}/b")[:4] == b"RIFF"
                state = json.loads(ask("/votes", {"position": position, "answers": [0]}))
            assert state["code"]
            connection.close()
        finally:
            server.terminate()
    assert report_figures(study, study, screen=False)["listeners"] == FIGURES["everyone"]["listeners"] + 1


def test_a_study_file_may_have_every_key(tmp_path):
    table = tomllib.loads(STUDY)
    assert {*table, "swap"} == set(KEYS["top"]) and set(table["defaults"]) == set(KEYS["system"])
    (tmp_path / "study.toml").write_text(STUDY)
    ttsprosody.cmos_make(tmp_path / "study.toml", tmp_path / "made")
    assert len(list((tmp_path / "made").rglob("*.wav"))) == 2


def test_a_swap_with_every_key_gets_as_far_as_its_corpus(tmp_path):
    assert set(tomllib.loads(SWAP)["swap"]) == set(KEYS["swap"])
    (tmp_path / "study.toml").write_text(SWAP)
    with pytest.raises(ttsprosody.InputError, match=re.escape(str(tmp_path / "absent"))):
        ttsprosody.cmos_make(tmp_path / "study.toml", tmp_path / "made")

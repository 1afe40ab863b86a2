"""Studies of formats 1 and 2 still serve and report, and a study file may still have every key."""

import io
import json
import re
import shutil
import subprocess
import sys
import tomllib
from http.client import HTTPConnection

import numpy as np
import pytest
import soundfile
from compatibility.cases import RELEASE, RELEASE_2, RELEASES, interface, report_figures

import ttsprosody

KEYS = interface(RELEASE_2)["study"]
FIGURES = {commit: json.loads((release / "report.json").read_text()) for commit, release in RELEASES.items()}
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
markup = "plain"
sentence_pause = 0.2
paragraph_pause = 0.5
renderer = "psola"
options = { beam = 10 }
"""
STUDY = f"""
format = 1
title = "Every key"
consent = "Go on?"
scale = "ccr"
questions = ["Which is better?"]
sentences = "sentences.txt"
baseline = "old"
seed = 3
practice = 0
traps = 0
per_listener = 1
gold = 1
gold_folder = "worse"
instructions = "Listen to both."
headphone_check = true
listener_parameter = "PID"
completion_url = "https://example.org/done?code={{code}}"
completion_code = "DONE"
screenout_url = "https://example.org/out"
max_listeners = 10
dropout_minutes = 20
words = {{}}
listener_questions = {{ age = "How old are you?" }}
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


def burst_with_the_tone(wav):
    """Which of the headphone check's three bursts differs between the ears."""
    left, right = soundfile.read(io.BytesIO(wav))[0].T
    return int(np.argmax([np.abs(third).max() for third in np.array_split(left - right, 3)]))


@pytest.fixture(params=RELEASES)
def commit(request):
    return request.param


@pytest.fixture
def study(commit, tmp_path):
    return shutil.copytree(RELEASES[commit] / "study", tmp_path / "study")


@pytest.mark.parametrize("listeners", ["screened", "everyone"])
def test_the_report_has_the_same_figures(commit, study, listeners):
    figures = report_figures(study, study, screen=listeners == "screened")
    assert figures == pytest.approx(FIGURES[commit][listeners])


def test_ids_answers_and_exclusions_are_kept(tmp_path):
    ttsprosody.cmos_report(shutil.copytree(RELEASE_2 / "study", tmp_path / "study"), output=tmp_path / "out")
    rows = (tmp_path / "out/listeners.csv").read_text().splitlines()
    assert "native" in rows[0] and "simulated-2" in rows[2] and "pilot run" in rows[2]


def test_a_new_listener_joins_the_old_ones(commit, study):
    command = [sys.executable, "-m", "ttsprosody", "cmos", "serve", study, "--port", "0"]
    headers = {"Content-Type": "application/json"}
    joining = {"consent": True, "simulated": True, "about": {"native": "yes"}}

    def ask(path, body=None):
        connection.request("POST" if body else "GET", f"{path}?PID=new", body and json.dumps(body), headers)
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
            state = json.loads(ask("/listeners", joining))
            while state["stage"] == "headphones":
                position = state["headphones"]
                answer = burst_with_the_tone(ask(f"/headphones/{position}"))
                state = json.loads(ask("/headphones", {"position": position, "answer": answer}))
            for position in range(state["total"]):
                assert ask(f"/audio/{position}/a")[:4] == ask(f"/audio/{position}/b")[:4] == b"RIFF"
                state = json.loads(ask("/votes", {"position": position, "answers": [0]}))
            assert state["code"]
            connection.close()
        finally:
            server.terminate()
    before = FIGURES[commit]["everyone"]["listeners"]
    assert report_figures(study, study, screen=False)["listeners"] == before + 1


def test_a_study_file_may_have_every_key(tmp_path):
    table = tomllib.loads(STUDY)
    assert {*table, "swap"} == set(KEYS["top"]) and {*table["defaults"], "like"} == set(KEYS["system"])
    assert all(set(keys) <= set(KEYS[part]) for part, keys in interface(RELEASE)["study"].items())
    (tmp_path / "worse").mkdir()
    ttsprosody.say("Hello there.", voice="slt", expressiveness=0).save(tmp_path / "worse/hello.wav")
    (tmp_path / "sentences.txt").write_text('( hello "Hello there." )')
    (tmp_path / "study.toml").write_text(STUDY)
    ttsprosody.cmos_make(tmp_path / "study.toml", tmp_path / "made")
    assert len(list((tmp_path / "made").rglob("*.wav"))) == 3


def test_a_swap_with_every_key_gets_as_far_as_its_corpus(tmp_path):
    assert set(tomllib.loads(SWAP)["swap"]) == set(KEYS["swap"])
    (tmp_path / "study.toml").write_text(SWAP)
    with pytest.raises(ttsprosody.InputError, match=re.escape(str(tmp_path / "absent"))):
        ttsprosody.cmos_make(tmp_path / "study.toml", tmp_path / "made")

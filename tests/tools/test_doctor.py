import os
import re

import pytest
from pipers import LJ, files
from running import refusal, succeeds, ttsprosody
from serving import closed_port, running_service

from ttsprosody.dropin.speechd import module_config
from ttsprosody.engines import catalogue
from ttsprosody.engines.catalogue import NEURAL_ENGINES, engine_for
from ttsprosody.tools import doctor as checks
from ttsprosody.tools.doctor import doctor


@pytest.fixture
def nowhere():
    with closed_port() as address:
        yield address


def test_what_is_installed_is_found(festival):
    with running_service() as address:
        findings = {finding.name: finding for finding in doctor(service=address)}
    for name in (
        "eSpeak NG",
        "WORLD",
        "voices",
        "Festival voice kal_diphone",
        "Festival lexicon cmu",
        "service",
    ):
        assert findings[name].ok, findings[name]
    assert "slt" in findings["service"].detail


def test_a_service_with_a_key_is_asked_with_it(monkeypatch):
    with running_service(TTSPROSODY_API_KEY="secret") as address:
        host, port = address.split(":")
        monkeypatch.delenv("TTSPROSODY_API_KEY", raising=False)
        assert "needs a key" in checks._probe_service(host, int(port))
        monkeypatch.setenv("TTSPROSODY_API_KEY", "secret")
        assert "slt" in checks._probe_service(host, int(port))
        assert "--allow-host 127.1" in checks._probe_service("127.1", int(port))  # loopback by another name


def test_what_is_missing_has_its_command(tmp_path, monkeypatch, nowhere):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("TTSPROSODY_SERVICE", nowhere)
    monkeypatch.delenv("TTSPROSODY_PLAYER", raising=False)
    missing = "\n".join(
        line for line in succeeds("doctor").decode().splitlines() if line.startswith("missing")
    )
    for command in (
        "apt install festival",
        "apt install speech-dispatcher",
        "alsa-utils",
        "ttsprosody serve --port",
    ):
        assert command in missing


def test_a_neural_engine_needs_its_libraries_and_a_voice(monkeypatch):
    files()
    assert LJ in checks._check_neural_engine("piper").detail
    for engine in NEURAL_ENGINES:
        monkeypatch.setattr(catalogue, "voices_at_hand", lambda engine: [])
        monkeypatch.setattr(checks, "find_spec", lambda name: True)
        finding = checks._check_neural_engine(engine)
        assert not finding.ok and engine_for(finding.fix.split()[3]) == engine
        monkeypatch.setattr(checks, "find_spec", lambda name: name != "onnx")
        finding = checks._check_neural_engine(engine)
        assert finding.detail.endswith("lacks onnx") and finding.fix.startswith(f"pip install '.[{engine}]'")


def test_a_program_that_cannot_run_is_not_ok(tmp_path, monkeypatch, nowhere):
    for name, script in (("ffmpeg", "exit 127"), ("speech-dispatcher", "echo speech-dispatcher 0.10.2")):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    findings = {finding.name: finding for finding in doctor(service=nowhere)}
    assert not findings["ffmpeg"].ok and not findings["Speech Dispatcher"].ok
    assert "only the generic module" in findings["Speech Dispatcher"].detail


def test_voices_lists_each_engine_s_own_and_says_how_to_fetch_one(tmp_path, monkeypatch):
    files()
    assert re.search(rf"(?ms)^espeak .* en-us\b.*^piper .*{LJ}", succeeds("voices").decode())
    monkeypatch.setenv("HF_HOME", str(tmp_path))
    assert re.search(rf"(?m)^piper +none; .* --engine-voice {LJ}", succeeds("voices").decode())


def test_a_broken_library_is_reported_and_fails(tmp_path, monkeypatch, nowhere):
    (tmp_path / "pyworld.py").write_text("raise ImportError('no pkg_resources')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    result = ttsprosody("doctor", "--service", nowhere)
    assert (result.returncode, result.stderr) == (1, b"")
    assert b"no pkg_resources; run: pip install --force-reinstall pyworld-prebuilt" in result.stdout


def test_flags():
    assert succeeds("doctor", "--speechd-config").decode().strip() == module_config().strip()
    assert "HOST:PORT" in refusal("doctor", "--service", "localhost:port")

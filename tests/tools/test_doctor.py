import os

import pytest
from running import refusal, succeeds, ttsprosody
from serving import closed_port, running_service

from ttsprosody.dropin.speechd import module_config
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


def test_a_broken_library_is_reported_and_fails(tmp_path, monkeypatch, nowhere):
    (tmp_path / "pyworld.py").write_text("raise ImportError('no pkg_resources')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    result = ttsprosody("doctor", "--service", nowhere)
    assert (result.returncode, result.stderr) == (1, b"")
    assert b"no pkg_resources; run: pip install --force-reinstall pyworld-prebuilt" in result.stdout


def test_flags():
    assert succeeds("doctor", "--speechd-config").decode().strip() == module_config().strip()
    assert "HOST:PORT" in refusal("doctor", "--service", "localhost:port")

"""Every flag, route, query parameter and Scheme name of each release is still taken."""

import json
import subprocess
import tomllib
from importlib.metadata import entry_points
from pkgutil import resolve_name
from urllib.parse import urlencode

import pytest
from compatibility.cases import RELEASE, RELEASE_2, RELEASES, each, interface
from needs import ROOT
from running import succeeds
from serving import running_service, send

VALUES = {
    "voice": "slt",
    "model": "chatr",
    "seed": 1,
    "expressiveness": 1.2,
    "joins": "off",
    "language": "en-us",
    "subcosts": "slope",
    "set": "beam=10",
    "engine": "espeak",
    "engine_voice": "en-us",
    "rhythm": "engine",
    "stream": "off",
    "register": 120,
    "to": "pitchtier",
    "wave": 0,
    "markup": "plain",
    "sentence_pause": 0.2,
    "paragraph_pause": 0.5,
    "renderer": "psola",
}
ANSWERS = {"/say": b"RIFF", "/timings": b'"words"', "/predict": b"PitchTier", "/festival": b")\n("}


@pytest.mark.parametrize(("command", "flags"), each("flags"))
def test_every_flag_is_taken(command, flags, monkeypatch, capsys):
    """Help is shown only once the whole line has been parsed, so this finds hidden flags too."""
    program, *words = command.split()
    (script,) = entry_points(group="console_scripts", name=program)
    for flag, takes_value in {"-h": False, **flags}.items():
        given = [flag] if not takes_value else [f"{flag}=1"] if flag.startswith("--") else [flag, "1"]
        monkeypatch.setattr("sys.argv", [program, *words, "--help", *given])
        try:
            script.load()()
        except SystemExit as stop:
            assert not stop.code, capsys.readouterr().err
        assert f"Usage: {command}" in capsys.readouterr().out


@pytest.fixture(scope="module")
def service():
    with running_service() as address:
        yield address


@pytest.mark.parametrize(("route", "parameters"), each("routes"))
def test_every_query_parameter_is_taken(service, route, parameters):
    query = urlencode({name: VALUES[name] for name in parameters})
    body = "Hello." if route in ("/say", "/timings") else (RELEASE / "inputs/commas.utt").read_bytes()
    for spelling in query, query.replace("_", "-"):
        response = send(service, f"{route}?{spelling}", body)
        answer = response.read()
        assert response.status == 200 and ANSWERS[route] in answer, answer[:200]


def test_the_status_has_its_fields(service):
    status = json.load(send(service, "/status"))
    assert status["service"] == "ttsprosody" and status["version"]
    assert status["voices"]["slt"]["language"] == "en-us" and "tilt" in status["voices"]["slt"]["models"]


def test_the_page_and_the_openai_routes_answer(service):
    for path in "/", "/v1/models", "/v1/audio/voices":
        assert send(service, path).status == 200, path
    request = {"model": "tts-1", "voice": "alloy", "input": "Hello.", "response_format": "wav"}
    response = send(service, "/v1/audio/speech", json.dumps(request), Content_Type="application/json")
    assert response.read()[:4] == b"RIFF"


def test_every_script_and_extra_is_there():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert set(interface(RELEASE_2)["extras"]) <= set(project["optional-dependencies"])
    for name in interface(RELEASE_2)["scripts"]:
        assert callable(resolve_name(project["scripts"][name]))


@pytest.mark.parametrize("commit", RELEASES)
def test_the_festival_module_defines_every_name(festival, commit):
    names = interface(RELEASES[commit])["scheme"]
    module = succeeds("doctor", "--festival-module").decode().strip()
    checks = [f"""(if (symbol-bound? '{name}) (format t "{name}\\n"))""" for name in names]
    result = subprocess.run([festival, "-b", module, *checks], capture_output=True, text=True, timeout=60)
    assert result.stdout.split() == names, result.stderr

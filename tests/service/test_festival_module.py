"""The Scheme module, inside Festival."""

import os
import shutil
import socket
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import numpy as np
import pytest
import soundfile
from measuring import praat_pitch, share_in_tune
from needs import ROOT, need, need_path
from running import succeeds
from serving import KEY, closed_port, running_service

from ttsprosody import predict
from ttsprosody.core.files import shipped_folder
from ttsprosody.engines.festival.process import scheme_literal
from ttsprosody.formats import utt

pytestmark = pytest.mark.usefixtures("festival")
QUESTION = "Did you see the yellow moon?"
NO_COMMAND = '(set! ttsprosody.command "/nonexistent/ttsprosody")'
COMMAND = shutil.which("ttsprosody", path=Path(sys.executable).parent)


def string(text):
    return scheme_literal(str(text).encode()).decode()


def save(name, text=QUESTION):
    return (
        f"(set! u (SynthText {string(text)})) "
        f'(utt.save u "{name}.utt") (utt.save.wave u "{name}.wav" (quote riff)) '
    )


def rise(path):
    pitch = 12 * np.log2(praat_pitch(*soundfile.read(path))[1])
    return np.median(pitch[-16:]) - np.median(pitch)


@pytest.fixture(scope="module")
def module():
    return succeeds("doctor", "--festival-module").decode().strip()


@pytest.fixture(scope="module")
def own_voice(tmp_path_factory):
    return shutil.copytree(shipped_folder("voices") / "bdl", tmp_path_factory.mktemp("voices") / "my voice")


@pytest.fixture(scope="module")
def service(own_voice):
    with running_service("--voice", own_voice) as address:
        yield address


@pytest.fixture
def environment(tmp_path, service):
    """With no virtualenv on PATH, and a temporary folder that would trip a shell."""
    scratch = tmp_path / "a 'b\" $(touch ran) ;"
    scratch.mkdir()
    yield {"PATH": os.defpath, "HOME": str(tmp_path), "TMPDIR": str(scratch), "TTSPROSODY_SERVICE": service}
    assert not list(scratch.iterdir())
    assert not (tmp_path / "ran").exists()


@pytest.fixture
def run(tmp_path, module, environment, festival):
    def run(script, module=module):
        """Festival's standard error."""
        (tmp_path / "script.scm").write_text(f"(load {string(module)}) {script}")
        done = subprocess.run(
            [festival, "-b", "script.scm"], cwd=tmp_path, env=environment, capture_output=True, timeout=120
        )
        assert done.returncode == 0, done.stderr
        return done.stderr.decode()

    return run


def sound(path):
    return soundfile.read(path)[0]


def speech_of(folder, name):
    """Without the last pause, which kal fills from memory that it never set."""
    samples, rate = soundfile.read(folder / f"{name}.wav")
    return samples[: int(utt.read(folder / f"{name}.utt").words[-1].end * rate)].tobytes()


def test_a_diphone_voice_gets_targets_until_disabled(run, tmp_path):
    steps = [
        NO_COMMAND,
        save("own"),
        "(ttsprosody.enable) (ttsprosody.enable) (voice_kal_diphone)",
        save("ours"),
    ]
    assert run(" ".join([*steps, "(ttsprosody.disable)", save("again")])) == ""
    target = utt.read(tmp_path / "ours.utt").target
    assert target.f0 == pytest.approx(
        predict(tmp_path / "own.utt", register=105).contour.at(target.times), abs=0.2
    )
    assert share_in_tune(*soundfile.read(tmp_path / "ours.wav"), target) > 0.85
    assert rise(tmp_path / "ours.wav") > 3 > rise(tmp_path / "own.wav")
    assert speech_of(tmp_path, "again") == speech_of(tmp_path, "own")


@pytest.mark.parametrize(
    "folder, package, text",
    [
        ("us/cmu_us_slt_arctic_hts", "festvox-us-slt-hts", QUESTION),
        ("russian/msu_ru_nsh_clunits", "festvox-ru", "Солнце медленно садилось за дальний лес."),
    ],
)
def test_other_voices_are_retuned_in_their_own_register(run, tmp_path, folder, package, text):
    voice = need_path(f"/usr/share/festival/voices/{folder}", package).name
    script = (
        f"(ttsprosody.enable) (voice_{voice}) {save('ours', text)} (ttsprosody.disable) {save('own', text)}"
    )
    assert run(NO_COMMAND + script) == ""
    (own, rate), ours = soundfile.read(tmp_path / "own.wav"), sound(tmp_path / "ours.wav")
    contour = predict(tmp_path / "own.utt", register=float(np.median(praat_pitch(own, rate)[1]))).contour
    assert len(ours) == len(own)
    assert np.abs(ours).max() < 0.99
    assert share_in_tune(ours, rate, contour) >= 0.85 > 0.5 > share_in_tune(own, rate, contour)


def test_an_utterance_with_its_own_pitch_is_left_alone(run, tmp_path):
    segments = "(Utterance Segments ((pau 0.1 (0 150)) (aa 0.3 (0.1 150)) (pau 0.1 (0.1 150))))"
    assert run(f'(ttsprosody.enable) (utt.save (utt.synth {segments}) "a.utt")') == ""
    assert set(utt.read(tmp_path / "a.utt").target.f0) == {150}


def test_the_command_gives_what_the_service_gives(run, tmp_path, own_voice):
    settings = (
        f"(set! ttsprosody.voice {string(own_voice)}) (set! ttsprosody.model 'tilt) "
        "(set! ttsprosody.register 150) (set! ttsprosody.seed 3) (ttsprosody.enable)"
    )
    text = 'She said "a\\b" (twice) $(touch ran).'
    assert run(NO_COMMAND + settings + save("served", text)) == ""
    found = (ROOT / ".venv/bin/ttsprosody").exists()
    command = "" if found else f"(set! ttsprosody.command {string(COMMAND)})"
    with closed_port() as address:
        assert run(f'{command} (set! ttsprosody.service "{address}") {settings} {save("run", text)}') == ""
    assert speech_of(tmp_path, "run") == speech_of(tmp_path, "served")
    target = utt.read(tmp_path / "run.utt").target
    wanted = predict(tmp_path / "run.utt", voice=own_voice, model="tilt", register=150, seed=3).contour
    assert target.f0 == pytest.approx(wanted.at(target.times), abs=0.2)


def test_an_installed_module_finds_its_own_command(run, tmp_path, module):
    prefix = tmp_path / "an env"
    home = prefix / "lib/python3.11/site-packages/ttsprosody/_integration/festival"
    home.mkdir(parents=True)
    (prefix / "bin").mkdir()
    (prefix / "bin/ttsprosody").symlink_to(COMMAND)
    assert run("(ttsprosody.enable)" + save("ours"), shutil.copy(module, home)) == ""
    assert rise(tmp_path / "ours.wav") > 3


@pytest.mark.parametrize(
    "fault, cure",
    [
        (f"{NO_COMMAND} (set! ttsprosody.service nil)", "set ttsprosody.command"),
        (
            f'(set! ttsprosody.command {string(COMMAND)}) (set! ttsprosody.voice "x; touch ran")',
            "choose from lively",
        ),
        ('(setenv "TMPDIR" "/nonexistent")', "check TMPDIR"),
    ],
)
def test_a_failure_warns_once_and_festival_speaks_on(run, tmp_path, fault, cure):
    (warning,) = run(f"{save('own')} {fault} (ttsprosody.enable) {save('a')} {save('b')}").splitlines()
    assert cure in warning
    assert speech_of(tmp_path, "a") == speech_of(tmp_path, "b") == speech_of(tmp_path, "own")


def test_another_program_on_the_port_is_not_believed(run, tmp_path):
    class Stranger(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Length: 16\r\n\r\n(0 300) (9 300)\n")

    with HTTPServer(("127.0.0.1", 0), Stranger) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        address = f'(set! ttsprosody.service "127.0.0.1:{server.server_port}")'
        assert "own intonation" in run(f"{NO_COMMAND} {address} (ttsprosody.enable) {save('a')}")
    assert utt.read(tmp_path / "a.utt").target.median < 130


def test_text2wave_and_tts(run, tmp_path, module, environment):
    (tmp_path / "in.txt").write_text(f"It was late. {QUESTION}")
    command = [
        need("text2wave", "festival"),
        "-eval",
        module,
        "-eval",
        "(ttsprosody.enable)",
        "in.txt",
        "-o",
        "t.wav",
    ]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    player = """(Parameter.set 'Audio_Method 'Audio_Command) (Parameter.set 'Audio_Required_Format 'riff)
        (Parameter.set 'Audio_Command "cp $FILE played.wav") (setenv "TMPDIR" "/tmp") (ttsprosody.enable)"""
    run(f'{player} (SayText "{QUESTION}") (system "mv played.wav said.wav") (tts_file "in.txt" nil)')
    assert min(rise(tmp_path / name) for name in ("t.wav", "said.wav", "played.wav")) > 3


def test_server_mode(tmp_path, module, environment, festival):
    with closed_port() as address:
        port = int(address.split(":")[1])
    setup = f"(begin (load {string(module)}) (ttsprosody.enable) (set! server_port {port}))"
    environment = environment | {"TMPDIR": str(tmp_path)}  # Festival's own files need a plain path
    with subprocess.Popen(
        [festival, "--server", setup], env=environment, stdout=subprocess.DEVNULL
    ) as server:
        try:
            for _ in range(200):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.05)
            client = [
                "festival_client",
                "--server",
                "127.0.0.1",
                "--port",
                str(port),
                "--ttw",
                "--otype",
                "riff",
            ]
            subprocess.run(
                [*client, "--output", tmp_path / "o.wav"], input=QUESTION.encode(), check=True, timeout=60
            )
        finally:
            server.kill()
    assert rise(tmp_path / "o.wav") > 3


def test_the_engine_ignores_a_module_that_festivalrc_enables(tmp_path, module, service, monkeypatch):
    arguments = ("say", QUESTION, "--engine", "festival", "--model", "engine", "-o", "-")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("TTSPROSODY_SERVICE", service)
    plain = succeeds(*arguments)
    (tmp_path / ".festivalrc").write_text(f"(load {string(module)}) (ttsprosody.enable)")
    assert succeeds(*arguments) == plain


def test_the_module_sends_the_key_and_ignores_the_defaults(run, environment, deployed, tmp_path):
    assert run(f"{NO_COMMAND} (ttsprosody.enable) {save('plain')}") == ""
    environment["TTSPROSODY_SERVICE"] = deployed.http
    assert "keeps its own" in run(f"{NO_COMMAND} (ttsprosody.enable) {save('refused')}")
    environment["TTSPROSODY_API_KEY"] = KEY
    assert run(f"{NO_COMMAND} (ttsprosody.enable) {save('keyed')}") == ""
    assert speech_of(tmp_path, "keyed") == speech_of(tmp_path, "plain") != speech_of(tmp_path, "refused")

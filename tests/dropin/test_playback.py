"""Playing, with stand-ins for the players."""

import os
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from espeaks import OURS, endless_player, is_running, ours, recorder, refusal, wait_until

from ttsprosody import InputError
from ttsprosody.audio.sound import wav_bytes
from ttsprosody.dropin.playback import find_player, play, require_player


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Only the stand-ins are on the path."""
    for name in ("TTSPROSODY_PLAYER", "PULSE_SERVER", "PIPEWIRE_REMOTE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))

    def install(name, script=""):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)

    return install


def test_a_player_with_no_server_comes_last(install, tmp_path):
    assert find_player() is None
    for name in ("paplay", "pw-play", "aplay"):
        install(name)
    assert require_player("hw:1") == [str(tmp_path / "aplay"), "--device=hw:1", "-q"]
    (tmp_path / "pipewire-0").touch()
    assert Path(find_player()[0]).name == "pw-play"


def test_afplay_is_given_files(install, tmp_path):
    install("afplay", f'/bin/cat "$1" >> {tmp_path}/heard')
    chunks = [np.full(9, 0.1), np.full(5, 0.2)]
    play(find_player(), chunks, 22050)
    assert (tmp_path / "heard").read_bytes() == b"".join(wav_bytes(chunk, 22050) for chunk in chunks)
    with pytest.raises(InputError, match="-d cannot"):
        require_player("hw:1")


def test_what_is_played_is_what_is_written(tmp_path):
    ours("Hello. Again.", TTSPROSODY_PLAYER=recorder(tmp_path / "heard"))
    assert (tmp_path / "heard").read_bytes() == ours("--stdout", "Hello. Again.")


def test_no_player_and_a_failing_one(tmp_path):
    assert "install alsa-utils" in refusal("Hi", PATH=str(tmp_path), TTSPROSODY_PLAYER="")
    assert "no such player" in refusal("Hi", TTSPROSODY_PLAYER="absent-player")
    assert "no card" in refusal("Hi", TTSPROSODY_PLAYER="sh -c 'echo no card >&2; exit 1'")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_line_sounds_at_once_and_a_signal_stops_it(tmp_path, stop):
    pid = tmp_path / "pid"
    environment = os.environ | {"TTSPROSODY_PLAYER": endless_player(pid)}
    with subprocess.Popen(
        [OURS],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=environment,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as process:
        try:
            process.stdin.write(b"The input stays open.\n")
            process.stdin.flush()
            wait_until(pid.exists)
            process.send_signal(stop)
            wait_until(lambda: not is_running(int(pid.read_text())))
            assert not process.stderr.read().strip()
        finally:
            process.kill()

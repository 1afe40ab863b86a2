"""A real speech-dispatcher on a socket of its own, a client of it, and a sound card that listens."""

import fcntl
import os
import shlex
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import closing, contextmanager
from pathlib import Path
from queue import SimpleQueue
from types import SimpleNamespace

import numpy as np
from espeaks import wait_until
from needs import ROOT, need

RATE = 22050
MODULE = [str(Path(sys.executable).with_name("sd_ttsprosody"))]
BEGUN, ENDED, CANCELLED, PAUSED = "701", "702", "703", "704"


@contextmanager
def short_folder():
    """A socket's path must be short."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def environment(home):
    # Other BLAS kernels round differently, and tests compare samples with those of commands run outside.
    return {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS_")} | {
        "PATH": "/usr/bin:/bin",  # with no virtualenv
        "PYTHONPATH": str(ROOT),
        "HOME": str(home),
        "XDG_RUNTIME_DIR": str(home),
        "LC_ALL": "C.UTF-8",
        "SPEECHD_ADDRESS": f"unix_socket:{home}/socket",
        "SPEECHD_CMD": "/bin/false",  # a client must not start another server
        "TTSPROSODY_PLAYER": shlex.join(["sh", str(home / "player")]),
    }


@contextmanager
def serving(home, settings, device="null"):
    program = need("speech-dispatcher")
    # Through libao, ALSA is given a short buffer. The server's own ALSA output would hold back seconds.
    (home / "speechd.conf").write_text(
        f'AudioOutputMethod "libao"\nDefaultVolume 100\nDisableAutoSpawn\n{settings}'
    )
    (home / ".libao").write_text("default_driver=alsa\ndev=card\nuse_mmap=no\nbuffer_time=20\n")
    (home / ".asoundrc").write_text(f"pcm.card {device}\n")
    places = ["-C", home, "-L", home, "-P", home / "pid", "-c", "unix_socket", "-S", home / "socket"]
    command = [program, "-s", "-t", "0", *places]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=environment(home), cwd=home, **quiet) as server:
        try:
            wait_until((home / "socket").exists)
            yield server
        finally:
            server.terminate()
            try:
                server.wait(5)
            except subprocess.TimeoutExpired:
                server.kill()


@contextmanager
def resident(settings=""):
    """A client of a server that finds our module where the manual says to put it."""
    with short_folder() as home:
        launcher = home / ".local/libexec/speech-dispatcher-modules/sd_ttsprosody"
        launcher.parent.mkdir(parents=True)
        (home / ".local/share").mkdir()  # the server looks in share/../libexec
        launcher.write_text(f'#!/bin/sh\necho $$ > {home}/module.pid\nexec {shlex.join(MODULE)} "$@"\n')
        launcher.chmod(0o755)
        card = Card(home / "card")
        device = f'{{ type file; slave.pcm null; format raw; file "{home}/card" }}'
        with serving(home, f"DefaultModule ttsprosody\n{settings}", device):
            with closing(Client(home, card)) as client:
                yield client
            card.real_time = False


class Card:
    """Takes what ALSA writes to a pipe, at once or at the pace of a loudspeaker."""

    def __init__(self, path):
        os.mkfifo(path)
        self._pipe = os.open(path, os.O_RDWR)
        fcntl.fcntl(self._pipe, fcntl.F_SETPIPE_SZ, 4096)
        self.pieces, self.real_time = [], False  # each with the time when it came
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self):
        while piece := os.read(self._pipe, 440 if self.real_time else 4096):
            self.pieces.append((time.perf_counter(), piece))
            if self.real_time:
                time.sleep(len(piece) / 2 / RATE)

    def take(self):
        """All the sound since the last call, once no more comes."""
        count = -1
        while count < len(self.pieces):
            count = len(self.pieces)
            time.sleep(0.05)
        pieces, self.pieces = self.pieces, []
        samples = np.frombuffer(b"".join(piece for _, piece in pieces), "<i2") / 32768
        return SimpleNamespace(samples=samples, sample_rate=RATE, times=[at for at, _ in pieces])


class Client:
    """Speaks SSIP, as a screen reader does."""

    def __init__(self, home, card):
        self.home, self.card = home, card
        self._socket = socket.socket(socket.AF_UNIX)
        wait_until(lambda: self._socket.connect_ex(str(home / "socket")) == 0)
        self._replies, self._events = SimpleQueue(), SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()
        self.set(client_name="test:test:main", notification="all on", language="en")

    def _read(self):
        lines = []
        for line in self._socket.makefile(encoding="utf-8"):
            lines.append(line.rstrip("\n"))
            if line[3] == " ":
                (self._events if line[0] == "7" else self._replies).put(lines)
                lines = []

    def close(self):
        self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()

    @property
    def module_pid(self):
        return int((self.home / "module.pid").read_text())

    def ask(self, line):
        self._socket.sendall(line.encode() + b"\r\n")
        *rows, last = self._replies.get(timeout=60)
        assert last[0] == "2", last
        return [row[4:] for row in rows]

    def set(self, **settings):
        for name, value in settings.items():
            self.ask(f"SET SELF {name.upper()} {value}")

    def speak(self, text):
        self.ask("SPEAK")
        self.ask(text + "\r\n.")

    def wait(self, *codes):
        """The code of each event until one of these, or for an index mark its name."""
        events = []
        while not events or events[-1] not in codes:
            lines = self._events.get(timeout=60)
            events.append(lines[2][4:] if lines[-1].startswith("700") else lines[-1][:3])
        return events

    def hear(self, text=None, command=None):
        self.ask(command) if command else self.speak(text)
        self.wait(ENDED)
        return self.card.take()

"""A real speech-dispatcher on a socket of its own, a client of it, and a sound card that listens."""

import fcntl
import os
import select
import shlex
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import closing, contextmanager
from pathlib import Path
from queue import Empty, SimpleQueue
from types import SimpleNamespace

import numpy as np
from espeaks import wait_until
from needs import ROOT, need
from signalling import children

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


def configure(home, settings="", device="null"):
    """Give a home its own speechd.conf and sound card, and return the folder for its modules' settings."""
    modules = home / ".config/speech-dispatcher/modules"
    modules.mkdir(parents=True)
    # Through libao, ALSA is given a short buffer. The server's own ALSA output would hold back seconds.
    (modules.parent / "speechd.conf").write_text(
        f'AudioOutputMethod "libao"\nDefaultVolume 100\nDisableAutoSpawn\n{settings}'
    )
    (home / ".libao").write_text("default_driver=alsa\ndev=card\nuse_mmap=no\nbuffer_time=20\n")
    (home / ".asoundrc").write_text(f"pcm.card {device}\n")
    return modules


def sd_ttsprosody(home, *arguments):
    """Run the command as the user of that home, whose shell alone knows where the neural voices are."""
    cache = os.environ.get("HF_HOME") or Path.home() / ".cache/huggingface"
    shell = environment(home) | {"HF_HOME": str(cache)}
    return subprocess.run([*MODULE, *arguments], env=shell, capture_output=True, text=True, check=True).stdout


@contextmanager
def serving(home):
    program = need("speech-dispatcher")
    places = ["-L", home, "-P", home / "pid", "-c", "unix_socket", "-S", home / "socket"]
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
def resident(settings="", module_settings=""):
    """A client of a server that has our module as its default, by the command that the manual gives."""
    with short_folder() as home:
        card = Card(home / "card")
        device = f'{{ type file; slave.pcm null; format raw; file "{home}/card" }}'
        (configure(home, settings, device) / "ttsprosody.conf").write_text(module_settings)
        sd_ttsprosody(home, "--install", "--default")
        with serving(home) as server:
            with closing(Client(home, card, server)) as client:
                yield client
            card.real_time = False


class Card:
    """Takes what ALSA writes to a pipe, at once or at the pace of a loudspeaker."""

    def __init__(self, path):
        os.mkfifo(path)
        self._pipe = os.open(path, os.O_RDWR)
        self.pieces, self._real_time = [], False  # each with the time when it came
        self._reading = threading.Lock()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def real_time(self):
        return self._real_time

    @real_time.setter
    def real_time(self, real_time):
        """A loudspeaker holds little. Otherwise a wide pipe spares a busy machine thousands of switches."""
        if real_time:
            self._drain()
        fcntl.fcntl(self._pipe, fcntl.F_SETPIPE_SZ, 4096 if real_time else 1 << 16)
        self._real_time = real_time

    def _listen(self):
        while select.select([self._pipe], [], []):
            with self._reading:
                piece = os.read(self._pipe, 440 if self.real_time else 1 << 16)
                self.pieces.append((time.perf_counter(), piece))
            if self.real_time:
                time.sleep(len(piece) / 2 / RATE)

    def _drain(self):
        """Wait until all that was written is in `pieces`, however long this process is kept waiting."""
        wait_until(lambda: not select.select([self._pipe], [], [], 0)[0] and not self._reading.locked())

    def take(self):
        """All the sound since the last call, once no more comes."""
        count = -1
        while count < len(self.pieces):
            count = len(self.pieces)
            time.sleep(0.05)
            self._drain()
        pieces, self.pieces = self.pieces, []
        samples = np.frombuffer(b"".join(piece for _, piece in pieces), "<i2") / 32768
        return SimpleNamespace(samples=samples, sample_rate=RATE, times=[at for at, _ in pieces])


class Client:
    """Speaks SSIP, as a screen reader does."""

    def __init__(self, home, card=None, server=None):
        self.home, self.card, self._server = home, card, server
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
        running = children(self._server.pid)
        return next(pid for pid in running if b"sd_ttsprosody" in Path(f"/proc/{pid}/cmdline").read_bytes())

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
            lines = self._next_event()
            events.append(lines[2][4:] if lines[-1].startswith("700") else lines[-1][:3])
        return events

    def _next_event(self):
        """Wait for as long as sound keeps coming, which on a busy machine may be slowly."""
        while True:
            heard = len(self.card.pieces)
            try:
                return self._events.get(timeout=60)
            except Empty:
                if len(self.card.pieces) == heard:
                    raise

    def hear(self, text=None, command=None):
        self.ask(command) if command else self.speak(text)
        self.wait(ENDED)
        return self.card.take()

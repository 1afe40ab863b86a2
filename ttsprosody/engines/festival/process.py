"""A Festival process that is kept warm, and spoken to over pipes."""

import atexit
import os
import re
import select
import shutil
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import TypeAlias
from weakref import WeakSet

from ttsprosody.core.errors import InputError
from ttsprosody.core.resources import shipped
from ttsprosody.core.units import Seconds

INSTALL = "sudo apt install festival festlex-cmu festvox-kallpc16k"
TIME_LIMIT: Seconds = 60
HEAP = 2_000_000  # cells; the default takes five times the memory

Data: TypeAlias = bytes | int | Sequence["Data"]

_NOISE = re.compile(r"\s*$|-=-=-|closing a file left open|BACKTRACE|\s+\d+: ")
_processes: "WeakSet[Process]" = WeakSet()


class FestivalError(InputError):
    """Festival ran, but refused a request or died of it."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason  # in Festival's words, if it gave any

    def __str__(self) -> str:
        return f"{self.reason}; `ttsprosody doctor` checks Festival's voices and lexicons"


def literal(data: Data) -> bytes:
    r"""Scheme data, in which text can only be a string.

    >>> print(literal([b'a") (quit\\', 2]).decode())
    ("a\") (quit\\" 2)
    """
    if isinstance(data, int):
        return b"%d" % data
    if isinstance(data, bytes):
        return b'"%b"' % data.replace(b"\0", b"").replace(b"\\", b"\\\\").replace(b'"', b'\\"')
    return b"(%b)" % b" ".join(map(literal, data))


class Process:
    """Calls the functions of engine.scm. It starts on demand, and again after a failure or a fork."""

    def __init__(self, voice: str | None = None) -> None:
        self._voice = voice
        self._lock = threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None
        self._replies = self._complaints = -1
        _processes.add(self)

    def call(self, function: str, *arguments: Data) -> tuple[list[bytes], bytes]:
        """The lines of the reply, and its samples."""
        with self._lock:
            try:
                if self._child is None or self._child.poll() is not None:
                    self.stop()
                    self._start()
                return self._exchange(function, arguments)
            except BaseException:
                self.stop()  # whatever it was left doing must not reach the next caller
                raise

    @classmethod
    def ask(cls, function: str, voice: str | None = None) -> list[bytes]:
        """The lines of one reply, from a process that is not kept."""
        process = cls(voice)
        try:
            return process.call(function)[0]
        finally:
            process.stop()

    def stop(self) -> None:
        if self._child:
            self._child.kill()
            self._child.wait()
            self._let_go()

    def _let_go(self) -> None:
        child, self._child = self._child, None
        if child and child.stdin:
            child.stdin.close()
            os.close(self._replies)
            os.close(self._complaints)

    def _disown(self) -> None:
        """After a fork, the process is the parent's, and the lock may belong to a thread that is gone."""
        self._lock = threading.Lock()
        if self._child:
            self._child.returncode = 0
        self._let_go()

    def _start(self) -> None:
        program = shutil.which("festival")
        if program is None:
            raise InputError(f"Festival is not installed; run `{INSTALL}`, or use --engine espeak")
        # Voices print as they please, so replies have their own pipe. Festival exits when its input closes.
        self._replies, writing = os.pipe()
        with tempfile.TemporaryFile() as complaints:
            self._complaints = os.dup(complaints.fileno())
        try:
            self._child = subprocess.Popen(
                [program, "--heap", str(HEAP), "--pipe"],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=self._complaints,
                pass_fds=[writing],
                start_new_session=True,
            )
        except OSError as error:
            os.close(self._replies)
            os.close(self._complaints)
            raise InputError(f"{program}: cannot run it ({error.strerror}); run `{INSTALL}`") from error
        finally:
            os.close(writing)
        script = os.fsencode(shipped("integration") / "festival" / "engine.scm")
        self._send(b'(load %b) (set! engine.out (fopen "/dev/fd/%d" "wb"))' % (literal(script), writing))
        self._exchange("start", [])  # what a .festivalrc complained of is no reason for a later failure
        if self._voice:
            self._exchange("select", [os.fsencode(self._voice)])

    def _send(self, code: bytes) -> None:
        assert self._child and self._child.stdin
        rest = code + b"\n"
        with suppress(BrokenPipeError):  # the missing reply reports it
            while rest:
                rest = rest[os.write(self._child.stdin.fileno(), rest) :]

    def _exchange(self, function: str, arguments: Sequence[Data]) -> tuple[list[bytes], bytes]:
        os.ftruncate(self._complaints, os.lseek(self._complaints, 0, os.SEEK_SET))
        self._send(b"(engine.call engine.%b '%b)" % (function.encode(), literal(arguments)))
        deadline, reply = time.monotonic() + TIME_LIMIT, bytearray()
        while (end := reply.find(b"\nend ")) < 0 or (start := reply.find(b"\n", end + 1) + 1) == 0:
            reply += self._receive(deadline)
        size = int(reply[end + 5 : start])
        if size < 0:
            raise self._failure("Festival failed")
        while len(reply) < start + size:
            reply += self._receive(deadline)
        return bytes(reply[:end]).splitlines(), bytes(reply[start:])

    def _receive(self, deadline: Seconds) -> bytes:
        waiting = select.poll()
        waiting.register(self._replies, select.POLLIN)
        if not waiting.poll(1000 * max(deadline - time.monotonic(), 0)):
            raise InputError(f"Festival gave no answer in {TIME_LIMIT:g} s; try a shorter sentence")
        if block := os.read(self._replies, 1 << 16):
            return block
        raise self._failure("Festival stopped")

    def _failure(self, otherwise: str) -> FestivalError:
        printed = os.pread(self._complaints, 1 << 16, 0).decode(errors="replace").splitlines()
        lines = [" ".join(line.split()) for line in printed if not _NOISE.match(line)]
        return FestivalError("; ".join(lines[-2:])[:300] or otherwise)


@atexit.register
def _stop_all() -> None:
    for process in list(_processes):
        process.stop()


def _disown_all() -> None:
    for process in list(_processes):
        process._disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)

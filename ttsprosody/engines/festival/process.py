"""A long-lived Festival subprocess, called over pipes."""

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
from ttsprosody.core.files import shipped_folder
from ttsprosody.core.units import Seconds

INSTALL = "sudo apt install festival festlex-cmu festvox-kallpc16k"
TIME_LIMIT: Seconds = 60
HEAP_CELLS = 2_000_000  # Festival's default takes five times the memory

SchemeData: TypeAlias = bytes | int | Sequence["SchemeData"]

_UNINFORMATIVE_LINE = re.compile(r"\s*$|-=-=-|closing a file left open|BACKTRACE|\s+\d+: ")
_processes: "WeakSet[FestivalProcess]" = WeakSet()


class FestivalError(InputError):
    """The error raised when Festival started, but refused a request or crashed on it."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason  # in Festival's words, if it gave any

    def __str__(self) -> str:
        return f"{self.reason}; `ttsprosody doctor` checks Festival's voices and lexicons"


def scheme_literal(data: SchemeData) -> bytes:
    r"""Write data as a Scheme literal, quoting all text so that it can never be run as code.

    >>> print(scheme_literal([b'a") (quit\\', 2]).decode())
    ("a\") (quit\\" 2)
    """
    if isinstance(data, int):
        return b"%d" % data
    if isinstance(data, bytes):
        return b'"%b"' % data.replace(b"\0", b"").replace(b"\\", b"\\\\").replace(b'"', b'\\"')
    return b"(%b)" % b" ".join(map(scheme_literal, data))


class FestivalProcess:
    """A Festival subprocess in which the functions of engine.scm can be called.

    It starts on demand, and again after a failure or a fork.
    """

    def __init__(self, voice: str | None = None) -> None:
        self._voice = voice
        self._lock = threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None
        self._reply_fd = self._stderr_fd = -1
        _processes.add(self)

    def call(self, function: str, *arguments: SchemeData) -> tuple[list[bytes], bytes]:
        """Call a function of engine.scm, and return the lines of its reply and any 16-bit samples."""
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
        """Call a function in a temporary process, and return the lines of its reply."""
        process = cls(voice)
        try:
            return process.call(function)[0]
        finally:
            process.stop()

    def stop(self) -> None:
        """Kill the subprocess, if it is running."""
        if self._child:
            self._child.kill()
            self._child.wait()
            self._close_streams()

    def _close_streams(self) -> None:
        """Close our ends of the subprocess's streams, and forget it."""
        child, self._child = self._child, None
        if child and child.stdin:
            child.stdin.close()
            os.close(self._reply_fd)
            os.close(self._stderr_fd)

    def _forget_after_fork(self) -> None:
        """Forget the subprocess after a fork, without killing it.

        It belongs to the parent, and the lock may be held by a thread that no longer exists.
        """
        self._lock = threading.Lock()
        if self._child:
            self._child.returncode = 0
        self._close_streams()

    def _start(self) -> None:
        """Start Festival, load engine.scm and select the voice."""
        program = shutil.which("festival")
        if program is None:
            raise InputError(f"Festival is not installed; run `{INSTALL}`, or use --engine espeak")
        # Voices print to stdout, so replies have their own pipe. Festival exits when its input closes.
        self._reply_fd, write_end = os.pipe()
        with tempfile.TemporaryFile() as stderr_file:
            self._stderr_fd = os.dup(stderr_file.fileno())
        try:
            self._child = subprocess.Popen(
                [program, "--heap", str(HEAP_CELLS), "--pipe"],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=self._stderr_fd,
                pass_fds=[write_end],
                start_new_session=True,
            )
        except OSError as error:
            os.close(self._reply_fd)
            os.close(self._stderr_fd)
            raise InputError(f"{program}: cannot run it ({error.strerror}); run `{INSTALL}`") from error
        finally:
            os.close(write_end)
        script = os.fsencode(shipped_folder("integration") / "festival" / "engine.scm")
        self._send(
            b'(load %b) (set! engine.out (fopen "/dev/fd/%d" "wb"))' % (scheme_literal(script), write_end)
        )
        self._exchange("start", [])  # so that a .festivalrc's warnings are not blamed for a later failure
        if self._voice:
            self._exchange("select", [os.fsencode(self._voice)])

    def _send(self, code: bytes) -> None:
        """Write one line of Scheme to Festival's standard input."""
        assert self._child and self._child.stdin
        rest = code + b"\n"
        with suppress(BrokenPipeError):  # the missing reply reports it
            while rest:
                rest = rest[os.write(self._child.stdin.fileno(), rest) :]

    def _exchange(self, function: str, arguments: Sequence[SchemeData]) -> tuple[list[bytes], bytes]:
        """Send one call and read its reply.

        A reply is some lines, then `end SIZE`, then SIZE bytes of samples. A negative size means failure.
        """
        os.ftruncate(self._stderr_fd, os.lseek(self._stderr_fd, 0, os.SEEK_SET))
        self._send(b"(engine.call engine.%b '%b)" % (function.encode(), scheme_literal(arguments)))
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
        """Read the next block of the reply, waiting no later than `deadline`."""
        poller = select.poll()
        poller.register(self._reply_fd, select.POLLIN)
        if not poller.poll(1000 * max(deadline - time.monotonic(), 0)):
            raise InputError(f"Festival gave no answer in {TIME_LIMIT:g} s; try a shorter sentence")
        if block := os.read(self._reply_fd, 1 << 16):
            return block
        raise self._failure("Festival stopped")

    def _failure(self, fallback: str) -> FestivalError:
        """Make an error from the last lines of Festival's standard error, or else from `fallback`."""
        printed = os.pread(self._stderr_fd, 1 << 16, 0).decode(errors="replace").splitlines()
        lines = [" ".join(line.split()) for line in printed if not _UNINFORMATIVE_LINE.match(line)]
        return FestivalError("; ".join(lines[-2:])[:300] or fallback)


@atexit.register
def _stop_all() -> None:
    """Kill every Festival subprocess at exit."""
    for process in list(_processes):
        process.stop()


def _forget_all_after_fork() -> None:
    """Forget every Festival subprocess in the child of a fork."""
    for process in list(_processes):
        process._forget_after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_all_after_fork)

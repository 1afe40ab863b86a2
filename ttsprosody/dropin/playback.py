"""Play sound through whichever player the machine has.

The relay to the service plays through this, so NumPy, `logging` and `typing` are not imported at its top.
"""

import ctypes
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ttsprosody.core.units import Floats

PLAYER_VARIABLE = "TTSPROSODY_PLAYER"
_ADVICE = f"set {PLAYER_VARIABLE} to a command that plays WAV from standard input, or write to a file"
# Each reads WAV from standard input, but for afplay, which needs a file.
_PLAYERS = {
    "paplay": "",
    "pw-play": "--rate=22050 --channels 1 --format s16 -",  # older versions do not read the header
    "aplay": "-q",
    "play": "-q -V1 -t wav -",
    "ffplay": "-nodisp -autoexit -loglevel error -i -",
    "afplay": "",
}
_DEVICE_FLAGS = {"paplay": "--device", "pw-play": "--target", "aplay": "--device"}
# These are often installed with no server to talk to: the variable that names one, and its usual socket.
_SERVERS = {"paplay": ("PULSE_SERVER", "pulse/native"), "pw-play": ("PIPEWIRE_REMOTE", "pipewire-0")}
_PR_SET_PDEATHSIG = 1


def find_player() -> list[str] | None:
    """Return the command in `TTSPROSODY_PLAYER`, or else of the first usable player.

    Returns None if it is not installed.
    """
    if override := os.environ.get(PLAYER_VARIABLE, "").strip():
        try:
            commands = [shlex.split(override)]
        except ValueError:  # an open quote
            return None
    else:
        names = sorted(_PLAYERS, key=_lacks_server)
        commands = [[name, *_PLAYERS[name].split()] for name in names]
    return next(([path, *rest] for name, *rest in commands if (path := shutil.which(name))), None)


def _lacks_server(name: str) -> bool:
    """Return whether a player needs a sound server that does not seem to be running."""
    if name not in _SERVERS:
        return False
    variable, socket = _SERVERS[name]
    with suppress(OSError):
        return not os.environ.get(variable) and not Path(os.getenv("XDG_RUNTIME_DIR", "/"), socket).exists()
    return True  # another user's folder, as under sudo


def require_player(device: str | None = None) -> list[str]:
    """Return the player's command, set to use `device`, or raise InputError if there is none."""
    player = find_player()
    if player is None and os.environ.get(PLAYER_VARIABLE, "").strip():
        raise _input_error(f"{os.environ[PLAYER_VARIABLE]}: there is no such player; {_ADVICE}")
    if player is None:
        raise _input_error(f"no sound player was found; install alsa-utils or sox, {_ADVICE}")
    if not device:
        return player
    name = Path(player[0]).name
    if name not in _DEVICE_FLAGS:
        raise _input_error(f"-d cannot choose a device for {name}; put the device in {PLAYER_VARIABLE}")
    return [player[0], f"{_DEVICE_FLAGS[name]}={device}", *player[1:]]


def play(player: Sequence[str], chunks: "Iterable[Floats]", rate: int) -> None:
    """Play each chunk as it comes, and return when all has been heard."""
    from ttsprosody.audio.sound import pcm, wav_bytes, wav_header

    if reads_stream(player):
        player = [f"--rate={rate}" if word == "--rate=22050" else word for word in player]
        feed(player, chain([wav_header(rate, None)], map(pcm, chunks)))
        return
    with tempfile.TemporaryDirectory(prefix="ttsprosody-") as folder:
        path = Path(folder, "speech.wav")
        for chunk in chunks:
            path.write_bytes(wav_bytes(chunk, rate))
            feed([*player, str(path)], [])


def reads_stream(player: Sequence[str]) -> bool:
    """Say whether a player takes WAV on its standard input, and needs no file."""
    return Path(player[0]).name != "afplay"


def feed(command: Sequence[str], blocks: Iterable[bytes]) -> None:
    """Run a player, feed `blocks` to its standard input, and wait for it to finish."""
    with tempfile.TemporaryFile() as stderr_file:
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stderr=stderr_file, preexec_fn=_kill_with_parent()
            )
        except OSError as error:
            raise _input_error(f"{command[0]}: cannot run it ({error.strerror}); {_ADVICE}") from error
        assert process.stdin
        try:
            with suppress(BrokenPipeError):  # its exit status says why
                for block in blocks:
                    process.stdin.write(block)
                    process.stdin.flush()
                process.stdin.close()
            status = process.wait()
        finally:
            process.kill()
            process.wait()
            with suppress(BrokenPipeError):
                process.stdin.close()
        if status:
            stderr_file.seek(0)
            lines = stderr_file.read().decode(errors="replace").strip().splitlines() or [f"status {status}"]
            raise _input_error(f"{Path(command[0]).name} could not play ({lines[-1]}); {_ADVICE}")


def _input_error(message: str) -> ValueError:
    """Make an `InputError`."""
    from ttsprosody.core.errors import InputError

    return InputError(message)


def _kill_with_parent() -> Callable[[], object] | None:
    """Return a `preexec_fn` that makes Linux kill the player when we die, or None elsewhere.

    SIGKILL leaves us no time to stop the player ourselves.
    """
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))

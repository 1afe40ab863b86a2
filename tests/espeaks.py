"""Run ttsprosody-espeak and the real espeak-ng alike, and stand in for a sound player."""

import os
import shlex
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from needs import need

OURS = str(Path(sys.executable).with_name("ttsprosody-espeak"))


def attempt(*arguments, stdin=b"", program=OURS, cwd=None, **environment):
    environment = os.environ | {"TTSPROSODY_PLAYER": "false"} | environment  # never the real speakers
    return subprocess.run(
        [program, *arguments], input=stdin, capture_output=True, cwd=cwd, env=environment, timeout=120
    )


def ours(*arguments, **options):
    result = attempt(*arguments, **options)
    assert result.returncode == 0, result.stderr.decode()
    return result.stdout


def theirs(*arguments, **options):
    return ours(*arguments, program=need("espeak-ng"), **options)


def refusal(*arguments, **options):
    result = attempt(*arguments, **options)
    lines = result.stderr.decode().splitlines()
    assert (result.returncode, len(lines), result.stdout) == (2, 1, b""), result.stderr.decode()
    return lines[0]


def sound(wav):
    assert wav[:4] == b"RIFF"
    rate = int.from_bytes(wav[24:28], "little")
    return SimpleNamespace(samples=np.frombuffer(wav[44:], "<i2") / 32768, sample_rate=rate)


def recorder(path):
    """A player that keeps what it is given."""
    return shlex.join(["sh", "-c", 'cat > "$0"', str(path)])


def endless_player(path):
    """A player that writes its process id once sound arrives, and then never finishes."""
    script = 'head -c 1000 > /dev/null; echo $$ > "$0.new"; mv "$0.new" "$0"; exec sleep 100'
    return shlex.join(["sh", "-c", script, str(path)])


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def wait_until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.02)
    raise AssertionError("it never happened")

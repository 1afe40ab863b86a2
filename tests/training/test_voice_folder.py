import os
import subprocess
import sys

import pytest

from ttsprosody.training.audio_analysis import remove_partial_files
from ttsprosody.training.voice_folder import replacing_voice

KILLED = """
import os, sys
from pathlib import Path
from ttsprosody.training.voice_folder import replacing_voice

rename, left = Path.rename, iter(range(int(sys.argv[2]), -1, -1))
Path.rename = lambda *paths: rename(*paths) if next(left) else os.kill(os.getpid(), 9)
with replacing_voice(Path(sys.argv[1])) as folder:
    for name in ("voice.json", "line.npz"):
        (folder / name).write_text("killed")
"""


def write_voice(output, text):
    with replacing_voice(output) as folder:
        for name in ("voice.json", "line.npz"):
            (folder / name).write_text(text)


def tree(folder):
    return {str(path.relative_to(folder)): path.is_file() and path.read_text() for path in folder.rglob("*")}


@pytest.mark.parametrize(("rebuilt", "renames"), [(False, 0), (True, 1), (True, 3)])
def test_the_next_build_clears_what_a_killed_one_left(tmp_path, rebuilt, renames):
    if rebuilt:
        write_voice(tmp_path / "v", "old")
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path / "v", str(renames)]).returncode == -9
    assert any(".building" in name for name in tree(tmp_path))
    write_voice(tmp_path / "v", "new")
    assert tree(tmp_path) == {"v": False, "v/voice.json": "new", "v/line.npz": "new"}


def test_a_running_build_is_left_alone(tmp_path):
    with replacing_voice(tmp_path / "slow") as folder:
        (folder / "voice.json").write_text("slow")
        write_voice(tmp_path / "quick", "quick")
    assert (tmp_path / "slow/voice.json").read_text() == "slow"


def test_half_written_analyses_are_cleared(tmp_path):
    for name in (".killed.npz", ".running.npz", "whole.npz"):
        (tmp_path / name).touch()
        if name != ".running.npz":
            os.utime(tmp_path / name, (0, 0))
    remove_partial_files(tmp_path)
    assert set(tree(tmp_path)) == {".running.npz", "whole.npz"}

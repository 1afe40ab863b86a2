import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from ttsprosody.listening.stimuli.build_study import cmos_make
from ttsprosody.listening.study import SPOILT, Design, Stimulus, Study


@pytest.fixture
def folder_study(tmp_path):
    """Make a study of tones: `oldsys` is short and low, and `newsys` longer and higher."""

    def make(settings="", *, sentences=4, seconds=0.1, gold=0):
        for system, hertz, stretch in ("oldsys", 200, 1), ("newsys", 400, 1.5):
            (tmp_path / system).mkdir(exist_ok=True)
            times = np.arange(round(16000 * seconds * stretch)) / 16000
            for number in range(1, sentences + 1):
                tone = 0.3 * np.sin(2 * np.pi * (hertz + 5 * number) * times)
                soundfile.write(tmp_path / system / f"line{number}.wav", tone, 16000)
        systems = "".join(
            f'[[systems]]\nname = "{name}"\nfolder = "{name}"\n' for name in ("oldsys", "newsys")
        )
        (tmp_path / "study.toml").write_text(f"gold = {gold}\n{settings}\n{systems}", "utf-8")
        cmos_make(tmp_path / "study.toml", tmp_path / "made")
        return tmp_path / "made"

    return make


@pytest.fixture
def paper_study():
    """A study with no sound."""

    def make(scale="ccr", sentences=20, systems=("old", "new"), **changes):
        design = replace(Design("", "", scale, {"q": "?"}, list(systems), None, 0, 2, None, None), **changes)
        stimuli = {str(n): dict.fromkeys([*systems, SPOILT], Stimulus("", 1.0)) for n in range(sentences)}
        return Study(design, dict.fromkeys(stimuli, ""), stimuli, 16000, -23, {}, [])

    return make


@pytest.fixture
def serve():
    """Start the real command, and give its process and address."""
    started = []

    def start(folder, port=0):
        command = [sys.executable, "-m", "ttsprosody", "cmos", "serve", str(folder), "--port", str(port)]
        started.append(process := subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return process, re.search(r"http://[^\s?]+", process.stdout.readline())[0]

    yield start
    for process in started:
        process.kill()
        process.communicate()

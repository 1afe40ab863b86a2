import shutil
import subprocess
import sys
from importlib.util import find_spec

import pytest

from ttsprosody.core.files import shipped_folder


@pytest.fixture(scope="session")
def own_voice(tmp_path_factory):
    return shutil.copytree(shipped_folder("voices") / "bdl", tmp_path_factory.mktemp("voices") / "mine")


@pytest.fixture(scope="session")
def addresses(own_voice):
    """The HOST:PORT of each protocol of one real service."""
    wyoming = ["--wyoming", "0"] if find_spec("wyoming") else []
    command = [sys.executable, "-m", "ttsprosody", "serve", "--port", "0", "--voice", own_voice, *wyoming]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield dict(process.stdout.readline().split()[2].split("://") for _ in range(1 + bool(wyoming)))
        finally:
            process.terminate()


@pytest.fixture(scope="session")
def service(addresses):
    return addresses["http"]

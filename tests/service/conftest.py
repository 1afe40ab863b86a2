import shutil
import subprocess
import sys
from importlib.util import find_spec
from types import SimpleNamespace

import pytest
from serving import KEY, next_address, service_process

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


@pytest.fixture(scope="session")
def deployed(tmp_path_factory):
    """A second real service, as an operator would run it: with a key, a name, and defaults of its own."""
    folder = tmp_path_factory.mktemp("deployed")
    own_voice = shutil.copytree(shipped_folder("voices") / "slt", folder / "ours")
    (folder / "words.txt").write_text("SQL\tsequel\nGIF\tjiff\n")
    defaults = {"engine_voice": "en-gb+f3", "rate": "120%", "skip": "code,reasoning"}
    defaults["lexicon"] = folder / "words.txt"
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in defaults.items()]
    flags += ["--default-voice", own_voice, "--wyoming=0", "--allow-host=TTS:1315"]
    with (
        (folder / "log").open("w") as log,
        service_process(
            *flags, "--allow-origin=https://chat.test/", stderr=log, TTSPROSODY_API_KEY=KEY
        ) as started,
    ):
        yield SimpleNamespace(
            process=started[0],
            http=started[1],
            wyoming=next_address(started[0]),
            log=folder / "log",
            defaults=defaults | {"voice": own_voice},
        )

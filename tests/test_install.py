import os
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import distribution
from pathlib import Path

import pytest
import soundfile
from needs import ROOT, need
from packaging.requirements import Requirement
from running import refusal, succeeds

SPEAKING = [
    line
    for line in (ROOT / "integration/requirements-speaking.txt").read_text().splitlines()
    if not line.startswith("#")
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder that holds the unpacked wheel, which must have every file."""
    tmp_path = tmp_path_factory.mktemp("wheel")
    listing = [need("git"), "ls-files", "--cached", "--others", "--exclude-standard"]
    files = subprocess.run(listing, cwd=ROOT, capture_output=True, text=True).stdout.splitlines()
    files = [name for name in files if (ROOT / name).is_file()]
    for name in files:
        (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "source" / name).write_bytes((ROOT / name).read_bytes())
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, tmp_path / "source"]
    subprocess.run(build, check=True, capture_output=True)

    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        packed = set(wheel.namelist())
    shipped = {name for name in files if name.startswith("ttsprosody/")}
    shipped |= {f"ttsprosody/_{name}" for name in files if name.startswith(("voices/", "integration/"))}
    assert shipped - packed == set()
    return tmp_path / "site"


@pytest.fixture(scope="module")
def libraries():
    """The installed distributions that pip would fetch for the speaking-only list."""
    found, wanted = {}, list(map(Requirement, SPEAKING))
    while wanted:
        requirement = wanted.pop()
        if not requirement.marker or requirement.marker.evaluate({"extra": ""}):
            library = distribution(requirement.name)
            found[library.name] = library
            wanted += map(Requirement, library.requires or ())
    return list(found.values())


@pytest.fixture(scope="module")
def python(site, libraries, tmp_path_factory):
    """Run a Python that sees only the wheel and those libraries."""
    linked = tmp_path_factory.mktemp("libraries")
    owners = {file.parts[0]: library for library in libraries for file in library.files}
    for name, library in owners.items():
        if name != "..":
            (linked / name).symlink_to(library.locate_file(name))

    def run(*arguments, cwd, path=(site, linked)):
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, path))}
        command = [sys.executable, "-S", *arguments]
        return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=120)

    return run


def test_the_speaking_install_is_part_of_the_whole_and_under_200_mb(site, libraries):
    assert set(SPEAKING) < set(
        tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    )
    files = [*site.rglob("*"), *(Path(file.locate()) for library in libraries for file in library.files)]
    pip_and_setuptools = 25e6  # which a new virtualenv holds
    assert 100e6 < sum(file.stat().st_size for file in files if file.exists()) < 200e6 - pip_and_setuptools


SPEAK_AND_SERVE = """
import ttsprosody
from ttsprosody.service.server import create_app

print(ttsprosody.voices()[0].folder)
speech = ttsprosody.say('<speak>It is $5. <lang xml:lang="de">Es sind 21.</lang></speak>')
speech.save("a.flac")
ttsprosody.say("# Hello", engine_voice="en-gb+f3", model="chatr", renderer="psola")
post = create_app({}, ["localhost"]).test_client().post
print(post("/v1/audio/speech", json={"input": "Hello."}).status_code)
response = post("/say?language=de", data="Es kostet 3,50 €.")
print(response.status_code, response.text, end="")
for needs_more in speech.plot, lambda: ttsprosody.build, lambda: ttsprosody.serve(port=0, wyoming=0):
    try:
        needs_more()
    except ttsprosody.InputError as error:
        print(isinstance(error, ImportError), error)

import importlib.util
print(importlib.util.find_spec("matplotlib"))
try:
    import matplotlib
except ImportError as error:
    print(error)
"""


def test_it_speaks_and_serves_outside_the_checkout_and_names_what_is_missing(python, site, tmp_path):
    result = python("-c", SPEAK_AND_SERVE, cwd=tmp_path)
    assert result.stderr == ""
    folder, mp3, amount, plot, build, wyoming, *not_ours = result.stdout.splitlines()
    assert (folder, mp3) == (str(site / "ttsprosody/_voices/lively"), "200")
    assert soundfile.info(tmp_path / "a.flac").duration > 1
    assert amount.startswith("501 ") and "`pip install babel`" in amount
    assert plot.startswith("True ") and "`pip install matplotlib`" in plot
    assert "`pip install .`" in build and "'.[wyoming]'" in wyoming
    assert not_ours == ["None", "No module named 'matplotlib'"]


def test_long_work_has_its_progress_bar(python, tmp_path):
    program = "from ttsprosody.synthesis import progress as p; p.LONG_WORK = -1; import ttsprosody as t; "
    result = python("-c", f"{program}list(p.with_progress(t.stream('One. Two.'), list))", cwd=tmp_path)
    assert result.returncode == 0 and "speaking" in result.stderr


def test_a_command_names_a_missing_library_in_one_line(python, site, tmp_path):
    plot = python("-m", "ttsprosody", "say", "Hi", "-o", "a.wav", "--plot", "a.png", cwd=tmp_path)
    bare = [
        python("-m", name, "-h", cwd=tmp_path, path=[site]) for name in ("ttsprosody", "ttsprosody.espeak")
    ]
    for result, library in zip([plot, *bare], ["matplotlib", "click", "click"], strict=True):
        (line,) = result.stderr.splitlines()
        assert result.returncode == 2 and f"`pip install {library}`" in line
    assert not list(tmp_path.iterdir())
    assert "Usage" in python("-m", "ttsprosody", "--help", cwd=tmp_path).stdout


def test_systemd_accepts_the_unit(tmp_path):
    printed = tmp_path / "ttsprosody.service"
    printed.write_bytes(succeeds("serve", "--systemd-unit"))
    assert f'\nExecStart="{sys.executable}" -P -m ttsprosody serve ' in printed.read_text()
    assert "SERVE_OPTIONS" in refusal("serve", "--systemd-unit", "--wyoming=10200")
    environment = os.environ | {"HOME": str(tmp_path), "XDG_RUNTIME_DIR": str(tmp_path)}
    for unit in printed, ROOT / "integration/systemd/ttsprosody.service":
        command = [need("systemd-analyze", "systemd"), "--user", "verify", unit]
        result = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert result.returncode == 0 and unit.name not in result.stderr, result.stderr

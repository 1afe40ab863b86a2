import os
import subprocess
import sys
import zipfile

import soundfile
from needs import ROOT, need


def test_a_wheel_holds_everything_and_speaks_outside_the_checkout(tmp_path):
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

    code = "import ttsprosody; ttsprosody.say('Hello.').save('a.wav'); print(ttsprosody.voices()[0].folder)"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    result = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert result.stdout.strip() == str(tmp_path / "site/ttsprosody/_voices/lively"), result.stderr
    assert soundfile.info(tmp_path / "a.wav").duration > 0.3

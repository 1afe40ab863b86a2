"""Hold `--pho` and the .pho reader against MBROLA itself.

python benchmarks/mbrola.py [ROOT]

ROOT, by default /, is where Debian's `mbrola` and `mbrola-*` packages are installed or unpacked.
"""

import gzip
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

from ttsprosody import InputError
from ttsprosody.dropin.voices import engine_voice
from ttsprosody.formats import mbrola_pho
from ttsprosody.formats.mbrola_databases import DATABASES
from ttsprosody.formats.registry import parse_label_file
from ttsprosody.synthesis.synthesiser import SilentSynthesiser

ROOT = Path(sys.argv[1] if sys.argv[1:] else "/", "usr")
TEXT = "1 2 3 4 5 6 7 8 9 10, 11 20 35 48 100 1000."  # every language can say it


def listed(path):
    """Every name in the diphone index, which follows a header of 27 bytes or a little more."""
    with path.open("rb") as file:
        return set(re.findall(rb"(?=([!-~]{1,8})\0)", file.read(1 << 20)))


@cache
def speech(voice):
    return SilentSynthesiser(engine_voice=voice).say(TEXT)


tried = whole = phones = gaps = 0
for name, entries in DATABASES.items():
    if not (path := ROOT / "share/mbrola" / name / name).is_file():
        continue
    said = speech(engine_voice(f"mb-{name}"))
    lines = mbrola_pho.serialise(said.utterance, said.contour, database=name)
    command = [ROOT / "bin/mbrola", "-e", path, "-", "-.raw"]
    done = subprocess.run(command, input=lines.encode(), capture_output=True, check=True)
    missing = done.stderr.count(b"unkown") + done.stderr.count(b"unknown")
    strange = {re.split("=(?=.)", entry)[0].encode() for entry in entries} - listed(path)
    tried, whole, phones, gaps = tried + 1, whole + (not missing), phones + lines.count("\n"), gaps + missing
    if missing or strange:
        print(f"{name}: {missing} diphones missing", *strange)
print(f"{tried} databases; {whole} have every diphone; {gaps} of {phones} diphones are missing in all")

samples = [path for path in ROOT.glob("share/doc/mbrola*/**/*") if ".pho" in path.name.lower()]
refused = 0
for path in samples:
    try:
        parse_label_file(
            gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes(), "x.pho"
        )
    except InputError as error:
        refused += 1
        print(path, error)
print(f"{len(samples) - refused} of {len(samples)} samples are read")

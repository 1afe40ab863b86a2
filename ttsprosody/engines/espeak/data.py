"""eSpeak's data folder, and the voice variants in it."""

import atexit
import os
import re
import shutil
import tempfile
from functools import cache
from pathlib import Path

import espeakng_loader

_LONGEST_DATA_PATH = 130  # the library keeps 160 bytes for the path and a file name


@cache
def data_path() -> str:
    """Return the path of eSpeak's data, through a short link if it would overflow the library's buffer."""
    path = espeakng_loader.get_data_path()
    if len(os.fsencode(path)) <= _LONGEST_DATA_PATH:
        return path
    link = temporary_folder() / "espeak-ng-data"
    link.symlink_to(path, target_is_directory=True)
    return str(link)


def temporary_folder() -> Path:
    """Make a temporary folder that is removed at exit."""
    folder = tempfile.mkdtemp(prefix="ttsprosody-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@cache
def variants() -> dict[str, str]:
    """Map each variant's own name and file name, in lower case, to its file name."""
    files = {}
    for path in sorted(Path(data_path(), "voices", "!v").iterdir()):
        for name in (*re.findall(r"(?m)^name\s+(\S+)", path.read_text("latin-1")), path.name):
            files[name.lower()] = path.name
    return files


def variant_file(name: str) -> str | None:
    """Return the file name of the variant that `name` means, or None if it means none.

    >>> [variant_file(name) for name in ("mike", "female3", "!v/f3", "en")]
    ['Mike', 'f3', 'f3', None]
    """
    return variants().get(name.lower().removeprefix("!v/")) if name else None

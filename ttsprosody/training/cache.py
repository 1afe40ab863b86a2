"""Keep analyses under the user's cache folder. Nothing depends on it: any fault means working again."""

import hashlib
import io
import os
import time
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ttsprosody.audio import cepstra, pitch
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import make_folder, write_file

VERSION = 1  # raise it when the analysis changes anywhere but in the modules of `_method`

Arrays: TypeAlias = dict[str, Any]


def cache_folder() -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME", ""))
    return (home if home.is_absolute() else Path("~/.cache").expanduser()) / "ttsprosody" / "analysis"


def file_digest(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}); check the path") from error


def clear_scraps(folder: Path) -> None:
    """Remove what killed builds left half written. A running one renames its file within moments."""
    for path in folder.glob(".*.npz"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - 2:
                path.unlink()


@cache
def _method() -> bytes:
    return b"".join(Path(str(module.__file__)).read_bytes() for module in (pitch, cepstra))


def cached(folder: Path, key: bytes, names: tuple[str, ...], work: Callable[[], Arrays]) -> Arrays:
    """The arrays with these `names` that `work` gives. `key` is everything that they depend on."""
    path = folder / f"{hashlib.sha256(repr((VERSION, names)).encode() + _method() + key).hexdigest()}.npz"
    # A zip file carries checksums, so damage shows as one of these.
    faults = OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error
    with suppress(*faults), zipfile.ZipFile(path) as archive:
        return {name: np.load(io.BytesIO(archive.read(f"{name}.npy"))) for name in names}
    arrays = work()
    np.savez(content := io.BytesIO(), allow_pickle=False, **arrays)
    with suppress(InputError):
        make_folder(folder)
        write_file(path, content.getvalue())
    return arrays

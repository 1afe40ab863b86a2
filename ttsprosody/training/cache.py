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

from ttsprosody.audio import cepstra as cepstra_module
from ttsprosody.audio import pitch as pitch_module
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import make_folder, write_file

CACHE_VERSION = 1  # raise it when the analysis changes anywhere but in the modules of `_analysis_source`

Arrays: TypeAlias = dict[str, Any]


def cache_folder() -> Path:
    """Return the folder of cached analyses, under `XDG_CACHE_HOME` or ~/.cache."""
    home = Path(os.environ.get("XDG_CACHE_HOME", ""))
    return (home if home.is_absolute() else Path("~/.cache").expanduser()) / "ttsprosody" / "analysis"


def file_digest(path: Path) -> bytes:
    """Return the SHA-256 of a file's content. Raises InputError if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}); check the path") from error


def remove_partial_files(folder: Path) -> None:
    """Remove the files that killed builds left half written. A running one renames its file in moments."""
    for path in folder.glob(".*.npz"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - 2:
                path.unlink()


@cache
def _analysis_source() -> bytes:
    """Return the source code of the pitch and cepstrum analyses, so that changing it outdates the cache."""
    return b"".join(Path(str(module.__file__)).read_bytes() for module in (pitch_module, cepstra_module))


def cached(folder: Path, key: bytes, names: tuple[str, ...], compute: Callable[[], Arrays]) -> Arrays:
    """Return the arrays with these `names` from the cache, or else `compute` and store them.

    `key` is everything that they depend on. Any fault of the cache only means computing them again.
    """
    digest = hashlib.sha256(repr((CACHE_VERSION, names)).encode() + _analysis_source() + key).hexdigest()
    path = folder / f"{digest}.npz"
    # A zip file carries checksums, so damage shows as one of these.
    faults = OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error
    with suppress(*faults), zipfile.ZipFile(path) as archive:
        return {name: np.load(io.BytesIO(archive.read(f"{name}.npy"))) for name in names}
    arrays = compute()
    content = io.BytesIO()
    np.savez(content, allow_pickle=False, **arrays)
    with suppress(InputError):
        make_folder(folder)
        write_file(path, content.getvalue())
    return arrays

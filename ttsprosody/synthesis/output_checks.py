"""Check the names of the files that speech is saved in, before any work is done."""

import os
from pathlib import Path

from ttsprosody.audio.sound_formats import SOUND_FORMATS, sound_format
from ttsprosody.core.errors import InputError, unknown_choice
from ttsprosody.core.files import PathLike, require_distinct, require_format
from ttsprosody.synthesis import captions


def check_outputs(
    path: PathLike,
    timings: PathLike | None,
    contour: PathLike | None,
    plot: PathLike | None,
    to: str | None = None,
) -> None:
    """Refuse outputs that clash, or whose names ask for a format that cannot be written."""
    if "-" in (timings, contour, plot):
        raise InputError("only the sound can go to standard output; name a file for the others")
    require_distinct([path, timings, contour, plot])
    sound_format(Path(path, f"01{suffix}") if (suffix := folder_suffix(path, to)) else path)
    require_format(timings or "", (".json", *captions.SUFFIXES), "timings")
    require_format(contour or "", (".csv",), "this contour")
    if plot:
        from ttsprosody.synthesis.plot import require_plot_format

        require_plot_format(plot)


def folder_suffix(path: PathLike, to: str | None) -> str | None:
    """Return the suffix of the chapters' files if the output is a folder, and otherwise None."""
    suffix = "." + (to or "wav").lower().removeprefix(".")
    if suffix not in SOUND_FORMATS:
        raise unknown_choice("format", suffix[1:], sorted(known[1:] for known in SOUND_FORMATS))
    named_as_file = path == "-" or Path(path).suffix.lower() in SOUND_FORMATS
    if os.fspath(path).endswith(("/", os.sep)) or (not named_as_file and (to or Path(path).is_dir())):
        return suffix
    if to:
        raise InputError(f"{path}: --to is the format of a folder's files; name a folder, or leave it out")
    return None

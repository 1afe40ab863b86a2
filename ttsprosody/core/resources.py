"""Find the data that ships with the package."""

from functools import cache
from pathlib import Path
from typing import Literal


@cache
def shipped(name: Literal["voices", "integration"]) -> Path:
    """Return a folder of data that ships with the package.

    A wheel holds these folders inside the package; a checkout holds them beside it.
    """
    package = Path(__file__).resolve().parent.parent
    return package / f"_{name}" if (package / f"_{name}").is_dir() else package.parent / name

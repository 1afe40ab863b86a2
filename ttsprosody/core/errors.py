"""The one exception for a user's mistake, and the one channel for warnings."""

import logging
from collections.abc import Iterable

log = logging.getLogger("ttsprosody")


class InputError(ValueError):
    """Something that the user can put right. Its message is one line: file, place, cause and cure."""


def unknown(kind: str, name: str, choices: Iterable[str]) -> InputError:
    return InputError(f"unknown {kind} {name!r}; choose from {', '.join(choices)}")

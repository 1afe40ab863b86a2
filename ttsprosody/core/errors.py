"""The one exception for a user's mistake, and the one channel for warnings."""

import logging
from collections.abc import Iterable

log = logging.getLogger("ttsprosody")


class InputError(ValueError):
    """A mistake that the user can put right. Its message is one line: file, place, cause and cure."""


def unknown_choice(kind: str, name: str, choices: Iterable[str]) -> InputError:
    """Make the error for a `name` that is not among the `choices` of its `kind`, such as a model."""
    return InputError(f"unknown {kind} {name!r}; choose from {', '.join(choices)}")

"""The exceptions for a user's mistake and for a dead worker, and the one channel for warnings."""

import logging
from collections.abc import Iterable

log = logging.getLogger("ttsprosody")


class InputError(ValueError):
    """A mistake that the user can put right. Its message is one line: file, place, cause and cure."""


class MissingLibrary(ModuleNotFoundError, InputError):
    """A library that is needed and not installed. Its message has the command that installs it."""


class WorkerDied(RuntimeError):
    """A worker process ended in the middle of its work: it crashed, ran out of memory or was killed."""


def unknown_choice(kind: str, name: str, choices: Iterable[str]) -> InputError:
    """Make the error for a `name` that is not among the `choices` of its `kind`, such as a model."""
    return InputError(f"unknown {kind} {name!r}; choose from {', '.join(choices)}")

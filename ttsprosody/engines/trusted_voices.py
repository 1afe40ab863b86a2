"""Keep a service's clients from naming an engine voice that would open a file or start a download."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_trusted_names: ContextVar[tuple[str | None, ...] | None] = ContextVar("trusted engine voices", default=None)


@contextmanager
def trusting_only(*names: str | None) -> Iterator[None]:
    """Let only the engine voices in `names` start a download or be a file's path, in this thread."""
    previous = _trusted_names.set(names)
    try:
        yield
    finally:
        _trusted_names.reset(previous)


def is_trusted(name: str) -> bool:
    """Return whether the engine voice `name` may start a download or be a file's path."""
    names = _trusted_names.get()
    return names is None or name in names

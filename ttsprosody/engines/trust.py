"""Whether the name of an engine voice comes from the user, or from a stranger's request."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_only: ContextVar[tuple[str | None, ...] | None] = ContextVar("trusted engine voices", default=None)


@contextmanager
def trusting_only(*names: str | None) -> Iterator[None]:
    """In this thread, no other engine voice may start a download or be the path of a file."""
    previous = _only.set(names)
    try:
        yield
    finally:
        _only.reset(previous)


def is_trusted(name: str) -> bool:
    names = _only.get()
    return names is None or name in names

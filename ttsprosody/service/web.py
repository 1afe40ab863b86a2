"""The HTTP server under both the service and the listening tests."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from flask import Flask
from waitress.server import create_server

from ttsprosody.core.errors import InputError


@contextmanager
def listening(app: Flask, host: str, port: int, **limits: int) -> Iterator[tuple[str, Callable[[], None]]]:
    """Yield the address and the function that serves. Port 0 takes a free one; `limits` are Waitress's."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # waiting for a turn is no fault
    settings: dict[str, Any] = {"host": host, "port": port, "asyncore_use_poll": True, **limits}
    try:
        server: Any = create_server(app, **settings)
    except (OSError, ValueError, OverflowError) as error:
        raise cannot_listen(host, port, error, "--port") from error
    try:
        bound = getattr(server, "effective_port", None) or server.effective_listen[0][1]
        yield url("http", host, bound), server.run
    finally:
        server.close()


def url(scheme: str, host: str, port: int) -> str:
    return f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}"


def cannot_listen(host: str, port: int, error: Exception, flag: str) -> InputError:
    reason = getattr(error, "strerror", None) or "no such address"
    return InputError(f"cannot listen on {host}:{port} ({reason}); change {flag} or --host")

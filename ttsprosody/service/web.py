"""The HTTP server under both the service and the listening tests."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from flask import Flask
from waitress.server import create_server

from ttsprosody.core.errors import InputError


@contextmanager
def open_http_server(
    app: Flask, host: str, port: int, **limits: int
) -> Iterator[tuple[str, Callable[[], None]]]:
    """Open a port for `app`, and yield its address and the function that serves until interrupted.

    Port 0 takes a free one. `limits` are Waitress's settings.
    """
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # waiting for a turn is no fault
    settings: dict[str, Any] = {"host": host, "port": port, "asyncore_use_poll": True, **limits}
    try:
        server: Any = create_server(app, **settings)
    except (OSError, ValueError, OverflowError) as error:
        raise listen_error(host, port, error, "--port") from error
    try:
        bound_port = getattr(server, "effective_port", None) or server.effective_listen[0][1]
        yield format_url("http", host, bound_port), server.run
    finally:
        server.close()


def format_url(scheme: str, host: str, port: int) -> str:
    """Format a server's address, with an IPv6 host in brackets."""
    if ":" in host:
        host = f"[{host}]"
    return f"{scheme}://{host}:{port}"


def listen_error(host: str, port: int, error: Exception, flag: str) -> InputError:
    """Make the error for a port that cannot be opened. `flag` is the option that sets the port."""
    reason = getattr(error, "strerror", None) or "no such address"
    return InputError(f"cannot listen on {host}:{port} ({reason}); change {flag} or --host")

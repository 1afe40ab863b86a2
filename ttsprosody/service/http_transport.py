"""Run a Flask app under Waitress, and stream its responses. Listening tests use the same server."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any, TypeVar

from flask import Flask, Response, has_request_context, request
from waitress.channel import ClientDisconnected
from waitress.server import create_server

from ttsprosody.core.errors import InputError, log
from ttsprosody.core.signals import until_stopped

CONTENT_SECURITY_POLICY = (
    "default-src 'self'; media-src blob:; img-src data:; base-uri 'none'; frame-ancestors 'none'"
)


@contextmanager
def open_http_server(
    app: Flask, host: str, port: int, *, threads: int = 4, **limits: int
) -> Iterator[tuple[str, Callable[[], None]]]:
    """Open a port for `app`, and yield its address and the function that serves until interrupted.

    Port 0 takes a free one. `limits` are Waitress's settings. No thread starts before that function is
    called, so it may be called in a forked process.
    """
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # waiting for a turn is no fault
    settings: dict[str, Any] = {"host": host, "port": port, "asyncore_use_poll": True, **limits}
    try:
        server: Any = create_server(app, threads=0, **settings)
    except (OSError, ValueError, OverflowError) as error:
        raise listen_error(host, port, error, "--port") from error

    def run() -> None:
        server.task_dispatcher.set_thread_count(threads)
        with until_stopped():
            server.run()

    try:
        bound_port = getattr(server, "effective_port", None) or server.effective_listen[0][1]
        yield format_url("http", host, bound_port), run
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


T = TypeVar("T")


def prefetch_first(parts: Iterator[T]) -> Iterator[T]:
    """Make the first part now, before the status is sent, so that most errors can still be reported."""
    return chain([next(parts)], parts)


def stream_response(chunks: Iterator[bytes], mimetype: str) -> Response:
    """Make a chunked response, which is cut off if an `InputError` comes after it has begun."""

    def guarded() -> Iterator[bytes]:
        try:
            yield from filter(None, chunks)
        except InputError as error:
            log.warning(f"a stream was cut short: {error}")
            raise ClientDisconnected from error  # waitress leaves out the last chunk, which tells the client

    return Response(guarded(), mimetype=mimetype)


def client_check() -> Callable[[], None]:
    """Return a function that raises `ClientDisconnected` once the current request's client has left.

    It may be called after the route has returned, as a stream is. Outside a request it never raises.
    """
    has_left = request.environ.get("waitress.client_disconnected") if has_request_context() else None

    def check() -> None:
        if has_left and has_left():
            raise ClientDisconnected

    return check


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Collect the warnings that this request's thread logs, while other requests are being served."""
    thread, messages = threading.get_ident(), []

    def collect(record: logging.LogRecord) -> bool:
        if record.thread == thread:
            messages.append(record.getMessage())
        return True

    log.addFilter(collect)
    try:
        yield messages
    finally:
        log.removeFilter(collect)


def one_line(message: object) -> str:
    """Reduce a message to one line of at most 1000 characters that can be encoded as UTF-8."""
    return " ".join(str(message).splitlines())[:1000].encode(errors="replace").decode()

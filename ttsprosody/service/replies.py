"""Send streams and error messages over HTTP."""

from collections.abc import Iterator
from itertools import chain
from typing import TypeVar

from flask import Response
from waitress.channel import ClientDisconnected

from ttsprosody.core.errors import InputError, log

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


def one_line(message: object) -> str:
    """Reduce a message to one line of at most 1000 characters that can be encoded as UTF-8."""
    return " ".join(str(message).splitlines())[:1000].encode(errors="replace").decode()

"""How a stream and a mistake go back over HTTP."""

from collections.abc import Iterator
from itertools import chain
from typing import TypeVar

from flask import Response
from waitress.channel import ClientDisconnected

from ttsprosody.core.errors import InputError, log

T = TypeVar("T")


def begun(parts: Iterator[T]) -> Iterator[T]:
    """The first part is made before the status is sent, so that most errors can still be reported."""
    return chain([next(parts)], parts)


def streamed(chunks: Iterator[bytes], mimetype: str) -> Response:
    def guarded() -> Iterator[bytes]:
        try:
            yield from filter(None, chunks)
        except InputError as error:
            log.warning(f"a stream was cut short: {error}")
            raise ClientDisconnected from error  # waitress leaves out the last chunk, which tells the client

    return Response(guarded(), mimetype=mimetype)


def one_line(message: object) -> str:
    return " ".join(str(message).splitlines())[:1000].encode(errors="replace").decode()

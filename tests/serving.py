"""The real service, on a port of its own."""

import socket
import subprocess
import sys
from contextlib import contextmanager
from http.client import HTTPConnection


@contextmanager
def service_process(*arguments):
    """Yields its process and its HOST:PORT."""
    command = [sys.executable, "-m", "ttsprosody", "serve", "--port", "0", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as service:
        try:
            yield service, service.stdout.readline().split()[2].removeprefix("http://")
        finally:
            service.terminate()


@contextmanager
def running_service(*arguments):
    """Yields its HOST:PORT."""
    with service_process(*arguments) as (_, address):
        yield address


@contextmanager
def closed_port():
    """An address that is ours, and refuses connections."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"


def send(address, path, body=None, **headers):
    connection = HTTPConnection(address, timeout=120)
    body = body.encode() if isinstance(body, str) else body
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request("GET" if body is None else "POST", path, body, headers | {"Connection": "close"})
    return connection.getresponse()

"""The real service, on a port of its own."""

import os
import socket
import subprocess
import sys
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path

KEY = "correct horse+battery/staple"


@contextmanager
def service_process(*arguments, stderr=None, **environment):
    """Yields its process and its HOST:PORT."""
    command = [sys.executable, "-m", "ttsprosody", "serve", "--port", "0", *map(str, arguments)]
    environment = os.environ | environment
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=stderr, text=True, env=environment
    ) as service:
        try:
            yield service, next_address(service)
        finally:
            service.terminate()


def next_address(service):
    return service.stdout.readline().split()[2].partition("://")[2]


@contextmanager
def running_service(*arguments, **environment):
    """Yields its HOST:PORT."""
    with service_process(*arguments, **environment) as (_, address):
        yield address


def cpu_seconds(service):
    """What the service's worker has used."""
    (worker,) = Path(f"/proc/{service.pid}/task/{service.pid}/children").read_text().split()
    ticks = Path(f"/proc/{worker}/stat").read_text().rpartition(")")[2].split()[11:13]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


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

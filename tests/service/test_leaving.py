"""The work for a client ends when the client leaves."""

import json
import socket
import time

import pytest
from espeaks import wait_until
from serving import KEY, cpu_seconds

TEXT = "The morning train was nearly an hour late. " * 200  # several seconds of work


def http(path, body):
    return f"POST {path} HTTP/1.1\r\nAuthorization: Bearer {KEY}\r\nContent-Length: {len(body)}\r\n\r\n{body}"


REQUESTS = {
    "stream": http("/say", TEXT),
    "whole": http("/say?stream=off", TEXT),
    "timings": http("/timings", TEXT),
    "openai": http("/v1/audio/speech", json.dumps({"input": TEXT, "response_format": "wav"})),
    "page": http("/page", json.dumps({"text": TEXT, "edits": {}})),
    "espeak": http("/espeak?renderer=world", TEXT),
    "wyoming": json.dumps({"type": "synthesize", "data": {"text": TEXT}}) + "\n",
}


@pytest.mark.parametrize("way", REQUESTS)
def test_rendering_stops(deployed, way):
    host, port = (deployed.wyoming if way == "wyoming" else deployed.http).split(":")
    start, logged = cpu_seconds(deployed.process), deployed.log.read_text()
    with socket.create_connection((host, port)) as connection:
        connection.sendall(REQUESTS[way].encode())
        wait_until(lambda: cpu_seconds(deployed.process) > start + 0.3)
    left = used = cpu_seconds(deployed.process)
    while time.sleep(0.3) or used < (used := cpu_seconds(deployed.process)):
        pass
    assert used - left < 1
    assert deployed.log.read_text() == logged

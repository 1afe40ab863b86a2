"""No request and no native crash ends the service."""

import os
import signal
import socket
import sys
from http.client import IncompleteRead

import pytest
from generated_requests import send_generated
from serving import send, service_process
from signalling import children, wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")


def test_a_crash_fails_its_request_and_the_next_is_spoken_on_both_ports():
    with service_process("--wyoming", 0) as (process, address):
        wyoming_port = int(process.stdout.readline().split()[2].rpartition(":")[2])
        expected = send(address, "/say", "Still here.").read()
        for number in (signal.SIGSEGV, signal.SIGABRT):
            [worker] = children(process.pid)
            response = send(address, "/say", "We were away a year ago. " * 200)
            os.kill(worker, number)
            with pytest.raises((IncompleteRead, ConnectionError)):
                response.read()
            assert send(address, "/say", "Still here.").read() == expected
            with socket.create_connection(("127.0.0.1", wyoming_port), 60) as connection:
                connection.sendall(b'{"type": "ping"}\n')
                assert b"pong" in connection.recv(1000)
        process.terminate()
        assert process.wait(60) == 0


def test_a_killed_service_leaves_no_worker_on_its_port():
    def refuses():
        with socket.socket() as connection:
            return connection.connect_ex(("127.0.0.1", int(address.rpartition(":")[2]))) != 0

    with service_process() as (process, address):
        assert send(address, "/status").status == 200
        process.kill()
        assert wait_for(refuses)


def test_generated_requests_are_spoken_or_refused(service):
    statuses, faults = send_generated(service, 40, seed=0)
    assert faults == [] and statuses[200] > 20 and statuses[400] > 0

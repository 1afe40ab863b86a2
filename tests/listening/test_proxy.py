"""The nginx configuration in the docs, run as it stands there but for the machine's own names."""

import json
import re
import socket
import ssl
import subprocess
import time
from http.cookiejar import CookieJar
from urllib.parse import urljoin, urlsplit
from urllib.request import HTTPCookieProcessor, HTTPSHandler, ProxyHandler, Request, build_opener

import pytest
from needs import ROOT, need

SERVER = re.search(r"(?s)```nginx\n(.*?)```", (ROOT / "docs/listening-running.md").read_text())[1]


@pytest.fixture
def nginx(tmp_path):
    """Start it in front of a port, and give its address and a TLS context that trusts it."""
    started = []

    def start(behind, prefix):
        program, key, certificate = (
            need("nginx", "nginx-light"),
            tmp_path / "privkey.pem",
            tmp_path / "fullchain.pem",
        )
        request = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=test"
        names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
        subprocess.run([need("openssl"), *request.split(), *names], check=True, capture_output=True)
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        server = SERVER
        for written, here in {
            "listen 443": f"listen 127.0.0.1:{port}",
            "/etc/letsencrypt/live/lab.example.org": str(tmp_path),
            "127.0.0.1:8000": f"127.0.0.1:{behind}",
            "/listen/": prefix,
        }.items():
            assert written in server
            server = server.replace(written, here)
        scratch = "".join(
            f"{use}_temp_path {use};" for use in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        outer = "daemon off; master_process off; pid nginx.pid; events {}"
        (tmp_path / "nginx.conf").write_text(f"{outer} http {{ {scratch} {server} }}")
        started.append(subprocess.Popen([program, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]))
        while not (tmp_path / "nginx.pid").exists():
            assert started[-1].poll() is None
            time.sleep(0.05)
        return f"https://127.0.0.1:{port}", ssl.create_default_context(cafile=certificate)

    yield start
    for process in started:
        process.terminate()
        process.wait()


@pytest.mark.parametrize(("prefix", "query"), [("/", ""), ("/listen/", ""), ("/lab/tests/one/", "?PID=5f3a")])
def test_a_whole_sitting_over_https(folder_study, serve, nginx, prefix, query):
    made = folder_study('listener_parameter = "PID"' if query else "", sentences=2)
    site, context = nginx(urlsplit(serve(made)[1]).port, prefix)
    cookies = CookieJar()
    opener = build_opener(ProxyHandler({}), HTTPSHandler(context=context), HTTPCookieProcessor(cookies))
    with opener.open(site + (prefix[:-1] or "/") + query) as response:  # people forget the last slash
        page, address = response.read().decode(), response.url
    assert address == site + prefix + query

    def ask(path, body=None):
        data = body and json.dumps(body).encode()
        with opener.open(
            Request(urljoin(address, path + query), data, {"Content-Type": "application/json"})
        ) as got:
            return got.read()

    style, script = (ask(path) for path in re.findall(r'(?:href|src)="(?!data:)([^"]+)"', page))
    assert b".player" in style and b"fetch(" in script
    assert not re.search(rb"[(`\"]/(listeners|votes|audio|headphones)", script)
    state = json.loads(ask("listeners", {"consent": True, "simulated": True}))
    for position in range(state["total"]):
        assert ask(f"audio/{position}/b")[:4] == b"RIFF"
        state = json.loads(ask("votes", {"position": position, "answers": [1]}))
    assert state["code"].encode() in ask(".")
    assert [(cookie.secure, cookie.path) for cookie in cookies] == ([] if query else [(True, prefix)])

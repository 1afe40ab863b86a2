"""A stand-in for the Hugging Face hub, on loopback."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from zlib import crc32


@contextmanager
def stand_in_hub(files, cache, monkeypatch):
    """Serve `files`, by the ends of their paths, into the folder `cache`. It lists what it is asked for."""
    from huggingface_hub import constants

    class Hub(BaseHTTPRequestHandler):
        def do_HEAD(self):
            server.asked.append(self.path)
            self.body = next((data for name, data in files.items() if self.path.endswith(name)), b"")
            self.send_response(200 if self.body else 404)
            headers = {
                "X-Repo-Commit": "a" * 40,
                "ETag": f'"{crc32(self.path.encode())}"',
                "Content-Length": len(self.body),
            }
            for name, value in (headers | ({} if self.body else {"X-Error-Code": "EntryNotFound"})).items():
                self.send_header(name, value)
            self.end_headers()

        def do_GET(self):
            self.do_HEAD()
            self.wfile.write(self.body)

        def log_message(self, *_):
            pass

    def point_at(port):
        address = f"http://127.0.0.1:{port}"
        monkeypatch.setattr(constants, "ENDPOINT", address)
        monkeypatch.setattr(
            constants, "HUGGINGFACE_CO_URL_TEMPLATE", address + "/{repo_id}/resolve/{revision}/{filename}"
        )

    with HTTPServer(("127.0.0.1", 0), Hub) as server:
        server.asked, server.point_at = [], point_at
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        point_at(server.server_port)
        monkeypatch.setattr(constants, "HF_HUB_CACHE", str(cache))
        yield server
        server.shutdown()

"""Carry one job to the service, from `ttsprosody-espeak` or from the Festival module.

The module runs `python -I -S relay.py FOLDER`, because Festival's own sockets have no time limit, and a
dropped one kills it. This runs for every sentence, so it imports only what is built into Python; `socket`,
`pathlib` or `urllib` would double its time.
"""

# ruff: noqa: PTH123
import _socket
import sys

if sys.platform != "win32":
    from posix import _exit, environ, stat

DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 1315
KEY_VARIABLE = "TTSPROSODY_API_KEY"
FESTIVAL, ESPEAK = "/festival", "/espeak"
# Only an answer of its route's own type is believed, since anything may be listening on the port.
CONTENT_TYPES = {FESTIVAL: "application/x-ttsprosody-festival-1", ESPEAK: "application/x-ttsprosody-espeak-1"}
SECONDS = 10
CONNECT_SECONDS = 1
# The files of a job. ttsprosody.scm has the same names.
SETTINGS, UTTERANCE, WAVE, ANSWER = "settings", "utterance", "wave", "answer"


def split_address(address: str) -> tuple[str, int]:
    """Split an address into its host and port, with defaults for what it leaves out.

    >>> split_address("[::1]:80"), split_address("http://localhost:9/"), split_address("box")
    (('::1', 80), ('localhost', 9), ('box', 1315))
    """
    address = address.removeprefix("http://").rstrip("/")
    host, colon, port = address.rpartition(":")
    if not colon or address.endswith("]"):
        host, port = address, str(DEFAULT_PORT)
    return host.strip("[]") or DEFAULT_HOST, int(port)


def folder_key(folder: str) -> str:
    """Return a key that tells the service which of its voices is meant, without giving it a path."""
    status = stat(folder)
    return f"{status.st_dev}-{status.st_ino}"


def read_job(folder: str) -> tuple[dict[str, str], bytes, bytes]:
    """Read a job's settings, its .utt file, and its WAV, which is empty if it has none."""
    lines = _read(f"{folder}/{SETTINGS}").decode(errors="surrogateescape").splitlines()
    settings = dict(line.partition("=")[::2] for line in lines)
    wave = _read(f"{folder}/{WAVE}") if settings.pop("wave", "") else b""
    return settings, _read(f"{folder}/{UTTERANCE}"), wave


def relay(folder: str) -> bool:
    """Send the job in `folder` to the service, write the answer there, and say whether there was one."""
    settings, utterance, wave = read_job(folder)
    try:
        if "/" in settings.get("voice", ""):
            settings["voice"] = folder_key(settings["voice"])
    except (OSError, ValueError):
        return False
    address, settings["wave"] = settings.pop("service", ""), str(len(wave))
    if not address or (answer := ask(address, FESTIVAL, settings, utterance + wave)) is None:
        return False
    with open(f"{folder}/{ANSWER}", "wb") as file:
        file.write(answer)
    return True


def ask(address: str, route: str, settings: dict[str, str], body: bytes) -> bytes | None:
    """Send a job to the service and return its answer, or None if it is gone, refuses or breaks off."""
    query = "&".join(f"{_percent_encode(name)}={_percent_encode(value)}" for name, value in settings.items())
    try:
        head, _, answer = _post(*split_address(address), f"{route}?{query}", body).partition(b"\r\n\r\n")
    except (OSError, ValueError, OverflowError):
        return None
    expected = {f"content-type: {CONTENT_TYPES[route]}", f"content-length: {len(answer)}"}
    return answer if expected <= set(head.decode("latin-1").lower().split("\r\n")) else None


def _read(path: str) -> bytes:
    """Read a file's bytes."""
    with open(path, "rb") as file:
        return file.read()


def _percent_encode(text: str) -> str:
    """Percent-encode every byte of `text`."""
    return "".join(f"%{byte:02x}" for byte in text.encode(errors="surrogateescape"))


def _post(host: str, port: int, target: str, body: bytes) -> bytes:
    """POST to the service, with any API key, and return the whole response with its headers."""
    name = f"[{host}]" if ":" in host else host
    head = f"POST {target} HTTP/1.0\r\nHost: {name}:{port}\r\nContent-Length: {len(body)}\r\n"
    key = environ.get(KEY_VARIABLE.encode(), b"").decode().strip()
    if key and key.isprintable():
        head += f"Authorization: Bearer {key}\r\n"
    connection = _socket.socket(_socket.AF_INET6 if ":" in host else _socket.AF_INET)
    try:
        connection.settimeout(CONNECT_SECONDS)
        connection.connect((host.encode(), port))
        connection.settimeout(SECONDS)
        connection.sendall(f"{head}\r\n".encode() + body)
        return b"".join(iter(lambda: connection.recv(1 << 20), b""))
    finally:
        connection.close()


if __name__ == "__main__":
    _exit(0 if relay(sys.argv[1]) else 1)  # Python's normal shutdown would take a millisecond

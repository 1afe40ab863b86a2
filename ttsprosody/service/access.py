"""Decide who may use the service: by its host name, by the calling page's origin, and by the API key."""

import hashlib
import hmac
import os
import re
import secrets
import socket
from collections.abc import Collection, Iterable
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path
from urllib.parse import urlsplit

from flask import Flask, Response, abort, redirect, render_template, request
from werkzeug.wrappers import Response as BaseResponse

from ttsprosody.core.errors import InputError, log
from ttsprosody.service.limits import BODY_BYTES
from ttsprosody.service.relay import KEY_VARIABLE

HEALTH = "/health"  # the one route that needs no key
ANY = "*"

# What a container calls the machine under it. Nobody can register a name under .internal or .local.
_FROM_CONTAINERS = ("host.docker.internal", "host.containers.internal")
_DEFAULT_PORTS = {"http": 80, "https": 443}
_KEY_HINT = f"this service needs its key; send `Authorization: Bearer KEY`, with the key in ${KEY_VARIABLE}"


def host_names(host: str, allowed: Iterable[str] = ()) -> set[str]:
    """Return the names by which a request may address a service that listens on `host`."""
    machine = socket.gethostname().lower()
    names = {"localhost", host.lower(), machine, f"{machine}.local", *_FROM_CONTAINERS}
    for written in allowed:
        name = _host_of(written)
        if "/" in written or not re.fullmatch(r"\*|[\w.:-]+", name, re.ASCII):
            raise InputError(f"--allow-host {written!r}: give a name such as tts.example.org, or * for any")
        names.add(name)
    return names


def parse_origin(url: str) -> str:
    """Write an origin as a browser sends it.

    >>> parse_origin("HTTPS://Chat.example.org:443/"), parse_origin("http://localhost:3000")
    ('https://chat.example.org', 'http://localhost:3000')
    """
    if url == ANY:
        return url
    with suppress(ValueError):
        parts = urlsplit(url.lower().removesuffix("/"))
        origin = f"{parts.scheme}://{parts.netloc}"
        if parts.hostname and origin == parts.geturl() and ANY not in origin:
            is_default = parts.port == _DEFAULT_PORTS.get(parts.scheme)
            return origin.removesuffix(f":{parts.port}") if is_default else origin
    raise InputError(
        f"--allow-origin {url!r}: give a scheme and a host, as in https://chat.example.org, or *"
    )


def key_from_environment() -> str | None:
    """Return the API key, or None if none is set."""
    key = os.environ.get(KEY_VARIABLE, "").strip()
    if not (key.isascii() and key.isprintable()):
        raise InputError(f"${KEY_VARIABLE}: a header cannot carry this key; use printable ASCII")
    if not key and KEY_VARIABLE in os.environ:
        log.warning(f"${KEY_VARIABLE} is empty, so the service asks for no key")
    return key or None


def guard(app: Flask, hosts: Collection[str], origins: Collection[str], key: str | None) -> None:
    """Check every request to `app` before its route runs.

    It must be addressed to an IP address or one of `hosts`, come from no other site's page than `origins`,
    and carry any `key`.
    """
    login = _Login(key) if key else None

    def is_invited() -> bool:
        origin = request.headers.get("Origin")
        return origin is not None and (origin in origins or ANY in origins)

    @app.before_request
    def check() -> BaseResponse | None:
        if not is_invited():
            _refuse_other_origins()
        _refuse_other_hosts(hosts)
        if is_invited() and request.method == "OPTIONS":
            return _preflight_response()  # browsers send no key with it
        return login.check() if login and request.path != HEALTH else None

    @app.after_request
    def share(response: Response) -> Response:
        if origins:
            response.vary.add("Origin")
        if is_invited():
            response.access_control_allow_origin = request.headers["Origin"]
        if response.status_code == 401:
            response.headers["WWW-Authenticate"] = "Bearer"
        return response


def _refuse_other_origins() -> None:
    """Refuse a request from another site's page, which could be using a visitor's browser."""
    host, origin = request.headers.get("Host", "localhost"), request.headers.get("Origin")
    own_origin = origin in (None, f"http://{host}", f"https://{host}")  # browsers send it with every POST
    own_site = request.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
    if not (own_origin and (own_site or _follows_link())):
        url = origin if origin and re.fullmatch(r"[\w-]+://[\w.:-]+", origin) else "URL"
        abort(403, f"other web pages may not use this service; to let one in, add --allow-origin {url}")


def _follows_link() -> bool:
    """Say whether the request only opens our page, as a link from another site does.

    That speaks nothing, and shows nothing to the page that linked to it.
    """
    return (request.method, request.path, request.headers.get("Sec-Fetch-Dest")) == ("GET", "/", "document")


def _refuse_other_hosts(hosts: Collection[str]) -> None:
    """Refuse an unknown name in Host, which is how a page that points its own name at this machine shows."""
    host = _host_of(request.headers.get("Host", "localhost"))
    if host in hosts or ANY in hosts:
        return
    try:
        ip_address(host)
    except ValueError:
        name = host if re.fullmatch(r"[\w.-]+", host) else "NAME"
        abort(403, f"this service has another name; use its IP address, or add --allow-host {name}")


def _host_of(address: str) -> str:
    """Return the host of HOST[:PORT] in lower case, or an empty string if it has none."""
    with suppress(ValueError):
        return (urlsplit(f"//{address}").hostname or "").removesuffix(".")
    return ""


def _preflight_response() -> Response:
    """Tell a browser that its page may send the request that it asks about."""
    headers = {
        "Access-Control-Allow-Methods": "GET, POST",
        "Access-Control-Allow-Headers": request.headers.get("Access-Control-Request-Headers", ""),
        "Access-Control-Max-Age": "600",
    }
    return Response(status=204, headers=headers)


class _Login:
    """The API key, and the cookie that stands for it in a browser, which cannot add a header to a page."""

    def __init__(self, key: str) -> None:
        self._key = key
        self._token = secrets.token_urlsafe()  # it tells nothing of the key, and ends with the service

    def check(self) -> BaseResponse | None:
        """Let the request through if it has the key or the cookie, and otherwise ask for the key."""
        if (request.method, request.path) == ("POST", "/"):
            return self._sign_in()
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() == "bearer" and _is_same(given.strip(), self._key):
            return None
        if _is_same(request.cookies.get(_cookie_name(), ""), self._token):
            return None
        return _ask_for_key(wrong=False) if request.path == "/" else abort(401, _KEY_HINT)

    def _sign_in(self) -> BaseResponse:
        """Answer the form: give the browser the cookie if the key is right, and otherwise ask again."""
        request.max_content_length = BODY_BYTES
        if not _is_same(request.form.get("key", "").strip(), self._key):
            return _ask_for_key(wrong=True)
        response, over_tls = redirect("./", 303), request.headers.get("Origin", "").startswith("https:")
        response.set_cookie(_cookie_name(), self._token, httponly=True, samesite="Lax", secure=over_tls)
        return response


def _cookie_name() -> str:
    """Name the cookie for the port, because a browser shares cookies among all the ports of a host."""
    return f"ttsprosody-{request.environ['SERVER_PORT']}"


def _is_same(given: str, secret: str) -> bool:
    """Compare in constant time. Hashing first hides the secret's length too."""
    return hmac.compare_digest(*(hashlib.sha256(ascii(text).encode()).digest() for text in (given, secret)))


def _ask_for_key(*, wrong: bool) -> Response:
    """Refuse a browser with the form for the key. It holds its own styles, since those need the key too."""
    if "text/html" not in request.headers.get("Accept", ""):
        abort(401, _KEY_HINT)
    nonce, styles = secrets.token_urlsafe(), Path(__file__).with_name("static") / "page.css"
    html = render_template("key.html", wrong=wrong, nonce=nonce, styles=styles.read_text("utf-8"))
    policy = f"default-src 'none'; style-src 'nonce-{nonce}'; img-src data:; frame-ancestors 'none'"
    return Response(html, 401, {"Content-Security-Policy": policy})

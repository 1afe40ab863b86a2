"""Keep other sites' pages from using the service through a visitor's browser."""

import socket
from collections.abc import Collection
from ipaddress import ip_address
from urllib.parse import urlsplit

from flask import abort, request

# What a container calls the machine under it. Nobody can register a name under .internal or .local.
_FROM_CONTAINERS = ("host.docker.internal", "host.containers.internal")


def own_host_names(host: str) -> set[str]:
    """Return the host names by which a request may address a service that listens on `host`."""
    machine = socket.gethostname().lower()
    return {"localhost", host.lower(), machine, f"{machine}.local", *_FROM_CONTAINERS}


def refuse_other_origins(names: Collection[str]) -> None:
    """Refuse a request from another site's page, or to a host that is not an IP address or in `names`."""
    host = request.headers.get("Host", "localhost")
    # Browsers send Origin with every POST. A page that points its own name at this machine shows in Host.
    own_origin = request.headers.get("Origin") in (None, f"http://{host}", f"https://{host}")
    own_site = request.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
    if not (own_origin and (own_site or _follows_link())):
        abort(403, "other web pages may not use this service; call it from a program, or open its own page")
    if not _is_own_address(host, names):
        abort(403, "this service has another name; use localhost, its IP address or its --host")


def _follows_link() -> bool:
    """Say whether the request only opens our page, as a link from another site does.

    That speaks nothing, and shows nothing to the page that linked to it.
    """
    return (request.method, request.path, request.headers.get("Sec-Fetch-Dest")) == ("GET", "/", "document")


def _is_own_address(header: str, names: Collection[str]) -> bool:
    """Say whether a Host header holds an IP address or one of `names`."""
    try:
        host = urlsplit(f"//{header}").hostname or ""
        return host in names or bool(ip_address(host))
    except ValueError:
        return False

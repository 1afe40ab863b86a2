"""The host, origin and key rules, on every route that the app has."""

import logging
from urllib.parse import urlencode

import pytest
from running import refusal
from serving import KEY, send

import ttsprosody
from ttsprosody.service import access
from ttsprosody.service.server import create_app

CHAT = "https://chat.test"
BEARER = {"Authorization": f"Bearer {KEY}"}
APP = create_app({}, access.host_names("127.0.0.1", ["tts"]), {CHAT}, KEY)
ROUTES = sorted(
    (method, rule.rule.replace("<path:filename>", "page.js"))
    for rule in APP.url_map.iter_rules()
    for method in rule.methods
)
every_route = pytest.mark.parametrize(
    "method, path", [*ROUTES, ("GET", "/none"), ("GET", "/health/../status")]
)


def ask(method, path, headers):
    return APP.test_client().open(path, method=method, headers=headers)


def is_let_in(response):
    return response.status_code in (200, 400, 404)  # these requests have no body


def test_the_routes_are_all_found():
    assert {("POST", "/say"), ("GET", "/v1/audio/models"), ("GET", "/static/page.js")} < set(ROUTES)


@every_route
def test_every_route_but_health_needs_the_key(method, path, caplog):
    caplog.set_level(logging.DEBUG)
    wrong = ["", "Bearer", "Bearer ", KEY, f"Basic {KEY}", f"Bearer {KEY[:-1]}", f"Bearer {KEY}s", "Bearer é"]
    attempts = [
        {},
        {"Accept": "text/html"},
        {"Cookie": "ttsprosody-80="},
        *({"Authorization": w} for w in wrong),
    ]
    for headers in attempts:
        response = ask(method, path, headers)
        assert response.status_code == (200 if path == "/health" else 401), headers
        assert path == "/health" or response.headers["WWW-Authenticate"] == "Bearer"
        assert KEY[:-1] not in response.text + caplog.text
    assert is_let_in(ask(method, path, BEARER))
    assert is_let_in(ask(method, path, {"Authorization": f"bearer  {KEY}"}))


@every_route
def test_every_route_needs_a_known_host(method, path):
    for host in "tts:1315", "TTS.", "localhost:1", "192.0.2.1", "[::1]:1315", "host.docker.internal":
        assert is_let_in(ask(method, path, BEARER | {"Host": host})), host
    for host in "speech:1315", "tts.page.test", "localhost.page.test":
        for origin in {}, {"Origin": CHAT}, {"Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}:
            response = ask(method, path, BEARER | {"Host": host} | origin)
            assert response.status_code == 403
            assert method == "HEAD" or f"--allow-host {host.partition(':')[0]}" in response.text


@every_route
def test_every_route_refuses_other_pages_but_those_invited(method, path):
    for headers in (
        *({"Origin": url} for url in ("null", "http://chat.test", f"{CHAT}.page.test", "http://localhost:1")),
        {"Sec-Fetch-Site": "same-site"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "iframe"},
    ):
        response = ask(method, path, BEARER | headers)
        assert response.status_code == 403 and not response.access_control_allow_origin
        assert method == "HEAD" or "--allow-origin " in response.text
    invited = {
        "Origin": CHAT,
        "Sec-Fetch-Site": "cross-site",
        "Access-Control-Request-Headers": "authorization",
    }
    keyed, bare = ask(method, path, BEARER | invited), ask(method, path, invited)
    assert keyed.access_control_allow_origin == bare.access_control_allow_origin == CHAT
    assert "Origin" in keyed.vary
    if method == "OPTIONS":
        assert (bare.status_code, bare.headers["Access-Control-Allow-Headers"]) == (204, "authorization")
    else:
        assert is_let_in(keyed) and bare.status_code == (200 if path == "/health" else 401)


def test_a_star_lets_any_name_and_page_in():
    client = create_app({}, access.host_names("::", ["*"]), {"*"}).test_client()
    response = client.get("/status", headers={"Host": "any.test", "Origin": CHAT})
    assert (response.status_code, response.access_control_allow_origin) == (200, CHAT)


def test_the_form_gives_a_cookie_that_no_other_page_can_use():
    client = APP.test_client()
    assert "Set-Cookie" not in client.post("/", data={"key": "wrong"}).headers
    assert client.post("/", data={"key": KEY}, headers={"Origin": "http://page.test"}).status_code == 403
    assert client.get(f"/status?{urlencode({'key': KEY})}").status_code == 401
    cookie = client.post("/", data={"key": KEY}).headers["Set-Cookie"]
    assert "HttpOnly" in cookie and "horse" not in cookie
    assert client.get("/status").status_code == 200
    assert client.post("/say", data="Hi", headers={"Origin": "http://localhost:9"}).status_code == 403


def test_the_flags_and_the_variable_reach_a_real_service(deployed):
    assert send(deployed.http, "/health").read() == b'{"status":"ok"}\n'
    assert send(deployed.http, "/say", "Hi.", Authorization=f"Bearer {KEY}!").status == 401
    response = send(deployed.http, "/say", "Hi.", Host="tts:8080", Origin=CHAT, **BEARER)
    assert response.read().startswith(b"RIFF") and response.headers["Access-Control-Allow-Origin"] == CHAT
    log = deployed.log.read_text()
    assert "Wyoming has no login" in log and "horse" not in log


def test_an_empty_key_is_not_passed_over_in_silence(monkeypatch, caplog):
    monkeypatch.setenv("TTSPROSODY_API_KEY", " ")
    assert access.key_from_environment() is None and "asks for no key" in caplog.text


def test_bad_names_and_keys_are_refused_at_the_start(monkeypatch):
    assert "--allow-origin 'chat.test'" in refusal("serve", "--port=0", "--allow-origin=chat.test")
    for url in "https://chat.test/app", "https://*.test", "null", "http://a:b":
        with pytest.raises(ttsprosody.InputError, match="--allow-origin"):
            ttsprosody.serve(port=0, allow_origins=[url])
    for name in "http://tts", "*.test", "a b", "":
        with pytest.raises(ttsprosody.InputError, match="--allow-host"):
            ttsprosody.serve(port=0, allow_hosts=[name])
    monkeypatch.setenv("TTSPROSODY_API_KEY", "horse\nbattery")
    with pytest.raises(ttsprosody.InputError, match="printable") as raised:
        ttsprosody.serve(port=0)
    assert "horse" not in str(raised.value)

import io
import json
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

import numpy as np
import pytest
import soundfile
from running import refusal

from ttsprosody.core.errors import InputError
from ttsprosody.listening.collection.server import create_app

JOIN = {"consent": True, "simulated": True}


def query(folder, statement):
    with closing(sqlite3.connect(folder / "votes.sqlite")) as db, db:
        return db.execute(statement).fetchall()


def joined(app):
    client = app.test_client()
    assert client.post("/listeners", json=JOIN).json["position"] == 0
    return client


def vote(client, position, *answers):
    return client.post("/votes", json={"position": position, "answers": answers})


def test_nothing_sent_tells_systems_or_kinds_of_trial_apart(folder_study):
    made = folder_study("traps = 3", gold=2)
    client = joined(create_app(made))
    trials = query(made, "SELECT kind, system_a, system_b FROM trials ORDER BY position")
    assert {trial[0] for trial in trials} == {"practice", "test", "trap", "gold"}
    sounds, headers = [], set()
    for position, (_, *systems) in enumerate(trials):
        for side, system in zip("ab", systems, strict=True):
            response = client.get(f"/audio/{position}/{side}")
            samples, rate = soundfile.read(io.BytesIO(response.data))
            hertz = np.argmax(np.abs(np.fft.rfft(samples, rate)))
            assert (hertz > 300) == (system == "newsys")  # what is recorded is what was played
            assert client.get(f"/audio/{position}/{side}").data == response.data
            sounds.append(response.data)
            headers.add((str(response.headers), response.data[:44]))
        text = client.get("/").text
        assert not any(word in text for word in ("oldsys", "newsys", "trap", "spoilt", ".wav"))
        state = vote(client, position, 0).json
        assert bool(state.pop("code")) == (state.pop("stage") == "done") == (position == 10)
        assert state == {"position": position + 1, "total": 11, "practice": 2, "headphones": 0, "url": None}
    assert (len(headers), len(set(sounds))) == (1, 22)
    assert not {"ETag", "Last-Modified", "Content-Disposition"} & set(response.headers.keys())


def test_a_listener_reaches_only_the_page_and_the_clips_that_are_due(folder_study):
    made = folder_study()
    app = create_app(made)
    client, stranger = joined(app), app.test_client()
    stimulus = next((made / "stimuli").iterdir()).name
    for path in ("study.json", "key.csv", "votes.sqlite", f"stimuli/{stimulus}", "static/../server.py"):
        assert client.get(f"/{path}").status_code == 404
    assert [client.get(path).status_code for path in ("/audio/1/a", "/audio/0/c", "/votes")] == [
        404,
        404,
        405,
    ]
    header = app.test_client().post("/listeners", json=JOIN).headers["Set-Cookie"]
    name, token = header.split(";")[0].split("=")
    assert (
        "HttpOnly" in header
        and len(token) > 40
        and token.encode() not in (made / "votes.sqlite").read_bytes()
    )
    stranger.set_cookie(name, "1")
    assert (stranger.get("/audio/0/a").status_code, vote(stranger, 0, 0).status_code) == (403, 403)


def test_a_vote_is_stored_once_and_only_in_its_turn(folder_study):
    made = folder_study()
    client = joined(create_app(made))
    sent = [(0, 2), (0, 2), (0, -1), (5, 1), (-1, 2), (1, 4), (1, True), (1, "1"), (1, [1]), (1,), ("1", 1)]
    assert [vote(client, *one).status_code for one in sent] == [200, 200, 409, 409, 409] + [400] * 6
    assert client.post("/votes", data={"position": 1}).status_code == 415
    assert (
        client.post("/votes", json=[1]).status_code == client.post("/listeners", json={}).status_code == 400
    )
    assert client.post("/listeners", json=JOIN).json["position"] == 1
    assert query(made, "SELECT listener, position, answer, simulated FROM votes") == [(1, 0, 2, 1)]


def test_a_server_whose_study_was_remade_takes_no_vote(folder_study):
    client = joined(create_app(folder_study()))
    made = folder_study("seed = 1")
    assert vote(client, 0, 1).status_code == 503
    create_app(made)
    assert vote(client, 0, 1).status_code == 503


def test_a_newer_or_damaged_format_is_refused(folder_study):
    made = folder_study()
    create_app(made)
    query(made, "PRAGMA user_version = 3")
    with pytest.raises(InputError, match=r"votes.sqlite: its format is 3"):
        create_app(made)
    for manifest, message in ('{"ttsprosody_study": 4}', "its format is 4"), ("[]", "it is damaged"):
        (made / "study.json").write_text(manifest)
        with pytest.raises(InputError, match=f"study.json: {message}"):
            create_app(made)


def test_no_acknowledged_vote_is_lost_or_doubled_when_the_server_is_killed(folder_study, serve):
    made = folder_study(sentences=10)
    process, url = serve(made)
    address = urlsplit(url)
    assert address.hostname == "127.0.0.1"
    assert "change --port" in refusal("cmos", "serve", made, "--port", address.port)
    acknowledged, failures, halfway, everyone = [], [], threading.Event(), threading.Barrier(50, timeout=60)

    def listen(_):
        opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())

        def post(path, body):
            request = Request(url + path, json.dumps(body).encode(), {"Content-Type": "application/json"})
            for _ in range(600):
                try:
                    with opener.open(request, timeout=60) as response:
                        return json.load(response)
                except HTTPError:
                    raise
                except (OSError, HTTPException, ValueError):
                    failures.append(path)
                    time.sleep(0.1)
            raise TimeoutError

        state, given = post("listeners", JOIN), []
        everyone.wait()
        for position in range(state["total"]):
            given.append(int(np.random.default_rng([_, position]).integers(-3, 4)))
            state = post("votes", {"position": position, "answers": given[-1:]})
            assert state["position"] == position + 1
            acknowledged.append(position)
            if len(acknowledged) > 400:
                halfway.set()
        return [(state["code"], *pair) for pair in enumerate(given)]

    with ThreadPoolExecutor(50) as pool:
        sittings = pool.map(listen, range(50))
        assert halfway.wait(120)
        process.kill()
        process.wait()
        assert len(acknowledged) <= query(made, "SELECT count(*) FROM votes")[0][0] < 850
        serve(made, address.port)
        expected = sorted(row for sitting in sittings for row in sitting)
    assert failures and len(expected) == 850
    stored = query(made, "SELECT code, position, answer FROM votes JOIN listeners USING (listener)")
    assert sorted(stored) == expected

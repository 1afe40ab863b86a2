"""The test page and its four routes. A trial is known to the page only by its number."""

from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np
from flask import Flask, Response, abort, jsonify, render_template, request
from werkzeug.exceptions import HTTPException

from ttsprosody.audio.sound import read_sound, wav_bytes
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike
from ttsprosody.listening.plan import plan
from ttsprosody.listening.study import STIMULI, VOTES, Study, load_study
from ttsprosody.listening.votes import Listener, VoteStore
from ttsprosody.service.web import listening

LARGEST_REQUEST = 4096
COOKIE_SECONDS = 90 * 86400
SECONDS_TO_ANSWER = 3
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": (
        "default-src 'self'; media-src blob:; img-src data:; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


def cmos_serve(
    study: PathLike,
    *,
    host: str = "127.0.0.1",
    port: int = 8000,
    ready: Callable[[str], object] | None = None,
) -> None:
    """Serve the folder `study` until interrupted. `ready` is given the address; port 0 takes a free one."""
    limits = {"threads": 8, "connection_limit": 900, "max_request_body_size": LARGEST_REQUEST}
    with listening(create_app(study), host, port, **limits) as (address, run):
        if ready:
            ready(f"{address}/")
        run()


def create_app(folder: PathLike) -> Flask:
    study, stimuli = load_study(folder), Path(folder, STIMULI).absolute()
    for row in study.stimuli.values():
        for stimulus in row.values():
            if not (stimuli / stimulus.file).is_file():
                raise InputError(f"{stimuli / stimulus.file}: it is missing; restore it")
    store, design = VoteStore(Path(folder, VOTES).absolute(), study), study.design
    cookie = f"listener-{study.identity[:8]}"  # browsers share cookies between ports
    minutes = _minutes(study)
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST

    def token() -> str:
        return request.cookies.get(cookie, "")

    @app.get("/")
    def page() -> str:
        listener = store.find(token())
        return render_template("test.html", design=design, minutes=minutes, state=_state(listener))

    @app.post("/listeners")
    def enrol() -> Response:
        body, key = _body(), token()
        if body.get("consent") is not True:
            abort(400, "consent is needed")
        listener = store.find(key)
        if listener is None or listener.finished:
            key = store.enrol(simulated=bool(body.get("simulated")))
        response = jsonify(_state(store.find(key)))
        response.set_cookie(cookie, key, max_age=COOKIE_SECONDS, httponly=True, samesite="Lax")
        return response

    @app.get("/audio/<int:position>/<any(a, b):side>")
    def audio(position: int, side: str) -> Response:
        listener = store.find(token()) or abort(403, "join the test first")
        if listener.finished or position != len(listener.votes) or (side == "b" and not design.scale.paired):
            abort(404, "this clip is not due")
        trial = listener.trials[position]
        system, salt = trial.systems["ab".index(side)], f"{token()} {position} {side}"
        return Response(_disguised(study, stimuli, trial.sentence, system, salt), mimetype="audio/wav")

    @app.post("/votes")
    def vote() -> tuple[Response, int]:
        position, given = _body().get("position"), _body().get("answers")
        if type(position) is not int or not isinstance(given, list) or len(given) != len(design.questions):
            abort(400, "give the trial's position, and one answer for each question")
        if not all(type(answer) is int and answer in design.scale.answers for answer in given):
            abort(400, "an answer is not on the scale")
        answers = dict(zip(design.questions, given, strict=True))
        listener = store.record(token(), position, answers) or abort(403, "join the test first")
        # A vote that is sent again, because its receipt was lost, is acknowledged again.
        stored = 0 <= position < len(listener.votes) and listener.votes[position].answers == answers
        return jsonify(_state(listener)), 200 if stored else 409

    @app.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> tuple[Response, int]:
        return jsonify(error=error.description), error.code or 500

    @app.errorhandler(InputError)
    def fail(error: InputError) -> tuple[Response, int]:
        log.warning(str(error))
        return jsonify(error="the test is not available just now"), 503

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    return app


def _body() -> dict[str, Any]:
    """JSON only, which another site's form cannot send."""
    try:
        body = request.get_json()
    except RecursionError:
        body = None
    return body if isinstance(body, dict) else abort(400, "send a JSON object")


def _state(listener: Listener | None) -> dict[str, Any] | None:
    if listener is None:
        return None
    code = listener.code if listener.finished else None
    return {"position": len(listener.votes), "total": len(listener.trials), "code": code}


def _disguised(study: Study, stimuli: Path, sentence: str, system: str, salt: str) -> bytes:
    """As long as the sentence's longest version, and with its own noise in the last bit.

    So neither length nor checksum shows that two clips are the same, or that one was heard before.
    """
    versions = study.stimuli[sentence]
    samples, rate = read_sound(stimuli / versions[system].file)
    frames = round((max(version.seconds for version in versions.values()) + 0.001) * rate)
    noise = np.random.default_rng(list(sha256(salt.encode()).digest())).integers(-1, 2, frames)
    return wav_bytes(np.pad(samples, (0, frames - len(samples))) + noise / 32767, rate)


def _minutes(study: Study) -> int:
    trials = plan(study, 0)
    listening = sum(study.stimuli[t.sentence][system].seconds for t in trials for system in t.systems)
    return 1 + round((listening + SECONDS_TO_ANSWER * len(trials) * len(study.design.questions)) / 60)

"""The routes of the test page. A trial is known to the page only by its number."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, jsonify, render_template, request
from werkzeug.exceptions import HTTPException

from ttsprosody.audio.sound import wav_bytes
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike
from ttsprosody.listening import headphones
from ttsprosody.listening.page import LONGEST_ANSWER, disguised, fixed_parts, state
from ttsprosody.listening.study import STIMULI, VOTES, Design, load_study
from ttsprosody.listening.votes import VoteStore, new_token
from ttsprosody.service.web import listening

LARGEST_REQUEST = 32768
COOKIE_SECONDS = 90 * 86400
# With no brackets, so that a site's unfilled blank, such as {{%PROLIFIC_PID%}}, is nobody's id.
_ID = re.compile(r"[^{}\[\]<>%]{1,128}")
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
    parameter = load_study(study).design.listener_parameter
    with listening(create_app(study), host, port, **limits) as (address, run):
        if ready:
            ready(f"{address}/?{parameter}=ID" if parameter else f"{address}/")
        run()


def create_app(folder: PathLike) -> Flask:
    study, stimuli = load_study(folder), Path(folder, STIMULI).absolute()
    for row in study.stimuli.values():
        for stimulus in row.values():
            if not (stimuli / stimulus.file).is_file():
                raise InputError(f"{stimuli / stimulus.file}: it is missing; restore it")
    store, design = VoteStore(Path(folder, VOTES).absolute(), study), study.design
    cookie = f"listener-{study.identity[:8]}"  # browsers share cookies between ports
    parts = fixed_parts(study)
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST

    def token() -> str:
        if not design.listener_parameter:
            return request.cookies.get(cookie, "")
        given = request.args.get(design.listener_parameter, "").strip()
        return given if _ID.fullmatch(given) and given.isprintable() else ""

    @app.get("/")
    def page() -> str:
        if listener := store.find(token()):
            return render_template("test.html", state=state(listener, design), **parts)
        stage = (
            "no_id" if design.listener_parameter and not token() else "full" if store.is_full() else "consent"
        )
        return render_template("test.html", state={"stage": stage}, **parts)

    @app.post("/listeners")
    def enrol() -> tuple[Response, int]:
        body, key = _body(), token()
        if body.get("consent") is not True:
            abort(400, "consent is needed")
        if design.listener_parameter:
            key = key or abort(400, f"the address has no {design.listener_parameter}")
        elif (known := store.find(key)) is None or known.finished:
            key = new_token()
        about = _about(body.get("about", {}), design)
        listener = store.enrol(key, simulated=bool(body.get("simulated")), about=about)
        if listener is None:
            return jsonify(stage="full"), 409
        response = jsonify(state(listener, design))
        if not design.listener_parameter:
            response.set_cookie(cookie, key, max_age=COOKIE_SECONDS, httponly=True, samesite="Lax")
        return response, 200

    @app.get("/headphones/<int:position>")
    def bursts(position: int) -> Response:
        listener = store.find(token()) or abort(403, "join the test first")
        if (listener.stage(design), len(listener.headphones)) != ("headphones", position):
            abort(404, "this clip is not due")
        samples = headphones.bursts(listener.secret(position, "ears"), study.loudness)
        return Response(wav_bytes(samples, headphones.RATE), mimetype="audio/wav")

    @app.post("/headphones")
    def hear() -> Response:
        position, answer = _body().get("position"), _body().get("answer")
        if type(position) is not int or type(answer) is not int or answer not in range(headphones.BURSTS):
            abort(400, "give the trial's position, and the burst counted from 0")
        listener = store.record_headphones(token(), position, answer) or abort(403, "join the test first")
        return jsonify(state(listener, design))

    @app.get("/audio/<int:position>/<any(a, b):side>")
    def audio(position: int, side: str) -> Response:
        listener = store.find(token()) or abort(403, "join the test first")
        if listener.finished or position != len(listener.votes) or (side == "b" and not design.scale.paired):
            abort(404, "this clip is not due")
        trial = listener.trials[position]
        system, secret = trial.systems["ab".index(side)], listener.secret(position, side)
        return Response(disguised(study, stimuli, trial.sentence, system, secret), mimetype="audio/wav")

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
        return jsonify(state(listener, design)), 200 if stored else 409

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


def _about(given: object, design: Design) -> dict[str, str]:
    if not isinstance(given, dict) or not all(isinstance(answer, str) for answer in given.values()):
        abort(400, "give the answers about the listener as text, by name")
    answers = {name: " ".join(given.get(name, "").split()) for name in design.listener_questions}
    for name, asked in design.listener_questions.items():
        fits = answers[name] in asked.choices if asked.choices else len(answers[name]) <= LONGEST_ANSWER
        if not fits if answers[name] else asked.required:
            abort(400, f"{name}: the answer is missing, too long, or not among the choices")
    # Half of an emoji is valid JSON, but cannot be written to a file.
    return {name: answer.encode(errors="replace").decode() for name, answer in answers.items()}

"""`cmos serve`: the test page's routes, and the state and the blinded clips that they send.

The page knows a trial only by its number.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
from flask import Flask, Response, abort, jsonify, render_template, request
from werkzeug.exceptions import HTTPException

from ttsprosody.audio.sound import read_sound, wav_bytes
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike
from ttsprosody.listening import DATA_FOLDER
from ttsprosody.listening.collection import headphones
from ttsprosody.listening.collection.listener import Listener
from ttsprosody.listening.collection.vote_store import VoteStore, new_token
from ttsprosody.listening.design.page_wording import complete_wording, text_direction
from ttsprosody.listening.design.trial_order import played_seconds, session_minutes
from ttsprosody.listening.study import STIMULI, VOTES, Design, Study, load_study
from ttsprosody.service.http_transport import CONTENT_SECURITY_POLICY, open_http_server

LONGEST_ANSWER = 200  # characters, to a question about the listener


def template_values(study: Study) -> dict[str, Any]:
    """Return the values of the page's template that are the same for every listener."""
    words = complete_wording(study.design.words, study.design.scale)
    return {
        "design": study.design,
        "words": words | {"duration": words["duration"].replace("{minutes}", str(session_minutes(study)))},
        "direction": text_direction(words["language"]),
        "headphone_trials": headphones.TRIALS,
        "longest_answer": LONGEST_ANSWER,
    }


def page_state(listener: Listener, design: Design) -> dict[str, Any]:
    """Return the listener's progress, as the page's script needs it.

    The completion code and URL earn the listener's pay, so they are sent only at the end.
    """
    stage = listener.stage(design)
    code = (design.completion_code or listener.code) if stage == "done" else None
    url = {"done": design.completion_url, "no_headphones": design.screenout_url}.get(stage)
    for placeholder, value in ("{id}", listener.id), ("{code}", code):
        url = url and url.replace(placeholder, quote(value or "", safe=""))
    return {
        "stage": stage,
        "headphones": len(listener.headphones),
        "practice": sum(trial.kind == "practice" for trial in listener.trials),
        "position": len(listener.votes),
        "total": len(listener.trials),
        "code": code,
        "url": url,
    }


def blinded_wav(study: Study, stimuli: Path, sentence: str, system: str, seed: str) -> bytes:
    """Encode a clip as long as the sentence's longest version, with its own noise in the lowest bit.

    So neither length nor checksum shows that two clips are the same, or that one was heard before.
    """
    samples, rate = read_sound(stimuli / study.stimuli[sentence][system].file)
    frames = round((played_seconds(study, sentence) + 0.001) * rate)
    noise = headphones.seeded_generator(seed).integers(-1, 2, frames)
    return wav_bytes(np.pad(samples, (0, frames - len(samples))) + noise / 32767, rate)


LARGEST_REQUEST = 32768
COOKIE_SECONDS = 90 * 86400
# With no brackets, so that a site's unfilled placeholder, such as {{%PROLIFIC_PID%}}, is nobody's id.
_LISTENER_ID = re.compile(r"[^{}\[\]<>%]{1,128}")
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": CONTENT_SECURITY_POLICY,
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
    """Serve a listening test and store its votes, until interrupted.

    Args:
        study: The study's folder, as `cmos_make` wrote it.
        host: The address to listen on. `0.0.0.0` lets other machines in.
        port: The TCP port. 0 takes a free one.
        ready: Called with the test's URL once the port is open.
    """
    limits = {"threads": 8, "connection_limit": 900, "max_request_body_size": LARGEST_REQUEST}
    parameter = load_study(study).design.listener_parameter
    with open_http_server(create_app(study), host, port, **limits) as (address, run):
        if ready:
            ready(f"{address}/?{parameter}=ID" if parameter else f"{address}/")
        run()


def create_app(folder: PathLike) -> Flask:
    """Create the Flask app that serves the study in `folder`."""
    study, stimuli = load_study(folder), Path(folder, STIMULI).absolute()
    for versions in study.stimuli.values():
        for stimulus in versions.values():
            if not (stimuli / stimulus.file).is_file():
                raise InputError(f"{stimuli / stimulus.file}: it is missing; restore it")
    store, design = VoteStore(Path(folder, VOTES).absolute(), study), study.design
    cookie = f"listener-{study.identity[:8]}"  # browsers share cookies between ports
    values = template_values(study)
    app = Flask(__name__, root_path=str(DATA_FOLDER))
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST

    def token() -> str:
        """Return what identifies this listener: the id in their link, or else their cookie."""
        if not design.listener_parameter:
            return request.cookies.get(cookie, "")
        given = request.args.get(design.listener_parameter, "").strip()
        return given if _LISTENER_ID.fullmatch(given) and given.isprintable() else ""

    @app.get("/")
    def page() -> str:
        """Show the test where the listener left it, or else its first screen."""
        if listener := store.find(token()):
            return render_template("test.html", state=page_state(listener, design), **values)
        if design.listener_parameter and not token():
            stage = "no_id"
        else:
            stage = "full" if store.is_full() else "consent"
        return render_template("test.html", state={"stage": stage}, **values)

    @app.post("/listeners")
    def enrol() -> tuple[Response, int]:
        """Enrol a listener who has given consent."""
        body, key = _json_body(), token()
        if body.get("consent") is not True:
            abort(400, "consent is needed")
        if design.listener_parameter:
            key = key or abort(400, f"the address has no {design.listener_parameter}")
        elif (known := store.find(key)) is None or known.finished:
            key = new_token()
        about = _check_listener_answers(body.get("about", {}), design)
        listener = store.enrol(key, simulated=bool(body.get("simulated")), about=about)
        if listener is None:
            return jsonify(stage="full"), 409
        response = jsonify(page_state(listener, design))
        if not design.listener_parameter:
            response.set_cookie(cookie, key, max_age=COOKIE_SECONDS, httponly=True, samesite="Lax")
        return response, 200

    @app.get("/headphones/<int:position>")
    def headphone_audio(position: int) -> Response:
        """Send the sound of the headphone trial that is due."""
        listener = store.find(token()) or abort(403, "join the test first")
        if (listener.stage(design), len(listener.headphones)) != ("headphones", position):
            abort(404, "this clip is not due")
        samples = headphones.make_bursts(listener.noise_seed(position, "ears"), study.loudness)
        return Response(wav_bytes(samples, headphones.RATE), mimetype="audio/wav")

    @app.post("/headphones")
    def headphone_answer() -> Response:
        """Store an answer to the headphone check."""
        position, answer = _json_body().get("position"), _json_body().get("answer")
        if type(position) is not int or type(answer) is not int or answer not in range(headphones.BURSTS):
            abort(400, "give the trial's position, and the burst counted from 0")
        listener = store.record_headphones(token(), position, answer) or abort(403, "join the test first")
        return jsonify(page_state(listener, design))

    @app.get("/audio/<int:position>/<any(a, b):side>")
    def audio(position: int, side: str) -> Response:
        """Send clip A or B of the trial that is due."""
        listener = store.find(token()) or abort(403, "join the test first")
        if listener.finished or position != len(listener.votes) or (side == "b" and not design.scale.paired):
            abort(404, "this clip is not due")
        trial = listener.trials[position]
        system, seed = trial.systems["ab".index(side)], listener.noise_seed(position, side)
        return Response(blinded_wav(study, stimuli, trial.sentence, system, seed), mimetype="audio/wav")

    @app.post("/votes")
    def vote() -> tuple[Response, int]:
        """Store the answers to the trial that is due."""
        position, given = _json_body().get("position"), _json_body().get("answers")
        if type(position) is not int or not isinstance(given, list) or len(given) != len(design.questions):
            abort(400, "give the trial's position, and one answer for each question")
        if not all(type(answer) is int and answer in design.scale.answers for answer in given):
            abort(400, "an answer is not on the scale")
        answers = dict(zip(design.questions, given, strict=True))
        listener = store.record(token(), position, answers) or abort(403, "join the test first")
        # A vote that is sent again, because its receipt was lost, is acknowledged again.
        stored = 0 <= position < len(listener.votes) and listener.votes[position].answers == answers
        return jsonify(page_state(listener, design)), 200 if stored else 409

    @app.errorhandler(HTTPException)
    def http_error(error: HTTPException) -> tuple[Response, int]:
        return jsonify(error=error.description), error.code or 500

    @app.errorhandler(InputError)
    def unavailable(error: InputError) -> tuple[Response, int]:
        log.warning(str(error))
        return jsonify(error="the test is not available just now"), 503

    @app.after_request
    def add_security_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    return app


def _json_body() -> dict[str, Any]:
    """Return the request's JSON object. Only JSON is taken, because another site's form cannot send it."""
    try:
        body = request.get_json()
    except RecursionError:
        body = None
    return body if isinstance(body, dict) else abort(400, "send a JSON object")


def _check_listener_answers(given: object, design: Design) -> dict[str, str]:
    """Check and tidy a listener's answers to the questions about themselves."""
    if not isinstance(given, dict) or not all(isinstance(answer, str) for answer in given.values()):
        abort(400, "give the answers about the listener as text, by name")
    answers = {name: " ".join(given.get(name, "").split()) for name in design.listener_questions}
    for name, question in design.listener_questions.items():
        if not answers[name]:
            valid = not question.required
        elif question.choices:
            valid = answers[name] in question.choices
        else:
            valid = len(answers[name]) <= LONGEST_ANSWER
        if not valid:
            abort(400, f"{name}: the answer is missing, too long, or not among the choices")
    # Half of a surrogate pair is valid JSON, but cannot be written to a file.
    return {name: answer.encode(errors="replace").decode() for name, answer in answers.items()}
